//! Settings that a game changes while a rig runs.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::support::*;

fn line(from: Vec3, to: Vec3) -> CubicCurve<Vec3> {
    CubicBezier::new([[0.0, 1.0, 2.0, 3.0].map(|i| from.lerp(to, i / 3.0))]).to_curve().unwrap()
}

#[test]
fn a_rail_changes_its_looping_its_target_and_its_curve() {
    let rail = Rail::new(line(Vec3::ZERO, Vec3::X * 4.0), 6.0);
    let mut test = CameraTest::with((PhigsCamera::new(ViewSpec::three_point()), rail));
    test.run(30);
    test.get_mut::<Rail>().set_looping(true);
    test.run(30);
    assert_near(test.eye(), Vec3::X * 2.0, 1e-2);

    test.get_mut::<Rail>().set_target(vec3(1.0, -2.0, -9.0));
    test.run(1);
    test.assert_centered(vec3(1.0, -2.0, -9.0));
    test.get_mut::<Rail>().clear_target();
    test.get_mut::<Rail>().set_curve(line(Vec3::Y, vec3(0.0, 1.0, 10.0)));
    test.run(31);
    assert_near(test.eye(), vec3(0.0, 1.0, 3.0), 1e-2);
    test.assert_centered(vec3(0.0, 1.0, 10.0));
}

#[test]
fn an_orbit_gains_and_loses_bounds_and_limits() {
    let mut test = CameraTest::with((PhigsCamera::default(), Orbit::default()));
    test.get_mut::<Orbit>().set_soft_bounds(Rect::new(5.0, 5.0, 9.0, 9.0));
    test.run(1);
    test.assert_centered(vec3(5.0, 0.0, 5.0));
    test.get_mut::<Orbit>().clear_bounds();
    test.get_mut::<Orbit>().fly_to(Vec3::ZERO, 0.0);
    test.run(1);
    test.assert_centered(Vec3::ZERO);

    test.get_mut::<Orbit>().set_zoom_limits(8.0, 12.0);
    test.intend(|intent| intent.zoom = -5.0);
    assert!((test.get::<PhigsCamera>().view().window().size().y - 12.0).abs() < 1e-3);
}

#[test]
fn a_blend_that_is_made_longer_goes_on_from_where_it_is() {
    let mut test = CameraTest::new(ViewSpec::cabinet());
    let goal = ViewSpec::cabinet().centered_on(Vec3::X * 8.0);
    test.entity().insert(Blend::to(goal, 1.0).with_ease(EaseFunction::Linear));
    test.run(30);
    test.get_mut::<Blend>().set_seconds(2.0);
    test.run(30);
    assert_near(test.center(), Vec3::X * 6.0, 1e-2);
}

#[test]
fn a_zone_that_is_moved_onto_its_target_shows_its_shot() {
    let mut test = CameraTest::new(ViewSpec::cabinet());
    let hero = test.spawn_at(vec3(20.0, 3.0, 0.0));
    let shot = test.spawn((Shot::default(), Zone::new(hero, Rect::new(-1.0, -1.0, 1.0, 1.0))));
    test.run(1);
    assert_eq!(test.get::<LiveShot>().shot(), None);
    test.world().get_mut::<Zone>(shot).unwrap().set_area(Rect::new(19.0, -1.0, 21.0, 1.0));
    test.run(1);
    assert_eq!(test.get::<LiveShot>().shot(), Some(shot));
    test.world().get_mut::<Zone>(shot).unwrap().set_heights(0.0, 1.0);
    test.run(1);
    assert_eq!(test.get::<LiveShot>().shot(), None);
}
