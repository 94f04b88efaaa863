//! Changing fields of a view's uniform after Bevy has written it. Bevy has no hook for that.

use bevy::{
    ecs::system::SystemParam,
    prelude::*,
    render::{
        render_resource::{ShaderType, encase::StorageBuffer},
        renderer::RenderQueue,
        view::{ViewUniform, ViewUniformOffset, ViewUniforms},
    },
};

/// Use it after Bevy's `prepare_view_uniforms`.
#[derive(SystemParam)]
pub(super) struct ViewUniformWriter<'w, 's> {
    uniforms: Res<'w, ViewUniforms>,
    queue: Res<'w, RenderQueue>,
    /// A uniform in which each number is its own offset in bytes.
    offsets: Local<'s, Option<ViewUniform>>,
}

impl ViewUniformWriter<'_, '_> {
    /// Overwrites a field of one view's uniform with `numbers`. `field` returns that field's first number.
    pub fn write<const N: usize>(
        &mut self,
        view: &ViewUniformOffset,
        field: fn(&ViewUniform) -> f32,
        numbers: [f32; N],
    ) {
        if self.offsets.is_none() {
            let offsets = (0..ViewUniform::min_size().get()).step_by(size_of::<f32>());
            let bytes: Vec<u8> = offsets.flat_map(|offset| (offset as f32).to_le_bytes()).collect();
            *self.offsets = StorageBuffer::new(bytes).create().ok();
        }
        let (Some(offsets), Some(buffer)) = (&*self.offsets, self.uniforms.uniforms.buffer())
        else {
            return;
        };
        let at = u64::from(view.offset) + field(offsets) as u64;
        if at + size_of_val(&numbers) as u64 <= buffer.size() {
            self.queue.write_buffer(buffer, at, numbers.map(f32::to_le_bytes).as_flattened());
        }
    }
}
