//! Which meshes are cut alike, and the buffer that tells their shaders what to leave out.

use bevy::{
    ecs::entity::EntityHashMap,
    platform::collections::HashMap,
    prelude::*,
    render::{RenderApp, RenderStartup, render_resource::Buffer, renderer::RenderDevice},
};

use crate::renderer::uniforms::new_buffer;

/// The size of `Cuts` in `see_through.wgsl`, in rows of 16 bytes. It is all that WebGL2 allows.
pub(crate) const BUFFER_ROWS: usize = 1024;

/// How a mesh or a sprite may be cut.
#[derive(Component, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct CutGroup {
    /// Whether openings cut it.
    pub occludes: bool,
    pub style: Style,
    /// The nearest entity at or above it that fades as a whole: a `Roof`, or an occluder while that is fading.
    pub roof: Option<Entity>,
}

/// The `CutStyle` of an occluder.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) enum Style {
    #[default]
    Opening,
    Fade,
    KneeHigh,
}

impl CutGroup {
    /// Whether it is a part of the level that is searched for storeys, and cut by them. A `Roof` goes in its own way.
    pub fn has_storeys(self) -> bool {
        self.occludes && self.roof.is_none()
    }

    pub fn has_knee_cut(self) -> bool {
        self.has_storeys() && self.style == Style::KneeHigh
    }
}

/// The entities that a camera leaves out because they are on a storey or a roof that is gone, each with whether it still
/// casts its shadow.
#[derive(Component, Default)]
pub(crate) struct CutEntities(pub EntityHashMap<bool>);

impl CutEntities {
    pub fn contains(&self, entity: Entity) -> bool {
        self.0.contains_key(&entity)
    }
}

/// Where each mesh gets its [`CutGroup`], in the `AssignMaterials` schedule.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AssignCutGroups;

/// Where each camera's cuts and [`CutEntities`] are decided, in `PostUpdate`.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UpdateCuts;

/// A buffer for each group, with what was last written to it. It is in the render world.
#[derive(Resource, Default)]
pub(crate) struct CutBuffers(pub HashMap<CutGroup, (Buffer, Vec<[u32; 4]>)>);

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
