//! Measuring a target, as points on what is drawn of it.

use bevy::{platform::collections::HashMap, prelude::*};

use super::{scene::Scene, screen_space::ScreenSpace};
use crate::geometry::{bounds::Box3, crossings};

/// The height of a target that has no mesh or sprite.
pub(super) const PERSON: f32 = 1.8;
/// A small part, such as a dagger, gets at least this many points.
const MIN_POINTS: usize = 8;

/// What one camera draws of a target, in its current pose.
#[derive(Clone)]
pub(super) struct Body {
    /// Points that are spread evenly over the target's surface, and then some in the room that is
    /// [within its reach](super::SeeThrough::with_reach). There is at least one.
    pub points: Vec<Vec3>,
    /// The share of the target's picture that each point stands for. A thin part such as a blade
    /// covers far more of the picture than its surface area suggests.
    pub shares: Vec<f32>,
    /// The mean of the points on its surface.
    pub center: Vec3,
    /// The height of the lowest point.
    pub bottom: f32,
    /// The target's height, or more for something long and low. All margins are shares of this
    /// size.
    pub size: f32,
    /// The target, and then its descendants.
    pub parts: Vec<Entity>,
}

impl Body {
    /// Measures a target with about `count` points. Returns `None` if it is gone, hidden or behind the eye.
    fn of(target: Entity, count: usize, scene: &Scene) -> Option<Self> {
        let world = scene.world;
        let origin = world.poses.get(target).ok()?.translation();
        let parts: Vec<_> =
            [target].into_iter().chain(world.children.iter_descendants(target)).collect();
        let drawn = || parts.iter().copied().filter(|&part| scene.draws(part));
        let sprites: Vec<_> = drawn().filter_map(|part| scene.sprite(part)).collect();
        let meshes: Vec<_> =
            drawn().filter_map(|part| Some((part, world.geometry.area(part)?))).collect();
        let areas = sprites.iter().map(|sprite| sprite.area());
        let total: f32 = areas.chain(meshes.iter().map(|(_, area)| *area)).sum();
        let share = |area: f32| ((count as f32 * area / total) as usize).max(MIN_POINTS);

        let mut points = Vec::with_capacity(count);
        for sprite in &sprites {
            points.extend(sprite.samples(share(sprite.area())));
        }
        for &(mesh, area) in &meshes {
            world.geometry.sample(mesh, share(area), &mut points);
        }
        // A target with no mesh or sprite is treated as a person of ordinary size. A target whose
        // meshes are hidden needs no opening.
        let has_shape = |&part: &Entity| world.geometry.area(part).is_some_and(|area| area > 0.0);
        let is_hidden = |part: &Entity| !world.visibilities.shows(scene.camera, *part);
        let is_shape_hidden =
            |part: &Entity| (has_shape(part) || world.sprites.has(*part)) && is_hidden(part);
        if points.is_empty() && !parts.iter().any(is_shape_hidden) {
            points.extend(person(count).map(|point| origin + point));
        }
        points.retain(|point| point.is_finite());

        let bounds = Box3::enclosing(points.iter().copied());
        let size = (bounds.size() * vec3(0.6, 1.0, 0.6)).max_element();
        let offsets = points.iter().map(|point| *point - bounds.min);
        let center = bounds.min + offsets.sum::<Vec3>() / points.len() as f32;
        let space = ScreenSpace::at(center, scene).filter(|_| size > 1e-6)?;
        points.extend(within_reach(center.with_y(bounds.min.y), size, &parts, scene));
        let shares = shares(points.iter().map(|&point| space.of(point) / size));
        Some(Self { points, shares, center, bottom: bounds.min.y, size, parts })
    }
}

/// A target's body when it was last drawn, so that one that blinks, as a hurt hero does, keeps its opening.
#[derive(Default)]
pub(super) struct LastSeen {
    body: Option<Body>,
    /// Where the target's origin was.
    origin: Vec3,
    /// How long ago the target was last drawn, in multiples of the time that an opening takes.
    age: f32,
}

impl LastSeen {
    /// Measures the target, or moves its last body along with it for a while.
    pub fn update(
        &mut self,
        target: Entity,
        count: usize,
        scene: &Scene,
        step: f32,
    ) -> Option<Body> {
        let origin = scene.world.poses.get(target).ok()?.translation();
        let moved = origin - std::mem::replace(&mut self.origin, origin);
        if let Some(body) = Body::of(target, count, scene) {
            (self.body, self.age) = (Some(body), 0.0);
        } else {
            self.age += step;
            self.body.take_if(|_| self.age >= 1.0);
            let body = self.body.as_mut()?;
            body.points.iter_mut().for_each(|point| *point += moved);
            (body.center, body.bottom) = (body.center + moved, body.bottom + moved.y);
        }
        self.body.clone()
    }
}

/// Points where someone of the target's `size` could stand, within the camera's reach of its `feet`. They stop at walls.
fn within_reach(feet: Vec3, size: f32, parts: &[Entity], scene: &Scene) -> Vec<Vec3> {
    let Some(reach) = Some(scene.settings.reach).filter(|&it| it > 0.0 && it.is_finite()) else {
        return Vec::new();
    };
    let (chest, margin) = (feet + Vec3::Y * 0.7 * size, 0.25 * size);
    let region = Box3::new(chest, vec3(1.0, 0.0, 1.0) * (reach + margin)).planes();
    let walls = scene.meshes_in(&region, |it| scene.group(it).occludes && !parts.contains(&it));
    let spokes = (0..24).flat_map(|i| {
        let way = Quat::from_rotation_y(i as f32 * std::f32::consts::TAU / 24.0) * Vec3::X;
        let wall = crossings(&walls, chest, way, reach + margin).first().map(|it| it.distance);
        let free = way * wall.map_or(reach, |wall| (wall - margin).max(0.0));
        [(1.0, 0.15), (1.0, 1.0), (0.5, 0.5)]
            .map(|(out, up)| feet + free * out + Vec3::Y * up * size)
    });
    spokes.collect()
}

/// The share of the target's picture that each place stands for. The places are in sizes of the
/// target, and those in one cell of a grid share that cell's area.
fn shares(places: impl ExactSizeIterator<Item = Vec2>) -> Vec<f32> {
    let cells_in_a_size = (places.len() as f32).sqrt() / 2.0;
    let cells: Vec<_> = places.map(|place| (place * cells_in_a_size).floor().as_ivec2()).collect();
    let mut counts = HashMap::<IVec2, f32>::new();
    cells.iter().for_each(|&cell| *counts.entry(cell).or_default() += 1.0);
    cells.iter().map(|cell| (counts[cell] * counts.len() as f32).recip()).collect()
}

/// Points on a spiral round a cylinder that is [`PERSON`] high and 0.8 wide, and stands on the origin.
fn person(count: usize) -> impl Iterator<Item = Vec3> {
    (0..count).map(move |i| {
        let round = Vec2::from_angle(i as f32 * 2.4) * 0.4;
        vec3(round.x, PERSON * i as f32 / count as f32, round.y)
    })
}
