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

use super::{
    shaders::{SPRITE_PREPASS, SPRITE_VERTEX},
    sheet::{MAX_DIRECTIONS, MAX_FRAMES, Sheet},
};
use crate::materials::shaders::SPRITE_FORWARD;

/// The material of a sheet. What differs from sprite to sprite is in
/// [`instances`](super::instances).
#[derive(Asset, AsBindGroup, TypePath, Clone)]
#[uniform(0, SheetUniform)]
#[bind_group_data(SpriteKey)]
#[type_path = "bevy_phigs::look::sprite::material"]
pub(crate) struct SpriteMaterial {
    pub(super) sheet: Arc<Sheet>,
    #[texture(1)]
    #[sampler(2)]
    pub(super) image: Handle<Image>,
    #[texture(3, sample_type = "float", filterable = false, visibility(vertex))]
    pub(super) instances: Handle<Image>,
    pub(super) key: SpriteKey,
    /// Moves the material earlier or later among the transparent meshes.
    pub(super) depth_bias: f32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SpriteKey {
    pub is_lit: bool,
    pub blends: bool,
    /// Whether it is an occluder or part of a roof.
    pub is_cut: bool,
    pub is_silhouette: bool,
}

impl From<&SpriteMaterial> for SpriteKey {
    fn from(material: &SpriteMaterial) -> Self {
        material.key
    }
}

impl SpriteMaterial {
    /// The material for one pass of a silhouette of this one's sprites.
    pub(crate) fn for_silhouette(&self, instances: Handle<Image>, depth_bias: f32) -> Self {
        let key = SpriteKey { is_lit: false, blends: false, is_cut: true, is_silhouette: true };
        Self { key, depth_bias, instances, ..self.clone() }
    }
}

/// `Sheet` in `sprite_vertex.wgsl`.
#[derive(ShaderType)]
struct SheetUniform {
    settings: Vec4,
    directions: [Vec4; MAX_DIRECTIONS / 4],
    frames: [UVec4; MAX_FRAMES + 1],
}

impl From<&SpriteMaterial> for SheetUniform {
    fn from(SpriteMaterial { sheet, .. }: &SpriteMaterial) -> Self {
        let (is_baked, yaw) = sheet.baked.as_ref().map_or((0.0, 0.0), |baked| (1.0, baked.yaw));
        let settings =
            vec4(sheet.offsets().count() as f32, is_baked, yaw, sheet.coarsest_mip as f32);
        let offset = |i| sheet.directions.get(i).copied().map_or(0.0, f32::from);
        let directions =
            std::array::from_fn(|row| std::array::from_fn(|i| offset(4 * row + i)).into());
        let frames = std::array::from_fn(|i| {
            let Some(frame) = sheet.frames.get(i) else { return UVec4::ZERO };
            let packed = |pair: UVec2| pair.x.min(0xffff) | pair.y.min(0xffff) << 16;
            let size = frame.area.max.saturating_sub(frame.area.min);
            let [x, y] = frame.pivot.to_array().map(f32::to_bits);
            uvec4(packed(frame.area.min), packed(size), x, y)
        });
        Self { settings, directions, frames }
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
        _: &MeshVertexBufferLayoutRef,
        key: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let SpriteKey { is_lit, blends, is_cut, is_silhouette } = key.bind_group_data;
        let is_multisampled = descriptor.multisample.count > 1;
        let has_coverage = is_multisampled && !blends && !is_silhouette;
        descriptor.primitive.cull_mode = None;
        // The prepass and the main pass must get the same depths, and Bevy's defs differ between them.
        descriptor.vertex.shader_defs.extend(is_multisampled.then(|| "PHIGS_MULTISAMPLED".into()));
        let Some(fragment) = &mut descriptor.fragment else { return Ok(()) };
        let defs = [
            ("PHIGS_LIT", is_lit),
            ("PHIGS_BLEND", blends),
            ("PHIGS_SEE_THROUGH", is_cut),
            ("PHIGS_SILHOUETTE", is_silhouette),
            ("PHIGS_COVERAGE", has_coverage),
        ];
        fragment.shader_defs.extend(defs.iter().filter(|def| def.1).map(|def| def.0.into()));
        if fragment.shader == SPRITE_FORWARD
            && let Some(Some(target)) = fragment.targets.first_mut()
        {
            descriptor.multisample.alpha_to_coverage_enabled = has_coverage;
            // A sample that a fading sprite covers must not lower the picture's alpha.
            let covering =
                BlendState { color: BlendComponent::REPLACE, alpha: BlendComponent::OVER };
            target.blend = if blends {
                Some(BlendState::ALPHA_BLENDING)
            } else {
                has_coverage.then_some(covering)
            };
        }
        Ok(())
    }
}
