use bevy::{ecs::system::SystemId, prelude::*, transform::helper::TransformHelper};
use phigs_view::ViewKind;

use super::{Overlay, damping::decay, geometry::zoomed};
use crate::PhigsCamera;

/// The eye comes no nearer than this share of its distance.
const NEAREST: f32 = 0.02;

/// The line from the window's centre to the eye, in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sightline {
    /// The camera that asks.
    pub camera: Entity,
    /// It starts at the window's centre, which is a [`Follow`](crate::Follow)'s target. Leave the
    /// target out of the query.
    pub ray: Ray3d,
    /// Hits beyond this distance do not matter.
    pub length: f32,
}

/// Pulls a perspective eye in, at once, before whatever hides the centre of the view, and lets it
/// back out gently. A parallel view has no eye, and stays as it is.
///
/// The game supplies the ray query, as a system that returns the distance to the first hit.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn hit_ground(In(line): In<Sightline>) -> Option<f32> {
///     line.ray.intersect_plane(Vec3::ZERO, InfinitePlane3d::new(Vec3::Y))
/// }
///
/// fn protect(commands: &mut Commands, camera: Entity) {
///     let query = commands.register_system(hit_ground);
///     commands.entity(camera).insert(AvoidObstacles::new(query));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Reflect)]
#[reflect(Component, Debug, Clone, from_reflect = false)]
#[require(PhigsCamera)]
#[must_use]
pub struct AvoidObstacles {
    #[reflect(ignore)]
    query: SystemId<In<Sightline>, Option<f32>>,
    clearance: f32,
    recovery: f32,
    /// The share of its distance that the eye has now.
    #[reflect(ignore)]
    share: f32,
}

impl AvoidObstacles {
    /// Asks `query` once a frame.
    pub const fn new(query: SystemId<In<Sightline>, Option<f32>>) -> Self {
        Self { query, clearance: 0.2, recovery: 0.3, share: 1.0 }
    }

    /// Stops this far before the obstacle. The default is 0.2.
    pub const fn with_clearance(self, clearance: f32) -> Self {
        Self { clearance, ..self }
    }

    /// The time constant of the way back out. The default is 0.3 seconds.
    pub const fn with_recovery(self, seconds: f32) -> Self {
        Self { recovery: seconds, ..self }
    }
}

type Cameras =
    QueryState<(&'static mut AvoidObstacles, &'static PhigsCamera, &'static mut Overlay)>;

/// A question, with the eye's distance in the world.
type Question = (SystemId<In<Sightline>, Option<f32>>, Sightline, f32);

pub(super) fn pull_in(world: &mut World, cameras: &mut Cameras, mut asked: Local<Vec<Question>>) {
    let dt = world.resource::<Time>().delta_secs();
    let Ok(mut questions) = world.run_system_cached_with(ask, std::mem::take(&mut *asked)) else {
        return;
    };
    for (query, line, distance) in questions.drain(..) {
        let hit = world.run_system_with(query, line).unwrap_or_else(|error| {
            warn_once!("the query of an AvoidObstacles did not run: {error}");
            None
        });
        let Ok((mut avoid, &camera, mut overlay)) = cameras.get_mut(world, line.camera) else {
            continue;
        };
        let free = hit.filter(|hit| *hit >= 0.0).map(|hit| (hit - avoid.clearance) / distance);
        let free = free.filter(|free| *free < 1.0).map_or(1.0, |free| free.max(NEAREST));
        avoid.share = free - (free - avoid.share).max(0.0) * decay(avoid.recovery, dt);
        let view = overlay.over(camera).view();
        if let (true, Ok(matrices)) = (avoid.share < 0.9999, view.matrices()) {
            overlay.set(zoomed(view, matrices.center(), avoid.share), "AvoidObstacles");
        }
    }
    *asked = questions;
}

fn ask(
    In(mut questions): In<Vec<Question>>,
    cameras: Query<(Entity, &AvoidObstacles, &PhigsCamera, &Overlay, Option<&ChildOf>)>,
    transforms: TransformHelper,
) -> Vec<Question> {
    questions.extend(cameras.iter().filter_map(|(camera, avoid, &phigs, overlay, parent)| {
        let view = overlay.over(phigs).view();
        let matrices = view.matrices().ok().filter(|_| view.kind() == ViewKind::Perspective)?;
        let parent = parent.and_then(|parent| transforms.compute_global_transform(parent.0).ok());
        let [center, eye] = [matrices.center(), matrices.prp()]
            .map(|point| parent.unwrap_or_default().transform_point(point));
        let (direction, distance) = Dir3::new_and_length(eye - center).ok()?;
        let (ray, length) = (Ray3d::new(center, direction), distance + avoid.clearance);
        Some((avoid.query, Sightline { camera, ray, length }, distance))
    }));
    questions
}
