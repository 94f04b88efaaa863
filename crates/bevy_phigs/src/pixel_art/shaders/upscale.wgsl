// Spreads a small picture over a viewport.

struct Grid {
    // Where the first pixel of the art starts on the target, and its side.
    first: vec4<f32>,
    // Where the small picture starts in its texture.
    source: vec4<f32>,
}

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var<uniform> grid: Grid;

@fragment
fn fragment(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    let source = grid.source.xy + floor((position.xy - grid.first.xy) / grid.first.z);
    return textureLoad(picture, vec2<i32>(source), 0);
}
