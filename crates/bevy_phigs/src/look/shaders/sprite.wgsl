// Turns a sprite to whichever view draws it, so each camera and each light sees all of it.

#ifdef PREPASS_PIPELINE
#import bevy_pbr::prepass_io::VertexOutput
#endif
#ifndef PREPASS_PIPELINE
#import bevy_pbr::forward_io::VertexOutput
#endif
#import bevy_pbr::mesh_functions
#import bevy_pbr::mesh_view_bindings::view
#import bevy_phigs::marks::is_light
#import bevy_phigs::marks::is_parallel
#import bevy_phigs::marks::toward_viewer
#import bevy_phigs::marks::unit_height

// `sprite/sheet.rs` fills it in.
struct Sheet {
    // The image's size in texels, a texel's size in the world, and the number of directions.
    image: vec4<f32>,
    // For a baked sheet: 1, and how far the right of the view that baked it was turned about Y.
    baked: vec4<f32>,
    // What each direction adds to the frame, four to a row.
    directions: array<vec4<f32>, 16>,
    // Each frame's top left corner and its size, as pairs of 16 bits, and the bits of its pivot. The last
    // is always empty.
    frames: array<vec4<u32>, 1001>,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(199) var<uniform> sheet: Sheet;

struct Corner {
    @builtin(instance_index) instance_index: u32,
    // x is 0 or 1. y is 0 at the bottom, 1 level with the pivot, and 2 at the top.
#ifdef PREPASS_PIPELINE
    @location(1) place: vec2<f32>,
#endif
#ifndef PREPASS_PIPELINE
    @location(2) place: vec2<f32>,
#endif
}

const UP: vec3<f32> = vec3(0.0, 1.0, 0.0);
// Seen from straight above, nothing upright has a picture. The top comes at most this many of its
// heights towards the viewer.
const MAX_RISE: f32 = 8.0;

fn level(direction: vec3<f32>, otherwise: vec3<f32>) -> vec3<f32> {
    let flat = vec3(direction.x, 0.0, direction.z);
    return select(otherwise, normalize(flat), dot(flat, flat) > 1e-8);
}

// A step along a projector moves nothing in the picture. This one takes `way` into a plane.
fn slide(way: vec3<f32>, toward: vec3<f32>, normal: vec3<f32>, limit: f32) -> vec3<f32> {
    let off = dot(way, normal);
    let rate = dot(toward, normal);
    let along = select(limit, -off / rate, abs(rate) > 1e-6);
    return way + toward * select(clamp(along, -limit, limit), 0.0, abs(off) < 1e-6);
}

// Where a point is drawn, in pixels from the viewport's bottom left.
fn drawn(point: vec3<f32>) -> vec2<f32> {
    let clip = view.unjittered_clip_from_world * vec4(point, 1.0);
    return (clip.xy / clip.w * 0.5 + 0.5) * view.viewport.zw;
}

fn yaw(right: vec3<f32>) -> f32 {
    return atan2(-right.z, right.x);
}

// The directions run anticlockwise on screen, from the one that faces down it. Baked ones are turns
// about Y. `sprite/outline.rs` does the same for drawings.
fn frame_for(frame: u32, anchor: vec3<f32>, facing: vec3<f32>, toward: vec3<f32>) -> vec4<u32> {
    let near = level(toward, vec3(0.0, 0.0, 1.0));
    var way = vec2(dot(facing, cross(UP, near)), -dot(facing, near));
    // Ground that is seen edge-on would draw every direction as left or right.
    if abs(toward.y) > 0.2 && !is_light() {
        let at = view.unjittered_clip_from_world * vec4(anchor, 1.0);
        let pace = view.unjittered_clip_from_world * vec4(facing, 0.0);
        way = (pace.xy * at.w - at.xy * pace.w) * view.viewport.zw;
    }
    let count = sheet.image.w;
    let is_baked = sheet.baked.x > 0.0;
    let right = select(view.world_from_view[0].xyz, cross(UP, near), is_light());
    let angle = select(atan2(way.x, -way.y), yaw(cross(facing, UP)) - yaw(right) + sheet.baked.y, is_baked);
    // The nudge settles a facing that is drawn just between two directions.
    let index = u32((angle / 6.2831853 + 2.0) * count + 0.505) % u32(count);
    let listed = u32(sheet.directions[min(index / 4u, 15u)][index % 4u]);
    return sheet.frames[min(frame + select(listed, index, is_baked), 1000u)];
}

// What a light sees: an upright quad, which leans away from a high sun so that the shadow keeps its
// length. It is also set back a little, so that it does not shade the sprite.
fn caster(offset: vec2<f32>, toward: vec3<f32>) -> vec3<f32> {
    let near = level(toward, vec3(0.0, 0.0, 1.0));
    let lean = max(0.0, 0.75 - length(toward.xz) / max(toward.y, 1e-3));
    return cross(UP, near) * offset.x + (UP - near * lean - toward * 0.3) * offset.y;
}

// Gives `flat` the depth that it has when it stands up, or below the pivot lies on the ground.
fn standing(flat: vec3<f32>, anchor: vec3<f32>, right: vec3<f32>, up: vec3<f32>, offset: vec2<f32>) -> vec4<f32> {
    let top = anchor + up * offset.y;
    let room = distance(view.world_position, top) / max(length(offset), 1e-6) / 2.0;
    let limit = select(min(MAX_RISE, room), MAX_RISE, is_parallel());
    let toward = toward_viewer(top);
    let across = slide(right, toward_viewer(anchor), UP, limit);
    var rise = slide(up, toward, level(cross(across, UP), vec3(0.0)), limit);
    if toward.y > 0.1 && rise.y < 0.0 {
        rise = up + toward * limit;
    }
    if toward.y > 0.1 && offset.y < 0.0 {
        rise = slide(up, toward, UP, limit);
    }
    // A little nearer, it wins over the ground that it touches.
    let stood = anchor + across * offset.x + rise * offset.y + toward * min(sheet.image.z * 0.5, 0.02);
    let depth = view.clip_from_world * vec4(stood, 1.0);
    let clip = view.clip_from_world * vec4(flat, 1.0);
    return vec4(clip.xy, depth.z / max(depth.w, 1e-6) * clip.w, clip.w);
}

@vertex
fn vertex(corner: Corner) -> VertexOutput {
    let model = mesh_functions::get_world_from_local(corner.instance_index);
    let tag = mesh_functions::get_tag(corner.instance_index);
    let anchor = model[3].xyz;
    let toward = toward_viewer(anchor);
    let row = frame_for(tag & 0xffffu, anchor, level(-model[2].xyz, vec3(0.0, 0.0, -1.0)), toward);
    let frame = vec4<f32>(vec4(row.x & 0xffffu, row.x >> 16u, row.y & 0xffffu, row.y >> 16u));
    let pivot = bitcast<vec2<f32>>(row.zw);

    let is_mirrored = ((tag & 0x10000u) != 0u) != (dot(cross(model[0].xyz, model[1].xyz), model[2].xyz) < 0.0);
    let texel = sheet.image.z * vec2(length(model[0].xyz) * select(1.0, -1.0, is_mirrored), length(model[1].xyz));
    let share = vec2(corner.place.x, select(corner.place.y * 0.5, saturate(pivot.y), corner.place.y == 1.0));
    let offset = (share - pivot) * frame.zw * texel;
    let in_frame = vec2(share.x, select(1.0 - share.y, share.y, (tag & 0x20000u) != 0u));

    var out: VertexOutput;
    out.uv = (frame.xy + in_frame * (frame.zw - 0.002) + 0.001) / sheet.image.xy;
    var world = anchor + caster(offset, toward);
    out.position = view.clip_from_world * vec4(world, 1.0);
    if !is_light() {
        // The steps in the world that are drawn one unit right and one unit up.
        let pixels = vec2(view.clip_from_view[0][0], view.clip_from_view[1][1]) * view.viewport.zw * 0.5;
        let unit = unit_height() / length(view.world_from_view[2].xyz);
        let right = view.world_from_view[0].xyz * unit * pixels.y / pixels.x;
        let up = view.world_from_view[1].xyz * unit;
        world = anchor + right * offset.x + up * offset.y;
        out.position = standing(world, anchor, right, up, offset);

        // Where a texel is a whole number of pixels, it is put exactly on them.
        let size = texel.y * unit * pixels.y;
        if is_parallel() && abs(size - max(round(size), 1.0)) < 1e-3 {
            let origin = drawn(anchor) - pivot * frame.zw * texel * unit * pixels.y;
            out.position += vec4((floor(origin + 0.51) - origin) * 2.0 / view.viewport.zw, 0.0, 0.0);
        }
    }

    // It is lit on its upright middle line, which no view moves, and much as the ground is.
#ifndef PREPASS_PIPELINE
    out.world_position = vec4(anchor + UP * (0.25 * frame.w * texel.y + 0.75 * max(offset.y, 0.0)), 1.0);
#endif
    let normal = normalize(UP + 0.4 * level(toward, vec3(0.0)));
#ifndef PREPASS_PIPELINE
    out.world_normal = normal;
#endif
#ifdef NORMAL_PREPASS_OR_DEFERRED_PREPASS
    out.world_normal = normal;
#endif
#ifdef PREPASS_PIPELINE
    out.world_position = vec4(world, 1.0);
#endif
    return finished(out, corner.instance_index, anchor);
}

// What Bevy's own vertex shaders pass on.
fn finished(unfinished: VertexOutput, instance_index: u32, anchor: vec3<f32>) -> VertexOutput {
    var out = unfinished;
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    { out.unclipped_depth = out.position.z; out.position.z = min(out.position.z, 1.0); }
#endif
#ifdef VERTEX_OUTPUT_INSTANCE_INDEX
    out.instance_index = instance_index;
#endif
#ifdef VISIBILITY_RANGE_DITHER
    out.visibility_range_dither = mesh_functions::get_visibility_range_dither_level(instance_index, vec4(anchor, 1.0));
#endif
#ifdef PHIGS_MOTION
    out.previous_world_position = out.world_position + vec4(mesh_functions::get_previous_world_from_local(instance_index)[3].xyz - anchor, 0.0);
#endif
    return out;
}
