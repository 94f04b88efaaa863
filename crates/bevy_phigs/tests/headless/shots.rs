//! Shots, zones, and the blends between them.

use bevy::{
    prelude::*,
    window::{CursorGrabMode, CursorOptions},
};
use bevy_phigs::prelude::*;

use crate::{player::*, support::*};

fn live(test: &CameraTest) -> Option<Entity> {
    test.get::<LiveShot>().shot()
}

#[track_caller]
fn assert_shows(test: &CameraTest, view: ViewSpec) {
    let apart = CameraTest::wide(PhigsCamera::new(view)).picture().distance(&test.picture());
    assert!(apart < 1e-3, "{apart}");
}

#[test]
fn the_highest_raised_shot_is_shown_and_the_newest_among_equals() {
    let mut test = CameraTest::wide(PhigsCamera::new(ViewSpec::isometric()));
    let views = [ViewSpec::cabinet(), ViewSpec::military(), ViewSpec::two_point()];
    let [a, b, high] =
        [0, 1, 2].map(|i| test.spawn(Shot::new(views[i]).with_priority(i as i32 / 2)));
    type Change = fn(&mut Shot);
    let steps: [(Entity, Change, Option<usize>); 6] = [
        (a, |_| {}, Some(2)),
        (high, Shot::lower, Some(1)),
        (a, Shot::raise, Some(0)),
        (a, |shot| shot.set_priority(-1), Some(1)),
        (b, Shot::lower, Some(0)),
        (a, Shot::lower, None),
    ];
    for (shot, change, expected) in steps {
        change(&mut test.on(shot));
        assert!(test.fastest(45) < 0.15);
        assert_eq!(live(&test), expected.map(|i| [a, b, high][i]));
        assert_shows(&test, expected.map_or(ViewSpec::isometric(), |i| views[i]));
        assert_eq!(test.get::<PhigsCamera>().view(), ViewSpec::isometric());
    }
}

#[test]
fn a_game_that_starts_with_a_shot_shows_it_in_the_first_frame() {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, TransformPlugin, PhigsPlugin));
    let camera = app.world_mut().spawn(PhigsCamera::default()).id();
    app.world_mut().spawn(Shot::new(ViewSpec::cabinet()));
    app.update();
    assert_eq!(app.world().get::<PhigsView>(camera).unwrap().spec(), ViewSpec::cabinet());
}

#[test]
fn a_shot_is_no_camera_in_whatever_order_its_parts_arrive() {
    let (mut test, hero) = CameraTest::chasing(ViewSpec::cabinet(), Follow::new);
    test.entity().insert(RigBindings::default());
    let world = test.world();
    world.spawn((Shot::default(), Follow::new(hero), Orbit::default(), RigBindings::default()));
    world.spawn(FirstPerson::default()).insert(Shot::default()).insert(Shake::default());
    let lit = world.spawn((Shot::default(), Shake::default(), PointLight::default())).id();
    world.entity_mut(lit).clone_and_spawn();
    world.flush();
    type Cameras = Or<(
        With<Camera>,
        With<Camera3d>,
        With<PhigsCamera>,
        With<PhigsView>,
        With<RigIntent>,
        With<LiveShot>,
    )>;
    assert_eq!(world.query_filtered::<(), Cameras>().iter(world).count(), 1);
    assert_eq!(world.query::<&ViewVisibility>().iter(world).count(), 3);
}

#[test]
fn both_ends_of_a_blend_are_live() {
    for view in families() {
        let (mut test, a) = CameraTest::chasing(view, Follow::new);
        let b = test.spawn_at(Vec3::X * 6.0);
        let shot = Shot::new(view).with_blend_seconds(1.0).with_ease(EaseFunction::Linear);
        test.spawn((shot, Follow::new(b)));
        for frame in 1..=60 {
            let t = frame as f32 / 60.0;
            let ends = [Vec3::Z * 5.0 * t, vec3(6.0, 0.0, -3.0 * t)];
            test.on::<Transform>(a).translation = ends[0];
            test.place(b, ends[1]);
            assert_near(test.center(), ends[0].lerp(ends[1], t), 1e-3);
        }
    }
}

#[test]
fn a_zone_raises_its_shot_and_does_not_flicker_at_its_border() {
    let (mut test, hero) = CameraTest::chasing(ViewSpec::military(), Follow::new);
    let zone = Zone::new(hero, Rect::new(0.0, -1.0, 4.0, 1.0)).with_heights(0.0, 3.0);
    // Turned so that it runs from z = −10 to z = −14.
    let pose = Transform::from_xyz(0.0, 0.0, -10.0)
        .with_rotation(Quat::from_rotation_y(std::f32::consts::FRAC_PI_2));
    let room = test.spawn((Shot::new(ViewSpec::cabinet()), zone, pose, Follow::new(hero)));
    for (y, z, inside) in [
        (0.0, -9.9, false),
        (0.0, -10.1, true),
        (0.0, -9.9, true),
        (-0.1, -9.6, true),
        (0.0, -9.4, false),
        (0.0, -9.9, false),
        (4.0, -12.0, false),
        (1.0, -12.0, true),
    ] {
        test.place(hero, vec3(0.0, y, z));
        assert_eq!(live(&test), inside.then_some(room), "at {y}, {z}");
    }
    test.world().despawn(hero);
    test.run(1);
    assert_eq!(live(&test), None);
}

#[derive(Resource, Default)]
struct BlendLog(Vec<(&'static str, Option<Entity>)>);

#[test]
fn each_blend_starts_and_ends_once_for_observers_and_for_readers() {
    let mut test = CameraTest::wide(PhigsCamera::default());
    test.app.init_resource::<BlendLog>();
    test.entity()
        .observe(|e: On<BlendStarted>, mut diary: ResMut<BlendLog>| diary.0.push(("start", e.to)))
        .observe(|e: On<BlendEnded>, mut diary: ResMut<BlendLog>| {
            diary.0.push((if e.interrupted { "stop" } else { "arrive" }, e.to));
        });
    let first = test.spawn(Shot::new(ViewSpec::cabinet()));
    test.run(10);
    let second = test.spawn(Shot::new(ViewSpec::military()).with_blend_seconds(0.0));
    let (a, b) = (Some(first), Some(second));
    test.run(1);
    assert_shows(&test, ViewSpec::military());
    assert_eq!(test.world().resource::<Messages<BlendEnded>>().len(), 2);
    test.world().despawn(first);
    test.world().despawn(second);
    test.run(1);
    for frames in [5, 61] {
        test.entity().insert(Blend::to(ViewSpec::cavalier(), 1.0));
        test.run(frames);
    }
    let own = ["start", "arrive", "start", "stop", "start", "arrive"].map(|what| (what, None));
    let expected =
        [[("start", a), ("stop", a), ("start", b), ("arrive", b)].as_slice(), &own].concat();
    assert_eq!(test.world().resource::<BlendLog>().0, expected);
}

#[test]
fn an_observer_can_chain_one_blend_to_the_next() {
    let mut test = CameraTest::wide(PhigsCamera::default());
    test.entity().insert(Blend::to(ViewSpec::cabinet(), 0.1)).observe(
        |ended: On<BlendEnded>, mut commands: Commands| {
            commands.entity(ended.camera).insert(Blend::to(ViewSpec::military(), 0.1));
        },
    );
    test.run(30);
    assert_shows(&test, ViewSpec::military());
}

#[test]
fn only_the_live_shot_takes_input_and_its_bindings_replace_the_cameras() {
    let mut player = Player::new(ViewSpec::three_quarter(), Orbit::default());
    let bindings = RigBindings { right: vec![KeyCode::KeyL], ..default() };
    let map = Shot::new(ViewSpec::three_quarter()).with_blend_seconds(0.0);
    let map = player.spawn((map, Orbit::default(), bindings));
    player.run(1);
    player.hold(KeyCode::KeyD, 30);
    player.hold(KeyCode::KeyL, 60);
    assert_near(player.center(), Vec3::X * 10.0, 1e-3);
    player.on::<Shot>(map).lower();
    player.run(1);
    assert_near(player.center(), Vec3::ZERO, 1e-4);

    let (eyes, window) = (player.spawn((Shot::default(), FirstPerson::default())), player.window);
    for mode in [CursorGrabMode::Locked, CursorGrabMode::None] {
        player.run(2);
        assert_eq!(player.on::<CursorOptions>(window).grab_mode, mode);
        player.on::<Shot>(eyes).lower();
    }
}

#[test]
fn each_camera_has_its_own_shots() {
    let mut player = Player::new(ViewSpec::isometric(), ());
    let second = player.add_camera(1, URect::new(640, 0, 1280, 720));
    let own = player.spawn(Shot::new(ViewSpec::cabinet()));
    let other = player.spawn(Shot::new(ViewSpec::military()).with_camera(second).with_priority(9));
    player.run(50);
    assert_eq!((live(&player), player.on::<LiveShot>(second).shot()), (Some(own), Some(other)));
    assert_eq!(player.on::<PhigsView>(second).spec().class(), ViewSpec::military().class());
}

#[test]
fn a_shot_can_blend_its_own_view_and_have_its_own_pixel_scale() {
    let mut test =
        CameraTest::wide(PhigsCamera::default().with_aspect(AspectPolicy::PixelsPerUnit(20.0)));
    let shot = test.spawn(Shot::new(ViewSpec::cabinet()).with_aspect(AspectPolicy::WholeWindow));
    assert!(test.fastest(45) < 0.15);
    test.world().entity_mut(shot).insert(Blend::to(ViewSpec::military(), 1.0));
    assert!((0.01..0.1).contains(&test.fastest(62)));
    assert_shows(&test, ViewSpec::military());
}

#[test]
fn an_invalid_shot_is_reported_and_many_interruptions_do_not_jump() {
    let mut test = CameraTest::wide(PhigsCamera::default());
    let before = test.picture();
    let bad = test.spawn(Shot::new(ViewSpec::cabinet().with_vpn(Vec3::ZERO)));
    test.run(60);
    assert_eq!(test.get::<PhigsView>().error(), Some(ViewError::ZeroVpn));
    assert!(before.distance(&test.picture()) < 1e-4);
    test.world().despawn(bad);
    for view in families().into_iter().cycle().take(20) {
        test.spawn(Shot::new(view));
        assert!(test.fastest(4) < 0.1);
    }
    test.run(45);
    assert_shows(&test, families()[19 % 7]);
}
