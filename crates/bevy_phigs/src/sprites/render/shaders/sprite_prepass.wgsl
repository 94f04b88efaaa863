// Draws a sprite into a camera's prepass, or into a shadow map.

#import bevy_pbr::mesh_view_bindings::view
#ifdef MOTION_VECTOR_PREPASS
#import bevy_pbr::prepass_bindings::previous_view_uniforms
#endif
#ifdef VISIBILITY_RANGE_DITHER
#import bevy_pbr::pbr_functions::visibility_range_dither
#endif
#import bevy_phigs::viewer::dither
#import bevy_phigs::viewer::phigs_is_light
#import bevy_phigs::sprite::SpriteFragment
#import bevy_phigs::sprite::depth_of
#import bevy_phigs::sprite::opacity
#import bevy_phigs::sprite::sample_frame
#import bevy_phigs::sprite::solidity

struct Output {
#ifdef NORMAL_PREPASS
    @location(0) normal: vec4<f32>,
#endif
#ifdef MOTION_VECTOR_PREPASS
    @location(1) motion_vector: vec2<f32>,
#endif
    @builtin(frag_depth) depth: f32,
}

@fragment
fn fragment(in: SpriteFragment) -> Output {
    let texel = sample_frame(in);
#ifdef VISIBILITY_RANGE_DITHER
    visibility_range_dither(in.position, in.mesh.y);
#endif
    var alpha = solidity(texel);
#ifdef PHIGS_BLEND
    alpha = texel.color.a;
#endif
    // The surface of a depth map has only the texels that are opaque.
#ifdef PHIGS_DEPTH_MAP
    {
#ifdef PHIGS_SOLID
        alpha = select(alpha, 1.0, phigs_is_light());
#endif
    }
#endif
    alpha *= opacity(in, texel);
    // The prepass has only the pixels whose samples the main pass covers wholly.
    var steps = 1.0;
#ifdef PHIGS_COVERAGE
    steps = 4.0;
#endif
    if alpha * steps + dither(in.position.xy) < steps {
        discard;
    }

    var out: Output;
    // The main pass works the depth out again, and a device may round it in another way there.
    let behind = bitcast<f32>(max(bitcast<i32>(depth_of(in, texel)) - 16, 0));
    out.depth = select(behind, saturate(in.texel.z / in.texel.w), phigs_is_light());
#ifdef NORMAL_PREPASS
    out.normal = vec4(texel.normal * 0.5 + 0.5, 1.0);
#endif
#ifdef MOTION_VECTOR_PREPASS
    {
        let now = view.unjittered_clip_from_world * vec4(in.world.xyz, 1.0);
        let before = previous_view_uniforms.clip_from_world * vec4(in.world.xyz - in.motion, 1.0);
        out.motion_vector = (now.xy / now.w - before.xy / before.w) * vec2(0.5, -0.5);
    }
#endif
    return out;
}
