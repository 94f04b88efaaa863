use bevy::{camera::ScalingMode, prelude::*, reflect::GetPath};
use bevy_phigs::prelude::*;

use crate::support::*;

const POINT: Vec3 = vec3(1.0, 2.0, -3.0);

fn views() -> [ViewSpec; 4] {
    [ViewSpec::cavalier(), ViewSpec::isometric(), ViewSpec::two_point(), ViewSpec::three_point()]
}

#[test]
fn a_change_in_update_shows_in_the_same_frame() {
    let mut stage = Stage::new(ViewSpec::isometric());
    stage.app.add_systems(Update, |mut camera: Single<&mut PhigsCamera>| {
        camera.set_view(ViewSpec::cabinet().centered_on(POINT));
    });
    stage.app.update();
    stage.assert_centered(POINT);
}

#[test]
fn a_camera_spawned_in_update_is_right_in_that_frame() {
    let mut stage = Stage::new(ViewSpec::cavalier());
    let expected = *stage.get::<GlobalTransform>();
    stage.entity().despawn();
    stage.app.add_systems(Update, |mut commands: Commands| {
        let viewport = Some(bevy::camera::Viewport { physical_size: SIZE, ..default() });
        commands.spawn((PhigsCamera::new(ViewSpec::cavalier()), Camera { viewport, ..default() }));
    });
    stage.app.update();
    let world = stage.app.world_mut();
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
        let mut stage = Stage::new(view);
        stage.app.init_resource::<Changes>().add_systems(Last, count_changes);
        stage.app.update();
        stage.app.update();
        assert_eq!(stage.app.world().resource::<Changes>().0, 0);
        stage.show(view);
        assert_eq!(stage.app.world().resource::<Changes>().0, 0);
        stage.show(view.translated(Vec3::X));
        assert_eq!(stage.app.world().resource::<Changes>().0, 1);
    }
}

#[test]
fn a_childs_view_is_in_its_parents_space() {
    for view in views() {
        let mut stage = Stage::new(view);
        let (pixel, canonical) =
            (stage.pixel(POINT), stage.get::<PhigsView>().canonical_from_world());
        let parent = stage.app.world_mut().spawn(Transform::IDENTITY).add_child(stage.camera).id();
        for step in [1.0, 2.0] {
            let placed = Transform::from_xyz(4.0, step, 6.0)
                .with_rotation(Quat::from_rotation_y(step))
                .with_scale(Vec3::splat(step));
            stage.app.world_mut().entity_mut(parent).insert(placed);
            stage.app.update();
            stage.assert_pixel(placed * POINT, pixel);
            let found =
                stage.get::<PhigsView>().canonical_from_world().transform_point3(placed * POINT);
            assert!(found.abs_diff_eq(canonical.transform_point3(POINT), 1e-4));
        }
        stage.entity().remove::<ChildOf>();
        stage.app.update();
        stage.assert_pixel(POINT, pixel);
    }
}

#[test]
fn the_cameras_children_are_not_skewed_and_do_not_disturb_it() {
    let mut stage = Stage::new(ViewSpec::cavalier());
    let pixel = stage.pixel(POINT);
    let child = stage.app.world_mut().spawn((Transform::IDENTITY, ChildOf(stage.camera))).id();
    for x in [0.0, 1.0, 2.0] {
        stage.app.world_mut().entity_mut(child).insert(Transform::from_xyz(x, 0.0, 0.0));
        stage.app.update();
        let axes = stage.app.world().get::<GlobalTransform>(child).unwrap().affine().matrix3;
        assert!((axes * axes.transpose()).abs_diff_eq(Mat3A::IDENTITY, 1e-5));
        stage.assert_pixel(POINT, pixel);
    }
}

#[test]
fn moving_the_transform_carries_the_view_without_drift_or_overwriting() {
    for view in views() {
        let mut stage = Stage::new(view);
        let pixel = stage.pixel(POINT);
        let in_camera = stage.get::<Transform>().compute_affine().inverse().transform_point3(POINT);
        for _ in 0..1000 {
            let mut transform = stage.get_mut::<Transform>();
            transform.translation += vec3(0.01, 0.0, 0.02);
            transform.rotation = (Quat::from_rotation_y(0.01) * transform.rotation).normalize();
            let set = *transform;
            stage.app.update();
            assert_eq!(*stage.get::<Transform>(), set);
        }
        let carried = *stage.get::<Transform>() * in_camera;
        stage.assert_pixel(carried, pixel);
        Stage::new(stage.get::<PhigsCamera>().view()).assert_pixel(carried, pixel);
    }
}

#[test]
fn a_view_edit_and_a_transform_edit_in_one_frame_both_count() {
    let mut stage = Stage::new(ViewSpec::cabinet());
    stage.get_mut::<Transform>().translation.x += 2.0;
    stage.show(ViewSpec::cabinet().with_height(20.0));
    stage.assert_pixel(vec3(2.0, 10.0, 0.0), vec2(400.0, 0.0));
}

#[test]
fn inserting_the_component_puts_the_view_in_charge() {
    let mut stage = Stage::new(ViewSpec::cabinet());
    stage
        .entity()
        .insert((PhigsCamera::new(ViewSpec::military().centered_on(POINT)), Transform::IDENTITY));
    stage.app.update();
    stage.assert_centered(POINT);
}

#[test]
fn an_overwritten_projection_is_put_right() {
    let mut stage = Stage::new(ViewSpec::cabinet());
    stage.entity().insert(Projection::default());
    stage.app.update();
    assert!(matches!(stage.get(), Projection::Orthographic(_)));
}

#[test]
fn removing_the_component_leaves_a_stock_camera_that_can_take_it_again() {
    for view in views() {
        let mut stage = Stage::new(view);
        let pixel = stage.pixel(POINT);
        stage.entity().remove::<PhigsCamera>();
        stage.app.update();
        assert!(!stage.entity().contains::<PhigsView>());
        assert_eq!(*stage.get::<GlobalTransform>(), (*stage.get::<Transform>()).into());
        match stage.get() {
            Projection::Orthographic(o) => {
                assert!(matches!(o.scaling_mode, ScalingMode::FixedVertical { .. }))
            }
            other => assert!(matches!(other, Projection::Perspective(_))),
        }
        stage.entity().insert(PhigsCamera::new(view));
        stage.app.update();
        stage.assert_pixel(POINT, pixel);
    }
}

#[test]
fn the_view_can_be_edited_by_reflection() {
    let mut stage = Stage::new(ViewSpec::cabinet());
    let registry = stage.app.world().resource::<AppTypeRegistry>().clone();
    assert!(
        registry
            .read()
            .get_type_data::<ReflectComponent>(std::any::TypeId::of::<PhigsCamera>())
            .is_some()
    );
    *stage.get_mut::<PhigsCamera>().path_mut::<Vec3>("view.vrp").unwrap() = POINT;
    stage.app.update();
    stage.assert_centered(POINT);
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
    let expected = *Stage::new(ViewSpec::cavalier()).get::<GlobalTransform>();
    for camera in [early, late] {
        assert_eq!(app.world().get::<GlobalTransform>(camera), Some(&expected));
    }
}
