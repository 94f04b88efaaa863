//! Random events on random rigs, with a bound on how far the picture moves in each frame.
//!
//! Smooth motion shrinks with the frame's length, and a cut does not. So the frame of each event is
//! made very short, which leaves room for nothing but smooth motion.

use std::f32::consts::TAU;

#[cfg(not(bevy_0_20))]
use bevy::math::bounding::Aabb3d;
use bevy::prelude::*;
use bevy_phigs::prelude::*;
use fastrand::Rng;

use crate::support::*;

/// The fastest smooth motion, in picture heights a second. Two quarter turns on top of an ease
/// through half a turn make 25 radians a second, and the probes are two heights from the axis.
const SPEED: f32 = 50.0;
/// A change that is too slight to be worth hiding, in picture heights.
const SLACK: f32 = 0.015;

pub struct Game {
    pub test: CameraTest,
    rng: Rng,
    /// Each with the angle of its course.
    pub actors: Vec<(Entity, f32)>,
    /// The entities that will replace despawned actors. One that was spawned afterwards would make a restart.
    spare_actors: Vec<Entity>,
    shots: Vec<Entity>,
    pub log: Vec<String>,
}

impl Game {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let view = rng.choice(families()).unwrap();
        let mut test =
            CameraTest::wide((PhigsCamera::new(view), Shake::default().with_strength(0.003)));
        let spare_actors = (0..40).map(|_| test.spawn_at(Vec3::ZERO)).collect();
        // A game that despawns its hero and every shot has gone back to its title, which cuts.
        test.spawn(Shot::default().lowered());
        let mut game = Self { test, rng, actors: vec![], spare_actors, shots: vec![], log: vec![] };
        (0..3).for_each(|_| game.add_actor());
        let follow = game.follow().with_damping(0.4);
        game.test.entity().insert(follow);
        game.test.run(1);
        game
    }

    fn between(&mut self, least: f32, most: f32) -> f32 {
        least.lerp(most, self.rng.f32())
    }

    fn point(&mut self) -> Vec3 {
        vec3(self.between(-9.0, 9.0), 0.0, self.between(-9.0, 9.0))
    }

    fn area(&mut self) -> Rect {
        Rect::from_center_size(self.point().xz(), Vec2::splat(self.between(40.0, 70.0)))
    }

    fn view(&mut self) -> ViewSpec {
        let view = self.rng.choice(families()).unwrap().with_height(self.between(8.0, 16.0));
        let turn = Quat::from_rotation_y(self.between(0.0, TAU));
        view.rotated_around(Vec3::ZERO, turn).centered_on(self.point())
    }

    fn actor(&mut self) -> Entity {
        self.actors[self.rng.usize(..self.actors.len())].0
    }

    fn add_actor(&mut self) {
        let (at, course) = (self.point(), self.between(0.0, TAU));
        let actor = self.spare_actors.pop().unwrap();
        self.test.on::<Transform>(actor).translation = at;
        self.actors.push((actor, course));
    }

    fn follow(&mut self) -> Follow {
        let mut follow = Follow::new(self.actor()).with_damping(self.between(0.25, 0.8));
        for _ in 0..self.rng.u8(..5) {
            self.adjust(&mut follow);
        }
        follow
    }

    fn adjust(&mut self, follow: &mut Follow) -> u8 {
        let setting = self.rng.u8(..20);
        match setting {
            0 => follow.set_target(self.actor()),
            1 => follow.set_targets([(); 3].map(|()| (self.actor(), self.between(0.0, 2.0)))),
            2 => follow.set_aim(self.point() / 3.0 + Vec3::Y),
            3 => follow.set_damping(self.rng.choice([0.0, 0.25, 0.8]).unwrap()),
            4 => follow.set_dead_zone(Vec2::splat(self.between(-0.2, 0.5).max(0.0))),
            5 => follow.set_look_ahead(self.between(-0.3, 0.5).max(0.0)),
            6 => follow.set_framing(self.point().xz() / 40.0),
            7 => follow.set_height_damping(self.rng.bool().then_some(1.0)),
            8 => follow.set_behind(self.between(5.0, 9.0), self.between(3.0, 12.0)),
            9 => follow.set_offset(self.point() + Vec3::Y * 14.0),
            10 => follow.set_facing(!follow.facing()),
            11 => follow.set_zoom_to_fit(self.rng.bool().then_some((2.0, 7.0))),
            12 => follow.set_bounds(self.area(), 0.0),
            13 => follow.set_soft_bounds(self.area().inflate(-15.0), 0.0),
            14 => follow.clear_bounds(),
            15 => follow.set_locked(!follow.is_locked()),
            16 => follow.set_lane(Some((self.point(), Dir3::X))),
            17 => follow.set_scroll_x(
                ScrollLimit::between(self.point(), self.point() * 3.0).forward_only(),
            ),
            18 => follow.set_scroll_y(if self.rng.bool() {
                ScrollLimit::fixed(self.point())
            } else {
                default()
            }),
            _ => follow.set_sliding(),
        }
        setting
    }

    /// Gives a camera or a shot one rig in place of those that it had, or none.
    fn rig(&mut self, entity: Entity) -> u8 {
        let kind = self.rng.u8(..8);
        let (follow, mount, area) = (self.follow(), self.actor(), self.area());
        let points =
            [0, 1, 2, 3].map(|i| Quat::from_rotation_y(i as f32 * 1.57) * vec3(12.0, 9.0, 0.0));
        let rail = Rail::new(CubicBSpline::new(points).to_curve_cyclic().unwrap(), 4.0);
        let mut entity = self.test.world().entity_mut(entity);
        entity.remove::<(Follow, Rail, FirstPerson, Orbit)>();
        match kind {
            0 => entity.insert(rail.with_looping(true).looking_at(Vec3::ZERO)),
            1 => entity.insert(FirstPerson::riding(mount, Vec3::Y * 8.0)),
            2 => entity.insert(Orbit::default().with_smoothing(0.25).with_soft_bounds(area)),
            3 => entity.insert((Orbit::default(), follow)),
            4 => &mut entity,
            _ => entity.insert(follow),
        };
        kind
    }

    fn live(&self) -> Entity {
        let shot = self.test.get::<LiveShot>().shot();
        shot.filter(|shot| self.shots.contains(shot)).unwrap_or(self.test.camera)
    }

    fn is_blending(&self) -> bool {
        let world = self.test.app.world();
        self.test.get::<LiveShot>().is_blending() || world.get::<Blend>(self.test.camera).is_some()
    }

    /// Whether the camera has promised not to cut.
    fn is_protected(&self) -> bool {
        let follow = self.test.app.world().get::<Follow>(self.live());
        self.is_blending() || follow.is_some_and(|follow| follow.damping() > 0.0)
    }

    pub fn event(&mut self) {
        let (camera, live, kind) = (self.test.camera, self.live(), self.rng.u8(..16));
        let shot = self.rng.choice(self.shots.clone());
        let subject = if self.rng.u8(..4) > 0 { live } else { shot.unwrap_or(camera) };
        let (view, seconds, mut detail) = (self.view(), self.between(0.5, 1.5), 0);
        match (kind, shot) {
            (0..4, _) => {
                if let Some(mut follow) = self.test.world().get::<Follow>(subject).cloned() {
                    detail = self.adjust(&mut follow);
                    *self.test.on(subject) = follow;
                }
            }
            (4 | 5, _) => detail = self.rig(subject),
            (6, _) => {
                let (gone, _) = self.actors.swap_remove(self.rng.usize(..3));
                self.test.world().despawn(gone);
                self.add_actor();
            }
            (7, _) => _ = self.test.entity().insert(Blend::to(view, seconds)),
            (8, _) if self.is_blending() => match self.test.world().get_mut::<Shot>(subject) {
                Some(mut shot) => shot.set_view(view),
                None => self.test.get_mut::<PhigsCamera>().set_view(view),
            },
            (9, _) => {
                let shot =
                    Shot::new(view).with_blend_seconds(seconds).with_priority(self.rng.i32(0..2));
                let shot = self.test.spawn(shot);
                detail = self.rig(shot);
                if self.rng.bool() {
                    let zone = Zone::new(self.actor(), self.area().inflate(-16.0));
                    self.test.world().entity_mut(shot).insert(zone);
                }
                self.shots.push(shot);
            }
            (10, Some(shot)) => self.test.on::<Shot>(shot).raise(),
            (11, Some(shot)) => self.test.on::<Shot>(shot).lower(),
            (12, Some(shot)) => {
                self.shots.retain(|&other| other != shot);
                self.test.world().despawn(shot);
            }
            (13, _) => self.test.pause(self.rng.u8(..4) == 0),
            (14, _) => {
                let goal = Aabb3d::new(self.point(), Vec3::splat(4.0));
                if let Some(mut orbit) = self.test.world().get_mut::<Orbit>(subject) {
                    orbit.fly_to_box(goal, seconds);
                }
            }
            _ => {
                self.test.get_mut::<Shake>().kick(0.5);
                if let Some(mut intent) = self.test.world().get_mut::<RigIntent>(camera) {
                    intent.quarter_turns = 1;
                }
                // An actor turns on the spot, and sets off another way.
                self.actors[0].1 += self.between(1.0, 5.0);
            }
        }
        self.log.push(format!("event {kind}.{detail} on {subject}, with {live} live"));
    }

    /// Walks the actors for a frame of this length, and runs it.
    pub fn frame(&mut self, rate: u32) {
        let paused = self.test.world().resource::<Time<Virtual>>().is_paused();
        let dt = if paused { 0.0 } else { 1.0 / rate as f32 };
        for (actor, course) in &mut self.actors {
            *course += 0.8 * dt;
            let mut pose = self.test.on::<Transform>(*actor);
            pose.rotation = Quat::from_rotation_y(*course);
            let step = pose.forward() * 4.0 * dt;
            pose.translation += step;
        }
        self.test.set_rate(rate);
        self.test.run(1);
    }
}

#[test]
fn a_damped_or_blending_camera_never_cuts() {
    let seeds = std::env::var("PHIGS_SEEDS").map_or(10, |seeds| seeds.parse().unwrap());
    let (mut checked, mut failures, mut worst) = (0, vec![], 0f32);
    for seed in 0..seeds {
        let mut game = Game::new(seed);
        for frame in 0..1200 {
            let (protected, before) = (game.is_protected(), game.test.picture());
            let has_event = game.rng.u8(..30) == 0;
            if has_event {
                (0..game.rng.u8(1..3)).for_each(|_| game.event());
            }
            let rate = if has_event { 5000 } else { 200 };
            game.frame(rate);
            assert_eq!(game.test.get::<PhigsView>().error(), None, "seed {seed}");
            let moved = before.distance(&game.test.picture());
            if protected {
                checked += 1;
                worst = worst.max(if has_event { moved } else { 0.0 });
                if moved > SLACK + SPEED / rate as f32 {
                    let last = &game.log[game.log.len().saturating_sub(4)..];
                    failures.push(format!(
                        "seed {seed}, frame {frame}, 1/{rate} s: {moved} after {last:?}"
                    ));
                    break;
                }
            }
        }
    }
    println!("{checked} frames checked; an event moved the picture by at most {worst}");
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(checked > seeds * 600, "only {checked} frames were damped or blending");
}
