// Turns a sprite to whichever view draws it, so each camera and each light sees all of it.

#import bevy_pbr::mesh_bindings::mesh
#import bevy_pbr::mesh_functions
#import bevy_pbr::mesh_view_bindings::view
#import bevy_phigs::marks::is_light
#import bevy_phigs::marks::is_parallel
#import bevy_phigs::marks::toward_viewer
#import bevy_phigs::marks::unit_height
#import bevy_phigs::sprite::SpriteFragment

// `sprite/material.rs` fills it in.
struct Sheet {
    // The number of directions; 1 for a baked sheet; how far the right of the view that baked it was
    // turned about Y; and the coarsest mip level.
    settings: vec4<f32>,
    // What each direction adds to the frame, four to a row.
    directions: array<vec4<f32>, 16>,
    // Each frame's top left corner and its size, as pairs of 16 bits, and the bits of a baked frame's pivot.
    // The last is always empty.
    frames: array<vec4<u32>, 1001>,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> sheet: Sheet;
// Eight texels for each sprite, which `sprite/instances.rs` describes.
@group(#{MATERIAL_BIND_GROUP}) @binding(3) var instances: texture_2d<f32>;

struct Corner {
    @builtin(instance_index) instance_index: u32,
    // From (0, 0) at the frame's bottom left to (1, 1).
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

fn field(slot: u32, number: u32) -> vec4<f32> {
    return textureLoad(instances, vec2((slot & 127u) * 8u + number, slot >> 7u), 0);
}

fn level(direction: vec3<f32>, otherwise: vec3<f32>) -> vec3<f32> {
    let flat = vec3(direction.x, 0.0, direction.z);
    return select(otherwise, normalize(flat), dot(flat, flat) > 1e-8);
}

// A step along a projector moves nothing in the picture. This is the step that takes `way` into a plane.
fn slide(way: vec3<f32>, toward: vec3<f32>, normal: vec3<f32>) -> f32 {
    let off = dot(way, normal);
    let rate = dot(toward, normal);
    let along = select(MAX_RISE, -off / rate, abs(rate) > 1e-6);
    return select(clamp(along, -MAX_RISE, MAX_RISE), 0.0, abs(off) < 1e-6);
}

fn yaw(right: vec3<f32>) -> f32 {
    return atan2(-right.z, right.x);
}

// The directions run anticlockwise on screen, from the one that faces down it. Baked ones are turns
// about Y. `sprite/shape.rs` has the same rules.
fn frame_for(frame: u32, anchor: vec3<f32>, facing: vec3<f32>, toward: vec3<f32>) -> vec4<u32> {
    let near = level(toward, vec3(0.0, 0.0, 1.0));
    var way = vec2(dot(facing, cross(UP, near)), -dot(facing, near));
    // Ground that is seen edge-on would draw every direction as left or right.
    if abs(toward.y) > 0.2 && !is_light() {
        let at = view.unjittered_clip_from_world * vec4(anchor, 1.0);
        let pace = view.unjittered_clip_from_world * vec4(facing, 0.0);
        way = (pace.xy * at.w - at.xy * pace.w) * view.viewport.zw;
    }
    let count = sheet.settings.x;
    let is_baked = sheet.settings.y > 0.0;
    let right = select(view.world_from_view[0].xyz, cross(UP, near), is_light());
    let angle = select(atan2(way.x, -way.y), yaw(cross(facing, UP)) - yaw(right) + sheet.settings.z, is_baked);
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

// A plane that is `gap` from the feet, as `SpriteFragment` has it. `steps` are the moves in the world for a
// pixel right, for a pixel down and for a unit of depth, to the first order.
fn plane_of(normal: vec3<f32>, gap: f32, steps: mat3x3<f32>, taper: vec3<f32>) -> vec4<f32> {
    let rates = normal * steps + gap * taper;
    let is_edge_on = abs(rates.z) < 1e-3 * length(steps[2]);
    return select(vec4(-vec3(rates.xy, gap) / rates.z, sign(rates.z)), vec4(0.0), is_edge_on);
}

// `way` leads from the feet to the nearest point of a wall, in x and z. It is zero for no wall.
fn wall_of(way: vec2<f32>, margin: f32, steps: mat3x3<f32>, taper: vec3<f32>) -> vec4<f32> {
    let gap = length(way);
    let normal = -vec3(way.x, 0.0, way.y) / max(gap, 1e-9);
    return plane_of(normal, max(gap - margin, 0.2 * gap), steps, taper);
}

@vertex
fn vertex(corner: Corner) -> SpriteFragment {
    let model = mesh_functions::get_world_from_local(corner.instance_index);
    let slot = mesh_functions::get_tag(corner.instance_index) & 0x3fffu;
    let emissive = field(slot, 1u);
    let state = field(slot, 2u);
    let size = field(slot, 3u);
    let anchor = model[3].xyz;
    let toward = toward_viewer(anchor);
    let row = frame_for(u32(state.x), anchor, level(-model[2].xyz, vec3(0.0, 0.0, -1.0)), toward);
    let frame = vec4<f32>(vec4(row.x & 0xffffu, row.x >> 16u, row.y & 0xffffu, row.y >> 16u));
    let pivot = select(size.xy, bitcast<vec2<f32>>(row.zw), sheet.settings.y > 0.0);

    let flags = u32(state.y);
    let is_mirrored = ((flags & 1u) != 0u) != (dot(cross(model[0].xyz, model[1].xyz), model[2].xyz) < 0.0);
    let texel = size.z * vec2(length(model[0].xyz) * select(1.0, -1.0, is_mirrored), length(model[1].xyz));
    let roll = vec2(size.w, emissive.w);
    let offset = mat2x2(roll, vec2(-roll.y, roll.x)) * ((corner.place - pivot) * frame.zw * texel);
    let in_frame = vec2(corner.place.x, select(1.0 - corner.place.y, corner.place.y, (flags & 2u) != 0u));

    // The steps in the world that are drawn one unit right and one unit up.
    let pixels = vec2(view.clip_from_view[0][0], view.clip_from_view[1][1]) * view.viewport.zw * 0.5;
    let unit = unit_height() / length(view.world_from_view[2].xyz);
    let right = view.world_from_view[0].xyz * unit * pixels.y / pixels.x;
    let up = view.world_from_view[1].xyz * unit;
    let world = anchor + select(right * offset.x + up * offset.y, caster(offset, toward), is_light());

    var out: SpriteFragment;
    out.position = view.clip_from_world * vec4(world, 1.0);
    out.texel = vec4(frame.xy + in_frame * frame.zw, out.position.zw);
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.position.z = min(out.position.z, 1.0);
#endif
    // Where a texel is a whole number of pixels, it is put exactly on them.
    let texel_pixels = texel.y * unit * pixels.y;
    if is_parallel() && !is_light() && abs(texel_pixels - max(round(texel_pixels), 1.0)) < 1e-3 {
        let drawn = ((view.unjittered_clip_from_world * vec4(anchor, 1.0)).xy * 0.5 + 0.5) * view.viewport.zw;
        let origin = drawn - pivot * frame.zw * texel * unit * pixels.y;
        out.position += vec4((floor(origin + 0.51) - origin) * 2.0 / view.viewport.zw, 0.0, 0.0);
    }
    // It is lit on its upright middle line, which no view moves.
    out.world = vec4(world, anchor.y + 0.25 * frame.w * texel.y + 0.75 * max(offset.y, 0.0));
    out.frame = vec4(frame.xy, frame.xy + frame.zw);
    out.tint = field(slot, 0u);
    out.emissive = vec4(emissive.rgb, sheet.settings.w);
    out.anchor = vec4(anchor, state.w);
    out.mesh = vec3(bitcast<i32>(mesh[corner.instance_index].flags), 0, i32(flags & 4u));
#ifdef VISIBILITY_RANGE_DITHER
    out.mesh.y = mesh_functions::get_visibility_range_dither_level(corner.instance_index, vec4(anchor, 1.0));
#endif
#ifdef MOTION_VECTOR_PREPASS
    out.motion = anchor - mesh_functions::get_previous_world_from_local(corner.instance_index)[3].xyz;
#endif
    return with_depth(out, slot, state.z, right, up);
}

// Fills in what `depth_of` needs. It depends only on the figure, so its layers all get the same.
fn with_depth(sprite: SpriteFragment, slot: u32, layer: f32, right: vec3<f32>, up: vec3<f32>) -> SpriteFragment {
    let figure = field(slot, 4u);
    let surfaces = field(slot, 5u);
    let walls = field(slot, 6u);
    let toward = toward_viewer(figure.xyz);
    // A little nearer, it wins over a surface that it touches.
    let nudge = min(0.02, 0.01 * figure.w);
    let feet = figure.xyz + toward * nudge;
    let clip = view.clip_from_world * vec4(feet, 1.0);
    let ndc = clip.xyz / clip.w;

    let per_pixel = vec3(2.0 / view.viewport.z, -2.0 / view.viewport.w, 1.0) * clip.w;
    let from_clip = view.world_from_clip;
    let taper = vec3(from_clip[0].w, from_clip[1].w, from_clip[2].w) * per_pixel;
    let steps = mat3x3(
        from_clip[0].xyz * per_pixel.x - feet * taper.x,
        from_clip[1].xyz * per_pixel.y - feet * taper.y,
        from_clip[2].xyz * per_pixel.z - feet * taper.z,
    );
    let depth_per_unit = 1.0 / length(steps[2]);

    let across = slide(right, toward, UP);
    var rise = slide(up, toward, level(cross(right + toward * across, UP), vec3(0.0)));
    if toward.y > 0.1 && (up + toward * rise).y < 0.0 {
        rise = MAX_RISE;
    }
    let slope = vec2(across * length(steps[0]) / length(right), -rise * length(steps[1]) / length(up));

    // The samples of a pixel share one depth, which must clear a surface at each of them.
    var margin = 0.0;
#ifdef PHIGS_MULTISAMPLED
    margin = 0.6 * length(steps[1]);
#endif
    let ground = normalize(vec3(-surfaces.x, 1.0, -surfaces.y));

    var out = sprite;
    let pixel = view.viewport.xy + (ndc.xy * vec2(0.5, -0.5) + 0.5) * view.viewport.zw;
    out.feet = vec4(pixel, ndc.z, figure.w * depth_per_unit);
    out.upright = vec4(slope * depth_per_unit, select(ndc.z, 1.0, is_parallel()), layer);
    out.ground = select(vec4(0.0), plane_of(ground, -margin, steps, taper), dot(ground, toward) > 0.1);
    out.first_wall = wall_of(surfaces.zw, margin + 2.0 * nudge, steps, taper);
    out.second_wall = wall_of(walls.xy, margin + 2.0 * nudge, steps, taper);
    out.third_wall = wall_of(walls.zw, margin + 2.0 * nudge, steps, taper);
    return out;
}
