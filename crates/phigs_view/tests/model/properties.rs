//! What must hold for any valid view.

use fastrand::Rng;
use phigs_view::{Fov, NpcViewport, PanTilt, ViewKind, ViewSpec, glam::*};

use crate::support::*;

#[test]
fn unproject_undoes_project() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..2000 {
        let view = random_view(&mut rng);
        let npc = point(&mut rng, 0.5) + 0.5;
        let world = view.unproject(npc).unwrap();
        assert_near(view.project(world).unwrap(), npc, 1e-4);
        assert_near(view.npc_from_world().unwrap().project_point3(world), npc, 1e-4);
    }
}

#[test]
fn the_volumes_corners_become_the_canonical_corners() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..1000 {
        let view = random_view(&mut rng);
        let n = view.vpn().normalize();
        let u = view.vup().cross(n).normalize();
        let (prp, window, d) = (view.prp(), view.window(), view.view_plane());
        let m = view.matrices().unwrap();
        for corner in cube_corners() {
            let depth = if corner.z == 1.0 { view.front() } else { view.back() }.unwrap();
            let on_plane = (window.min() + window.size() * corner.xy()).extend(d);
            let projector = match view.kind() {
                ViewKind::Parallel => prp - window.center().extend(d),
                ViewKind::Perspective => prp - on_plane,
            };
            let vrc = on_plane + projector * (depth - d) / projector.z;
            let world = view.vrp() + Mat3::from_cols(u, n.cross(u), n) * vrc;

            let side = corner.xy() * 2.0 - 1.0;
            let in_box = side.extend(corner.z - 1.0);
            let canonical = match view.kind() {
                ViewKind::Parallel => in_box,
                ViewKind::Perspective => {
                    side.extend(-1.0) * (prp.z - depth) / (prp.z - view.back().unwrap())
                }
            };
            assert_near(m.canonical_from_world().transform_point3(world), canonical, 2e-4);
            assert_near(m.clip_from_world().project_point3(world), in_box, 2e-4);
        }
    }
}

#[test]
fn a_moved_view_sees_a_moved_scene_alike() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..500 {
        let view = random_view(&mut rng);
        let (pivot, offset) = (point(&mut rng, 9.0), point(&mut rng, 9.0));
        let turn = Quat::from_scaled_axis(point(&mut rng, 2.0));
        let world = view.unproject(Vec3::splat(0.3)).unwrap();
        let moved = view.rotated_around(pivot, turn).translated(offset);
        let npc = moved.project(pivot + turn * (world - pivot) + offset).unwrap();
        assert_near(npc, Vec3::splat(0.3), 1e-4);
    }
}

fn hostile(rng: &mut Rng) -> f32 {
    let sizes = [
        0.0,
        1e-45,
        f32::MIN_POSITIVE,
        1.1e-6,
        1e-3,
        1.0,
        1.0 + f32::EPSILON,
        1e9,
        1e20,
        f32::MAX,
        f32::INFINITY,
        f32::NAN,
    ];
    let size = if rng.bool() { rng.f32() * 10.0 } else { sizes[rng.usize(..sizes.len())] };
    if rng.bool() { size } else { -size }
}

#[test]
fn hostile_numbers_give_an_error_or_finite_results() {
    let mut rng = Rng::with_seed(5);
    let mut valid = 0;
    for _ in 0..60_000 {
        let mut view = random_view(&mut rng);
        let f = [(); 6].map(|()| hostile(&mut rng));
        let (a, b) = (Vec3::from_slice(&f), Vec3::from_slice(&f[3..]));
        for _ in 0..rng.usize(1..4) {
            view = match rng.u8(..18) {
                0 => view.with_vrp(a),
                1 => view.with_vpn(a),
                2 => view.with_vup(b),
                3 => view.with_prp(b),
                4 => view.with_window(f[0], f[1], f[2], f[3]),
                5 => view.with_view_plane(f[4]),
                6 => view.with_front(f[5]),
                7 => view.with_back(f[0]),
                8 => view.without_front().without_back(),
                9 => view.with_height(f[1]).centered_on(b),
                10 => view.with_receding(f[2], f[3]),
                11 => view.rotated_around(a, Quat::from_slice(&f[2..])),
                12 => ViewSpec::look_at(a, b, Vec3::Y, Fov::Horizontal(f[0]), f[1]),
                13 => ViewSpec::frustum(f[0], f[1], f[2], f[3], f[4], f[5]),
                14 => PanTilt::new(a, f[3], f[4]).with_lens(f[5], Vec2::ONE).into(),
                15 => ViewSpec::axonometric(f[0], f[1]),
                16 => view.fit_sphere(a, f[3]).unwrap_or(view),
                _ => view.fit_box(a, b).unwrap_or(view),
            };
        }
        let Ok(m) = view.matrices() else { continue };
        valid += 1;
        let wholes = [
            m.npc_from_world(),
            m.clip_from_world(),
            m.canonical_from_world(),
            m.vrc_from_world(),
            m.npc_from_vrc(NpcViewport::UNIT),
        ];
        assert!(m.steps().map(|(_, step)| step).chain(wholes).all(|m| m.is_finite()), "{view:?}");
        let points = [m.project(a), m.unproject(b), view.axis_scales()];
        assert!(points.iter().flatten().all(|point| point.is_finite()), "{view:?}");
        assert!(view.vanishing_points().unwrap().iter().flatten().all(|point| point.is_finite()));
    }
    assert!(valid > 10_000, "only {valid} views were valid");
}
