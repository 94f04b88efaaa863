// What the two vertex shaders of sprites read: the sheet, and each sprite's own texels.

#define_import_path bevy_phigs::sprite_data

#import bevy_pbr::mesh_bindings::mesh
#import bevy_pbr::mesh_functions
#import bevy_pbr::mesh_view_bindings::view
#import bevy_phigs::viewer::phigs_is_light
#import bevy_phigs::viewer::is_parallel
#import bevy_phigs::viewer::phigs_unit_height
#import bevy_phigs::sprite::SpriteFragment

// `sprites/material.rs` fills it in.
struct Sheet {
    // The number of directions; 1 for a baked sheet; how far the right of the view that baked it was
    // turned about Y; and the coarsest mip level.
    settings: vec4<f32>,
    // The right of the view that it was drawn for, and 1 if the normal map is read as sRGB.
    right: vec4<f32>,
    // The direction towards that viewer, and 1 if the frames have pivots of their own.
    toward: vec4<f32>,
    // What each direction adds to the frame, four to a row.
    directions: array<vec4<f32>, 16>,
    frame_count: vec4<u32>,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> sheet: Sheet;
// Nine texels for each sprite, which `sprites/instances.rs` describes.
@group(#{MATERIAL_BIND_GROUP}) @binding(3) var instances: texture_2d<f32>;
// Two texels for each frame, which `sprites/frame.rs` describes.
@group(#{MATERIAL_BIND_GROUP}) @binding(6) var frames: texture_2d<f32>;

fn slot_of(instance_index: u32) -> u32 {
    return mesh_functions::get_tag(instance_index) & 0x3fffu;
}

fn field(slot: u32, number: u32) -> vec4<f32> {
    return textureLoad(instances, vec2((slot & 127u) * 9u + number, slot >> 7u), 0);
}

struct Frame {
    // Its corner and its size in the image.
    area: vec4<f32>,
    // Its size as it is drawn.
    size: vec2<f32>,
    pivot: vec2<f32>,
    is_rotated: bool,
    is_mirrored: bool,
}

// A frame as the sprite in `slot` shows it. `own_pivot` is the sprite's, which counts unless the frames have pivots.
fn frame_at(number: u32, slot: u32, own_pivot: vec2<f32>) -> Frame {
    let index = min(number, sheet.frame_count.x);
    let first = vec2((index & 1023u) * 2u, index >> 10u);
    var shown = textureLoad(frames, first, 0);
#ifdef PHIGS_RESIZED
    {
        let crop = field(slot, 7u);
        shown = select(shown, vec4(shown.xy + crop.xy, crop.zw), crop.z > 0.0);
    }
#endif
    // A material that only compiles a pipeline has Bevy's white texture in place of the frames.
    let area = shown * f32(index < sheet.frame_count.x);
    let rest = textureLoad(frames, first + vec2(1u, 0u), 0);
    let is_rotated = rest.z > 0.0;
    let pivot = select(own_pivot, rest.xy, sheet.toward.w > 0.0);
    return Frame(area, select(area.zw, area.wz, is_rotated), pivot, is_rotated, rest.w > 0.0);
}

// How far the sprite in `slot` stretches the texels of a frame.
fn stretch_of(slot: u32, frame: Frame) -> vec2<f32> {
    var size = vec2(0.0);
#ifdef PHIGS_RESIZED
    size = field(slot, 8u).xy;
#endif
    return select(vec2(1.0), size / max(frame.size, vec2(1.0)), size.x > 0.0);
}

// The pixels that a unit of the view plane is high, in a parallel view.
fn pixels_per_unit() -> f32 {
    return phigs_unit_height() / length(view.world_from_view[2].xyz) * view.clip_from_view[1][1] * view.viewport.w * 0.5;
}

// The move in clip space that puts the texels exactly on pixels, where a texel is a whole number of them.
// `texel` is a texel's size in units, and is negative if the sprite is mirrored.
fn snap_to_pixels(anchor: vec3<f32>, frame: Frame, texel: vec2<f32>) -> vec4<f32> {
    let pixels = texel * pixels_per_unit();
    if !is_parallel() || phigs_is_light() || abs(pixels.y - max(round(pixels.y), 1.0)) >= 1e-3 {
        return vec4(0.0);
    }
    let drawn = ((view.unjittered_clip_from_world * vec4(anchor, 1.0)).xy * 0.5 + 0.5) * view.viewport.zw;
    let origin = drawn - frame.pivot * frame.size * pixels;
    return vec4((floor(origin + 0.51) - origin) * 2.0 / view.viewport.zw, 0.0, 0.0);
}

// Fills in what does not depend on the sprite's shape. `texel` is the vertex's place in the image.
fn fragment_at(instance_index: u32, world: vec3<f32>, frame: Frame, texel: vec2<f32>) -> SpriteFragment {
    let slot = slot_of(instance_index);
    let state = field(slot, 2u);
    let anchor = mesh_functions::get_world_from_local(instance_index)[3].xyz;

    var out: SpriteFragment;
    out.position = view.clip_from_world * vec4(world, 1.0);
    out.texel = vec4(texel, out.position.zw);
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.position.z = min(out.position.z, 1.0);
#endif
    out.world = vec4(world, world.y);
    out.frame = vec4(frame.area.xy, frame.area.xy + frame.area.zw);
    out.tint = field(slot, 0u);
    out.emissive = vec4(field(slot, 1u).rgb, sheet.settings.w);
    out.anchor = vec4(anchor, state.w);
    out.mesh = vec4(bitcast<i32>(mesh[instance_index].flags), 0, i32(u32(state.y) & 4u), i32(sheet.right.w));
#ifdef VISIBILITY_RANGE_DITHER
    out.mesh.y = mesh_functions::get_visibility_range_dither_level(instance_index, vec4(anchor, 1.0));
#endif
#ifdef MOTION_VECTOR_PREPASS
    out.motion = anchor - mesh_functions::get_previous_world_from_local(instance_index)[3].xyz;
#endif
    return out;
}
