//! What differs between Bevy 0.19 and 0.20, apart from the lines that corrections look for.

use bevy::{
    camera::primitives::{Aabb, MeshAabb},
    ecs::system::SystemParam,
    light::cluster::ObjectsInClusterCpu,
    prelude::*,
    render::view::RetainedViewEntity,
};

#[cfg(not(bevy_0_20))]
pub(crate) use bevy::math::bounding::Aabb3d;
#[cfg(bevy_0_20)]
pub(crate) use bevy::shape::Aabb3d;
pub(crate) use this::*;

/// The value for the Bevy that this is built for.
pub(crate) const fn by_version<T: Copy>(on_0_19: T, on_0_20: T) -> T {
    if cfg!(bevy_0_20) { on_0_20 } else { on_0_19 }
}

pub(crate) const SHADER_EXTENSION: &str = by_version("wgsl", "wesl");

/// How to put a `RectLight` into a cluster, if Bevy clusters them.
type AddLight = Option<fn(&mut ObjectsInClusterCpu, Entity)>;

#[cfg(not(bevy_0_20))]
mod this {
    use super::*;

    pub(crate) type OnAdd<'w, 't, B> = On<'w, 't, Add, B>;
    pub(crate) type OnInsert<'w, 't, B> = On<'w, 't, Insert, B>;
    pub(crate) type OnRemove<'w, 't, B> = On<'w, 't, Remove, B>;

    pub(crate) const ADD_RECT_LIGHT: AddLight = None;

    pub(crate) fn bounds_of(mesh: &Mesh) -> Option<Aabb> {
        mesh.compute_aabb()
    }

    pub(crate) fn camera_of_shadow(view: RetainedViewEntity) -> Option<Entity> {
        Some(view.auxiliary_entity.id())
    }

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
        pub(crate) fn leave(&self, node: Entity, point: Vec2) -> bool {
            bevy::ui::clip_check_recursive(point, node, &self.nodes, &self.parents)
        }
    }
}

#[cfg(bevy_0_20)]
mod this {
    use super::*;

    pub(crate) type OnAdd<'w, 't, B> = On<'w, 't, Add<B>>;
    pub(crate) type OnInsert<'w, 't, B> = On<'w, 't, Insert<B>>;
    pub(crate) type OnRemove<'w, 't, B> = On<'w, 't, Remove<B>>;

    pub(crate) const ADD_RECT_LIGHT: AddLight = Some(ObjectsInClusterCpu::add_rect_light);

    pub(crate) fn bounds_of(mesh: &Mesh) -> Option<Aabb> {
        mesh.get_aabb()
    }

    pub(crate) fn camera_of_shadow(view: RetainedViewEntity) -> Option<Entity> {
        view.auxiliary_entity.map(|camera| camera.id())
    }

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
        pub(crate) fn leave(&self, node: Entity, point: Vec2) -> bool {
            self.0.get(node).ok().is_none_or(|clip| clip.contains_point(point))
        }
    }
}
