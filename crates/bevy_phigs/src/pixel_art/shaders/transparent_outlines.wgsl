// Draws a line round each shape in the mask that `outlines/transparent.rs` has drawn.

struct Settings {
    // The small picture's corners.
    area: vec4<f32>,
    styles: array<vec4<f32>, #{MAX_COLORS}>,
}

@group(0) @binding(0) var mask: texture_2d<f32>;
@group(0) @binding(1) var<uniform> settings: Settings;

// `renderer/reserved.rs` describes the marks of meshes.
const FIRST_COLOR: u32 = #{NO_LINES} + 1u;
const SPRITE: u32 = #{SPRITE};

// Reads what `phigs_style_as_color` in `lighting.wgsl` has written. Any other colour is from a game's own shader,
// and counts as no style.
fn style_at(pixel: vec2<i32>) -> u32 {
    let inside = clamp(pixel, vec2<i32>(settings.area.xy), vec2<i32>(settings.area.zw) - 1);
    let bytes = vec3<u32>(round(255.0 * textureLoad(mask, inside, 0).rgb));
    return select(0u, bytes.r, bytes.r + bytes.g == 255u && bytes.b == 85u);
}

// The style of the line on a pixel that has `style`, beside one that has `other`, or else 0. A mesh's line takes
// its own outermost pixels, and a sprite's takes those just outside it.
fn line_between(style: u32, other: u32) -> u32 {
    if style >= SPRITE || other == style {
        return 0u;
    }
    return select(style, other - SPRITE, other >= SPRITE);
}

@fragment
fn fragment(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    let pixel = vec2<i32>(position.xy);
    let style = style_at(pixel);
    let found = max(
        max(line_between(style, style_at(pixel + vec2(1, 0))), line_between(style, style_at(pixel - vec2(1, 0)))),
        max(line_between(style, style_at(pixel + vec2(0, 1))), line_between(style, style_at(pixel - vec2(0, 1)))),
    );
    if found < FIRST_COLOR {
        discard;
    }
    return settings.styles[found - FIRST_COLOR];
}
