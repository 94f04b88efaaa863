// Places a chunk of the ground, or of the tiles that stand on it, alike for every pass.

#import bevy_pbr::mesh_bindings::mesh
#import bevy_pbr::mesh_functions
#import bevy_pbr::mesh_view_bindings::view
#import bevy_phigs::ground::GroundFragment
#import bevy_phigs::viewer::toward_viewer

struct Corner {
    @builtin(instance_index) instance_index: u32,
    @location(0) position: vec3<f32>,
    @location(1) pixel: vec2<f32>,
    @location(2) normal: vec3<f32>,
    // The step to the point that it is lit at, in 256ths of a unit, and the number of its surface. That is negated on
    // a face that has only a front.
    @location(3) surface: vec4<i32>,
}

@vertex
fn vertex(corner: Corner) -> GroundFragment {
    var out: GroundFragment;
    let world_from_local = mesh_functions::get_world_from_local(corner.instance_index);
    out.world = world_from_local * vec4(corner.position, 1.0);
    out.lit_at = world_from_local * vec4(corner.position + vec3<f32>(corner.surface.xyz) / 256.0, 1.0);
    out.position = view.clip_from_world * out.world;
    // On a device that cannot turn depth clipping off, this keeps what is behind a sun's near plane in its shadow map.
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.position.z = min(out.position.z, 1.0);
#endif
    out.surface = u32(abs(corner.surface.w));
    out.pixel = corner.pixel;
    out.normal = mesh_functions::mesh_normal_local_to_world(corner.normal, corner.instance_index);
    if corner.surface.w < 0 && dot(out.normal, toward_viewer(out.world.xyz)) < 1e-3 {
        out.position = vec4(0.0, 0.0, -1.0, 1.0);
    }
    out.mesh_flags = mesh[corner.instance_index].flags;
#ifdef MOTION_VECTOR_PREPASS
    out.previous_world = mesh_functions::get_previous_world_from_local(corner.instance_index) * vec4(corner.position, 1.0);
#endif
    return out;
}
