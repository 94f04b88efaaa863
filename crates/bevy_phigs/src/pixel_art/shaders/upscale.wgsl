// Spreads a small picture over a viewport.

struct Grid {
    // The viewport's corners.
    viewport: vec4<f32>,
    // Where the first pixel of the art starts on the target, and its side.
    first: vec4<f32>,
    // Where the small picture starts in its texture.
    source: vec4<f32>,
}

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var<uniform> grid: Grid;

@fragment
fn fragment(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    let at = position.xy;
    // The rest of the texture may be another camera's.
    let is_ours = all(at > grid.viewport.xy) && all(at < grid.viewport.zw);
    let source = grid.source.xy + floor((at - grid.first.xy) / grid.first.z);
    return textureLoad(picture, vec2<i32>(select(at, source, is_ours)), 0);
}
