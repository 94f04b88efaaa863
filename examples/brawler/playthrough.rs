//! The game, played without a GPU through keys and the mouse.

use std::time::Duration;

use bevy::{
    input::{
        ButtonState,
        keyboard::{Key, KeyboardInput},
        mouse::MouseButtonInput,
    },
    prelude::*,
    time::TimeUpdateStrategy,
    window::{CursorGrabMode, CursorOptions},
};
use bevy_phigs::prelude::*;
use phigs_demo::{Offscreen, app_without_gpu};

use super::{
    fighter::{Action, Fighter},
    fights::{Coffee, Progress},
    foes::Foe,
    hero::{HEALTH, Hero, REACH},
    level,
    missiles::Shockwave,
    states::{Play, Screen},
};

const RATE: u32 = 20;

struct Player {
    app: App,
    window: Entity,
}

impl Player {
    /// A game that has just been started from its title.
    fn new() -> Self {
        let mut app = app_without_gpu(uvec2(1280, 720));
        app.add_plugins(super::game)
            .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / RATE));
        let mut app = Offscreen::start(app).app;
        let world = app.world_mut();
        let window = world.query_filtered::<Entity, With<Window>>().single(world).unwrap();
        let mut player = Self { app, window };
        player.run(3);
        assert_eq!(**player.app.world().resource::<State<Screen>>(), Screen::Title);
        player.tap(KeyCode::Enter);
        player
    }

    fn run(&mut self, frames: u32) {
        (0..frames).for_each(|_| self.app.update());
    }

    fn set_key(&mut self, key_code: KeyCode, is_down: bool) {
        let (logical_key, state, window) = (Key::Dead(None), state(is_down), self.window);
        let input =
            KeyboardInput { key_code, logical_key, state, text: None, repeat: false, window };
        self.app.world_mut().write_message(input);
    }

    fn tap(&mut self, key: KeyCode) {
        for is_down in [true, false] {
            self.set_key(key, is_down);
            self.run(2);
        }
    }

    fn all<C: Component>(&mut self) -> Vec<Transform> {
        let world = self.app.world_mut();
        world.query_filtered::<&Transform, With<C>>().iter(world).copied().collect()
    }

    fn hero(&mut self) -> Vec3 {
        self.all::<Hero>()[0].translation
    }

    fn play(&self) -> Play {
        **self.app.world().resource::<State<Play>>()
    }

    /// Where Bevy's camera draws a point, if that is on screen.
    fn pixel(&mut self, point: Vec3) -> Option<Vec2> {
        let world = self.app.world_mut();
        let (camera, pose) = world.query::<(&Camera, &GlobalTransform)>().single(world).unwrap();
        let pixel = camera.world_to_viewport(pose, point).ok();
        pixel.filter(|&pixel| camera.logical_viewport_rect().unwrap().contains(pixel))
    }

    /// Plays one frame as a careful player would.
    fn take_turn(&mut self) {
        let hero = self.hero();
        let world = self.app.world_mut();
        let is_in_yard = world.resource::<Progress>().is_in_yard();
        let mut foes = world.query::<(&Foe, &Fighter, &Transform)>();
        let foes = foes.iter(world).filter(|(_, fighter, _)| fighter.health > 0);
        let foes: Vec<_> =
            foes.map(|(foe, it, pose)| (*foe, it.action, it.busy, pose.translation)).collect();
        let nearest = foes.iter().min_by(|a, b| a.3.distance(hero).total_cmp(&b.3.distance(hero)));
        let threat = foes.iter().find(|&&(foe, action, busy, at)| {
            foe == Foe::Bruiser && action == Action::WindUp && busy < 0.5 && at.distance(hero) < 2.0
        });
        let cup = self.all::<Coffee>().first().map(|cup| cup.translation);
        let is_fighting = self.app.world().resource::<Progress>().is_fighting();
        let goal = match (threat, is_fighting) {
            (Some(threat), _) => 2.0 * hero - threat.3,
            (None, true) => hero,
            (None, false) => cup.unwrap_or(vec3(hero.x + 5.0, 0.0, 0.0)),
        };
        let way = goal - hero;
        let is_step_ahead =
            !is_fighting && (level::ground(hero + Vec3::X * 0.5) - hero.y).abs() > 0.4;
        let is_wave_near = self
            .all::<Shockwave>()
            .iter()
            .any(|wave| (0.6..2.2).contains(&(wave.translation.distance(hero) - wave.scale.x)));
        let is_in_reach =
            nearest.is_some_and(|foe| foe.3.distance(hero) < REACH) && threat.is_none();
        for (key, is_down) in [
            (KeyCode::KeyD, way.x > 0.2),
            (KeyCode::KeyA, way.x < -0.2),
            (KeyCode::KeyS, way.z > 0.2),
            (KeyCode::KeyW, way.z < -0.2),
            (KeyCode::KeyJ, is_in_reach),
            (KeyCode::Space, is_step_ahead && hero.y <= level::ground(hero) || is_wave_near),
        ] {
            self.set_key(key, is_down);
        }
        let target = foes.iter().find(|foe| foe.0 == Foe::Drone).or(nearest);
        let cursor =
            target.and_then(|foe| self.pixel(foe.3 + foe.0.middle())).filter(|_| is_in_yard);
        let (window, world) = (self.window, self.app.world_mut());
        world.get_mut::<Window>(window).unwrap().set_cursor_position(cursor);
        world.write_message(MouseButtonInput {
            button: MouseButton::Left,
            state: state(cursor.is_some()),
            window,
        });
        self.run(1);
    }

    fn is_cursor_held(&self) -> bool {
        self.app.world().get::<CursorOptions>(self.window).unwrap().grab_mode
            != CursorGrabMode::None
    }
}

fn state(is_down: bool) -> ButtonState {
    if is_down { ButtonState::Pressed } else { ButtonState::Released }
}

#[test]
fn a_careful_player_wins_and_a_restart_cuts_to_the_start() {
    let mut player = Player::new();
    let (start, mut was_fighting, mut foes_before) = (player.pixel(Vec3::ZERO).unwrap(), 0, 0);
    let mut last_x = f32::MIN;
    for _ in 0..240 * RATE {
        if player.play() != Play::Running {
            break;
        }
        player.take_turn();
        let (hero, foes) = (player.hero(), player.all::<Foe>());
        assert!(player.pixel(hero + Vec3::Y).is_some(), "the hero is off screen at {hero}");
        if foes_before == 0 {
            assert!(
                foes.iter().all(|foe| player.pixel(foe.translation).is_none()),
                "a foe appeared on screen"
            );
        }
        let world = player.app.world_mut();
        let x = world
            .query::<&PhigsCamera>()
            .single(world)
            .unwrap()
            .view()
            .matrices()
            .unwrap()
            .center()
            .x;
        was_fighting =
            if world.resource::<Progress>().is_fighting() { was_fighting + 1 } else { 0 };
        assert!(x > last_x - 1e-4, "the street scrolled back");
        assert!(was_fighting < 2 * RATE || x < last_x + 1e-4, "the street scrolled in a fight");
        (last_x, foes_before) = (x, foes.len());
    }
    assert_eq!(player.play(), Play::Won, "at {}", player.hero());
    println!("won in {} seconds", player.app.world().resource::<Progress>().seconds);

    player.set_key(KeyCode::KeyR, true);
    player.run(2);
    assert_eq!(player.play(), Play::Running);
    assert!(player.pixel(Vec3::ZERO).unwrap().distance(start) < 30.0);
}

#[test]
fn a_player_who_does_not_fight_loses_and_starts_again_whole() {
    let mut player = Player::new();
    let count = |player: &mut Player| player.all::<Transform>().len();
    let at_the_start = count(&mut player);
    player.set_key(KeyCode::KeyD, true);
    let is_defeated = (0..60 * RATE).any(|_| {
        player.run(1);
        player.play() == Play::Defeated
    });
    assert!(
        is_defeated && player.hero().x < 21.0,
        "the locked screen let him run to {}",
        player.hero()
    );
    player.set_key(KeyCode::KeyD, false);
    player.tap(KeyCode::KeyR);
    let world = player.app.world_mut();
    assert_eq!(world.query::<&Fighter>().single(world).unwrap().health, HEALTH);
    assert_eq!((player.play(), count(&mut player)), (Play::Running, at_the_start));
}

#[test]
fn a_pause_in_first_person_stops_the_hero_and_frees_the_cursor_until_it_ends() {
    let mut player = Player::new();
    player.tap(KeyCode::KeyV);
    player.set_key(KeyCode::KeyW, true);
    player.run(RATE);
    assert!(player.is_cursor_held() && player.hero().x > 2.0);
    player.tap(KeyCode::Escape);
    let paused_at = player.hero();
    player.run(RATE);
    assert!(!player.is_cursor_held() && player.hero() == paused_at);
    player.tap(KeyCode::Escape);
    assert!(player.is_cursor_held() && player.hero().x > paused_at.x);
}
