//! The game, played without a GPU through simulated keys and clicks.

use std::time::Duration;

// Bevy 0.20 has this in its prelude.
#[cfg(not(bevy_0_20))]
use bevy::math::bounding::RayCast3d;
use bevy::{
    camera::RenderTargetInfo,
    input::{
        ButtonState, InputPlugin,
        keyboard::{Key, KeyboardInput},
        mouse::MouseButtonInput,
    },
    prelude::*,
    time::TimeUpdateStrategy,
    window::PrimaryWindow,
};
use bevy_phigs::prelude::*;

use super::{
    camera::{self, DIGITS},
    level::{Level, STOREY, ground},
    route,
    rules::{self, Player, Score},
    village::LAMP,
};

struct Game {
    app: App,
    window: Entity,
}

fn village() -> Level {
    Level::village().unwrap()
}

impl Game {
    fn new() -> Self {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, TransformPlugin, InputPlugin, PhigsPlugin))
            .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 30))
            .insert_resource(village())
            .insert_resource(camera::Views { all: camera::views(), current: 0 })
            .add_plugins((rules::plugin, camera::plugin));
        let world = app.world_mut();
        let window = world.spawn((Window::default(), PrimaryWindow)).id();
        world.query::<&mut Camera>().single_mut(world).unwrap().computed.target_info =
            Some(RenderTargetInfo { physical_size: uvec2(1280, 720), scale_factor: 1.0 });
        let mut game = Self { app, window };
        game.run(2);
        game
    }

    fn run(&mut self, frames: u32) {
        (0..frames).for_each(|_| self.app.update());
    }

    fn hold(&mut self, key_code: KeyCode, frames: u32) {
        for (state, frames) in [(ButtonState::Pressed, frames), (ButtonState::Released, 1)] {
            let (logical_key, window) = (Key::Dead(None), self.window);
            self.app.world_mut().write_message(KeyboardInput {
                key_code,
                logical_key,
                state,
                text: None,
                repeat: false,
                window,
            });
            self.run(frames);
        }
    }

    fn click(&mut self, pixel: Vec2) {
        let window = self.window;
        self.app.world_mut().get_mut::<Window>(window).unwrap().set_cursor_position(Some(pixel));
        for state in [ButtonState::Pressed, ButtonState::Released] {
            self.app.world_mut().write_message(MouseButtonInput {
                button: MouseButton::Left,
                state,
                window,
            });
            self.run(1);
        }
    }

    fn player(&mut self) -> Vec3 {
        let world = self.app.world_mut();
        world.query_filtered::<&Transform, With<Player>>().single(world).unwrap().translation
    }

    fn camera(&mut self) -> (Camera, GlobalTransform) {
        let world = self.app.world_mut();
        let (camera, pose) = world.query::<(&Camera, &GlobalTransform)>().single(world).unwrap();
        (camera.clone(), *pose)
    }

    fn score(&self) -> &Score {
        self.app.world().resource()
    }
}

#[test]
fn the_village_can_be_won_by_clicking_in_each_view_and_then_restarted() {
    let (mut game, level) = (Game::new(), village());
    for (turn, lantern) in level.find("LPI").map(ground).enumerate() {
        assert!(!game.score().is_won());
        game.hold(DIGITS[turn % 4], 1);
        // A lantern may be off screen, so click on the furthest part of the way that is not.
        for _ in 0..200 {
            let player = game.player();
            if player.distance(lantern) < 1.15 {
                break;
            }
            let (camera, pose) = game.camera();
            let next = *route::plan(&level, player.xz(), lantern.xz()).last().unwrap();
            let way = vec3(next.x, 0.0, next.y) - player;
            let pixels = [5.0, 2.5, 1.0].map(|most| {
                camera.world_to_viewport(&pose, player + way.clamp_length_max(most)).unwrap()
            });
            let screen = camera.logical_viewport_rect().unwrap();
            game.click(pixels.into_iter().find(|&pixel| screen.contains(pixel)).unwrap());
            game.run(15);
            assert_eq!(
                level.obstacle(game.player().xz().round().as_ivec2()).filter(|&half| half == 0.5),
                None
            );
        }
    }
    assert!(game.score().is_won(), "{} of {}", game.score().lit, game.score().total);

    game.hold(KeyCode::KeyR, 1);
    assert_eq!((game.score().lit, game.player()), (1, ground(level.start())));
}

#[test]
fn up_walks_up_the_screen_in_every_view() {
    for key in DIGITS {
        let mut game = Game::new();
        game.hold(key, 40);
        let (from, (camera, pose)) = (game.player(), game.camera());
        game.hold(KeyCode::ArrowUp, 3);
        let step = game.player() - from;
        // In first person the player's feet are out of sight, so look at the ground ahead.
        let [a, b] =
            [10.0, 11.0].map(|steps| camera.world_to_viewport(&pose, from + step * steps).unwrap());
        assert!((b - a).angle_to(Vec2::NEG_Y).abs() < 0.01, "{key:?}: {}", b - a);
    }
}

#[test]
fn a_hedge_stops_the_player_and_keys_light_a_lantern() {
    let mut game = Game::new();
    game.hold(KeyCode::KeyS, 100);
    assert!(game.player().abs_diff_eq(vec3(16.0, 0.0, 20.2), 1e-3), "{}", game.player());
    game.hold(KeyCode::KeyR, 1);
    game.hold(KeyCode::KeyD, 15);
    assert_eq!(game.score().lit, 2);
}

#[test]
fn the_stairs_lead_to_an_upper_floor_with_walls_and_back_down() {
    let (mut game, level) = (Game::new(), village());
    let foot = ground(level.find("S").next().unwrap()) - Vec3::X;
    let world = game.app.world_mut();
    world.query_filtered::<&mut Transform, With<Player>>().single_mut(world).unwrap().translation =
        foot;
    game.hold(KeyCode::KeyD, 60);
    assert!(game.player().abs_diff_eq(foot + vec3(4.2, STOREY, 0.0), 1e-3), "{}", game.player());
    game.hold(KeyCode::KeyA, 60);
    assert!(game.player().abs_diff_eq(foot - Vec3::X * 0.2, 1e-3), "{}", game.player());
}

#[test]
fn no_overhead_view_shows_every_lantern_but_each_lantern_shows_in_one() {
    let level = village();
    let solids: Vec<_> =
        level.find("#AP").filter_map(|tile| level.masonry(tile)).chain(level.houses()).collect();
    let shows = |view: ViewSpec, tile: IVec2| {
        let toward = Dir3::new(-view.matrices().unwrap().projector(Vec2::ZERO).1).unwrap();
        let ray = RayCast3d::new(ground(tile) + LAMP, toward, 100.0);
        solids.iter().all(|solid| ray.aabb_intersection_at(solid).is_none())
    };
    let views = &camera::views()[..4];
    for (name, view) in views {
        assert!(level.find("LP").any(|tile| !shows(*view, tile)), "{name} shows them all");
    }
    for tile in level.find("LP") {
        assert!(views.iter().any(|(_, view)| shows(*view, tile)), "nothing shows {tile}");
    }
}

#[test]
fn a_roof_has_its_own_shot_and_the_map_fills_the_picture() {
    let (mut game, level) = (Game::new(), village());
    let go = |game: &mut Game, to: Vec3| {
        let world = game.app.world_mut();
        let mut players = world.query_filtered::<&mut Transform, With<Player>>();
        players.single_mut(world).unwrap().translation = to;
        game.run(60);
        let (camera, pose) = game.camera();
        assert!(camera.world_to_ndc(&pose, to).unwrap().xy().abs().max_element() < 1.0);
        (camera, pose)
    };
    let under_roof = ground(level.find("P").next().unwrap()) + Vec3::X;
    let (_, pose) = go(&mut game, under_roof);
    let to_viewer = RayCast3d::new(under_roof + Vec3::Y, pose.back(), 100.0);
    assert!(
        level
            .find("P")
            .all(|p| to_viewer.aabb_intersection_at(&level.masonry(p).unwrap()).is_none())
    );
    game.hold(DIGITS[0], 40);
    assert!(game.camera().1.back().y > 0.7, "a key does not change the view under a roof");

    let (camera, pose) = go(&mut game, vec3(16.0, 0.0, 16.0));
    let bottom = camera.viewport_to_world(&pose, vec2(640.0, 720.0)).unwrap();
    let bottom = bottom.plane_intersection_point(Vec3::ZERO, InfinitePlane3d::new(Vec3::Y));
    assert!((bottom.unwrap().z - level.area().max.y).abs() < 0.01);
}
