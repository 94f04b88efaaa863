//! Finding the height of the ground with rays, and keeping the view's centre on that ground.

use bevy::{math::Affine3A, prelude::*};
use phigs_view::ViewKind;

use super::Orbit;
use crate::{
    camera::view::PhigsView,
    rigs::common::{
        damping::decay,
        intent::RigIntent,
        ray_query::{RayQuery, Sightline},
    },
};

/// The time constant with which the view follows the ground's height, in seconds.
const SETTLING_SECONDS: f32 = 0.15;
/// A view that stands still casts its ray again after this many seconds, in case the ground has
/// loaded or changed.
const REFRESH_SECONDS: f32 = 0.25;
/// A ray that has no eye to start from starts this many window heights back, plus this many units.
const SETBACK: (f32, f32) = (10.0, 500.0);

/// The heights at which rays have hit the terrain, in the space of the camera's parent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_phigs::rigs::orbit::footing"]
#[type_name = "Footing"]
pub(super) struct TerrainHits {
    /// The ground's height under the view's centre.
    height: Option<f32>,
    /// Where in x and z the ray for `height` was cast, and how many seconds ago.
    asked: Option<(Vec2, f32)>,
    /// The ground's height under each pointer, in this frame.
    pointers: [Option<f32>; 2],
    /// Whether a flight has put the centre where the game wants it, on the ground or not.
    pub aloft: bool,
}

impl TerrainHits {
    /// The height of the terrain under the view's centre, if a ray has hit any.
    pub const fn height(&self) -> Option<f32> {
        self.height
    }

    /// The height of the ground under each pointer. A pointer that misses the terrain uses the
    /// height under the centre, or `ground` if that ray missed too.
    pub fn take_pointer_heights(&mut self, ground: f32) -> [f32; 2] {
        std::mem::take(&mut self.pointers).map(|height| height.or(self.height).unwrap_or(ground))
    }

    /// How far the view's centre is below the ground. Returns `None` if the gap is too small to
    /// see.
    pub fn gap(&self, shown: &PhigsView) -> Option<f32> {
        let gap = self.height.filter(|_| !self.aloft)? - shown.matrices.center().y;
        (gap.abs() > 1e-4 * shown.spec.window().size().y).then_some(gap)
    }

    /// This frame's move towards the ground. If a pointer is at `hold`, the move runs along the
    /// projector there, so that the ground under the pointer stays under it.
    pub fn settle(&self, shown: &PhigsView, hold: Option<Vec2>, dt: f32) -> Vec3 {
        let rise = self.gap(shown).unwrap_or(0.0) * (1.0 - decay(SETTLING_SECONDS, dt));
        let away = hold.and_then(|at| shown.projector_at(at)).map(|(_, away)| away);
        away.filter(|away| away.y < -0.05).map_or(Vec3::Y * rise, |away| away * (rise / away.y))
    }
}

/// The rays that one orbit casts in a frame: down through its centre, and under each pointer.
pub(crate) struct TerrainRays {
    query: RayQuery,
    lines: [Option<Sightline>; 3],
    parent_from_world: Affine3A,
}

impl TerrainRays {
    /// Casts the rays, and stores the heights that they hit in the `Orbit` of `entity`.
    pub fn cast(mut self, entity: Entity, world: &mut World) {
        let [center, first, second] = self.lines.map(|line| {
            let hit = line?.ray.get_point(self.query.cast(world, line?)?);
            Some(self.parent_from_world.transform_point3(hit).y)
        });
        let Some(mut orbit) = world.get_mut::<Orbit>(entity) else { return };
        let orbit = orbit.bypass_change_detection();
        (orbit.terrain, orbit.state.footing.pointers) = (self.query, [first, second]);
        if self.lines[0].is_some() {
            orbit.state.footing.height = center;
        }
    }
}

impl Orbit {
    /// Whether the orbit has to cast rays even in a world with no `Terrain`: it has the game's own
    /// query, or still stands on terrain that has since been despawned.
    pub(crate) fn needs_terrain_rays(&self) -> bool {
        self.terrain.is_custom() || self.state.footing.height.is_some()
    }

    /// The rays to cast in this frame, which lasts `dt` seconds. `shown` is the view of `camera`.
    pub(crate) fn terrain_rays(
        &mut self,
        camera: Entity,
        shown: &PhigsView,
        world_from_parent: Affine3A,
        intent: &RigIntent,
        dt: f32,
    ) -> TerrainRays {
        let setback = SETBACK.0 * shown.spec.window().size().y + SETBACK.1;
        let line = |from: Vec3, way: Vec3| {
            let way = world_from_parent.transform_vector3(way * 2.0 * setback);
            let (direction, length) = Dir3::new_and_length(way).ok()?;
            let origin = Some(world_from_parent.transform_point3(from))
                .filter(|origin| origin.is_finite())?;
            Some(Sightline { camera, ray: Ray3d::new(origin, direction), length })
        };

        let center = shown.matrices.center();
        let asked = self.state.footing.asked.map(|(at, age)| (at, age + dt));
        let known = asked.filter(|&(at, age)| at == center.xz() && age < REFRESH_SECONDS);
        self.state.footing.asked = known.or(Some((center.xz(), 0.0)));
        let down = line(center + Vec3::Y * setback, Vec3::NEG_Y).filter(|_| known.is_none());

        let pointers = shown.screen.map(|screen| self.pointers(intent, screen));
        let [first, second] = pointers.unwrap_or_default().map(|pointer| {
            let (point, away) = shown.projector_at(pointer?[0])?;
            match shown.spec.kind() {
                ViewKind::Parallel => line(point - away * setback, away),
                ViewKind::Perspective => line(shown.matrices.prp(), away),
            }
        });
        TerrainRays {
            query: self.terrain,
            lines: [down, first, second],
            parent_from_world: world_from_parent.inverse(),
        }
    }
}
