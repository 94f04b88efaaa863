// Draws the ground into a camera's prepass, and the tiles that stand into a shadow map too.

#import bevy_pbr::mesh_view_bindings::view
#ifdef MOTION_VECTOR_PREPASS
#import bevy_pbr::prepass_bindings::previous_view_uniforms
#endif
#import bevy_phigs::ground::GroundFragment
#import bevy_phigs::ground::paint
#ifdef PHIGS_SEE_THROUGH
#import bevy_phigs::see_through::cut_away
#endif

// A pass takes only the outputs that it has targets for.
struct Output {
    @location(0) normal: vec4<f32>,
    @location(1) motion_vector: vec2<f32>,
}

@fragment
fn fragment(in: GroundFragment) -> Output {
    if paint(in.pixel, in.surface).a == 0.0 {
        discard;
    }
#ifdef PHIGS_SEE_THROUGH
    cut_away(in.position, in.world);
#endif
    var out: Output;
    out.normal = vec4(in.normal * 0.5 + 0.5, 1.0);
#ifdef MOTION_VECTOR_PREPASS
    {
        let now = view.unjittered_clip_from_world * in.world;
        let before = previous_view_uniforms.clip_from_world * in.previous_world;
        out.motion_vector = (now.xy / now.w - before.xy / before.w) * vec2(0.5, -0.5);
    }
#endif
    return out;
}
