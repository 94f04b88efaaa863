//! What a Bevy programmer expects of any camera component.

use bevy::{camera::ScalingMode, prelude::*, reflect::GetPath};
use bevy_phigs::prelude::*;

use crate::support::*;

const POINT: Vec3 = vec3(1.0, 2.0, -3.0);

fn views() -> [ViewSpec; 4] {
    [ViewSpec::cavalier(), ViewSpec::isometric(), ViewSpec::two_point(), ViewSpec::three_point()]
}

#[test]
fn a_change_in_update_shows_in_the_same_frame() {
    let mut test = CameraTest::new(ViewSpec::isometric());
    test.app.add_systems(Update, |mut camera: Single<&mut PhigsCamera>| {
        camera.set_view(ViewSpec::cabinet().centered_on(POINT));
    });
    test.app.update();
    test.assert_centered(POINT);
}

#[test]
fn a_camera_spawned_in_update_is_right_in_that_frame() {
    let mut test = CameraTest::new(ViewSpec::cavalier());
    let expected = *test.get::<GlobalTransform>();
    test.entity().despawn();
    test.app.add_systems(Update, |mut commands: Commands| {
        let viewport = Some(bevy::camera::Viewport { physical_size: SIZE, ..default() });
        commands.spawn((PhigsCamera::new(ViewSpec::cavalier()), Camera { viewport, ..default() }));
    });
    test.app.update();
    let world = test.app.world_mut();
    assert_eq!(*world.query::<&GlobalTransform>().single(world).unwrap(), expected);
}

#[derive(Resource, Default)]
struct Changes(usize);

fn count_changes(
    changed: Query<
        (),
        Or<(
            Changed<Transform>,
            Changed<GlobalTransform>,
            Changed<Projection>,
            Changed<Camera>,
            Changed<PhigsView>,
        )>,
    >,
    mut changes: ResMut<Changes>,
) {
    changes.0 = changed.count();
}

#[test]
fn a_still_camera_triggers_no_change_detection() {
    for view in views() {
        let mut test = CameraTest::new(view);
        test.app.init_resource::<Changes>().add_systems(Last, count_changes);
        test.app.update();
        test.app.update();
        assert_eq!(test.app.world().resource::<Changes>().0, 0);
        test.show(view);
        assert_eq!(test.app.world().resource::<Changes>().0, 0);
        test.show(view.translated(Vec3::X));
        assert_eq!(test.app.world().resource::<Changes>().0, 1);
    }
}

#[test]
fn a_childs_view_is_in_its_parents_space() {
    for view in views() {
        let mut test = CameraTest::new(view);
        let (pixel, canonical) =
            (test.pixel(POINT), test.get::<PhigsView>().canonical_from_world());
        let parent = test.app.world_mut().spawn(Transform::IDENTITY).add_child(test.camera).id();
        for step in [1.0, 2.0] {
            let placed = Transform::from_xyz(4.0, step, 6.0)
                .with_rotation(Quat::from_rotation_y(step))
                .with_scale(Vec3::splat(step));
            test.app.world_mut().entity_mut(parent).insert(placed);
            test.app.update();
            test.assert_pixel(placed * POINT, pixel);
            let found =
                test.get::<PhigsView>().canonical_from_world().transform_point3(placed * POINT);
            assert!(found.abs_diff_eq(canonical.transform_point3(POINT), 1e-4));
        }
        test.entity().remove::<ChildOf>();
        test.app.update();
        test.assert_pixel(POINT, pixel);
    }
}

#[test]
fn the_cameras_children_are_not_skewed_and_do_not_disturb_it() {
    let mut test = CameraTest::new(ViewSpec::cavalier());
    let pixel = test.pixel(POINT);
    let child = test.app.world_mut().spawn((Transform::IDENTITY, ChildOf(test.camera))).id();
    for x in [0.0, 1.0, 2.0] {
        test.app.world_mut().entity_mut(child).insert(Transform::from_xyz(x, 0.0, 0.0));
        test.app.update();
        let axes = test.app.world().get::<GlobalTransform>(child).unwrap().affine().matrix3;
        assert!((axes * axes.transpose()).abs_diff_eq(Mat3A::IDENTITY, 1e-5));
        test.assert_pixel(POINT, pixel);
    }
}

#[test]
fn moving_the_transform_carries_the_view_without_drift_or_overwriting() {
    for view in views() {
        let mut test = CameraTest::new(view);
        let pixel = test.pixel(POINT);
        let in_camera = test.get::<Transform>().compute_affine().inverse().transform_point3(POINT);
        for _ in 0..1000 {
            let mut transform = test.get_mut::<Transform>();
            transform.translation += vec3(0.01, 0.0, 0.02);
            transform.rotation = (Quat::from_rotation_y(0.01) * transform.rotation).normalize();
            let set = *transform;
            test.app.update();
            assert_eq!(*test.get::<Transform>(), set);
        }
        let carried = *test.get::<Transform>() * in_camera;
        test.assert_pixel(carried, pixel);
        CameraTest::new(test.get::<PhigsCamera>().view()).assert_pixel(carried, pixel);
    }
}

#[test]
fn a_view_edit_and_a_transform_edit_in_one_frame_both_count() {
    let mut test = CameraTest::new(ViewSpec::cabinet());
    test.get_mut::<Transform>().translation.x += 2.0;
    test.show(ViewSpec::cabinet().with_height(20.0));
    test.assert_pixel(vec3(2.0, 10.0, 0.0), vec2(400.0, 0.0));
}

#[test]
fn inserting_the_component_puts_the_view_in_charge() {
    let mut test = CameraTest::new(ViewSpec::cabinet());
    test.entity()
        .insert((PhigsCamera::new(ViewSpec::military().centered_on(POINT)), Transform::IDENTITY));
    test.app.update();
    test.assert_centered(POINT);
}

#[test]
fn an_overwritten_projection_is_put_right() {
    let mut test = CameraTest::new(ViewSpec::cabinet());
    test.entity().insert(Projection::default());
    test.app.update();
    assert!(matches!(test.get(), Projection::Orthographic(_)));
}

#[test]
fn removing_the_component_leaves_a_stock_camera_that_can_take_it_again() {
    for view in views() {
        let mut test = CameraTest::new(view);
        let pixel = test.pixel(POINT);
        test.entity().remove::<PhigsCamera>();
        test.app.update();
        assert!(!test.entity().contains::<PhigsView>());
        assert_eq!(*test.get::<GlobalTransform>(), (*test.get::<Transform>()).into());
        match test.get() {
            Projection::Orthographic(o) => {
                assert!(matches!(o.scaling_mode, ScalingMode::FixedVertical { .. }))
            }
            other => assert!(matches!(other, Projection::Perspective(_))),
        }
        test.entity().insert(PhigsCamera::new(view));
        test.app.update();
        test.assert_pixel(POINT, pixel);
    }
}

#[test]
fn the_view_can_be_edited_by_reflection() {
    let mut test = CameraTest::new(ViewSpec::cabinet());
    let registry = test.app.world().resource::<AppTypeRegistry>().clone();
    assert!(
        registry
            .read()
            .get_type_data::<ReflectComponent>(std::any::TypeId::of::<PhigsCamera>())
            .is_some()
    );
    *test.get_mut::<PhigsCamera>().path_mut::<Vec3>("view.vrp").unwrap() = POINT;
    test.app.update();
    test.assert_centered(POINT);
}

#[test]
fn a_camera_spawned_before_the_plugin_works_and_so_do_later_ones() {
    let camera = || {
        let viewport = Some(bevy::camera::Viewport { physical_size: SIZE, ..default() });
        (PhigsCamera::new(ViewSpec::cavalier()), Camera { viewport, ..default() })
    };
    let mut app = App::new();
    let early = app.world_mut().spawn(camera()).id();
    app.add_plugins((MinimalPlugins, TransformPlugin, PhigsPlugin));
    let late = app.world_mut().spawn(camera()).id();
    app.update();
    let expected = *CameraTest::new(ViewSpec::cavalier()).get::<GlobalTransform>();
    for camera in [early, late] {
        assert_eq!(app.world().get::<GlobalTransform>(camera), Some(&expected));
    }
}
