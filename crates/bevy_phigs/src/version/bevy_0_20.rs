//! The parts of Bevy 0.20 that have another name or shape in other versions.

pub(crate) use bevy::render::view::ViewDepthStencilTexture as ViewDepth;
pub(crate) use bevy::shape::Aabb3d;
use bevy::{
    camera::primitives::{Aabb, MeshAabb},
    core_pipeline::prepass::PreviousViewData,
    ecs::system::SystemParam,
    light::cluster::ObjectsInClusterCpu,
    prelude::*,
    render::{render_resource::Texture, view::RetainedViewEntity},
};

pub(crate) const BEVY_MINOR: u32 = 20;
pub(crate) const SHADER_EXTENSION: &str = "wesl";

pub(crate) type OnAdd<'w, 't, B> = On<'w, 't, Add<B>>;
pub(crate) type OnInsert<'w, 't, B> = On<'w, 't, Insert<B>>;
pub(crate) type OnRemove<'w, 't, B> = On<'w, 't, Remove<B>>;

/// How to put a `RectLight` into a cluster, if this Bevy clusters them.
pub(crate) const ADD_RECT_LIGHT: Option<fn(&mut ObjectsInClusterCpu, Entity)> =
    Some(ObjectsInClusterCpu::add_rect_light);

pub(crate) fn bounds_of(mesh: &Mesh) -> Option<Aabb> {
    mesh.get_aabb()
}

pub(crate) fn texture_of(depth: &ViewDepth) -> &Texture {
    depth.texture()
}

/// The matrices of a view's previous frame that take the world to clip space.
pub(crate) fn clip_from_world_fields(previous: &mut PreviousViewData) -> [&mut Mat4; 2] {
    [&mut previous.clip_from_world, &mut previous.unjittered_clip_from_world]
}

/// The camera for which a sun's shadow view is drawn.
pub(crate) fn camera_of_shadow(view: RetainedViewEntity) -> Option<Entity> {
    view.auxiliary_entity.map(|camera| camera.id())
}

/// Converts a trackpad's scrolling from pixels to a wheel's lines.
#[derive(SystemParam)]
pub(crate) struct ScrollUnit<'w>(Option<Res<'w, bevy::input::mouse::MouseScrollPixelsPerLine>>);

impl ScrollUnit<'_> {
    pub(crate) fn lines(&self, pixels: f32) -> f32 {
        pixels / self.0.as_deref().copied().unwrap_or_default()
    }
}

#[cfg(feature = "ui")]
#[derive(SystemParam)]
pub(crate) struct UiClips<'w, 's>(Query<'w, 's, &'static CalculatedClip>);

#[cfg(feature = "ui")]
impl UiClips<'_, '_> {
    /// Whether `point` is in the part of `node` that its ancestors do not clip.
    pub(crate) fn is_unclipped(&self, node: Entity, point: Vec2) -> bool {
        self.0.get(node).ok().is_none_or(|clip| clip.contains_point(point))
    }
}

pub(crate) fn new_shader(text: String, path: String) -> Shader {
    Shader::from_wesl(text, path)
}

/// This version of Bevy needs no help to remove a `Camera` in an app whose `RenderPlugin` has no backend.
pub(crate) fn allow_removing_cameras(_: &mut App) {}
