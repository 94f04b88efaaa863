//! Where spatial sound is heard from. Bevy puts the ears on the x axis of the listener's `GlobalTransform`.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::support::*;

/// Has the name and the fields of Bevy's component, whose crate needs a system library. `tests/companions` tests
/// the real one.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component)]
#[type_path = "bevy_audio::audio"]
pub struct SpatialListener {
    left_ear_offset: Vec3,
    right_ear_offset: Vec3,
}

pub const EARS: SpatialListener = SpatialListener {
    left_ear_offset: vec3(-2.0, 0.0, 0.0),
    right_ear_offset: vec3(2.0, 0.0, 0.0),
};

/// The places of both ears, each time that they have been read.
#[derive(Resource, Default)]
struct Readings(Vec<[Vec3; 2]>);

fn read_ears(listeners: Query<(&GlobalTransform, &SpatialListener)>, mut found: ResMut<Readings>) {
    found.0.extend(listeners.iter().map(|(pose, ears)| {
        [ears.left_ear_offset, ears.right_ear_offset].map(|ear| pose.transform_point(ear))
    }));
}

fn add_listener(test: &mut CameraTest) -> Entity {
    let camera = test.camera;
    test.spawn((ViewListener, ChildOf(camera)))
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

#[test]
fn a_listener_on_the_camera_hears_from_the_hero_whenever_bevy_reads_it_and_keeps_its_values() {
    for view in families() {
        let mut test = CameraTest::wide(PhigsCamera::new(view));
        let early = read_ears.after(TransformSystems::Propagate).before(PhigsSystems::Pose);
        test.app
            .register_type::<SpatialListener>()
            .init_resource::<Readings>()
            .add_systems(PostUpdate, (early, read_ears.after(PhigsSystems::Pose)));
        let place = vec3(40.0, 2.0, -30.0);
        let hero = test.spawn(Transform::from_translation(place));
        test.entity().insert((Follow::new(hero), EARS));
        test.run(5);
        test.world().resource_mut::<Readings>().0.clear();
        // The camera is at rest now, so Bevy has no reason of its own to propagate its transform.
        test.run(3);
        assert_eq!(test.get::<SpatialListener>(), &EARS);
        assert!(test.ndc(place).xy().length() < 1e-3);

        let readings = std::mem::take(&mut test.world().resource_mut::<Readings>().0);
        assert_eq!(readings.len(), 6);
        for [left, right] in readings {
            assert_near(left.midpoint(right), place, 0.01);
            assert!((left.distance(right) - 4.0).abs() < 1e-3);
            assert!(test.ndc(left).x < 0.0 && test.ndc(right).x > 0.0);
            // A sound straight up the screen is as far from one ear as from the other.
            let up = view.matrices().unwrap().world_from_vrc().transform_vector3(Vec3::Y);
            let sound = place + up * 3.0;
            assert!((sound.distance(left) - sound.distance(right)).abs() < 1e-2);
        }
    }
}

#[test]
fn a_listener_under_the_camera_hears_from_the_hero_and_keeps_its_values() {
    for view in families() {
        let mut test = CameraTest::wide(PhigsCamera::new(view));
        test.app
            .register_type::<SpatialListener>()
            .init_resource::<Readings>()
            .add_systems(PostUpdate, read_ears.after(TransformSystems::Propagate));
        let (place, camera) = (vec3(40.0, 2.0, -30.0), test.camera);
        let hero = test.spawn(Transform::from_translation(place));
        test.entity().insert(Follow::new(hero));
        let head = test.spawn((Transform::from_xyz(0.0, 0.0, 0.5), ChildOf(camera)));
        let listener = test.spawn((EARS, Transform::from_xyz(0.0, 0.0, -0.5), ChildOf(head)));
        test.run(5);
        assert_eq!(*test.on::<SpatialListener>(listener), EARS);
        let [left, right] = *test.world().resource::<Readings>().0.last().unwrap();
        assert_near(left.midpoint(right), place, 0.01);
        assert!((left.distance(right) - 4.0).abs() < 1e-3);
        assert!(test.ndc(left).x < 0.0 && test.ndc(right).x > 0.0);
    }
}
