//! A game that starts again, with a camera that lives on.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::{game::*, support::*};

const FAR: Vec3 = vec3(69.0, 0.0, 0.0);

fn follow(hero: Entity) -> Follow {
    Follow::new(hero).with_damping(0.2)
}

/// A hero at `at`, and a shot that follows him.
fn start(test: &mut CameraTest, view: ViewSpec, at: Vec3) -> [Entity; 2] {
    let hero = test.spawn_at(at);
    [hero, test.spawn((Shot::new(view), follow(hero)))]
}

fn playing(view: ViewSpec) -> (CameraTest, [Entity; 2]) {
    let mut test = CameraTest::wide(PhigsCamera::default());
    let game = start(&mut test, view, FAR);
    test.run(60);
    (test, game)
}

#[test]
fn a_new_hero_with_new_shots_is_cut_to_whatever_came_between() {
    for (view, case) in families().into_iter().flat_map(|view| (0..4).map(move |case| (view, case)))
    {
        let (mut test, [hero, shot]) = playing(view);
        test.world().despawn(hero);
        // The hero dies a while before the restart, or a title screen comes after it.
        test.run(if case == 1 { 30 } else { 0 });
        test.world().despawn(shot);
        test.run(if case == 2 { 30 } else { 0 });
        let at = if case == 3 { FAR - 2.0 } else { Vec3::Z * 20.0 };
        start(&mut test, view, at);
        test.run(1);
        test.assert_pixel(at, WIDE / 2.0);
        assert!(test.fastest(10) < 1e-4 && !test.get::<LiveShot>().is_blending());
    }
}

#[test]
fn leaving_the_game_cuts_to_the_cameras_own_view() {
    let (mut test, game) = playing(ViewSpec::cabinet());
    game.into_iter().for_each(|entity| _ = test.world().despawn(entity));
    test.run(1);
    test.assert_pixel(Vec3::ZERO, WIDE / 2.0);
}

#[test]
fn a_hero_who_is_put_back_is_cut_to_as_his_shots_are_replaced() {
    let (mut test, [hero, shot]) = playing(ViewSpec::cabinet());
    test.world().despawn(shot);
    test.spawn((Shot::new(ViewSpec::cabinet()), follow(hero)));
    test.place(hero, Vec3::Z);
    test.assert_pixel(Vec3::Z, WIDE / 2.0);
}

#[test]
fn a_cameras_own_rig_cuts_to_a_new_hero_far_away_and_glides_to_one_nearby() {
    for (new_rig, at) in
        [false, true].into_iter().flat_map(|new| [(new, FAR), (new, Vec3::X * 2.0)])
    {
        let (mut test, hero) = CameraTest::chasing(ViewSpec::cabinet(), follow);
        test.run(5);
        test.world().despawn(hero);
        let hero = test.spawn_at(at);
        if new_rig {
            test.entity().insert(follow(hero));
        } else {
            test.get_mut::<Follow>().set_target(hero);
        }
        test.run(1);
        let left = test.center().distance(at);
        assert!(if at == FAR { left < 1e-3 } else { left > 1.5 }, "{left}");
    }
}

#[test]
fn the_view_still_blends_back_from_a_boss_who_is_gone_and_as_the_game_asks() {
    let (mut test, _) = playing(ViewSpec::cabinet());
    let boss = start(&mut test, ViewSpec::military(), Vec3::ZERO);
    test.run(60);
    boss.into_iter().for_each(|entity| _ = test.world().despawn(entity));
    test.run(1);
    assert!(test.center().length() < 1.0 && test.get::<LiveShot>().is_blending());

    let (mut test, game) = playing(ViewSpec::cabinet());
    game.into_iter().for_each(|entity| _ = test.world().despawn(entity));
    start(&mut test, ViewSpec::cabinet(), Vec3::ZERO);
    test.entity().insert(Blend::new(2.0));
    test.run(1);
    assert!(test.center().distance(FAR) < 1.0);
}
