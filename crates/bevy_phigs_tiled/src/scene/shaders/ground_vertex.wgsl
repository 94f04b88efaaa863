// Places a chunk of the ground, alike for the prepass and the main pass.

#import bevy_pbr::mesh_bindings::mesh
#import bevy_pbr::mesh_functions
#import bevy_pbr::mesh_view_bindings::view
#import bevy_phigs::ground::GroundFragment

struct Corner {
    @builtin(instance_index) instance_index: u32,
    @location(0) position: vec3<f32>,
    @location(1) pixel: vec2<f32>,
}

@vertex
fn vertex(corner: Corner) -> GroundFragment {
    var out: GroundFragment;
    out.world = mesh_functions::get_world_from_local(corner.instance_index) * vec4(corner.position, 1.0);
    out.position = view.clip_from_world * out.world;
    out.pixel = corner.pixel;
    out.normal = mesh_functions::mesh_normal_local_to_world(vec3(0.0, 1.0, 0.0), corner.instance_index);
    out.mesh_flags = mesh[corner.instance_index].flags;
#ifdef MOTION_VECTOR_PREPASS
    out.previous_world = mesh_functions::get_previous_world_from_local(corner.instance_index) * vec4(corner.position, 1.0);
#endif
    return out;
}
