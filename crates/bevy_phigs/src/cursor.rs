//! What the cursor is over.

use bevy::{ecs::system::SystemParam, prelude::*};

use crate::{
    camera::view::PhigsView,
    geometry::index::KeepsIndex,
    rigs::input::under_cursor::UnderCursor,
    scene_ray::{Projector, SceneRays},
};

/// Says what the mouse's cursor is over: scenery, actors in their current pose, and sprites where they are not
/// clear. It looks through every cut of [`SeeThrough`](crate::SeeThrough), through glass, and
/// through anything with `Pickable::IGNORE`. Nothing in the scene needs a component for it.
///
/// It answers for the picture that the player sees, which is that of the last frame. A locked cursor, as in first
/// person, counts as the middle of the viewport.
///
/// It reads meshes, materials, images, sprites, windows and UI nodes. A system that changes one of those takes it
/// in a `ParamSet`.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// # #[derive(Component)]
/// # struct Hero;
/// fn aim(cursor: CursorQuery, hero: Single<(Entity, &mut Transform), With<Hero>>) {
///     let (hero, mut transform) = hero.into_inner();
///     if let Some(hit) = cursor.hit_where(|entity| entity != hero) {
///         let level = hit.point.with_y(transform.translation.y);
///         transform.look_at(level, Vec3::Y);
///     }
/// }
/// ```
#[derive(SystemParam)]
pub struct CursorQuery<'w, 's> {
    _keeps_index: Local<'s, KeepsIndex>,
    cursor: UnderCursor<'w, 's>,
    rays: SceneRays<'w, 's>,
    cameras: Query<'w, 's, (&'static Camera, &'static GlobalTransform, &'static PhigsView)>,
    parents: Query<'w, 's, &'static ChildOf>,
    #[cfg(feature = "ui")]
    pickables: Query<'w, 's, &'static Pickable>,
}

/// What a [`CursorQuery`] has found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CursorHit {
    /// The entity that has the mesh or the sprite. [`CursorQuery::owner`] finds the actor that it is part of.
    pub entity: Entity,
    /// The point that is drawn under the cursor, in the world.
    pub point: Vec3,
    /// The surface's normal there, on the viewer's side. That of a sprite is level, as it stands upright.
    pub normal: Vec3,
    /// The camera that draws it.
    pub camera: Entity,
}

impl CursorQuery<'_, '_> {
    /// What the cursor is over. Returns `None` if that is the sky or a UI, or it is outside every
    /// [`PhigsCamera`](crate::PhigsCamera)'s viewport.
    #[must_use]
    pub fn hit(&self) -> Option<CursorHit> {
        self.hit_where(|_| true)
    }

    /// As [`hit`](Self::hit), but it looks through each entity that fails `filter`, and through its descendants.
    pub fn hit_where(&self, filter: impl Fn(Entity) -> bool) -> Option<CursorHit> {
        let (camera, position) = self.position()?;
        self.hit_at(camera, position, filter)
    }

    /// What a camera draws at `position`, in logical pixels of its render target, such as that of a
    /// [`RigClick`](crate::RigClick). It takes a `filter` as [`hit_where`](Self::hit_where) does, and ignores UIs.
    pub fn hit_at(
        &self,
        camera: Entity,
        position: Vec2,
        filter: impl Fn(Entity) -> bool,
    ) -> Option<CursorHit> {
        let (lens, pose, view) = self.cameras.get(camera).ok()?;
        // Bevy's ray starts on the near plane, but takes its direction from two points that may be close together.
        let origin = lens.viewport_to_world(pose, position).ok()?.origin;
        let (on_plane, away) = view.projector_at(position)?;
        let origin = on_plane + away * (origin - on_plane).dot(away);
        let ray = Ray3d::new(origin, Dir3::new(away).ok()?);
        let line = Projector { camera, view: Some(view), ray, length: f32::MAX };
        let counts = |entity| !self.is_ignored(entity) && self.lineage(entity).all(&filter);
        let hit = self.rays.cast(line, counts)?;
        let point = ray.get_point(hit.distance);
        let is_before_far_plane = lens.world_to_ndc(pose, point)?.z >= 0.0;
        is_before_far_plane.then_some(CursorHit {
            entity: hit.entity,
            point,
            normal: hit.normal,
            camera,
        })
    }

    /// The camera under the cursor, and the cursor's position in logical pixels of that camera's render target.
    /// Returns `None` if the cursor is over a UI.
    #[must_use]
    pub fn position(&self) -> Option<(Entity, Vec2)> {
        self.cursor.get()
    }

    /// Whether a UI has the cursor: it is over a node that can be seen or used, is still pressing a button that
    /// it has slid off, or [`RigInputPause::pointer`](crate::RigInputPause::pointer) is set, as it is over egui.
    #[must_use]
    pub fn is_over_ui(&self) -> bool {
        self.cursor.is_over_ui()
    }

    /// The nearest of a hit's entity and its ancestors that passes `is_owner`. The meshes of a glTF scene are
    /// descendants of the entity that the game spawned, and this finds that entity.
    pub fn owner(&self, hit: CursorHit, is_owner: impl Fn(Entity) -> bool) -> Option<Entity> {
        self.lineage(hit.entity).find(|&entity| is_owner(entity))
    }

    fn lineage(&self, entity: Entity) -> impl Iterator<Item = Entity> {
        [entity].into_iter().chain(self.parents.iter_ancestors(entity))
    }

    fn is_ignored(&self, _entity: Entity) -> bool {
        cfg_select! {
            feature = "ui" => self.pickables.get(_entity) == Ok(&Pickable::IGNORE),
            _ => false,
        }
    }
}
