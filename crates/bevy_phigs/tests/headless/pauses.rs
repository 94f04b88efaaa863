//! Rigs in a paused game, and targets that move in fixed steps.

use bevy::{
    input::mouse::MouseMotion,
    prelude::*,
    window::{CursorGrabMode, CursorOptions},
};
use bevy_phigs::prelude::*;

use crate::{game::*, player::*, support::*};

#[test]
fn an_orbit_does_the_same_in_a_pause_and_nothing_afterwards() {
    for view in families() {
        let [running, paused] = [false, true].map(|paused| {
            let mut player = Player::new(view, Orbit::default().with_smoothing(0.05));
            player.pause(paused);
            player.test.entity().insert(Blend::to(view.with_height(14.0), 0.3));
            player.hold(KeyCode::KeyW, 60);
            player.hold(KeyCode::KeyE, 1);
            player.wheel(WIDE / 3.0);
            player.run(60);
            player.pause(false);
            assert!(player.fastest(30) < 1e-4);
            player.picture()
        });
        assert!(running.distance(&paused) < 1e-3);
        assert!(running.distance(&CameraTest::wide(PhigsCamera::new(view)).picture()) > 0.5);
    }
}

#[test]
fn every_rig_waits_for_a_paused_game_unless_it_is_on_real_time() {
    for (rig, real_time) in (0..6).flat_map(|rig| [(rig, false), (rig, true)]) {
        let follow = |hero| Follow::new(hero).with_damping(0.5);
        let (mut test, hero) = CameraTest::chasing(ViewSpec::three_point(), follow);
        test.entity().insert(Shake::default());
        let line =
            CubicBSpline::new([0.0, 9.0, 18.0, 27.0].map(|x| Vec3::X * x)).to_curve().unwrap();
        match rig {
            0 => test.on::<Transform>(hero).translation.x = 5.0,
            1 => test.get_mut::<Shake>().kick(1.0),
            2 => _ = test.entity().insert(Blend::to(ViewSpec::cabinet(), 1.0)),
            3 => {
                test.entity().remove::<Follow>().insert((Rail::new(line, 2.0), Blend::cut()));
            }
            4 => _ = test.entity().remove::<Follow>().insert(FirstPerson::default()),
            _ => _ = test.spawn(Shot::new(ViewSpec::military())),
        }
        if real_time {
            test.entity().insert(RealTime);
        }
        test.entity().insert_if_new(RigIntent::default());
        test.pause(true);
        test.run(2);
        let before = test.picture();
        (0..10).for_each(|_| test.intend(|intent| intent.movement = Vec3::X));
        let moved = before.distance(&test.picture());
        assert!(if real_time { moved > 0.005 } else { moved < 1e-4 }, "rig {rig}: {moved}");
    }
}

#[test]
fn a_pause_menus_shot_blends_in_and_out_while_the_game_stands_still() {
    let mut test = CameraTest::wide(PhigsCamera::new(ViewSpec::cabinet()));
    let game = test.picture();
    test.pause(true);
    let menu = test.spawn((Shot::new(ViewSpec::military()), RealTime));
    test.run(45);
    assert!(
        test.picture()
            .distance(&CameraTest::wide(PhigsCamera::new(ViewSpec::military())).picture())
            < 1e-4
    );
    test.on::<Shot>(menu).lower();
    test.run(45);
    assert!(test.picture().distance(&game) < 1e-4);
    test.on::<Shot>(menu).raise();
    test.run(45);
    test.world().despawn(menu);
    test.run(45);
    assert!(test.picture().distance(&game) < 1e-4);
}

#[test]
fn a_long_frame_does_not_fling_an_orbit() {
    let mut player = Player::new(ViewSpec::three_quarter(), Orbit::default());
    player.set_rate(1);
    player.hold(KeyCode::KeyD, 1);
    assert_near(player.center(), Vec3::X * 2.5, 1e-4);
}

/// The recipe in docs/rigs.md: the last two places that the fixed steps gave.
#[derive(Component, Default)]
struct Steps([Vec3; 2]);

fn interpolate(time: Res<Time<Fixed>>, mut heroes: Query<(&Steps, &mut Transform)>) {
    for (Steps([before, now]), mut transform) in &mut heroes {
        transform.translation = before.lerp(*now, time.overstep_fraction());
    }
}

#[test]
fn a_hero_moved_in_fixed_update_is_steady_once_interpolated() {
    for (rate, interpolated) in
        [50, 60, 144].into_iter().flat_map(|rate| [(rate, false), (rate, true)])
    {
        let (mut test, hero) =
            CameraTest::chasing(ViewSpec::three_quarter(), |h| Follow::new(h).with_damping(0.2));
        test.world().entity_mut(hero).insert(Steps::default());
        test.app.add_systems(
            FixedUpdate,
            |time: Res<Time>, hero: Single<(&mut Steps, &mut Transform)>| {
                let (mut steps, mut transform) = hero.into_inner();
                steps.0 = [steps.0[1], steps.0[1] + Vec3::X * 6.0 * time.delta_secs()];
                transform.translation = steps.0[1];
            },
        );
        if interpolated {
            test.app.add_systems(Update, interpolate);
        }
        test.set_rate(rate);
        test.run(3 * rate);
        let pixels: Vec<f32> = (0..rate)
            .map(|_| {
                test.run(1);
                let at = test.on::<Transform>(hero).translation;
                test.pixel(at).x
            })
            .collect();
        let jitter = pixels.windows(2).map(|pair| (pair[0] - pair[1]).abs()).fold(0.0, f32::max);
        assert!(if interpolated { jitter < 0.05 } else { jitter > 2.0 }, "{rate}: {jitter}");
    }
}

/// A player in first person, whose Escape key pauses and resumes the game if it `pauses`.
fn rider(pauses: bool) -> (Player, Entity) {
    let mut player = Player::new(ViewSpec::two_point(), ());
    let hero = player.spawn_at(Vec3::ZERO);
    player.test.entity().insert(FirstPerson::riding(hero, Vec3::Y).with_turning(true));
    let toggle = move |keys: Res<ButtonInput<KeyCode>>, mut time: ResMut<Time<Virtual>>| {
        if pauses && keys.just_pressed(KeyCode::Escape) {
            time.toggle();
        }
    };
    player.app.add_systems(Update, toggle);
    player.run(2);
    (player, hero)
}

/// Whether the cursor is held, whether the mouse turns the view, and whether it turns the hero.
fn mouse_look(player: &mut Player, hero: Entity) -> [bool; 3] {
    let (window, picture, pose) = (player.window, player.picture(), *player.on::<Transform>(hero));
    player.send(MouseMotion { delta: Vec2::X * 40.0 });
    player.run(1);
    let cursor = player.on::<CursorOptions>(window).clone();
    assert_eq!(cursor.visible, cursor.grab_mode == CursorGrabMode::None);
    [
        !cursor.visible,
        picture.distance(&player.picture()) > 0.01,
        *player.on::<Transform>(hero) != pose,
    ]
}

#[test]
fn escape_frees_the_cursor_and_takes_it_again_whether_or_not_it_pauses() {
    for pauses in [true, false] {
        let (mut player, hero) = rider(pauses);
        for expected in [true, false, true, false, true] {
            assert_eq!(mouse_look(&mut player, hero), [expected; 3]);
            player.hold(KeyCode::Escape, 1);
        }
    }
}

#[test]
fn a_pause_stops_first_person_and_frees_the_cursor_unless_it_is_on_real_time() {
    let (mut player, hero) = rider(false);
    player.pause(true);
    assert_eq!(mouse_look(&mut player, hero), [false; 3]);
    player.drag(MouseButton::Left, &[WIDE / 2.0]);
    let before = player.picture();
    player.intend(|intent| intent.look = Vec2::X);
    assert!(
        before.distance(&player.picture()) < 1e-4 && mouse_look(&mut player, hero) == [false; 3]
    );
    player.pause(false);
    assert_eq!(mouse_look(&mut player, hero), [true; 3]);
    player.pause(true);
    player.test.entity().insert(RealTime);
    assert_eq!(mouse_look(&mut player, hero), [true; 3]);
}

#[test]
fn the_game_frees_and_takes_the_cursor_through_bevys_own_options() {
    let (mut player, hero) = rider(false);
    let window = player.window;
    *player.on(window) = CursorOptions::default();
    player.run(5);
    assert_eq!(mouse_look(&mut player, hero), [false; 3]);
    player.on::<CursorOptions>(window).grab_mode = CursorGrabMode::Locked;
    assert_eq!(mouse_look(&mut player, hero), [true; 3]);
}

#[test]
fn the_cursor_is_free_for_a_menu_from_the_heros_end_until_the_next_hero() {
    let (mut player, hero) = rider(false);
    player.world().despawn(hero);
    let next = player.spawn_at(Vec3::ZERO);
    assert_eq!(mouse_look(&mut player, next), [false; 3]);
    player.get_mut::<FirstPerson>().set_mount(Some(next));
    assert_eq!(mouse_look(&mut player, next), [true; 3]);
}
