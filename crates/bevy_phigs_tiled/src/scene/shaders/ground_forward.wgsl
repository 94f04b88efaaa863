// Shades the ground.

#import bevy_pbr::mesh_view_bindings::view
#import bevy_pbr::pbr_functions
#import bevy_pbr::pbr_types
#ifdef SCREEN_SPACE_AMBIENT_OCCLUSION
#import bevy_pbr::mesh_view_bindings::screen_space_ambient_occlusion_texture
#endif
#import bevy_phigs::ground::GroundFragment
#import bevy_phigs::ground::from_srgb
#import bevy_phigs::ground::paint
#import bevy_phigs::ground::settings
#import bevy_phigs::ground::to_srgb
#ifdef PHIGS_SEE_THROUGH
#import bevy_phigs::see_through::cut_away
#endif
#ifdef PHIGS_SEE_THROUGH
#import bevy_phigs::see_through::rim_color
#endif

@fragment
fn fragment(in: GroundFragment) -> @location(0) vec4<f32> {
    let painted = paint(in.pixel, in.surface);
    if painted.a == 0.0 {
        discard;
    }
#ifdef PHIGS_SEE_THROUGH
    cut_away(in.position, in.world);
#endif

    var surface = pbr_types::pbr_input_new();
    surface.material.base_color = vec4(painted.rgb, 1.0);
    surface.material.perceptual_roughness = 1.0;
    surface.material.reflectance = vec3(0.0);
    surface.material.flags |= pbr_types::STANDARD_MATERIAL_FLAGS_FOG_ENABLED_BIT;
    // With these two flags, `bevy_phigs` keeps tone mapping off the colours.
#ifndef PHIGS_LIT
    surface.material.flags |= pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT | pbr_types::STANDARD_MATERIAL_FLAGS_ATTENUATION_ENABLED_BIT;
#endif
    surface.flags = in.mesh_flags;
    surface.frag_coord = in.position;
    surface.world_position = in.lit_at;
    var color = painted.rgb;
#ifdef SCREEN_SPACE_AMBIENT_OCCLUSION
    surface.diffuse_occlusion = textureLoad(screen_space_ambient_occlusion_texture, vec2<i32>(in.position.xy - view.viewport.xy), 0).rrr;
#endif
#ifdef PHIGS_LIT
    {
        surface.is_orthographic = view.clip_from_view[3][3] == 1.0;
        surface.V = pbr_functions::calculate_view(in.world, surface.is_orthographic);
        surface.N = in.normal;
        surface.world_normal = in.normal;
        color = pbr_functions::apply_pbr_lighting(surface).rgb;
    }
#endif
#ifdef PHIGS_SEE_THROUGH
    color = mix(color, rim_color().rgb, rim_color().a);
#endif
#ifdef PHIGS_BLENDS
    if painted.a < 0.999 {
        color = from_srgb(mix(settings.backdrop.rgb, to_srgb(color), painted.a));
    }
#endif
    return pbr_functions::main_pass_post_lighting_processing(surface, vec4(color, 1.0));
}
