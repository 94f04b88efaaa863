//! The material that paints a chunk of the ground, and the tiles that inference has stood up on it.

use bevy::{
    asset::uuid_handle,
    material::OpaqueRendererMethod,
    mesh::{MeshVertexAttribute, MeshVertexBufferLayoutRef},
    pbr::{MaterialPipeline, MaterialPipelineKey},
    prelude::*,
    render::render_resource::{
        AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError, VertexFormat,
    },
    shader::ShaderRef,
};
use bevy_phigs::{add_material, add_shader, see_through_material};

const GROUND: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1b01");
const VERTEX: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1b02");
const FORWARD: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1b03");
const PREPASS: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1b04");

/// The step from a vertex to the point that it is lit at, in 256ths of a unit, and then the number of its surface.
/// [`painting`](super::painting) says what a surface is. The number is negated on a face that has only a front.
pub(super) const SURFACE: MeshVertexAttribute =
    MeshVertexAttribute::new("Map_Surface", 0x7068_6967_7401, VertexFormat::Sint16x4);

/// `ground.wgsl` has the same fields.
#[derive(Asset, AsBindGroup, TypePath, Clone)]
#[bind_group_data(GroundKey)]
#[type_path = "bevy_phigs_tiled"]
pub(crate) struct GroundMaterial {
    /// In x and y. WebGL2 wants each field to fill 16 bytes.
    #[uniform(0)]
    pub(super) bin_size: Vec4,
    /// The colour that shows through where the ground is translucent, in sRGB.
    #[uniform(0)]
    pub(super) backdrop: Vec4,
    /// The lists of a [`Painting`](super::painting::Painting).
    #[texture(1, sample_type = "u_int")]
    pub(super) entries: Handle<Image>,
    #[texture(2)]
    pub(super) atlas: Handle<Image>,
    pub(super) key: GroundKey,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct GroundKey {
    pub(super) is_unlit: bool,
    pub(super) is_smooth: bool,
    /// Whether any tile of the map is translucent, tinted or smoothed. If none is, the shader needs no arithmetic on colours.
    pub(super) blends: bool,
}

impl From<&GroundMaterial> for GroundKey {
    fn from(material: &GroundMaterial) -> Self {
        material.key
    }
}

pub(crate) fn install(app: &mut App) {
    for (handle, name, text) in [
        (GROUND, "ground", include_str!("shaders/ground.wgsl")),
        (VERTEX, "ground_vertex", include_str!("shaders/ground_vertex.wgsl")),
        (FORWARD, "ground_forward", include_str!("shaders/ground_forward.wgsl")),
        (PREPASS, "ground_prepass", include_str!("shaders/ground_prepass.wgsl")),
    ] {
        add_shader(app, &handle, name, text);
    }
    app.add_plugins((add_material::<GroundMaterial>, see_through_material::<GroundMaterial>));
}

impl Material for GroundMaterial {
    fn vertex_shader() -> ShaderRef {
        VERTEX.into()
    }

    fn fragment_shader() -> ShaderRef {
        FORWARD.into()
    }

    fn prepass_vertex_shader() -> ShaderRef {
        VERTEX.into()
    }

    fn prepass_fragment_shader() -> ShaderRef {
        PREPASS.into()
    }

    fn alpha_mode(&self) -> AlphaMode {
        AlphaMode::Mask(0.0)
    }

    fn opaque_render_method(&self) -> OpaqueRendererMethod {
        OpaqueRendererMethod::Forward
    }

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        layout: &MeshVertexBufferLayoutRef,
        key: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let attributes = [
            Mesh::ATTRIBUTE_POSITION.at_shader_location(0),
            Mesh::ATTRIBUTE_UV_1.at_shader_location(1),
            Mesh::ATTRIBUTE_NORMAL.at_shader_location(2),
            SURFACE.at_shader_location(3),
        ];
        descriptor.vertex.buffers = vec![layout.0.get_layout(&attributes)?];
        descriptor.primitive.cull_mode = None;
        let GroundKey { is_unlit, is_smooth, blends } = key.bind_group_data;
        if let Some(fragment) = &mut descriptor.fragment {
            let defs =
                [("PHIGS_LIT", !is_unlit), ("PHIGS_SMOOTH", is_smooth), ("PHIGS_BLENDS", blends)];
            fragment.shader_defs.extend(defs.iter().filter(|def| def.1).map(|def| def.0.into()));
        }
        Ok(())
    }
}
