// Places a sprite that is a floor, a wall or a box. Its mesh is fixed in the world.

#import bevy_pbr::mesh_functions
#import bevy_pbr::mesh_view_bindings::view
#import bevy_phigs::viewer::phigs_is_light
#import bevy_phigs::viewer::toward_viewer
#import bevy_phigs::sprite::SpriteFragment
#import bevy_phigs::sprite::image
#import bevy_phigs::sprite_data::field
#import bevy_phigs::sprite_data::fragment_at
#import bevy_phigs::sprite_data::frame_at
#import bevy_phigs::sprite_data::sheet
#import bevy_phigs::sprite_data::slot_of
#import bevy_phigs::sprite_data::snap_to_pixels

// Each of a sprite's depth steps moves it this far towards the viewer. One order is 32 steps.
const DEPTH_STEP: f32 = 1.2e-4;

struct Corner {
    @builtin(instance_index) instance_index: u32,
    @location(0) uv: vec2<f32>,
    @location(1) position: vec3<f32>,
    @location(2) normal: vec3<f32>,
}

@vertex
fn vertex(corner: Corner) -> SpriteFragment {
    let model = mesh_functions::get_world_from_local(corner.instance_index);
    let slot = slot_of(corner.instance_index);
    let state = field(slot, 2u);
    let size = field(slot, 3u);
    let frame = frame_at(u32(state.x + sheet.directions[0].x), slot, size.xy);
    let position = (model * vec4(corner.position, 1.0)).xyz;
    let normal = mesh_functions::mesh_normal_local_to_world(corner.normal, corner.instance_index);
    let toward = toward_viewer(position);
    let facing = dot(normal, toward);

    var lift = state.z * DEPTH_STEP;
    // The samples of a pixel share one depth, which must clear a surface under the sprite at each of them.
#ifdef PHIGS_MULTISAMPLED
    {
        let pixel = 2.0 * (view.clip_from_world * vec4(position, 1.0)).w / (view.clip_from_view[1][1] * view.viewport.w);
        let height = abs(pixel) * length(view.world_from_view[1].xyz);
        lift += 0.55 * height * length(cross(normal, toward)) / max(facing, 0.1);
    }
#endif
    let world = position + toward * select(lift, 0.0, phigs_is_light());
    var out = fragment_at(corner.instance_index, world, frame, corner.uv * vec2<f32>(textureDimensions(image)));
    out.world = vec4(position, position.y);
    out.normal = normal;

    let flags = u32(state.y);
    let flips = select(vec2(1.0), vec2(-1.0), vec2(((flags & 1u) != 0u) != frame.is_mirrored, (flags & 2u) != 0u));
    let axes = mat3x3(normalize(model[0].xyz), normalize(model[1].xyz), normalize(model[2].xyz));
    out.map_right = axes * sheet.right.xyz * flips.x;
    out.map_up = axes * cross(sheet.toward.xyz, sheet.right.xyz) * flips.y;
    out.map_toward = axes * sheet.toward.xyz;
    // Under another view its texels do not line up with pixels, and a move would open seams between tiles.
    let is_upright = dot(axes * sheet.right.xyz, normalize(view.world_from_view[0].xyz)) > 0.9999;
    if dot(toward, out.map_toward) > 0.99999 && is_upright {
        out.position += snap_to_pixels(model[3].xyz, frame, size.z * length(model[1].xyz) * vec2(flips.x, 1.0));
    }
    // A face that is turned away is left out here, as culling would be fooled by a negative scale.
    if !(facing > 0.0) || frame.size.x == 0.0 {
        out.position = vec4(0.0, 0.0, -1.0, 1.0);
    }
    return out;
}
