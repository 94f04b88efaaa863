use bevy::{ecs::system::SystemId, prelude::*, transform::helper::TransformHelper};
use phigs_view::ViewKind;

use super::{
    LiveShot, Sightline, Take, cue::Places, damping::decay, geometry::zoomed, rays::RayQuery,
    settings::settings,
};
use crate::PhigsCamera;

/// The eye comes no nearer than this share of its distance.
const NEAREST: f32 = 0.02;

/// Pulls a perspective eye in, at once, before whatever hides the followed target or else the
/// centre of the view, and lets it back out gently. A parallel view has no eye, and stays as it is.
///
/// The game supplies the ray query, as a system that takes a [`Sightline`]. The default asks the
/// meshes that are marked as `Terrain`.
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
#[reflect(Component, Default, Debug, Clone)]
#[require(PhigsCamera)]
#[must_use]
pub struct AvoidObstacles {
    query: RayQuery,
    clearance: f32,
    recovery: f32,
    /// The share of its distance that the eye has now.
    state: f32,
}

impl Default for AvoidObstacles {
    fn default() -> Self {
        Self::asking(RayQuery::MESHES)
    }
}

impl AvoidObstacles {
    /// Asks `query` once a frame.
    pub const fn new(query: SystemId<In<Sightline>, Option<f32>>) -> Self {
        Self::asking(RayQuery::new(query))
    }

    const fn asking(query: RayQuery) -> Self {
        Self { query, clearance: 0.2, recovery: 0.3, state: 1.0 }
    }

    /// Whether it has no query of the game's, and so asks the meshes that are marked as `Terrain`.
    pub(crate) const fn asks_terrain(&self) -> bool {
        !self.query.is_the_games()
    }

    settings! {
        /// Stops this far before the obstacle. The default is 0.2.
        with_clearance, set_clearance, clearance => clearance: f32;
        /// The time constant of the way back out. The default is 0.3 seconds.
        with_recovery, set_recovery, recovery => recovery: f32;
    }
}

/// The entity with the rig, its query, the line, and the eye's distance in the world.
type Question = (Entity, RayQuery, Sightline, f32);

pub(super) fn pull_in(
    world: &mut World,
    rigs: &mut QueryState<(&mut AvoidObstacles, &mut Take)>,
    mut asked: Local<Vec<Question>>,
) {
    let Ok(mut questions) = world.run_system_cached_with(ask, std::mem::take(&mut *asked)) else {
        return;
    };
    for (entity, mut query, line, distance) in questions.drain(..) {
        let hit = query.cast(world, line);
        let Ok((mut avoid, mut take)) = rigs.get_mut(world, entity) else { continue };
        let free = hit.map(|hit| (hit - avoid.clearance) / distance);
        let free = free.filter(|free| *free < 1.0).map_or(1.0, |free| free.max(NEAREST));
        let share = free - (free - avoid.state).max(0.0) * decay(avoid.recovery, take.dt);
        (avoid.query, avoid.state) = (query, share);
        let view = take.camera.view();
        if let (true, Ok(matrices)) = (share < 0.9999, view.matrices()) {
            let subject = take.subject.unwrap_or(matrices.center());
            take.lay_over(zoomed(view, subject, share), "AvoidObstacles");
        }
    }
    *asked = questions;
}

fn ask(
    In(mut questions): In<Vec<Question>>,
    cameras: Query<(Entity, &LiveShot, Option<&ChildOf>)>,
    rigs: Query<(&AvoidObstacles, &Take)>,
    transforms: TransformHelper,
) -> Vec<Question> {
    for (camera, live, parent) in &cameras {
        questions.extend(live.shots().chain([camera]).filter_map(|entity| {
            let (avoid, take) = rigs.get(entity).ok()?;
            let view = take.camera.view();
            let matrices = view.matrices().ok().filter(|_| view.kind() == ViewKind::Perspective)?;
            let parent = Places::new(&transforms, parent).world_from_parent();
            let [subject, eye] = [take.subject.unwrap_or(matrices.center()), matrices.prp()]
                .map(|point| parent.transform_point3(point));
            let (direction, distance) = Dir3::new_and_length(eye - subject).ok()?;
            let (ray, length) = (Ray3d::new(subject, direction), distance + avoid.clearance);
            Some((entity, avoid.query, Sightline { camera, ray, length }, distance))
        }));
    }
    questions
}
