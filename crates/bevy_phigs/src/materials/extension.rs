//! The material extension that openings, sprites, silhouettes and blob shadows share.
//!
//! Every material type costs a game download size and systems in each frame, so they use one
//! extension, and its key chooses the shaders.

use bevy::{
    ecs::system::{SystemParamItem, lifetimeless::SResMut},
    mesh::MeshVertexBufferLayoutRef,
    pbr::{ExtendedMaterial, MaterialExtension, MaterialExtensionKey, MaterialExtensionPipeline},
    prelude::*,
    render::{render_resource::*, renderer::RenderDevice},
};

use super::{
    cut_group::{CutBuffers, CutGroup},
    shaders,
};
use crate::renderer::reserved::MATERIAL_BINDING;

/// The label of the bind group of each extended material.
const LABEL: &str = "bevy_phigs";

pub(crate) type Extended<M = StandardMaterial> = ExtendedMaterial<M, PhigsExtension>;

/// The extension that lets a material be cut, or draws one pass of a silhouette with it.
#[derive(Asset, TypePath, Clone)]
#[type_path = "bevy_phigs::look::material"]
#[type_name = "Look"]
pub(crate) struct PhigsExtension {
    /// Chooses the buffer that says what is cut away. WebGL2 has no room for a second buffer.
    pub group: CutGroup,
    pub key: ExtensionKey,
}

/// Chooses the extension's pipeline.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct ExtensionKey {
    pub cut: Option<Surface>,
    pub silhouette: Option<Pass>,
    /// Whether the mesh lies exactly on other surfaces, and has to be drawn over them.
    pub is_decal: bool,
}

/// What is known of a material that can be cut.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Surface {
    /// The material discards only the pixels that are cut, so its shadow needs no fragment shader.
    Opaque,
    /// Leaves or glass, whose opening has a dithered edge in place of a thickness.
    Thin,
    /// A game's own material.
    Unknown,
}

/// A silhouette uses the picture's alpha as a stencil, which Bevy's depth buffer lacks.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Pass {
    /// Clears the alpha wherever the entity itself shows.
    Mask,
    /// Paints where the entity is hidden and the alpha is left.
    Paint,
    /// Puts the alpha back.
    Restore,
}

impl MaterialExtension for PhigsExtension {
    fn specialize(
        _: &MaterialExtensionPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        key: MaterialExtensionKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let key = key.bind_group_data;
        // Bevy runs no fragment shader for an opaque material in a depth prepass. A sun's shadow map needs none, and
        // only that has unclipped depth.
        if key.cut == Some(Surface::Opaque) && !descriptor.primitive.unclipped_depth {
            descriptor.fragment.get_or_insert_with(|| FragmentState {
                shader: shaders::CUT_PREPASS.1,
                shader_defs: descriptor.vertex.shader_defs.clone(),
                ..default()
            });
        }
        let Some(fragment) = &mut descriptor.fragment else { return Ok(()) };
        if let Some(surface) = key.cut {
            fragment.shader_defs.push("PHIGS_SEE_THROUGH".into());
            fragment.shader_defs.extend((surface == Surface::Thin).then(|| "PHIGS_THIN".into()));
            shaders::add_the_cut(&mut fragment.shader);
        }
        if let (Some(pass), Some(depth), Some(Some(target))) =
            (key.silhouette, &mut descriptor.depth_stencil, fragment.targets.first_mut())
        {
            if fragment.shader != shaders::SPRITE_FORWARD {
                fragment.shader = shaders::SILHOUETTE;
            }
            pass.set_up(depth, target);
            // Another shader drew the entity, and its depths may differ in the last bits. The
            // device refuses a depth bias for lines and points.
            let has_bias = descriptor.primitive.topology.is_triangles();
            depth.bias = DepthBiasState { constant: if has_bias { 16 } else { 0 }, ..default() };
        }
        if let (true, Some(depth), Some(Some(target))) =
            (key.is_decal, &mut descriptor.depth_stencil, fragment.targets.first_mut())
        {
            depth.bias = DepthBiasState { constant: 32, slope_scale: 0.25, ..default() };
            // The picture's alpha carries marks for later passes.
            target.write_mask = ColorWrites::COLOR;
        }
        Ok(())
    }
}

impl Pass {
    fn set_up(self, depth: &mut DepthStencilState, target: &mut ColorTargetState) {
        use BlendFactor::{DstAlpha, One, OneMinusDstAlpha, Zero};
        let (compare, mask, src_factor, dst_factor) = match self {
            Self::Mask => (CompareFunction::GreaterEqual, ColorWrites::ALPHA, Zero, Zero),
            Self::Paint => (CompareFunction::Less, ColorWrites::COLOR, DstAlpha, OneMinusDstAlpha),
            Self::Restore => (CompareFunction::Always, ColorWrites::ALPHA, One, Zero),
        };
        depth.depth_compare = Some(compare);
        let blend = BlendComponent { src_factor, dst_factor, operation: BlendOperation::Add };
        (target.write_mask, target.blend) = (mask, Some(BlendState { color: blend, alpha: blend }));
    }
}

/// Whether a pipeline draws a material that has this extension.
pub(crate) fn is_extended(pipeline: &PipelineDescriptor) -> bool {
    let PipelineDescriptor::RenderPipelineDescriptor(pipeline) = pipeline else { return false };
    pipeline.layout.iter().any(|group| group.label == LABEL)
}

// This is written by hand, as the derive would make a buffer for each material, and make it again
// for each change.
impl AsBindGroup for PhigsExtension {
    type Data = ExtensionKey;
    type Param = SResMut<CutBuffers>;

    fn label() -> &'static str {
        LABEL
    }

    fn bind_group_data(&self) -> ExtensionKey {
        self.key
    }

    #[cfg(not(bevy_0_20))]
    fn unprepared_bind_group(
        &self,
        _: &BindGroupLayout,
        device: &RenderDevice,
        buffers: &mut SystemParamItem<Self::Param>,
        _: bool,
    ) -> Result<UnpreparedBindGroup, AsBindGroupError> {
        let buffer = OwnedBindingResource::Buffer(buffers.of(self.group, device));
        Ok(UnpreparedBindGroup { bindings: BindingResources(vec![(MATERIAL_BINDING, buffer)]) })
    }

    #[cfg(bevy_0_20)]
    fn build_bind_group(
        &self,
        _: &BindGroupLayout,
        device: &RenderDevice,
        buffers: &mut SystemParamItem<Self::Param>,
        _: bool,
        output: &mut BindGroupBuilder,
    ) -> Result<(), AsBindGroupError> {
        output.push((
            MATERIAL_BINDING,
            UnpreparedBindingResource::Buffer(buffers.of(self.group, device)),
        ));
        Ok(())
    }

    fn bind_group_layout_entries(_: &RenderDevice, _: bool) -> Vec<BindGroupLayoutEntry> {
        let buffer = binding_types::uniform_buffer_sized(false, None);
        vec![buffer.build(MATERIAL_BINDING, ShaderStages::FRAGMENT)]
    }
}
