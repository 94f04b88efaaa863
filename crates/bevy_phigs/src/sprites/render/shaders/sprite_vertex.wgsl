// Turns a sprite to whichever view draws it, so each camera and each light sees all of it.

#import bevy_pbr::mesh_functions
#import bevy_pbr::mesh_view_bindings::view
#import bevy_phigs::viewer::phigs_is_light
#import bevy_phigs::viewer::is_parallel
#import bevy_phigs::viewer::toward_viewer
#import bevy_phigs::viewer::phigs_unit_height
#import bevy_phigs::sprite::SpriteFragment
#import bevy_phigs::sprite_data::field
#import bevy_phigs::sprite_data::fragment_at
#import bevy_phigs::sprite_data::frame_at
#import bevy_phigs::sprite_data::sheet
#import bevy_phigs::sprite_data::slot_of
#import bevy_phigs::sprite_data::snap_to_pixels
#import bevy_phigs::sprite_data::stretch_of

struct Corner {
    @builtin(instance_index) instance_index: u32,
    // From (0, 0) at the frame's bottom left to (1, 1).
    @location(0) place: vec2<f32>,
    // A solid sprite's mesh also has the surface of its depth map. Only those vertices have a normal.
#ifdef PHIGS_SOLID
    @location(1) position: vec3<f32>,
#endif
#ifdef PHIGS_SOLID
    @location(2) normal: vec3<f32>,
#endif
}

const TAU: f32 = 6.2831853;
// A depth map is used if the sines of its own view's slope and of the camera's are this close.
const SLOPE_TOLERANCE: f32 = 0.1;
// The bit of a mesh's flags that lets shadows fall on it.
const SHADOW_RECEIVER: i32 = 0x20000000;
const UP: vec3<f32> = vec3(0.0, 1.0, 0.0);
// Seen from straight above, nothing upright has a picture. The top comes at most this many of its
// heights towards the viewer.
const MAX_RISE: f32 = 8.0;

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

// As `atan2`, whose result WGSL does not promise where either number is zero.
fn angle_of(y: f32, x: f32) -> f32 {
    let acute = atan(min(abs(x), abs(y)) / max(max(abs(x), abs(y)), 1e-30));
    let in_quarter = select(acute, TAU / 4.0 - acute, abs(y) > abs(x));
    return select(in_quarter, TAU / 2.0 - in_quarter, x < 0.0) * select(1.0, -1.0, y < 0.0);
}

fn yaw(right: vec3<f32>) -> f32 {
    return angle_of(-right.z, right.x);
}

// The directions run anticlockwise on screen, from the one that faces down it. Baked ones are turns
// about Y. `sprites/drawn.rs` has the same rules.
fn frame_for(frame: u32, anchor: vec3<f32>, facing: vec3<f32>, toward: vec3<f32>) -> u32 {
    let near = level(toward, vec3(0.0, 0.0, 1.0));
    var way = vec2(dot(facing, cross(UP, near)), -dot(facing, near));
    // Ground that is seen edge-on would draw every direction as left or right.
    if abs(toward.y) > 0.2 && !phigs_is_light() {
        let at = view.unjittered_clip_from_world * vec4(anchor, 1.0);
        let pace = view.unjittered_clip_from_world * vec4(facing, 0.0);
        way = (pace.xy * at.w - at.xy * pace.w) * view.viewport.zw;
    }
    let count = sheet.settings.x;
    let is_baked = sheet.settings.y > 0.0;
    let right = select(view.world_from_view[0].xyz, cross(UP, near), phigs_is_light());
    let angle = select(angle_of(way.x, -way.y), yaw(cross(facing, UP)) - yaw(right) + sheet.settings.z, is_baked);
    // The nudge settles a facing that is drawn just between two directions.
    let index = u32((angle / TAU + 2.0) * count + 0.505) % u32(count);
    let listed = u32(sheet.directions[min(index / 4u, 15u)][index % 4u]);
    return frame + select(listed, index, is_baked);
}

// What a light sees: an upright quad, which leans away from a high sun so that the shadow keeps its
// length. It is also set back a little, so that it does not shade the sprite.
fn caster(offset: vec2<f32>, toward: vec3<f32>) -> vec3<f32> {
    let near = level(toward, vec3(0.0, 0.0, 1.0));
    let lean = max(0.0, 0.75 - length(toward.xz) / max(toward.y, 1e-3));
    return cross(UP, near) * offset.x + (UP - near * lean - toward * 0.3) * offset.y;
}

// What a light sees of a solid sprite: the surface of its depth map, turned as the nearest of its
// directions is. It is set back by `margin`, so that it does not shade the texels that it stands for.
fn relief(position: vec3<f32>, model: mat4x4<f32>, margin: f32) -> vec3<f32> {
    let sector = TAU / sheet.settings.x;
    let angle = round(yaw(model[0].xyz) / sector) * sector;
    let scaled = position * length(model[1].xyz);
    let turned = mat2x2(cos(angle), -sin(angle), sin(angle), cos(angle)) * scaled.xz;
    let world = model[3].xyz + vec3(turned.x, scaled.y, turned.y);
    return world - toward_viewer(world) * margin;
}

// Whether a camera shows a depth map from one of the very sides that it was drawn from.
fn is_drawn_side(toward: vec3<f32>) -> bool {
    let turns = (yaw(level(toward, vec3(0.0, 0.0, 1.0))) - yaw(level(sheet.toward.xyz, vec3(0.0, 0.0, 1.0)))) / TAU;
    let sides = turns * sheet.settings.x;
    return abs(sides - round(sides)) < 0.003 * sheet.settings.x && abs(toward.y - sheet.toward.y) < 0.02;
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
    let slot = slot_of(corner.instance_index);
    let state = field(slot, 2u);
    let size = field(slot, 3u);
    let anchor = model[3].xyz;
    let toward = toward_viewer(anchor);
    let frame = frame_at(frame_for(u32(state.x), anchor, level(-model[2].xyz, vec3(0.0, 0.0, -1.0)), toward), slot, size.xy);

    let flags = u32(state.y);
    let is_inverted = dot(cross(model[0].xyz, model[1].xyz), model[2].xyz) < 0.0;
    let mirror = select(1.0, -1.0, (((flags & 1u) != 0u) != frame.is_mirrored) != is_inverted);
    let texel = size.z * stretch_of(slot, frame) * vec2(length(model[0].xyz) * mirror, length(model[1].xyz));
    let roll = vec2(size.w, field(slot, 1u).w);
    let offset = mat2x2(roll, vec2(-roll.y, roll.x)) * ((corner.place - frame.pivot) * frame.size * texel);
    let is_upside_down = (flags & 2u) != 0u;
    let in_frame = vec2(corner.place.x, select(1.0 - corner.place.y, corner.place.y, is_upside_down));
    let in_area = select(in_frame, vec2(1.0 - in_frame.y, in_frame.x), frame.is_rotated);

    // The steps in the world that are drawn one unit right and one unit up.
    let pixels = vec2(view.clip_from_view[0][0], view.clip_from_view[1][1]) * view.viewport.zw * 0.5;
    let unit = phigs_unit_height() / length(view.world_from_view[2].xyz);
    let right = view.world_from_view[0].xyz * unit * pixels.y / pixels.x;
    let up = view.world_from_view[1].xyz * unit;
    var world = anchor + select(right * offset.x + up * offset.y, caster(offset, toward), phigs_is_light());
    // A camera sees only the quad, and a light only the surface. The other's vertices fall on one point.
#ifdef PHIGS_SOLID
    {
        let is_surface = any(corner.normal != vec3(0.0));
        world = select(world, relief(corner.position, model, 2.0 * texel.y), is_surface);
        world = select(anchor, world, is_surface == phigs_is_light());
    }
#endif

    var out = fragment_at(corner.instance_index, world, frame, frame.area.xy + in_area * frame.area.zw);
    out.position += snap_to_pixels(anchor, frame, texel);
    // It is lit on its upright middle line, which no view moves.
    out.world.w = anchor.y + 0.25 * frame.size.y * texel.y + 0.75 * max(offset.y, 0.0);
#ifdef PHIGS_NORMAL_MAP
    {
        let has_depths = is_parallel() && abs(toward.y - sheet.toward.y) < SLOPE_TOLERANCE;
        out.maps = vec4(roll * mirror, select(1.0, -1.0, is_upside_down) * mirror, f32(has_depths) * length(model[1].xyz));
    }
#endif
    // From another side its texels are not where its surface is, and would be shaded by it.
#ifdef PHIGS_SOLID
    out.mesh.x &= select(~SHADOW_RECEIVER, -1, is_parallel() && is_drawn_side(toward));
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
