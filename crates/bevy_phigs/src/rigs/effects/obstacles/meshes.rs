//! The default obstacles, which are the meshes that a camera draws.

use bevy::{camera::visibility::RenderLayers, ecs::system::SystemParam, prelude::*};

use crate::{
    geometry::{Geometry, Placed, bounds::Box3, drawn::Materials, opacity::Opacity},
    rigs::{common::ray_query::Sightline, steering::follow::Follow},
};

/// Moving the eye in can put another obstacle before the target, so the ray is cast up to this many times.
const MAX_CASTS: usize = 4;
/// A target that has no mesh is looked at this far above its feet, as a share of the eye's distance.
const DEFAULT_LIFT: f32 = 0.15;

#[derive(SystemParam)]
pub(super) struct Obstacles<'w, 's> {
    geometry: Geometry<'w, 's>,
    materials: Materials<'w, 's>,
    images: Option<Res<'w, Assets<Image>>>,
    layers: Query<'w, 's, &'static RenderLayers>,
    parents: Query<'w, 's, &'static ChildOf>,
    children: Query<'w, 's, &'static Children>,
}

/// How far along `line` an eye can be and still see the target of the [`Follow`] on `rig`. Returns `None` if
/// nothing is in the way. The meshes are where they were drawn in the last frame.
pub(super) fn first_hit(
    In((rig, line)): In<(Entity, Sightline)>,
    follows: Query<&Follow>,
    obstacles: Obstacles,
) -> Option<f32> {
    obstacles.geometry.index.keep_up_to_date();
    let follow = follows.get(rig).ok();
    // The line starts at the target's feet, where it would meet every kerb.
    let lift = follow.map_or(0.0, |follow| {
        let middle = obstacles.middle_of(follow).map(|middle| middle.y - line.ray.origin.y);
        middle.unwrap_or(DEFAULT_LIFT * line.length - follow.aim().y).max(0.0)
    });
    let origin = line.ray.origin + Vec3::Y * lift;
    let region = Box3::enclosing([origin, line.ray.origin, line.ray.get_point(line.length)]);
    let is_obstacle = |mesh| obstacles.is_obstacle(mesh, line, follow);
    let meshes = obstacles.geometry.meshes_in(&region.planes(), is_obstacle);

    let mut hit = None;
    for _ in 0..MAX_CASTS {
        let length = hit.map_or(line.length, |hit: f32| 0.99 * hit);
        let way = line.ray.get_point(length) - origin;
        let shares = meshes.iter().filter_map(|mesh| obstacles.share_before(mesh, origin, way));
        let Some(share) = shares.reduce(f32::min) else { break };
        hit = Some(length * share);
    }
    hit
}

impl Obstacles<'_, '_> {
    /// The middle of the box round the meshes of a rig's targets, if they have any.
    fn middle_of(&self, follow: &Follow) -> Option<Vec3> {
        let parts = follow
            .targets()
            .flat_map(|(target, _)| self.children.iter_descendants(target).chain([target]));
        let boxes = parts.filter_map(|part| self.geometry.index.bounds(part));
        boxes.reduce(Box3::union).map(Box3::center)
    }

    fn is_obstacle(&self, mesh: Entity, line: Sightline, follow: Option<&Follow>) -> bool {
        let index = &self.geometry.index;
        let is_under =
            |root| mesh == root || self.parents.iter_ancestors(mesh).any(|it| it == root);
        let is_subject = match follow {
            Some(follow) => follow.targets().any(|(target, _)| is_under(target)),
            // With no target, a small mesh round the view's centre is what the player is looking at.
            None => index.bounds(mesh).is_some_and(|bounds| {
                bounds.contains(line.ray.origin) && bounds.size().max_element() < line.length
            }),
        };
        let layers = |entity| self.layers.get(entity).unwrap_or_default();
        index.is_rigid(mesh)
            && !(is_subject || is_under(line.camera))
            && self.materials.is_drawn(mesh)
            && layers(mesh).intersects(layers(line.camera))
    }

    /// The share of `way` that lies before the first opaque point of a mesh.
    fn share_before(&self, mesh: &Placed, origin: Vec3, way: Vec3) -> Option<f32> {
        let opacity = self.images.as_ref().and_then(|it| self.materials.opacity(mesh.entity, it));
        // A damped camera's subject may be a little under the ground, and must be able to leave it.
        let starts_inside = self.geometry.index.bounds(mesh.entity).is_some_and(|bounds| {
            let above = origin + Vec3::Y * DEFAULT_LIFT * way.length();
            bounds.overlaps(Box3::enclosing([origin, above]))
        });
        let mut nearest: Option<f32> = None;
        mesh.cast(origin, way, 1.0, |crossing, point| {
            let is_opaque =
                |opacity: &Opacity| opacity.hides_at(mesh.uv_at(point, opacity.uv_channel));
            if (crossing.enters || !starts_inside)
                && crossing.distance > 1e-3
                && opacity.as_ref().is_none_or(is_opaque)
            {
                nearest = Some(nearest.map_or(crossing.distance, |it| it.min(crossing.distance)));
            }
        });
        nearest
    }
}
