// Draws lines on the small picture, from its depths. `outlines.rs` in `phigs_bake` has the same rules.
//
// Across a plane the depth changes by the same amount from each pixel to the next, under any projection. So a
// change that is much larger than those before and after it is a gap between two surfaces, and a change of
// slope is a crease.

struct Settings {
    // The small picture's corners.
    area: vec4<f32>,
    // In a parallel view: the pixels in a unit of depth, -1, and the slope that every surface has. In
    // perspective: the focal length in pixels, and what makes a depth proportional to nearness.
    depth: vec4<f32>,
    // What an outline and a crease multiply the surface by, and how many styles have a colour.
    factors: vec4<f32>,
    // This is mixed into an outline by its alpha.
    color: vec4<f32>,
    styles: array<vec4<f32>, #{MAX_COLORS}>,
}

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var<uniform> settings: Settings;
@group(0) @binding(2) var depths: texture_2d<f32>;
@group(0) @binding(3) var nearest: sampler;

// The least gap that gets a line, in pixels, and the least angle of a crease, in radians.
const GAP: f32 = 2.0;
const CREASE: f32 = 0.6;
// A gap of this many pixels or more is not part of a crease.
const STEP: f32 = 0.23;
// The distance of the sky, in pixels.
const FAR: f32 = 1e9;
// `renderer/reserved.rs` describes the marks of meshes.
const NO_LINES: u32 = #{NO_LINES};
const SPRITE: u32 = #{SPRITE};

fn inside(pixel: vec2<i32>) -> vec2<i32> {
    return clamp(pixel, vec2<i32>(settings.area.xy), vec2<i32>(settings.area.zw) - 1);
}

// WebGL2 reads every depth as 0 unless the texture has a sampler that does not filter.
fn depth_at(pixel: vec2<i32>) -> f32 {
    let uv = (vec2<f32>(inside(pixel)) + 0.5) / vec2<f32>(textureDimensions(depths));
    return textureSampleLevel(depths, nearest, uv, 0.0).r;
}

// A game's own shader may leave any alpha, so one that names no style counts as an ordinary mesh.
fn style_at(pixel: vec2<i32>) -> u32 {
    let style = u32(round(255.0 * saturate(1.0 - textureLoad(picture, inside(pixel), 0).a)));
    return select(0u, style, depth_at(pixel) > 0.0 && style % SPRITE <= NO_LINES + u32(settings.factors.z));
}

// The change of distance from each pixel to the next, in pixels, from two before `pixel` to two after it.
fn slopes(pixel: vec2<i32>, way: vec2<i32>) -> vec4<f32> {
    let own = depth_at(pixel);
    let others = vec4(depth_at(pixel - 2 * way), depth_at(pixel - way), depth_at(pixel + way), depth_at(pixel + 2 * way));
    let scale = settings.depth.x / select(own + settings.depth.y, 1.0, settings.depth.y == -1.0);
    let lean = dot(settings.depth.zw, vec2<f32>(way)) * vec4(-2.0, -1.0, 1.0, 2.0);
    let distances = select((own - others + lean) * scale, vec4(FAR), others == vec4(0.0));
    let steps = vec4(distances.y - distances.x, -distances.y, distances.z, distances.w - distances.z);
    // At a scale of 1 the picture has no margin. Beyond its border, the last slope goes on.
    let before = select(steps.y, steps.z, any(inside(pixel - way) != pixel - way));
    let after = select(steps.z, steps.y, any(inside(pixel + way) != pixel + way));
    let first = select(steps.x, before, any(inside(pixel - 2 * way) != pixel - 2 * way));
    return vec4(first, before, after, select(steps.w, after, any(inside(pixel + 2 * way) != pixel + 2 * way)));
}

// Whether the distance jumps away at the middle of three slopes.
fn is_gap(before: f32, middle: f32, after: f32) -> bool {
    let most = max(before, after);
    return middle > most + GAP + 0.5 * abs(most);
}

fn is_outline(slope: vec4<f32>) -> bool {
    return is_gap(slope.y, slope.z, slope.w) || is_gap(-slope.z, -slope.y, -slope.x);
}

// Whether the surface bends away from the viewer, and this pixel is the nearest to the bend.
fn is_crease(slope: vec4<f32>) -> bool {
    let bends = slope.yzw - slope.xyz;
    // A crease half-way between two pixels goes to the first.
    let is_nearest = bends.y > 1.02 * bends.x && 1.02 * bends.y >= bends.z;
    let is_after = bends.z > bends.x;
    let low = select(min(slope.x, slope.y), slope.y, is_after);
    let high = select(slope.z, max(slope.z, slope.w), is_after);
    // Where an outline runs out, its gap is too small for a line. That step is no crease.
    let is_step = slope.z > max(slope.y, slope.w) + STEP || slope.y < min(slope.x, slope.z) - STEP;
    return is_nearest && !is_step && atan(high) - atan(low) > CREASE;
}

// The style whose own outline this pixel is on, for its neighbour along `way`, or else 0.
fn own_outline(pixel: vec2<i32>, style: u32, way: vec2<i32>, slope: vec3<f32>) -> u32 {
    let other = style_at(pixel + way);
    if style >= SPRITE || other == style {
        return 0u;
    }
    if other > SPRITE + NO_LINES && !is_gap(slope.x, slope.y, slope.z) {
        return other - SPRITE;
    }
    // What is in front of a mesh has a line there already.
    return select(0u, style, style > NO_LINES && !is_gap(-slope.z, -slope.y, -slope.x));
}

@fragment
fn fragment(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    let pixel = vec2<i32>(position.xy + settings.area.xy);
    let style = style_at(pixel);
    var color = textureLoad(picture, pixel, 0);
    let has_own_colors = 255.0 * (color.a - 1.0) + f32(style) > 0.125;
    color.a = select(color.a, 1.0 + f32(has_own_colors) * #{OWN_COLORS_ALPHA}, style != 0u || color.a > 1.0);

    let is_sky = depth_at(pixel) == 0.0;
    let across = select(slopes(pixel, vec2(1, 0)), vec4(0.0), is_sky);
    let down = select(slopes(pixel, vec2(0, 1)), vec4(0.0), is_sky);
    var own = 0u;
    if settings.factors.z > 0.0 {
        own = max(
            max(own_outline(pixel, style, vec2(1, 0), across.yzw), own_outline(pixel, style, vec2(-1, 0), -across.zyx)),
            max(own_outline(pixel, style, vec2(0, 1), down.yzw), own_outline(pixel, style, vec2(0, -1), -down.zyx)),
        );
    }
    if own != 0u {
        let line = settings.styles[own - NO_LINES - 1u];
        return mix(color, vec4(line.rgb, 1.0), line.a);
    }
    if is_sky || style == NO_LINES || style >= SPRITE {
        return color;
    }
    if is_outline(across) || is_outline(down) {
        // Two meshes with the same colour of outline are told apart by this line too.
        let line = select(settings.color, settings.styles[max(style, NO_LINES + 1u) - NO_LINES - 1u], style > NO_LINES);
        let shade = select(settings.factors.x, 1.0, style > NO_LINES);
        return vec4(mix(color.rgb * shade, line.rgb, line.a), color.a);
    }
    return vec4(color.rgb * select(1.0, settings.factors.y, is_crease(across) || is_crease(down)), color.a);
}
