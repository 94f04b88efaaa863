//! Keeping a perspective eye on the subject's side of walls.

mod meshes;

use bevy::{ecs::system::SystemId, prelude::*, transform::helper::TransformHelper};
use phigs_view::ViewKind;

use crate::{
    camera::PhigsCamera,
    rigs::{
        common::{
            damping::decay,
            output::RigOutput,
            parent_space::ParentSpace,
            ray_query::{RayQuery, Sightline},
            view_edits::zoomed,
        },
        shots::live::LiveShot,
    },
    settings::settings,
};

/// The eye keeps at least this share of its distance from the subject.
const NEAREST: f32 = 0.02;

/// Pulls a perspective eye in, at once, before whatever hides the followed target or else the
/// centre of the view, and lets it back out gently. A parallel view has no eye, and stays as it is.
///
/// By default every mesh that the camera draws is an obstacle, apart from the target's own, skinned ones and
/// clear parts such as glass. A game can supply a ray query in place of that, as a system that takes a
/// [`Sightline`].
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
#[type_path = "bevy_phigs::rigs::obstacles"]
pub struct AvoidObstacles {
    query: RayQuery,
    clearance: f32,
    recovery: f32,
    /// The share of its full distance from the subject that the eye has now.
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

    /// Asks `query` from now on.
    pub const fn set_query(&mut self, query: SystemId<In<Sightline>, Option<f32>>) {
        self.query = RayQuery::new(query);
    }

    /// Goes back to avoiding the meshes that the camera draws.
    pub const fn clear_query(&mut self) {
        self.query = RayQuery::MESHES;
    }

    const fn asking(query: RayQuery) -> Self {
        Self { query, clearance: 0.2, recovery: 0.3, state: 1.0 }
    }

    settings! {
        /// Stops this far before the obstacle. The default is 0.2.
        with_clearance, set_clearance, clearance => clearance: f32;
        /// The time constant of the way back out. The default is 0.3 seconds.
        with_recovery, set_recovery, recovery => recovery: f32;
    }
}

/// One ray to cast: the entity that has the rig, its query, the line, and the eye's distance from
/// the subject in the world.
type ObstacleRay = (Entity, RayQuery, Sightline, f32);

/// Casts a ray from each subject to its eye, and pulls the eye in before whatever the ray hits.
pub(crate) fn avoid_obstacles(
    world: &mut World,
    rigs: &mut QueryState<(&mut AvoidObstacles, &mut RigOutput)>,
    mut buffer: Local<Vec<ObstacleRay>>,
) {
    let Ok(mut rays) = world.run_system_cached_with(collect_rays, std::mem::take(&mut *buffer))
    else {
        return;
    };
    for (entity, mut query, line, distance) in rays.drain(..) {
        let mut hit = query.cast(world, line);
        if !query.is_custom() {
            let drawn = world.run_system_cached_with(meshes::first_hit, (entity, line));
            hit = hit.into_iter().chain(drawn.ok().flatten()).reduce(f32::min);
        }
        let Ok((mut avoid, mut output)) = rigs.get_mut(world, entity) else { continue };
        let free = hit.map(|hit| (hit - avoid.clearance) / distance);
        let free = free.filter(|free| *free < 1.0).map_or(1.0, |free| free.max(NEAREST));
        let share = free - (free - avoid.state).max(0.0) * decay(avoid.recovery, output.dt);
        (avoid.query, avoid.state) = (query, share);
        let view = output.camera.view();
        if let (true, Ok(matrices)) = (share < 0.9999, view.matrices()) {
            let subject = output.subject.unwrap_or(matrices.center());
            output.lay_over(zoomed(view, subject, share), "AvoidObstacles");
        }
    }
    *buffer = rays;
}

fn collect_rays(
    In(mut rays): In<Vec<ObstacleRay>>,
    cameras: Query<(Entity, &LiveShot, Option<&ChildOf>)>,
    rigs: Query<(&AvoidObstacles, &RigOutput)>,
    transforms: TransformHelper,
) -> Vec<ObstacleRay> {
    for (camera, live, parent) in &cameras {
        rays.extend(live.shots().chain([camera]).filter_map(|entity| {
            let (avoid, output) = rigs.get(entity).ok()?;
            let view = output.camera.view();
            let matrices = view.matrices().ok().filter(|_| view.kind() == ViewKind::Perspective)?;
            let parent = ParentSpace::new(&transforms, parent).world_from_parent();
            let [subject, eye] = [output.subject.unwrap_or(matrices.center()), matrices.prp()]
                .map(|point| parent.transform_point3(point));
            let (direction, distance) = Dir3::new_and_length(eye - subject).ok()?;
            let (ray, length) = (Ray3d::new(subject, direction), distance + avoid.clearance);
            Some((entity, avoid.query, Sightline { camera, ray, length }, distance))
        }));
    }
    rays
}
