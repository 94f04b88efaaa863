//! The `Follow` rig and the effects on top of it.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::support::*;

fn following(view: ViewSpec, rig: impl FnOnce(Entity) -> Follow) -> (CameraTest, Entity) {
    let mut test = CameraTest::new(view);
    let target = test.spawn_at(Vec3::ZERO);
    test.entity().insert(rig(target));
    test.run(1);
    (test, target)
}

fn behind(target: Entity) -> Follow {
    Follow::behind(target, 3.0, 2.0)
}

#[test]
fn the_eye_is_behind_the_motion_and_keeps_its_heading_at_a_stop() {
    let cut = ViewSpec::two_point().with_front(1.0).with_back(-30.0);
    for view in [ViewSpec::three_point(), ViewSpec::one_point(), cut] {
        let (mut test, target) = following(view, behind);
        assert_near(test.eye(), vec3(0.0, 2.0, 3.0), 1e-4);
        for (at, heading) in [
            (vec3(1.0, 0.0, 0.0), Vec3::X),
            (vec3(1.0, 0.0, 0.0), Vec3::X),
            (vec3(1.0, 2.0, 0.0), Vec3::X),
            (vec3(0.4, 3.0, 0.8), vec3(-0.6, 0.0, 0.8)),
        ] {
            test.place(target, at);
            test.assert_centered(at);
            assert_near(test.eye(), at - heading * 3.0 + Vec3::Y * 2.0, 1e-4);
        }
    }
}

#[test]
fn a_parallel_view_keeps_its_angles_and_an_offset_eye_its_offset() {
    let at = vec3(4.0, 1.0, -3.0);
    for view in families() {
        let (mut test, target) =
            following(view, |target| Follow::offset(target, vec3(1.0, 6.0, 4.0)));
        let before = test.pixel(Vec3::ONE);
        test.place(target, at);
        test.assert_centered(at);
        test.assert_pixel(at + Vec3::ONE, before);
        match view.kind() {
            ViewKind::Parallel => {
                assert_eq!(test.get::<PhigsCamera>().view().class(), view.class())
            }
            ViewKind::Perspective => assert_near(test.eye(), at + vec3(1.0, 6.0, 4.0), 1e-4),
        }
    }
}

#[test]
fn a_child_moved_in_fixed_update_is_centred_in_every_frame() {
    for view in families() {
        let (mut test, target) = following(view, behind);
        let cart = test.spawn_at(Vec3::X);
        let rig =
            test.app.world_mut().spawn(Transform::from_rotation(Quat::from_rotation_y(1.0))).id();
        test.entity().insert(ChildOf(rig));
        test.app
            .world_mut()
            .entity_mut(target)
            .insert((ChildOf(cart), Transform::from_xyz(2.0, 0.0, 0.0)));
        test.app.add_systems(FixedUpdate, move |mut poses: Query<&mut Transform>| {
            let mut pose = poses.get_mut(cart).unwrap();
            pose.rotate_y(0.05);
            pose.translation.z += 0.1;
        });
        test.set_rate(144);
        for _ in 0..30 {
            test.run(1);
            test.assert_centered(
                test.app.world().get::<GlobalTransform>(target).unwrap().translation(),
            );
        }
    }
}

#[test]
fn a_teleport_is_not_trailed_and_a_lost_target_is_waited_for() {
    for view in families() {
        let (mut test, target) = following(view, |target| behind(target).with_damping(1.0));
        let away = vec3(300.0, 0.0, -200.0);
        test.place(target, away);
        test.assert_centered(away);
        test.place(target, Vec3::NAN);
        test.assert_centered(away);
        test.app.world_mut().despawn(target);
        test.run(2);
        test.assert_centered(away);
        assert_eq!(test.get::<PhigsView>().error(), None);
    }
}

#[test]
fn what_counts_as_a_teleport_goes_with_the_size_of_the_view_unless_the_game_sets_it() {
    for (view, height) in families().into_iter().flat_map(|view| [(view, 720.0), (view, 0.5)]) {
        let trails = |share: f32, rig: fn(Follow) -> Follow| {
            let damped = |target| rig(Follow::new(target).with_damping(1.0));
            let (mut test, target) = following(view.with_height(height), damped);
            let step = Vec3::X * share * test.height();
            test.place(target, step);
            test.center().distance(step) > 0.9 * step.length()
        };
        assert!(trails(0.05, |follow| follow) && trails(0.9, |follow| follow), "{height}");
        assert!(!trails(1.1, |follow| follow), "{height}");
        assert!(!trails(0.05, |follow| follow.with_teleport_distance(0.01)), "{height}");
    }
}

#[test]
fn bad_settings_leave_the_view_as_it_was() {
    let view = ViewSpec::three_point();
    let rigs: [fn(Entity) -> Follow; 4] = [
        |target| Follow::behind(target, 0.0, 0.0),
        |target| Follow::offset(target, Vec3::NAN),
        |target| Follow::new(target).with_aim(Vec3::INFINITY),
        |_| Follow::group([]),
    ];
    for rig in rigs {
        assert_eq!(following(view, rig).0.get::<PhigsView>().error(), None);
        assert_eq!(following(view, rig).0.get::<PhigsCamera>().view(), view);
    }
}

#[test]
fn damping_leaves_37_percent_after_its_time() {
    let (mut test, target) =
        following(ViewSpec::cabinet(), |target| Follow::new(target).with_damping(0.5));
    test.place(target, Vec3::X * 4.0);
    let gap = |test: &CameraTest| test.pixel(Vec3::X * 4.0).x - MIDDLE.x;
    let before = gap(&test);
    test.run(30);
    assert!(before > 200.0 && (gap(&test) / before - (-1f32).exp()).abs() < 1e-3);
}

#[test]
fn the_damped_path_is_the_same_at_30_60_and_240_frames_a_second() {
    let course = |t: f32| vec3(5.0 * (1.0 - t.cos()), 0.3 * t, -5.0 * t.sin());
    let rigs: [fn(Entity) -> Follow; 3] = [
        |target| behind(target).with_damping(0.4),
        |target| behind(target).with_damping(0.3).with_look_ahead(0.25),
        |target| Follow::new(target).with_damping(0.3).with_dead_zone(Vec2::splat(0.2)),
    ];
    for (rig, view) in rigs
        .into_iter()
        .flat_map(|rig| [(rig, ViewSpec::cavalier()), (rig, ViewSpec::three_point())])
    {
        let [slow, usual, fast] = [30, 60, 240].map(|rate| {
            let (mut test, target) = following(view, rig);
            test.set_rate(rate);
            let eyes = (1..=4 * rate).map(|frame| {
                test.place(target, course(frame as f32 / rate as f32));
                test.eye()
            });
            eyes.skip(rate as usize / 30 - 1).step_by(rate as usize / 30).collect::<Vec<_>>()
        });
        // 1% of how far the camera trails, which is far less than 1% of its path.
        for path in [slow, usual] {
            let worst = path.iter().zip(&fast).map(|(a, b)| a.distance(*b)).fold(0.0, f32::max);
            println!("frame rates differ by {worst}");
            assert!(worst < 0.015, "{worst}");
        }
    }
}

#[test]
fn the_camera_rests_in_the_dead_zone_and_is_dragged_at_its_edge() {
    for view in families() {
        let (mut test, target) =
            following(view, |target| Follow::new(target).with_dead_zone(Vec2::splat(0.4)));
        let (eye, inside) = (test.eye(), test.ground(MIDDLE + vec2(120.0, 40.0)));
        let outside = test.ground(MIDDLE + vec2(300.0, 0.0));
        test.place(target, inside);
        assert_near(test.eye(), eye, 1e-4);
        test.place(target, outside);
        test.assert_pixel(outside, MIDDLE + vec2(160.0, 0.0));
    }
}

#[test]
fn look_ahead_centres_where_the_target_will_be() {
    let (mut test, target) =
        following(ViewSpec::military(), |target| Follow::new(target).with_look_ahead(0.5));
    for frame in 1..=360 {
        test.place(target, Vec3::X * frame as f32 / 30.0);
    }
    test.assert_centered(Vec3::X * 13.0);
}

#[test]
fn the_visible_ground_never_leaves_its_bounds() {
    for (view, half) in families().into_iter().flat_map(|view| [(view, 60.0), (view, 4.0)]) {
        let area = Rect::new(-half, -half, half, half);
        let (mut test, target) =
            following(view, |target| Follow::new(target).with_bounds(area, 0.0));
        if half > 50.0 {
            test.assert_centered(Vec3::ZERO);
        }
        for at in [vec3(70.0, 0.0, 0.0), vec3(-58.0, 2.0, 90.0), vec3(0.0, 0.0, -59.0)] {
            test.place(target, at);
            let corners =
                [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(|c| test.ground(c * SIZE.as_vec2()));
            let furthest = corners
                .map(|corner| corner.xz().abs().max_element())
                .into_iter()
                .fold(0.0, f32::max);
            assert!((furthest - half).abs() < 0.01, "{view:?} reaches {furthest}, not {half}");
        }
    }
}

#[test]
fn a_group_is_centred_by_weight_and_just_fits() {
    for view in families() {
        let mut test = CameraTest::new(view);
        let points = [vec3(-20.0, 0.0, 4.0), vec3(12.0, 2.0, -8.0)];
        let [light, heavy] = points.map(|point| test.spawn_at(point));
        test.entity()
            .insert(Follow::group([(light, 1.0), (heavy, 3.0)]).with_zoom_to_fit(0.0, 5.0));
        test.run(1);
        test.assert_centered(vec3(4.0, 1.5, -5.0));
        let reach = points.map(|point| test.ndc(point).xy().abs().max_element());
        assert!((reach[0].max(reach[1]) - 1.0).abs() < 1e-3, "{view:?}: {reach:?}");

        test.app.world_mut().despawn(light);
        test.run(1);
        test.assert_centered(points[1]);
        assert!((test.get::<PhigsCamera>().view().window().size().y - 5.0).abs() < 1e-3);
    }
}

#[test]
fn the_eye_comes_in_before_an_obstacle_and_goes_back() {
    #[derive(Resource)]
    struct Wall(f32);

    let (mut test, _) =
        following(ViewSpec::three_point(), |target| Follow::offset(target, vec3(0.0, 3.0, 4.0)));
    let query = test.app.register_system(|In(line): In<Sightline>, wall: Res<Wall>| {
        line.ray.intersect_plane(Vec3::Z * wall.0, InfinitePlane3d::new(Vec3::Z))
    });
    test.app.insert_resource(Wall(2.0));
    test.entity().insert(AvoidObstacles::new(query).with_clearance(0.5));
    test.run(1);
    assert_near(test.eye(), vec3(0.0, 1.2, 1.6), 1e-4);
    test.assert_centered(Vec3::ZERO);

    test.app.insert_resource(Wall(50.0));
    test.run(1);
    assert!(test.eye().z < 2.0);
    // A query that cannot run is no obstacle.
    test.app.world_mut().remove_resource::<Wall>();
    test.run(240);
    assert_near(test.eye(), vec3(0.0, 3.0, 4.0), 1e-4);
}
