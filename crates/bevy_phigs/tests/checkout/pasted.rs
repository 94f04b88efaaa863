//! The examples' `camera.rs` files, in a crate that has only Bevy and the plugin.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::support::*;

#[path = "../../../../examples/first_person/camera.rs"]
mod first_person;
#[path = "../../../../examples/follow/camera.rs"]
mod follow;
#[path = "../../../../examples/pixel_art/camera.rs"]
mod pixel_art;
#[path = "../../../../examples/projections/camera.rs"]
mod projections;
#[path = "../../../../examples/see_through/camera.rs"]
mod see_through;
#[path = "../../../../examples/sprites/camera.rs"]
mod sprites;
#[path = "../../../../examples/stereo/camera.rs"]
mod stereo;

fn press(test: &mut CameraTest, key: KeyCode) {
    let mut keys = ButtonInput::default();
    keys.press(key);
    test.app.insert_resource(keys).update();
    test.app.insert_resource(ButtonInput::<KeyCode>::default()).update();
}

/// The cameras that draw, in order, each with the corners of its viewport.
fn viewports(test: &mut CameraTest) -> Vec<(Entity, URect)> {
    let world = test.app.world_mut();
    let mut query = world.query::<(Entity, &Camera)>();
    let mut cameras: Vec<_> = query.iter(world).filter(|(_, camera)| camera.is_active).collect();
    cameras.sort_by_key(|(_, camera)| camera.order);
    let corners = |camera: &Camera| camera.physical_viewport_rect().unwrap();
    cameras.into_iter().map(|(entity, camera)| (entity, corners(camera))).collect()
}

#[test]
fn the_walker_starts_at_eye_level_and_a_key_lets_it_fly() {
    let mut test = CameraTest::with(first_person::walker(first_person::eye_level()));
    assert_near(test.eye(), vec3(7.0, 1.7, 11.0), 1e-3);
    test.entity().remove::<RigBindings>();
    test.app.add_systems(Update, first_person::toggle);
    press(&mut test, KeyCode::KeyF);
    assert!(test.get::<FirstPerson>().is_flying());
}

#[test]
fn the_chase_camera_goes_to_the_rail_and_back_under_another_view() {
    let mut test = CameraTest::new(ViewSpec::three_point());
    let target = test.spawn_at(vec3(30.0, 0.0, 0.0));
    let points = [0.0, 1.0, 2.0, 3.0].map(|x| vec3(x, 7.0, 9.0));
    let rail =
        Rail::new(CubicBezier::new([points]).to_curve().unwrap(), 1.0).looking_at(Vec3::ZERO);
    let views = vec![ViewSpec::three_point(), ViewSpec::cabinet()];
    let chase = follow::Chase { target, rail, views, view: 0, damped: false, on_rail: false };
    test.entity().insert(follow::chase_camera(chase)).remove::<PixelSnap>();
    test.app.add_systems(Update, follow::read_keys);
    for (key, centered) in [(KeyCode::KeyR, 0.0), (KeyCode::KeyR, 30.0), (KeyCode::ArrowLeft, 30.0)]
    {
        press(&mut test, key);
        test.run(90);
        test.assert_centered(Vec3::X * centered);
    }
    assert_eq!(test.get::<PhigsView>().spec().kind(), ViewKind::Parallel);
}

#[test]
fn the_stereo_eyes_share_the_window_and_stand_apart() {
    let mut test = CameraTest::with(stereo::stereo_camera(ViewSpec::three_point()));
    test.app.add_plugins(stereo::plugin).world_mut().spawn(Window::default());
    test.run(2);
    let [(left, first), (right, second)] = viewports(&mut test)[..] else { panic!("not two eyes") };
    assert_eq!([first, second], [URect::new(0, 0, 640, 720), URect::new(640, 0, 1280, 720)]);
    let eye = |eye| test.app.world().get::<GlobalTransform>(eye).unwrap().translation();
    assert!((eye(left).distance(eye(right)) - 0.8).abs() < 1e-3);
}

#[test]
fn a_cell_has_its_place_in_the_grid_or_fills_it() {
    let mut test = CameraTest::with(projections::cell(0, ViewSpec::cabinet()));
    let world = test.app.add_plugins(projections::plugin).world_mut();
    world.spawn(Window::default());
    let camera = world.spawn(projections::cell(4, ViewSpec::military())).id();
    test.run(1);
    let grid = viewports(&mut test);
    assert_eq!(grid[1], (camera, URect::new(426, 225, 852, 450)));
    test.app.insert_resource(projections::Enlarged(Some(4))).update();
    assert_eq!(viewports(&mut test), [(camera, URect::new(0, 0, 1280, 676))]);
}

#[test]
fn a_key_turns_pixel_art_off_and_gives_the_camera_its_smooth_edges_back() {
    let mut test = CameraTest::with(pixel_art::camera(ViewSpec::pixel_dimetric()));
    test.entity().remove::<RigBindings>();
    test.app.add_systems(Update, pixel_art::toggle);
    for is_on in [false, true] {
        press(&mut test, KeyCode::KeyP);
        assert_eq!(test.entity().contains::<PixelArt>(), is_on);
        assert_eq!(test.entity().get() == Some(&Msaa::Off), is_on);
    }
}

#[test]
fn the_see_through_camera_follows_the_hero_that_it_marks() {
    let mut test = CameraTest::new(ViewSpec::cabinet());
    let [walls, roof, hero] = [0.0, 1.0, 9.0].map(|x| test.spawn_at(Vec3::X * x));
    test.entity().insert(see_through::camera(ViewSpec::cabinet(), hero));
    see_through::mark(&mut test.app.world_mut().commands(), walls, roof, hero);
    test.app.world_mut().flush();
    test.run(120);
    test.assert_centered(Vec3::X * 9.0);
    assert!(test.app.world().entity(hero).contains::<Silhouette>());
}

#[test]
fn a_walker_has_a_name_and_two_cameras_share_the_window() {
    let mut test = CameraTest::new(ViewSpec::cabinet());
    let world = test.app.add_systems(Update, sprites::split).world_mut();
    let walker = world.spawn(sprites::walker(default(), default())).id();
    world.spawn(sprites::name_tag("Hero", walker));
    world.spawn(Window::default());
    world.spawn((PhigsCamera::default(), Camera { order: 1, ..default() }));
    test.run(1);
    let halves: Vec<_> = viewports(&mut test).into_iter().map(|(_, half)| half).collect();
    assert_eq!(halves, [URect::new(0, 0, 640, 720), URect::new(640, 0, 1280, 720)]);
}
