// Paints the tiles that cover a place on the ground over each other, as Tiled does. `scene/painting.rs`
// describes the lists that it reads.

#define_import_path bevy_phigs::ground

struct Settings {
    bin_size: vec4<f32>,
    // The colour that shows through where the ground is translucent, in sRGB.
    backdrop: vec4<f32>,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> settings: Settings;
@group(#{MATERIAL_BIND_GROUP}) @binding(1) var entries: texture_2d<u32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(2) var atlas: texture_2d<f32>;

const BINS: f32 = 64.0;
const BIAS: i32 = 256;
// A texel of a tile that stands is part of its surface if it has more alpha than this.
const LEAST_ALPHA: f32 = 200.5 / 255.0;
// A face that crosses more of the map's pixels than this in one pixel of the screen is seen edge-on.
const EDGE_ON: f32 = 500.0;
#ifdef PHIGS_BLENDS
const BLENDS: bool = true;
#endif
#ifndef PHIGS_BLENDS
const BLENDS: bool = false;
#endif

struct GroundFragment {
    @builtin(position) position: vec4<f32>,
    // Its place in the map's picture, from the chunk's corner.
    @location(0) pixel: vec2<f32>,
    @location(1) world: vec4<f32>,
    @location(2) @interpolate(flat) normal: vec3<f32>,
    @location(3) @interpolate(flat) mesh_flags: u32,
    @location(4) @interpolate(flat) surface: u32,
    // It differs from `world` for a door, which is lit as the wall in front of it is.
    @location(5) lit_at: vec4<f32>,
#ifdef MOTION_VECTOR_PREPASS
    @location(6) previous_world: vec4<f32>,
#endif
}

fn to_srgb(color: vec3<f32>) -> vec3<f32> {
    return select(1.055 * pow(color, vec3(1.0 / 2.4)) - 0.055, 12.92 * color, color < vec3(0.0031308));
}

fn from_srgb(color: vec3<f32>) -> vec3<f32> {
    return select(pow((color + 0.055) / 1.055, vec3(2.4)), color / 12.92, color < vec3(0.04045));
}

fn bytes_of(word: u32) -> vec4<u32> {
    return (vec4(word) >> vec4(0u, 8u, 16u, 24u)) & vec4(255u);
}

// The texel that an entry's tile has at a pixel of its bin.
fn texel_of(entry: vec4<u32>, place: vec2<u32>) -> vec4<f32> {
    let bounds = bytes_of(entry.y);
    // WebGL2 cannot `select` between vectors of integers by a vector.
    let flipped = vec2<i32>(place) * (1 - vec2<i32>(vec2(entry.w << 1u, entry.w) & vec2(2u)));
    let offset = select(flipped, flipped.yx, (entry.w & 4u) != 0u);
    let texel = vec2<i32>(vec2(entry.x & 0xffffu, entry.x >> 16u)) - BIAS + offset;
    let is_inside = all(vec4(place >= bounds.xy, place < bounds.zw));
    return select(vec4(0.0), textureLoad(atlas, select(vec2(0), texel, is_inside), 0), is_inside);
}

// A texel in sRGB, tinted and multiplied by its alpha. Tiled tints a translucent texel as if it lay on white.
fn tinted(texel: vec4<f32>, tint: u32) -> vec4<f32> {
    let factors = vec4<f32>(bytes_of(tint)) / 255.0;
    let share = select(texel.a, 1.0, (tint & 0xffffffu) == 0xffffffu);
    return vec4(mix(vec3(1.0), to_srgb(texel.rgb), share) * factors.rgb, 1.0) * texel.a * factors.a;
}

struct Painted {
    // The linear colour and the alpha.
    color: vec4<f32>,
    // Whether the surface is there.
    is_own: bool,
}

// One pixel of the map's picture, without the opaque texels of what stands nearer than a surface.
fn paint_pixel(pixel: vec2<f32>, surface: u32) -> Painted {
    let size = settings.bin_size.xy;
    let inside = clamp(floor(pixel), vec2(0.0), size * BINS - 1.0);
    let bin = floor((inside + 0.5) / size);
    let place = vec2<u32>(inside - bin * size);
    var number = u32(bin.y * BINS + bin.x);
    var color = vec4(0.0);
    // Tiled blends sRGB values. Most pixels are one opaque texel, and need no conversion.
    var sum = vec4(0.0);
    var is_own = surface == 0u;
    loop {
        let entry = textureLoad(entries, vec2(number & 255u, number >> 8u), 0);
        let texel = texel_of(entry, place);
        let stands_on = select(0u, entry.w >> 23u, texel.a > LEAST_ALPHA);
        is_own = is_own || stands_on == surface;
        let is_always_painted = surface > 0u && (entry.w & (1u << 22u)) != 0u;
        if (stands_on <= surface || is_always_painted) && color.a == 0.0 && texel.a > 0.0 {
            if !BLENDS || (texel.a > 0.999 && entry.z == 0xffffffffu && sum.a == 0.0) {
                color = texel;
            } else {
                sum += tinted(texel, entry.z) * (1.0 - sum.a);
            }
        }
        number = (entry.w >> 3u) & 0x7ffffu;
        if number == 0u || (is_own && max(color.a, sum.a) > 0.999) {
            break;
        }
    }
    if BLENDS && sum.a > 0.0 {
        color = vec4(from_srgb(sum.rgb / sum.a), sum.a);
    }
    return Painted(color, is_own);
}

// The linear colour and the alpha of a surface. The alpha is 0 where the surface is not there.
fn paint(pixel: vec2<f32>, surface: u32) -> vec4<f32> {
    let change = fwidth(pixel);
    // The nudge settles a screen pixel whose middle is just between two of the map's.
#ifndef PHIGS_SMOOTH
    let painted = paint_pixel(pixel + 0.01, surface);
#endif
#ifdef PHIGS_SMOOTH
    let painted = paint_smoothly(pixel, change, surface);
#endif
    // Rounding can leave a sliver of a face that is edge-on.
    let is_sliver = surface > 0u && max(change.x, change.y) > EDGE_ON;
    return select(vec4(0.0), painted.color, painted.is_own && !is_sliver);
}

// Mixes four pixels of the finished picture, so that no seam shows between tiles. They are further apart
// when the map is shrunk.
fn paint_smoothly(pixel: vec2<f32>, change: vec2<f32>, surface: u32) -> Painted {
    let spread = max(0.5 * change, vec2(1.0));
    let share = select(fract(pixel - 0.5), vec2(0.5), spread > vec2(1.0));
    var sum = vec4(0.0);
    var is_own = false;
    for (var i = 0u; i < 4u; i += 1u) {
        let side = vec2<f32>(vec2(i & 1u, i >> 1u));
        let weights = mix(1.0 - share, share, side);
        let painted = paint_pixel(pixel + (side - 0.5) * spread, surface);
        is_own = is_own || painted.is_own;
        sum += vec4(painted.color.rgb, 1.0) * painted.color.a * weights.x * weights.y;
    }
    return Painted(vec4(sum.rgb / max(sum.a, 1e-6), sum.a), is_own);
}
