//! Where spatial sound is heard from. Bevy puts the ears on the x axis of the listener's `GlobalTransform`.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::support::*;

fn add_listener(test: &mut CameraTest) -> Entity {
    test.app.add_plugins(PhigsLookPlugin);
    let camera = test.camera;
    test.spawn((ViewListener::default(), ChildOf(camera)))
}

fn pose(test: &CameraTest, listener: Entity) -> GlobalTransform {
    *test.app.world().get(listener).unwrap()
}

#[test]
fn it_is_at_the_followed_hero_and_the_nearer_ear_is_on_the_sounds_side_of_the_screen() {
    let mut random = fastrand::Rng::with_seed(3);
    for view in families() {
        let (mut test, hero) = CameraTest::chasing(view, Follow::new);
        let (listener, place) = (add_listener(&mut test), vec3(40.0, 2.0, -30.0));
        test.place(hero, place);
        test.run(240);
        let pose = pose(&test, listener);
        assert_near(pose.translation(), place, 0.01);
        let [left, right] = [-2.0, 2.0].map(|x| pose.transform_point(Vec3::X * x));
        assert!((left.distance(right) - 4.0).abs() < 1e-3);
        for _ in 0..200 {
            let sound = place + Vec3::from_array([(); 3].map(|()| random.f32() * 4.0 - 2.0));
            let side = test.ndc(sound).x;
            assert!(
                side.abs() < 1e-3 || (side > 0.0) == (sound.distance(right) < sound.distance(left))
            );
        }
    }
}

#[test]
fn in_first_person_it_is_at_the_eye_and_in_the_blend_there_it_stays_near() {
    let (mut test, hero) = CameraTest::chasing(ViewSpec::cabinet(), Follow::new);
    let listener = add_listener(&mut test);
    test.place(hero, Vec3::ZERO);
    test.run(120);
    let eyes = ViewSpec::look_at(Vec3::Z * 3.0, Vec3::ZERO, Vec3::Y, Fov::Vertical(1.1), 1.0);
    test.spawn((Shot::new(eyes), FirstPerson::riding(hero, Vec3::Y * 1.6)));
    for _ in 0..240 {
        test.run(1);
        assert!(pose(&test, listener).translation().length() < 4.0);
    }
    assert_near(pose(&test, listener).translation(), Vec3::Y * 1.6, 1e-3);
}
