//! Which meshes are cut alike, and the buffer that tells their shaders what to leave out.

use bevy::{
    platform::collections::HashMap,
    prelude::*,
    render::{RenderApp, RenderStartup, render_resource::Buffer, renderer::RenderDevice},
};

use crate::renderer::uniforms::new_buffer;

/// The size of `Cuts` in `see_through.wgsl`, in `Vec4`s.
pub(crate) const BUFFER_ROWS: usize = 1000;

/// How a mesh or a sprite may be cut.
#[derive(Component, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct CutGroup {
    pub occludes: bool,
    /// The nearest `Roof` at or above it.
    pub roof: Option<Entity>,
}

/// Where each mesh gets its [`CutGroup`], in the `AssignMaterials` schedule.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AssignCutGroups;

/// A buffer for each group, with what was last written to it. It is in the render world.
#[derive(Resource, Default)]
pub(crate) struct CutBuffers(pub HashMap<CutGroup, (Buffer, Vec<Vec4>)>);

impl CutBuffers {
    pub fn of(&mut self, group: CutGroup, device: &RenderDevice) -> Buffer {
        let empty = || new_buffer(device, &[Vec4::ZERO; BUFFER_ROWS]);
        self.0.entry(group).or_insert_with(|| (empty(), Vec::new())).0.clone()
    }
}

pub(super) fn install(app: &mut App) {
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    // Bevy runs `RenderStartup` again after it has replaced a lost device.
    app.init_resource::<CutBuffers>()
        .add_systems(RenderStartup, |mut buffers: ResMut<CutBuffers>| buffers.0.clear());
}
