// One colour, in the shape of a mesh and of what its texture leaves of it.

#import bevy_pbr::forward_io::VertexOutput
#import bevy_pbr::pbr_bindings::base_color_sampler
#import bevy_pbr::pbr_bindings::base_color_texture
#import bevy_pbr::pbr_bindings::material
#import bevy_phigs::viewer::dither

@fragment
fn fragment(in: VertexOutput) -> @location(0) vec4<f32> {
    var alpha = 1.0;
#ifdef VERTEX_UVS_A
    alpha = textureSample(base_color_texture, base_color_sampler, (material.uv_transform * vec3(in.uv, 1.0)).xy).a;
#endif
    // `metallic` holds the alpha that counts as solid.
    if alpha < material.metallic || material.base_color.a < dither(in.position.xy) {
        discard;
    }
    return vec4(material.base_color.rgb, 1.0);
}
