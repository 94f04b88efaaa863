//! The one extension of a material that openings, sprites and silhouettes share.
//!
//! Every material type costs a game download size and systems in each frame, so they are one type,
//! and its key chooses the shaders.

use bevy::{
    ecs::system::SystemParamItem,
    mesh::MeshVertexBufferLayoutRef,
    pbr::{ExtendedMaterial, MaterialExtension, MaterialExtensionKey, MaterialExtensionPipeline},
    prelude::*,
    render::{render_resource::*, renderer::RenderDevice},
};

use super::shaders;

/// Far from the numbers that a game's own extension is likely to have.
const BINDING: u32 = 199;

pub(super) type Extended<M = StandardMaterial> = ExtendedMaterial<M, Look>;

#[derive(Asset, TypePath, Clone)]
pub(super) struct Look {
    /// Openings, or a sheet of sprites. WebGL2 has room for only one more uniform buffer.
    pub buffer: Buffer,
    pub key: Key,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub is_cut: bool,
    /// Whether it leaves out nothing but what is cut.
    pub is_solid: bool,
    pub is_sprite: bool,
    pub silhouette: Option<Pass>,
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
        label: Some("bevy_phigs"),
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
        if key.is_sprite {
            descriptor.vertex.shader = shaders::SPRITE;
            // The shader can test only one name at a time.
            let defs = &mut descriptor.vertex.shader_defs;
            let has = |name: &'static str| defs.contains(&name.into());
            let is_prepass = has("PREPASS_PIPELINE");
            if is_prepass && has("MOTION_VECTOR_PREPASS") {
                defs.push("PHIGS_MOTION".into());
            }
        }
        // Only a sun's shadow map has this, and it needs no fragment shader for what is solid.
        if key.is_solid && descriptor.primitive.unclipped_depth {
            descriptor.fragment = None;
        }
        let Some(fragment) = &mut descriptor.fragment else { return Ok(()) };
        if key.is_cut {
            fragment.shader_defs.push("PHIGS_SEE_THROUGH".into());
            shaders::add_the_cut(&mut fragment.shader);
        }
        if let (Some(pass), Some(depth), Some(Some(target))) =
            (key.silhouette, &mut descriptor.depth_stencil, fragment.targets.first_mut())
        {
            fragment.shader = shaders::SILHOUETTE;
            pass.set_up(depth, target);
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
        // Another shader drew the entity, and its depths may differ in the last bits.
        depth.bias = DepthBiasState { constant: 16, ..default() };
        let blend = BlendComponent { src_factor, dst_factor, operation: BlendOperation::Add };
        (target.write_mask, target.blend) = (mask, Some(BlendState { color: blend, alpha: blend }));
    }
}

// The derive would make a buffer for each material, and make it again for each change.
impl AsBindGroup for Look {
    type Data = Key;
    type Param = ();

    fn label() -> &'static str {
        "bevy_phigs"
    }

    fn bind_group_data(&self) -> Key {
        self.key
    }

    #[cfg(not(bevy_0_20))]
    fn unprepared_bind_group(
        &self,
        _: &BindGroupLayout,
        _: &RenderDevice,
        (): &mut SystemParamItem<()>,
        _: bool,
    ) -> Result<UnpreparedBindGroup, AsBindGroupError> {
        let buffer = OwnedBindingResource::Buffer(self.buffer.clone());
        Ok(UnpreparedBindGroup { bindings: BindingResources(vec![(BINDING, buffer)]) })
    }

    #[cfg(bevy_0_20)]
    fn build_bind_group(
        &self,
        _: &BindGroupLayout,
        _: &RenderDevice,
        (): &mut SystemParamItem<()>,
        _: bool,
        output: &mut BindGroupBuilder,
    ) -> Result<(), AsBindGroupError> {
        output.push((BINDING, UnpreparedBindingResource::Buffer(self.buffer.clone())));
        Ok(())
    }

    fn bind_group_layout_entries(_: &RenderDevice, _: bool) -> Vec<BindGroupLayoutEntry> {
        let buffer = binding_types::uniform_buffer_sized(false, None);
        vec![buffer.build(BINDING, ShaderStages::VERTEX_FRAGMENT)]
    }
}
