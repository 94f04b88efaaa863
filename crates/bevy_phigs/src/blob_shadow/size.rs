//! Measuring how wide an actor is, and where its feet are.

use bevy::{
    camera::{primitives::Aabb, visibility::RenderLayers},
    ecs::system::SystemParam,
    math::Affine3A,
    prelude::*,
};

use super::BlobShadow;
use crate::{
    camera::view::PhigsView,
    geometry::{bounds::Box3, index::MeshIndex},
};

/// An actor whose size has settled is measured once in this many frames.
const PERIOD: u32 = 32;
/// It keeps its size unless it has other parts, or has changed by this factor. So its shadow does not pulse with
/// its animation.
const RESIZED: f32 = 1.6;
/// The radius of the shadow of an entity that has no mesh or sprite.
const DEFAULT_RADIUS: f32 = 0.5;

/// An actor's size before its own scale, and the layers that it is drawn on.
#[derive(Component)]
pub(super) struct ActorSize {
    pub radius: f32,
    /// How far its feet are below its origin.
    pub depth: f32,
    /// The layers of one of its parts.
    pub layers: RenderLayers,
    part_count: usize,
    /// For how many frames it has had this size, up to [`PERIOD`]. Until then it may still be loading.
    steady_frames: u32,
}

impl Default for ActorSize {
    fn default() -> Self {
        Self {
            radius: DEFAULT_RADIUS,
            depth: 0.0,
            layers: default(),
            part_count: 0,
            steady_frames: 0,
        }
    }
}

/// Turns the world so that Y is up, in the way of the first camera.
pub(super) fn upright_from_world(cameras: &Query<(&Camera, &PhigsView)>) -> Quat {
    let first = cameras.iter().min_by_key(|(camera, _)| (!camera.is_active, camera.order));
    first.map_or(Quat::IDENTITY, |(_, view)| Quat::from_rotation_arc(*view.up(), Vec3::Y))
}

#[derive(SystemParam)]
pub(super) struct Parts<'w, 's> {
    index: Res<'w, MeshIndex>,
    meshes: Query<
        'w,
        's,
        (&'static GlobalTransform, &'static InheritedVisibility, Option<&'static Aabb>),
        With<Mesh3d>,
    >,
    #[cfg(feature = "sprites")]
    sprites: crate::sprites::render::drawn::DrawnSprites<'w, 's>,
}

impl Parts<'_, '_> {
    /// The box of a visible part, in the space that `from_world` leads to.
    fn bounds(&self, part: Entity, from_world: Affine3A) -> Option<Box3> {
        let (pose, _, aabb) = self.meshes.get(part).ok().filter(|(_, shown, _)| shown.get())?;
        #[cfg(feature = "sprites")]
        if self.sprites.has(part) {
            // A figure is narrower than its frame, and stands on its anchor.
            let half = 0.7 * self.sprites.half_width(part)? * pose.scale().x.abs();
            let half = half * from_world.matrix3.x_axis.length();
            return Some(Box3::new(
                from_world.transform_point3(pose.translation()),
                vec3(half, 0.0, half),
            ));
        }
        match aabb {
            Some(&aabb) => Some(Box3::from(aabb).transformed(&(from_world * pose.affine()))),
            None => Some(self.index.bounds(part)?.transformed(&from_world)),
        }
    }
}

/// Measures each actor that is new, or whose turn it is.
pub(super) fn measure(
    actors: Query<(Entity, &GlobalTransform, &mut ActorSize), With<BlobShadow>>,
    (children, layers): (Query<&Children>, Query<&RenderLayers>),
    parts: Parts,
    cameras: Query<(&Camera, &PhigsView)>,
    mut frame: Local<u32>,
) {
    *frame = frame.wrapping_add(1);
    let upright = upright_from_world(&cameras);
    for (actor, pose, mut size) in actors {
        if size.steady_frames >= PERIOD
            && !actor.index_u32().wrapping_add(*frame).is_multiple_of(PERIOD)
        {
            continue;
        }
        // The actor is measured along its own heading, so that its size is the same whichever way it faces.
        let (scale, rotation, origin) = pose.to_scale_rotation_translation();
        let (yaw, ..) = (upright * rotation * upright.inverse()).to_euler(EulerRot::YXZ);
        let turn = upright.inverse() * Quat::from_rotation_y(yaw);
        let scale = Vec3::splat(scale.abs().max_element());
        let from_world = Affine3A::from_scale_rotation_translation(scale, turn, origin).inverse();

        let (mut all, mut count, mut last) = (Box3::EMPTY, 0, actor);
        for part in children.iter_descendants(actor).chain([actor]) {
            if let Some(bounds) = parts.bounds(part, from_world) {
                (all, count, last) = (all.union(bounds), count + 1, part);
            }
        }
        size.layers = layers.get(last).cloned().unwrap_or_default();
        // Arms that are held out, or a long tail, widen the shadow far less than they do the box.
        let half = all.size().xz() / 2.0;
        let radius = (1.35 * half.element_product().sqrt()).max(half.max_element() / 2.0);
        let is_resized = radius.max(size.radius) > RESIZED * radius.min(size.radius);
        if count > 0 && radius.is_normal() && (count != size.part_count || is_resized) {
            (size.radius, size.depth, size.part_count) = (radius, (-all.min.y).max(0.0), count);
            size.steady_frames = 0;
        } else if count > 0 {
            size.steady_frames = PERIOD.min(size.steady_frames + 1);
        }
    }
}
