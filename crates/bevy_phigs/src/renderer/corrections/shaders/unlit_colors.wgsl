// The name of Bevy's own function has been changed to `phigs_tone_mapped`, and this one takes its place.
fn main_pass_post_lighting_processing(surface: pbr_types::PbrInput, color: vec4<f32>) -> vec4<f32> {
    let flags = surface.material.flags;
    let asks = (flags & pbr_types::STANDARD_MATERIAL_FLAGS_ATTENUATION_ENABLED_BIT) != 0u;
    let is_unlit = (flags & pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT) != 0u;
    var share = f32(is_unlit && (asks || phigs_look().has_palette));
    var own = color.rgb;
    // The fog is tone mapped, as it is on every other surface.
#ifdef DISTANCE_FOG
    if share > 0.0 && (flags & pbr_types::STANDARD_MATERIAL_FLAGS_FOG_ENABLED_BIT) != 0u {
        let at = surface.world_position.xyz;
        let fog = apply_fog(view_bindings::fog, vec4(0.0), at, VIEW.world_position, surface.frag_coord.xy).rgb;
        let white = apply_fog(view_bindings::fog, vec4(1.0), at, VIEW.world_position, surface.frag_coord.xy).rgb;
        own = fog + own * (white - fog);
        share = saturate(white.g - fog.g);
    }
#endif
#ifdef PHIGS_STYLE_MASK
    share = 0.0;
#endif
#ifdef PREMULTIPLY_ALPHA
    share = 0.0;
#endif
    var mark = share * step(1.0, color.a) * #{OWN_COLORS_ALPHA};
#ifdef TONEMAP_IN_SHADER
    mark = 0.0;
#endif
    var mapped = phigs_tone_mapped(surface, vec4(color.rgb, color.a + mark));
#ifdef TONEMAP_IN_SHADER
    mapped = vec4(select(mapped.rgb, mix(mapped.rgb, own, share), share > 0.0), mapped.a);
#endif
    return mapped;
}
