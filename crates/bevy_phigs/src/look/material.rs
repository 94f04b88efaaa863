//! The material extension that openings, sprites and silhouettes share.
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
    see_through::{CutBuffers, Group},
    shaders,
};

/// Far from the numbers that a game's own extension is likely to have.
const BINDING: u32 = 199;
/// The label of the bind group of each extended material.
pub(super) const LABEL: &str = "bevy_phigs";

pub(super) type Extended<M = StandardMaterial> = ExtendedMaterial<M, Look>;

#[derive(Asset, TypePath, Clone)]
pub(super) struct Look {
    /// Chooses the buffer that says what is cut away. WebGL2 has no room for a second buffer.
    pub group: Group,
    pub key: Key,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub cut: Option<Surface>,
    pub silhouette: Option<Pass>,
}

/// What is known of a material that can be cut.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Surface {
    /// It leaves out nothing but what is cut, so its shadow needs no fragment shader.
    Opaque,
    /// Leaves or glass, whose opening has a dithered edge in place of a thickness.
    Thin,
    /// A game's own material.
    Unknown,
}

/// A silhouette uses the picture's alpha as a stencil, which Bevy's depth buffer lacks.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Pass {
    /// Clears the alpha wherever the entity itself shows.
    Mask,
    /// Paints where the entity is hidden and the alpha is left.
    Paint,
    /// Puts the alpha back.
    Restore,
}

pub(super) fn new_buffer(device: &RenderDevice, rows: &[Vec4]) -> Buffer {
    device.create_buffer_with_data(&BufferInitDescriptor {
        label: Some(LABEL),
        contents: &bytes_of(rows),
        usage: BufferUsages::UNIFORM | BufferUsages::COPY_DST,
    })
}

pub(super) fn bytes_of(rows: &[Vec4]) -> Vec<u8> {
    rows.iter().flat_map(Vec4::to_array).flat_map(f32::to_le_bytes).collect()
}

impl MaterialExtension for Look {
    fn specialize(
        _: &MaterialExtensionPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        key: MaterialExtensionKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let key = key.bind_group_data;
        // Only a sun's shadow map has unclipped depth.
        if key.cut == Some(Surface::Opaque) && descriptor.primitive.unclipped_depth {
            descriptor.fragment = None;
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

// The derive would make a buffer for each material, and make it again for each change.
impl AsBindGroup for Look {
    type Data = Key;
    type Param = SResMut<CutBuffers>;

    fn label() -> &'static str {
        LABEL
    }

    fn bind_group_data(&self) -> Key {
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
        Ok(UnpreparedBindGroup { bindings: BindingResources(vec![(BINDING, buffer)]) })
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
        output.push((BINDING, UnpreparedBindingResource::Buffer(buffers.of(self.group, device))));
        Ok(())
    }

    fn bind_group_layout_entries(_: &RenderDevice, _: bool) -> Vec<BindGroupLayoutEntry> {
        let buffer = binding_types::uniform_buffer_sized(false, None);
        vec![buffer.build(BINDING, ShaderStages::FRAGMENT)]
    }
}
