//! The parts of Bevy 0.19 that have another name or shape in other versions.

pub(crate) use bevy::math::bounding::Aabb3d;
pub(crate) use bevy::render::view::ViewDepthTexture as ViewDepth;
use bevy::{
    camera::primitives::{Aabb, MeshAabb},
    core_pipeline::prepass::PreviousViewData,
    ecs::system::SystemParam,
    light::cluster::ObjectsInClusterCpu,
    prelude::*,
    render::{
        RenderPlugin, render_resource::Texture, sync_world::SyncWorldPlugin,
        view::RetainedViewEntity,
    },
};

pub(crate) const BEVY_MINOR: u32 = 19;
pub(crate) const SHADER_EXTENSION: &str = "wgsl";

pub(crate) type OnAdd<'w, 't, B> = On<'w, 't, Add, B>;
pub(crate) type OnInsert<'w, 't, B> = On<'w, 't, Insert, B>;
pub(crate) type OnRemove<'w, 't, B> = On<'w, 't, Remove, B>;

/// How to put a `RectLight` into a cluster, if this Bevy clusters them.
pub(crate) const ADD_RECT_LIGHT: Option<fn(&mut ObjectsInClusterCpu, Entity)> = None;

pub(crate) fn bounds_of(mesh: &Mesh) -> Option<Aabb> {
    mesh.compute_aabb()
}

pub(crate) fn texture_of(depth: &ViewDepth) -> &Texture {
    &depth.texture
}

/// The matrices of a view's previous frame that take the world to clip space.
pub(crate) fn clip_from_world_fields(previous: &mut PreviousViewData) -> [&mut Mat4; 1] {
    [&mut previous.clip_from_world]
}

/// The camera for which a sun's shadow view is drawn.
pub(crate) fn camera_of_shadow(view: RetainedViewEntity) -> Option<Entity> {
    Some(view.auxiliary_entity.id())
}

/// Converts a trackpad's scrolling from pixels to a wheel's lines.
#[derive(SystemParam)]
pub(crate) struct ScrollUnit<'w>(std::marker::PhantomData<&'w ()>);

impl ScrollUnit<'_> {
    pub(crate) fn lines(&self, pixels: f32) -> f32 {
        pixels / bevy::input::mouse::MouseScrollUnit::SCROLL_UNIT_CONVERSION_FACTOR
    }
}

#[cfg(feature = "ui")]
#[derive(SystemParam)]
pub(crate) struct UiClips<'w, 's> {
    nodes: Query<'w, 's, (&'static ComputedNode, &'static UiGlobalTransform, &'static Node)>,
    parents: Query<'w, 's, &'static ChildOf, Without<OverrideClip>>,
}

#[cfg(feature = "ui")]
impl UiClips<'_, '_> {
    /// Whether `point` is in the part of `node` that its ancestors do not clip.
    pub(crate) fn is_unclipped(&self, node: Entity, point: Vec2) -> bool {
        bevy::ui::clip_check_recursive(point, node, &self.nodes, &self.parents)
    }
}

pub(crate) fn new_shader(text: String, path: String) -> Shader {
    Shader::from_wgsl(text, path)
}

/// Lets a `Camera` be removed in an app whose `RenderPlugin` has no backend, where Bevy would panic for want of a
/// resource. Every shot with a rig has one removed.
pub(crate) fn allow_removing_cameras(app: &mut App) {
    if app.is_plugin_added::<RenderPlugin>() && !app.is_plugin_added::<SyncWorldPlugin>() {
        app.add_plugins(SyncWorldPlugin);
    }
}
