//! The options of `Orbit`.

#[cfg(not(bevy_0_20))]
use bevy::math::bounding::Aabb3d;
use bevy::{input::touch::TouchPhase::*, prelude::*};
use bevy_phigs::prelude::*;

use crate::{game::*, player::*, support::*};

const AT: Vec2 = vec2(400.0, 500.0);

/// A plane that rises by 1 in 4 towards −X.
fn slope(ray: Ray3d) -> Option<f32> {
    ray.intersect_plane(Vec3::ZERO, InfinitePlane3d::new(vec3(0.25, 1.0, 0.0)))
}

fn on_slope(view: ViewSpec) -> Player {
    let mut player = Player::new(view, ());
    let query = player.app.register_system(|In(line): In<Sightline>| slope(line.ray));
    player.test.entity().insert(Orbit::default().with_terrain(query));
    player.run(1);
    player
}

fn slope_under(test: &CameraTest, pixel: Vec2) -> Vec3 {
    let ray = test.get::<Camera>().viewport_to_world(test.get(), pixel).unwrap();
    ray.get_point(slope(ray).unwrap())
}

#[track_caller]
fn assert_under(test: &CameraTest, point: Vec3, pixel: Vec2) {
    let found = test.pixel(point);
    assert!(found.distance(pixel) < 0.5, "{point} is at {found}, not {pixel}");
}

#[test]
fn the_edges_pan_unless_the_window_is_in_the_background_or_a_button_is_down() {
    let mut player = Player::new(ViewSpec::three_quarter(), Orbit::default().with_edge_pan(10.0));
    for (at, way) in [
        (vec2(0.0, 300.0), Vec3::NEG_X),
        (vec2(1279.0, 300.0), Vec3::X),
        (vec2(500.0, 5.0), Vec3::NEG_Z / 2.0),
        (AT, Vec3::ZERO),
    ] {
        let before = player.center();
        player.point(at);
        assert_near(player.center() - before, way / 6.0, 1e-4);
    }
    player.button(MouseButton::Back, true);
    player.point(Vec2::ZERO);
    assert_eq!(player.moves([player.camera], |p| p.run(3)), [false]);
    player.button(MouseButton::Back, false);
    let window = player.window;
    player.on::<Window>(window).focused = false;
    player.run(1);
    assert_eq!(player.moves([player.camera], |p| p.run(3)), [false]);
}

#[test]
fn smoothing_ends_where_none_would_at_any_frame_rate_and_holds_the_ground() {
    for (view, rate) in families().into_iter().zip([30, 60, 240].into_iter().cycle()) {
        let [sharp, smooth] = [0.0, 0.2].map(|smoothing| {
            let mut player = Player::new(view, Orbit::default().with_smoothing(smoothing));
            player.set_rate(rate);
            let held = player.ground(AT);
            player.wheel(AT);
            player.point(AT + 100.0);
            player.run(rate / 5 - 2);
            assert_under(&player, held, AT);
            // After one time constant, 37% of the doubling is still to come.
            let left = if smoothing > 0.0 { (-1f32).exp() } else { 0.0 };
            assert!(((player.height() / 5.0).log2() - left).abs() < 1e-3);
            player.run(2 * rate);
            player.intend(|intent| intent.look = vec2(1.0, -0.1));
            assert_eq!(player.fastest(2 * rate) > 0.001, smoothing > 0.0);
            player.picture()
        });
        assert!(sharp.distance(&smooth) < 1e-3, "{view:?}");
    }
}

#[test]
fn a_flick_glides_on_but_not_after_a_halt_and_a_hand_stops_it() {
    let flick = |halt: usize| {
        let mut player = Player::new(ViewSpec::three_quarter(), Orbit::default().with_glide(0.5));
        let path: Vec<_> = (0..30 + halt).map(|i| AT + Vec2::X * 12.0 * i.min(29) as f32).collect();
        player.drag(MouseButton::Left, &path);
        player
    };
    // 12 pixels a frame is 10 units a second, which glides for 5 units.
    for (halt, glide) in [(0, 5.0), (30, 0.0)] {
        let mut player = flick(halt);
        player.run(400);
        assert_near(player.center(), Vec3::NEG_X * (29.0 / 6.0 + glide), 0.01);
    }
    let mut player = flick(0);
    player.drag(MouseButton::Left, &[AT]);
    assert!(player.fastest(5) < 1e-4);
}

#[test]
fn a_flight_arrives_fits_its_box_respects_bounds_and_yields_to_the_player() {
    for view in families() {
        let mut player = Player::new(view, Orbit::default().with_soft_bounds(LEVEL));
        player.get_mut::<Orbit>().fly_to(vec3(80.0, 0.0, 10.0), 1.0);
        player.run(30);
        assert_near(player.center(), vec3(25.0, 0.0, 5.0), 0.01);
        player.run(31);
        assert_near(player.center(), vec3(50.0, 0.0, 10.0), 1e-3);

        let (center, half) = (vec3(-9.0, 2.0, 4.0), vec3(12.0, 2.0, 7.0));
        player.get_mut::<Orbit>().fly_to_box(Aabb3d::new(center, half), 0.5);
        player.run(31);
        let corners =
            (0..8).map(|i| center + half * (ivec3(i & 1, i >> 1 & 1, i >> 2) * 2 - 1).as_vec3());
        let reach = corners.map(|p| player.ndc(p).xy().abs().max_element()).fold(0.0, f32::max);
        assert!((0.8..0.95).contains(&reach), "{view:?}: {reach}");

        player.get_mut::<Orbit>().fly_to(Vec3::ZERO, 1.0);
        player.hold(KeyCode::KeyW, 1);
        assert!(!player.get::<Orbit>().is_flying());
    }
}

#[test]
fn one_finger_drags_and_two_pinch_and_twist_with_the_ground_under_them() {
    for (view, hilly) in families().into_iter().flat_map(|view| [(view, false), (view, true)]) {
        let mut player = if hilly { on_slope(view) } else { Player::new(view, Orbit::default()) };
        let under = |p: &Player, at| if hilly { slope_under(p, at) } else { p.ground(at) };
        let first = under(&player, AT);
        player.touch(7, Started, AT);
        player.touch(7, Moved, AT + Vec2::X * 190.0);
        player.run(1);
        assert_under(&player, first, AT + Vec2::X * 190.0);

        let start = [AT + Vec2::X * 190.0, vec2(800.0, 450.0)];
        let second = under(&player, start[1]);
        player.touch(3, Started, start[1]);
        for step in 1..=20 {
            let fingers = [
                start[0] + vec2(-6.0, 4.0) * step as f32,
                start[1] + vec2(5.0, -7.0) * step as f32,
            ];
            player.touch(7, Moved, fingers[0]);
            player.touch(3, Moved, fingers[1]);
            player.run(1);
            assert_under(&player, first, fingers[0]);
            assert_under(&player, second, fingers[1]);
        }
        // The finger that is left carries on from where it is.
        player.touch(7, Ended, start[0] + vec2(-120.0, 80.0));
        player.run(1);
        player.touch(3, Moved, WIDE / 2.0);
        player.run(1);
        assert_under(&player, second, WIDE / 2.0);
        assert!(player.seen().clicks.is_empty());
    }
}

#[test]
fn the_pointer_holds_the_hillside_and_the_view_follows_its_height() {
    for view in families() {
        let mut player = on_slope(view);
        let held = slope_under(&player, AT);
        player.button(MouseButton::Left, true);
        for step in 0..30 {
            let at = AT + vec2(15.0, -5.0) * step as f32;
            if step % 10 == 5 {
                player.wheel(at)
            } else {
                player.point(at)
            }
            assert_under(&player, held, at);
        }
        player.drag(MouseButton::Left, &[]);
        player.run(120);
        assert_under(&player, held, AT + vec2(15.0, -5.0) * 29.0);

        player.hold(KeyCode::KeyA, 200);
        player.run(120);
        let center = player.center();
        assert!(center.y > 0.5 && (center.y + center.x / 4.0).abs() < 0.01, "{view:?}: {center}");
    }
}

#[cfg(feature = "terrain")]
#[test]
fn marked_meshes_are_the_ground_and_others_are_not() {
    use bevy::camera::primitives::Aabb;

    let mut player = Player::new(ViewSpec::three_point(), Orbit::default());
    let mesh = Mesh::from(Cuboid::new(200.0, 2.0, 200.0));
    let points = mesh.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().as_float3().unwrap();
    let bounds = Aabb::enclosing(points.iter().copied().map(Vec3::from)).unwrap();
    let mut meshes = Assets::<Mesh>::default();
    let slab = (Mesh3d(meshes.add(mesh)), bounds, Visibility::default());
    player.app.insert_resource(meshes);
    let land = player.spawn((Terrain, Transform::default(), Visibility::default()));
    player.spawn((slab.clone(), Transform::from_xyz(0.0, 2.0, 0.0), ChildOf(land)));
    player.spawn((slab, Transform::from_xyz(0.0, 6.0, 0.0)));
    player.run(150);
    assert_near(player.center(), Vec3::Y * 3.0, 0.01);
    player.world().despawn(land);
    player.run(30);
    let held = player.ground(AT);
    player.drag(MouseButton::Left, &[AT, AT + 80.0]);
    assert_under(&player, held, AT + 80.0);
}

#[test]
fn yaw_limits_free_turning_zoom_tilt_and_the_plane_grip_work() {
    let yaw = |player: &Player| player.eye().x.atan2(player.eye().z);
    let orbit = Orbit::default().with_yaw_limits(0.5, 4.0).with_free_turning(true);
    let mut player = Player::new(ViewSpec::isometric(), orbit);
    player.hold(KeyCode::KeyQ, 100);
    assert!((yaw(&player) - 0.5).abs() < 1e-3);
    player.hold(KeyCode::KeyE, 40);
    assert!((yaw(&player) - 1.5).abs() < 1e-3);
    player.hold(KeyCode::KeyE, 200);
    assert!((yaw(&player) + std::f32::consts::TAU - 4.0).abs() < 1e-3);

    let mut player =
        Player::new(ViewSpec::axonometric(0.0, 1.0), Orbit::default().with_zoom_tilt(0.2));
    let held = player.ground(AT);
    player.wheel(AT);
    assert_under(&player, held, AT);
    assert!((player.get::<GlobalTransform>().back().y.asin() - 0.8).abs() < 1e-3);

    let orbit = Orbit::default().with_ground_grip(false).with_zoom_to_pointer(false);
    let mut player = Player::new(ViewSpec::three_point(), orbit);
    player.wheel(AT);
    player.assert_pixel(Vec3::ZERO, WIDE / 2.0);
    player.drag(MouseButton::Left, &[AT, AT + Vec2::Y * 100.0]);
    assert!(player.center().y > 0.5);
}

#[test]
fn bad_numbers_leave_an_orbit_usable() {
    for bad in [f32::NAN, f32::INFINITY, -1.0] {
        let orbit = Orbit::default().with_smoothing(bad).with_glide(bad).with_edge_pan(bad);
        let orbit = orbit.with_zoom_tilt(bad).with_pan_speed(bad).with_yaw_limits(bad, 1.0);
        let mut player =
            Player::new(ViewSpec::isometric(), orbit.with_bounds(Rect::new(bad, 0.0, 9.0, 9.0)));
        player.intend(|intent| (intent.zoom, intent.look) = (bad, Vec2::splat(bad)));
        player.get_mut::<Orbit>().fly_to(Vec3::splat(bad), bad);
        player.hold(KeyCode::KeyW, 3);
        player.wheel(Vec2::ONE);
        player.drag(MouseButton::Left, &[AT, AT + 50.0]);
        let mended = player.get::<Orbit>().with_smoothing(0.0).with_glide(0.0).with_edge_pan(0.0);
        *player.get_mut() = mended.with_zoom_tilt(0.0);
        player.get_mut::<Orbit>().clear_bounds();
        player.run(300);
        let held = player.ground(AT);
        player.drag(MouseButton::Left, &[AT, AT + 50.0]);
        assert_under(&player, held, AT + 50.0);
    }
}
