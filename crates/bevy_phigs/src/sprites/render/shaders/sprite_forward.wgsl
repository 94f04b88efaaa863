// Shades a sprite, or draws a pass of its silhouette.

#import bevy_pbr::mesh_view_bindings::view
#import bevy_pbr::pbr_functions
#import bevy_pbr::pbr_types
#ifdef SCREEN_SPACE_AMBIENT_OCCLUSION
#import bevy_pbr::mesh_view_bindings::screen_space_ambient_occlusion_texture
#endif
#import bevy_phigs::viewer::dither
#import bevy_phigs::viewer::is_parallel
#import bevy_phigs::viewer::sprite_normal
#import bevy_phigs::see_through::rim_color
#import bevy_phigs::sprite::SpriteFragment
#import bevy_phigs::sprite::Texel
#import bevy_phigs::sprite::depth_of
#import bevy_phigs::sprite::opacity
#import bevy_phigs::sprite::sample_frame
#import bevy_phigs::sprite::solidity

struct Output {
    @location(0) color: vec4<f32>,
    @builtin(frag_depth) depth: f32,
}

// The bit of a mesh's flags that keeps pixel art's outlines and dither off a sprite.
const SPRITE: u32 = #{SPRITE} << #{MARK_SHIFT};

// The flags with which `corrections/unlit_colors.rs` lets a material keep its colours, and its mark for such a pixel.
const OWN_COLORS: u32 = pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT | pbr_types::STANDARD_MATERIAL_FLAGS_ATTENUATION_ENABLED_BIT;
const OWN_COLORS_ALPHA: f32 = 1.0 + #{OWN_COLORS_ALPHA};

// The alpha is 1, unless a later pass needs it to tell which pixels are a sprite's or are unlit.
fn shaded(in: SpriteFragment, texel: Texel) -> vec4<f32> {
    let color = texel.color.rgb * in.tint.rgb;
    var surface = pbr_types::pbr_input_new();
    surface.material.base_color = vec4(color, 1.0);
    surface.material.perceptual_roughness = 1.0;
    surface.material.reflectance = vec3(0.0);
    surface.material.flags |= pbr_types::STANDARD_MATERIAL_FLAGS_FOG_ENABLED_BIT | select(0u, OWN_COLORS, in.mesh.z != 0);
    surface.flags = bitcast<u32>(in.mesh.x) | SPRITE;
    surface.frag_coord = vec4(in.position.xy, depth_of(in, texel), in.position.w);
    surface.world_position = vec4(in.anchor.x, in.world.w, in.anchor.z, 1.0);
    // Bevy looks for shadows a little way along this normal.
    surface.world_normal = sprite_normal(in.anchor.xyz);
#ifdef PHIGS_SOLID
    {
        surface.world_position = vec4(texel.point, 1.0);
        surface.world_normal = texel.normal;
    }
#endif
#ifdef PHIGS_MESH
    surface.world_normal = in.normal;
#endif
    var lit = color;
#ifdef PHIGS_LIT
    {
        surface.is_orthographic = is_parallel();
        surface.V = pbr_functions::calculate_view(surface.world_position, surface.is_orthographic);
        surface.N = texel.normal;
    }
#endif
#ifdef SCREEN_SPACE_AMBIENT_OCCLUSION
    surface.diffuse_occlusion = textureLoad(screen_space_ambient_occlusion_texture, vec2<i32>(in.position.xy - view.viewport.xy), 0).rrr;
#endif
    // A sprite that has just been made unlit keeps this shader until the other has compiled.
#ifdef PHIGS_LIT
    lit = select(pbr_functions::apply_pbr_lighting(surface).rgb, color, in.mesh.z != 0);
#endif
    lit = mix(lit, rim_color().rgb, rim_color().a);
    return pbr_functions::main_pass_post_lighting_processing(surface, vec4(lit + in.emissive.rgb, 1.0));
}

@fragment
fn fragment(in: SpriteFragment) -> Output {
    let texel = sample_frame(in);
#ifdef VISIBILITY_RANGE_DITHER
    pbr_functions::visibility_range_dither(in.position, in.mesh.y);
#endif
    var alpha = opacity(in, texel);
#ifdef PHIGS_BLEND
    alpha *= texel.color.a;
#endif
#ifdef PHIGS_SECOND_PASS
    alpha *= 1.0 - solidity(texel);
#endif
    // Opacity is a share of the pixel's samples, and a dither makes up the steps between those.
    var steps = 1.0;
#ifdef PHIGS_COVERAGE
    steps = 4.0;
#endif
#ifndef PHIGS_BLEND
    alpha = floor(alpha * solidity(texel) * steps + dither(in.position.xy)) / steps;
#endif
    if alpha <= 0.0 {
        discard;
    }
#ifndef PHIGS_SILHOUETTE
    let color = shaded(in, texel);
#endif
#ifdef PHIGS_SILHOUETTE
    let color = vec4(in.tint.rgb, select(1.0, OWN_COLORS_ALPHA, in.mesh.z != 0));
#endif
#ifndef PHIGS_BLEND
    alpha *= color.a;
#endif
#ifdef PHIGS_BLEND
    alpha = select(alpha, max(alpha, color.a), alpha >= 1.0);
#endif
    return Output(vec4(color.rgb, alpha), depth_of(in, texel));
}
