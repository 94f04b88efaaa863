//! The material that the sprites of a sheet share.

use std::sync::Arc;

use bevy::{
    material::OpaqueRendererMethod,
    mesh::MeshVertexBufferLayoutRef,
    pbr::{MaterialPipeline, MaterialPipelineKey},
    prelude::*,
    render::render_resource::*,
    shader::ShaderRef,
};

use super::shaders::{SPRITE_MESH_VERTEX, SPRITE_PREPASS, SPRITE_VERTEX};
use crate::{
    geometry::SPRITE_POSITION,
    materials::shaders::SPRITE_FORWARD,
    sprites::{
        WorldSprite,
        sheet::{MAX_DIRECTIONS, Sheet},
    },
};

/// The material of a sheet. What differs from sprite to sprite is in
/// [`instances`](crate::sprites::render::instances).
#[derive(Asset, AsBindGroup, TypePath, Clone)]
#[uniform(0, SheetUniform)]
#[bind_group_data(SpriteKey)]
#[type_path = "bevy_phigs::look::sprite::material"]
pub(crate) struct SpriteMaterial {
    pub(crate) sheet: Arc<Sheet>,
    #[texture(1)]
    #[sampler(2)]
    pub(crate) image: Handle<Image>,
    #[texture(3, sample_type = "float", filterable = false, visibility(vertex))]
    pub(crate) instances: Handle<Image>,
    #[texture(4, visibility(fragment))]
    pub(crate) normal_map: Option<Handle<Image>>,
    #[texture(5, sample_type = "float", filterable = false, visibility(fragment))]
    pub(crate) depth_map: Option<Handle<Image>>,
    #[texture(6, sample_type = "float", filterable = false, visibility(vertex))]
    pub(crate) frames: Option<Handle<Image>>,
    pub(crate) key: SpriteKey,
    /// Moves the material earlier or later among the transparent meshes.
    pub(crate) depth_bias: f32,
}

/// Where a sprite's texels get their depths from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Depth {
    /// A standing plane that turns to each view.
    Upright,
    /// A depth map. One that `is_solid` casts the shadow of its surface, and not that of a plane.
    Map { is_solid: bool },
    /// The mesh of a floor, a wall or a box.
    Mesh,
}

impl Depth {
    /// Whether a mesh stands for the sprite in the world.
    pub fn is_solid(self) -> bool {
        matches!(self, Self::Mesh | Self::Map { is_solid: true })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SpriteKey {
    pub depth: Depth,
    pub has_normal_map: bool,
    pub is_lit: bool,
    pub blends: bool,
    /// Whether some of its texels are left to a second pass, which [`translucency`](crate::sprites::render::translucency) adds.
    pub is_translucent: bool,
    /// Whether it is an occluder or part of a roof.
    pub is_cut: bool,
    pub is_silhouette: bool,
    /// Whether its frames are cropped or stretched.
    pub is_resized: bool,
}

impl SpriteKey {
    pub fn of(sprite: &WorldSprite, is_cut: bool, has_lights: bool, is_translucent: bool) -> Self {
        let depth = sprite.depth();
        let has_normal_map = sprite.normal_map.is_some()
            || sprite.table.as_ref().is_some_and(|table| table.normal_map.is_some())
            || matches!(depth, Depth::Map { .. });
        let (is_lit, blends) = (has_lights && !sprite.unlit, sprite.is_blended());
        let is_translucent = is_translucent && !blends;
        let is_resized = sprite.crop.is_some() || sprite.size.is_some();
        Self {
            depth,
            has_normal_map,
            is_lit,
            blends,
            is_translucent,
            is_cut,
            is_silhouette: false,
            is_resized,
        }
    }
}

impl From<&SpriteMaterial> for SpriteKey {
    fn from(material: &SpriteMaterial) -> Self {
        material.key
    }
}

impl SpriteMaterial {
    /// A material with a sheet's maps, and no image yet.
    pub(crate) fn new(sheet: Arc<Sheet>, instances: Handle<Image>, key: SpriteKey) -> Self {
        let normal_map = sheet.normal_map.clone();
        let depth_map = sheet.depth_map.as_ref().map(|map| map.depths.clone());
        let frames = sheet.frame_texture.clone();
        Self {
            sheet,
            image: default(),
            instances,
            normal_map,
            depth_map,
            frames,
            key,
            depth_bias: 0.0,
        }
    }

    /// The material for one pass of a silhouette of this one's sprites.
    pub(crate) fn for_silhouette(&self, instances: Handle<Image>, depth_bias: f32) -> Self {
        let key = SpriteKey {
            is_lit: false,
            blends: false,
            is_translucent: false,
            is_cut: true,
            is_silhouette: true,
            ..self.key
        };
        Self { key, depth_bias, instances, ..self.clone() }
    }
}

/// `Sheet` in `sprite_data.wgsl`.
#[derive(ShaderType)]
struct SheetUniform {
    settings: Vec4,
    right: Vec4,
    toward: Vec4,
    directions: [Vec4; MAX_DIRECTIONS / 4],
    frame_count: UVec4,
}

impl From<&SpriteMaterial> for SheetUniform {
    fn from(SpriteMaterial { sheet, .. }: &SpriteMaterial) -> Self {
        let (offsets, yaw) = (sheet.offsets(), sheet.yaw());
        let is_baked = f32::from(yaw.is_some());
        let settings = vec4(
            offsets.len() as f32,
            is_baked,
            yaw.unwrap_or_default(),
            sheet.coarsest_mip as f32,
        );
        let axes = sheet.view.map_or(Mat3::IDENTITY, |view| view.normal_axes());
        let right = axes.x_axis.extend(sheet.is_normal_map_srgb.into());
        let toward = axes.z_axis.extend(sheet.table.is_some().into());
        let offset = |i| offsets.get(i).copied().map_or(0.0, f32::from);
        let directions =
            std::array::from_fn(|row| std::array::from_fn(|i| offset(4 * row + i)).into());
        let frame_count = UVec4::splat(sheet.frames.len() as u32);
        Self { settings, right, toward, directions, frame_count }
    }
}

impl Material for SpriteMaterial {
    fn vertex_shader() -> ShaderRef {
        SPRITE_VERTEX.into()
    }

    fn fragment_shader() -> ShaderRef {
        SPRITE_FORWARD.into()
    }

    fn prepass_vertex_shader() -> ShaderRef {
        SPRITE_VERTEX.into()
    }

    fn prepass_fragment_shader() -> ShaderRef {
        SPRITE_PREPASS.into()
    }

    fn alpha_mode(&self) -> AlphaMode {
        let SpriteKey { blends, is_silhouette, .. } = self.key;
        if blends || is_silhouette { AlphaMode::Blend } else { AlphaMode::Mask(0.5) }
    }

    /// Deferred lighting would find the sprite in its own shadow.
    fn opaque_render_method(&self) -> OpaqueRendererMethod {
        OpaqueRendererMethod::Forward
    }

    fn depth_bias(&self) -> f32 {
        self.depth_bias
    }

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        layout: &MeshVertexBufferLayoutRef,
        key: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let SpriteKey {
            depth,
            has_normal_map,
            is_lit,
            blends,
            is_translucent,
            is_cut,
            is_silhouette,
            is_resized,
        } = key.bind_group_data;
        let is_multisampled = descriptor.multisample.count > 1;
        let has_coverage = is_multisampled && !blends && !is_silhouette;
        descriptor.primitive.cull_mode = None;
        let attributes = [
            Mesh::ATTRIBUTE_UV_0.at_shader_location(0),
            SPRITE_POSITION.at_shader_location(1),
            Mesh::ATTRIBUTE_NORMAL.at_shader_location(2),
        ];
        let count = if depth.is_solid() { attributes.len() } else { 1 };
        descriptor.vertex.buffers = vec![layout.0.get_layout(&attributes[..count])?];
        if depth == Depth::Mesh {
            descriptor.vertex.shader = SPRITE_MESH_VERTEX;
        }
        let defs = [
            // The prepass and the main pass must get the same depths, and Bevy's own defs for this
            // differ between them.
            ("PHIGS_MULTISAMPLED", is_multisampled),
            ("PHIGS_MESH", depth == Depth::Mesh),
            ("PHIGS_DEPTH_MAP", matches!(depth, Depth::Map { .. })),
            ("PHIGS_SOLID", depth.is_solid()),
            ("PHIGS_THIN", depth.is_solid()),
            ("PHIGS_NORMAL_MAP", has_normal_map),
            ("PHIGS_LIT", is_lit),
            ("PHIGS_BLEND", blends),
            ("PHIGS_TRANSLUCENT", is_translucent),
            ("PHIGS_SEE_THROUGH", is_cut),
            ("PHIGS_SILHOUETTE", is_silhouette),
            ("PHIGS_RESIZED", is_resized),
            ("PHIGS_COVERAGE", has_coverage),
        ];
        let defs = || defs.iter().filter(|def| def.1).map(|def| def.0.into());
        descriptor.vertex.shader_defs.extend(defs());
        let Some(fragment) = &mut descriptor.fragment else { return Ok(()) };
        fragment.shader_defs.extend(defs());
        if fragment.shader == SPRITE_FORWARD
            && let Some(Some(target)) = fragment.targets.first_mut()
        {
            descriptor.multisample.alpha_to_coverage_enabled = has_coverage;
            let color = match blends {
                true => Some(BlendState::ALPHA_BLENDING.color),
                false => has_coverage.then_some(BlendComponent::REPLACE),
            };
            target.blend = color.map(|color| blend_for(color, is_lit, target.format));
        }
        Ok(())
    }
}

/// Completes the blending of a sprite's colour with that of its alpha. A sprite never lowers the picture's alpha.
/// In an HDR picture, an unlit one keeps the alpha above 1 with which `corrections/unlit_colors.rs` marks a pixel.
pub(crate) fn blend_for(color: BlendComponent, is_lit: bool, format: TextureFormat) -> BlendState {
    let (src_factor, dst_factor) = (BlendFactor::One, BlendFactor::One);
    let alpha = match (is_lit, format) {
        (false, TextureFormat::Rgba16Float) => {
            BlendComponent { src_factor, dst_factor, operation: BlendOperation::Max }
        }
        _ => BlendComponent::OVER,
    };
    BlendState { color, alpha }
}
