//! Asking the terrain where the ground is, and keeping the view's centre on it.

use bevy::{prelude::*, transform::helper::TransformHelper};
use phigs_view::ViewKind;

use super::Orbit;
use crate::{
    LiveShot, PhigsCamera, PhigsView, PixelArt, RigIntent, Shot,
    rigs::Overlay,
    rigs::{
        Sightline,
        cue::{Clocks, Places},
        damping::decay,
        rays::RayQuery,
    },
    screen::Screen,
};

/// The time constant with which the view follows the ground's height, in seconds.
const SETTLING: f32 = 0.15;
/// A still view asks again after this many seconds, in case the ground has loaded or changed.
const PATIENCE: f32 = 0.25;
/// Rays that have no eye to start from start this many window heights back, and this much further.
const SETBACK: (f32, f32) = (10.0, 500.0);

/// What the terrain has said, in the space of the camera's parent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
pub(super) struct Footing {
    /// The ground's height under the view's centre.
    height: Option<f32>,
    /// Where in x and z that was asked, and how many seconds ago.
    asked: Option<(Vec2, f32)>,
    /// The ground's height under each pointer, in this frame.
    pointers: [Option<f32>; 2],
    /// Whether a flight has put the centre where the game wants it, on the ground or not.
    pub aloft: bool,
}

impl Footing {
    /// The heights that the pointers hold on to. Beside the terrain they hold the level of the
    /// centre, and without any that of `ground`.
    pub fn take_grips(&mut self, ground: f32) -> [f32; 2] {
        std::mem::take(&mut self.pointers).map(|height| height.or(self.height).unwrap_or(ground))
    }

    /// How far the centre is below the ground, if that is worth a move.
    pub fn gap(&self, shown: &PhigsView) -> Option<f32> {
        let gap = self.height.filter(|_| !self.aloft)? - shown.matrices.center().y;
        (gap.abs() > 1e-4 * shown.spec.window().size().y).then_some(gap)
    }

    /// This frame's move towards the ground. It runs along the projector under `hold`, if there is
    /// one, so that what is held there stays there.
    pub fn settle(&self, shown: &PhigsView, hold: Option<Vec2>, dt: f32) -> Vec3 {
        let rise = self.gap(shown).unwrap_or(0.0) * (1.0 - decay(SETTLING, dt));
        let away = hold.and_then(|at| shown.projector_at(at)).map(|(_, away)| away);
        away.filter(|away| away.y < -0.05).map_or(Vec3::Y * rise, |away| away * (rise / away.y))
    }
}

#[cfg(feature = "terrain")]
type Meshes = With<crate::Terrain>;
#[cfg(not(feature = "terrain"))]
type Meshes = (With<Orbit>, Without<Orbit>);

pub(in crate::rigs) fn any_has_terrain(orbits: Query<&Orbit>, meshes: Query<(), Meshes>) -> bool {
    let any_meshes = !meshes.is_empty();
    let asks = |orbit: &Orbit| orbit.terrain.is_the_games() || orbit.state.footing.height.is_some();
    orbits.iter().any(|orbit| any_meshes || asks(orbit))
}

/// One orbit's rays: down through its centre, and under each pointer.
pub(in crate::rigs) struct Question {
    orbit: Entity,
    query: RayQuery,
    lines: [Option<Sightline>; 3],
    parent_from_world: bevy::math::Affine3A,
}

pub(in crate::rigs) fn probe_terrain(world: &mut World, mut asked: Local<Vec<Question>>) {
    let Ok(mut questions) = world.run_system_cached_with(ask, std::mem::take(&mut *asked)) else {
        return;
    };
    for Question { orbit, mut query, lines, parent_from_world } in questions.drain(..) {
        let [center, first, second] = lines.map(|line| {
            let hit = line?.ray.get_point(query.cast(world, line?)?);
            Some(parent_from_world.transform_point3(hit).y)
        });
        let Some(mut orbit) = world.get_mut::<Orbit>(orbit) else { continue };
        let orbit = orbit.bypass_change_detection();
        (orbit.terrain, orbit.state.footing.pointers) = (query, [first, second]);
        if lines[0].is_some() {
            orbit.state.footing.height = center;
        }
    }
    *asked = questions;
}

fn ask(
    In(mut questions): In<Vec<Question>>,
    clocks: Clocks,
    cameras: Query<(
        Entity,
        &PhigsCamera,
        &Camera,
        &LiveShot,
        Option<&RigIntent>,
        Option<&ChildOf>,
        (Option<&PixelArt>, &Overlay),
    )>,
    mut orbits: Query<(&mut Orbit, Option<&Shot>)>,
    transforms: TransformHelper,
) -> Vec<Question> {
    for (camera, &own, target, live, intent, parent, (art, overlay)) in &cameras {
        let entity = live.shot().unwrap_or(camera);
        let Ok((mut orbit, shot)) = orbits.get_mut(entity) else { continue };
        let orbit = orbit.bypass_change_detection();
        let steered = shot.map_or(own, |shot| shot.as_camera(own.aspect()));
        let Ok(shown) = steered.fitted(Screen::of(target, PixelArt::density(art), overlay.grid))
        else {
            continue;
        };
        let parent = Places::new(&transforms, parent).world_from_parent();
        let setback = SETBACK.0 * shown.spec.window().size().y + SETBACK.1;
        let line = |from: Vec3, way: Vec3| {
            let way = parent.transform_vector3(way * 2.0 * setback);
            let (direction, length) = Dir3::new_and_length(way).ok()?;
            let origin = Some(parent.transform_point3(from)).filter(|origin| origin.is_finite())?;
            Some(Sightline { camera, ray: Ray3d::new(origin, direction), length })
        };

        let center = shown.matrices.center();
        let asked = orbit.state.footing.asked.map(|(at, age)| (at, age + clocks.step(true)));
        let known = asked.filter(|&(at, age)| at == center.xz() && age < PATIENCE);
        orbit.state.footing.asked = known.or(Some((center.xz(), 0.0)));
        let down = line(center + Vec3::Y * setback, Vec3::NEG_Y).filter(|_| known.is_none());

        let intent = intent.copied().unwrap_or_default();
        let pointers = shown.screen.map(|screen| orbit.pointers(&intent, screen));
        let [first, second] = pointers.unwrap_or_default().map(|pointer| {
            let (point, away) = shown.projector_at(pointer?[0])?;
            match shown.spec.kind() {
                ViewKind::Parallel => line(point - away * setback, away),
                ViewKind::Perspective => line(shown.matrices.prp(), away),
            }
        });
        questions.push(Question {
            orbit: entity,
            query: orbit.terrain,
            lines: [down, first, second],
            parent_from_world: parent.inverse(),
        });
    }
    questions
}
