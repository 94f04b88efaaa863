// Shades the cut faces of a `StandardMaterial`.

#define_import_path bevy_phigs::cut_face

#import bevy_pbr::pbr_bindings::material
#import bevy_pbr::pbr_types::PbrInput
#import bevy_pbr::pbr_types::STANDARD_MATERIAL_FLAGS_UNLIT_BIT
#import bevy_phigs::see_through::cut_face
#import bevy_phigs::see_through::rim_color

// The bits of a mesh's flags that hold its style of outline, and the style with no lines.
const OUTLINE_STYLE: u32 = #{STYLE_MASK} << #{MARK_SHIFT};
const NO_OUTLINES: u32 = #{NO_LINES} << #{MARK_SHIFT};

// Discards what is cut away, and turns a fragment that stands for a cut face into plain, dark matter. An
// unlit material has no shading, so its cut faces have its base colour.
fn with_cut(surface: PbrInput) -> PbrInput {
    var out = surface;
    let face = cut_face(surface.frag_coord, surface.world_position);
    if face.w > 0.0 {
        let is_unlit = (surface.material.flags & STANDARD_MATERIAL_FLAGS_UNLIT_BIT) != 0u;
        let is_textured = any(surface.material.base_color.rgb != material.base_color.rgb);
        let shade = select(select(0.2, 0.03, is_textured), 1.0, is_unlit && !is_textured);
        out.material.base_color = vec4(material.base_color.rgb * shade, 1.0);
        out.material.emissive = vec4(0.0);
        out.material.metallic = 0.0;
        out.material.perceptual_roughness = 1.0;
        out.material.reflectance = vec3(0.0);
        out.diffuse_occlusion = vec3(1.0);
        out.N = face.xyz;
        // The wall would shade a face that is drawn on its own surface.
        out.flags &= OUTLINE_STYLE;
    }
    if rim_color().a > 0.0 {
        out.material.base_color = vec4(rim_color().rgb, surface.material.base_color.a);
        out.material.flags |= STANDARD_MATERIAL_FLAGS_UNLIT_BIT;
    }
    // Each dot that a dither leaves would have an outline of its own.
    if face.w < 0.0 {
        out.flags = (out.flags & ~OUTLINE_STYLE) | NO_OUTLINES;
    }
    return out;
}
