//! Views that are made from other camera models.

#![allow(deprecated, reason = "these constructors have new names in the glam of Bevy 0.20")]

use std::f32::consts::FRAC_PI_2;

use phigs_view::{Fov, PanTilt, ViewError, ViewSpec, glam::*};

use crate::support::*;

/// Compares with a glam matrix in OpenGL's convention.
#[track_caller]
fn assert_matches_gl(view: ViewSpec, clip_from_world: Mat4, with_depth: bool) {
    for corner in cube_corners() {
        let world = clip_from_world.inverse().project_point3((corner - 0.5) * 1.5);
        let expected = clip_from_world.project_point3(world) * vec3(0.5, 0.5, -0.5) + 0.5;
        let found = view.project(world).unwrap();
        assert_near(if with_depth { found } else { found.with_z(expected.z) }, expected, 1e-4);
    }
}

#[test]
fn look_at_matches_glam() {
    let (eye, target) = (vec3(3.0, 4.0, 9.0), vec3(-1.0, 1.0, 0.0));
    let gl = Mat4::perspective_rh_gl(0.8, 1.5, 1.0, 50.0) * Mat4::look_at_rh(eye, target, Vec3::Y);
    let horizontal = 2.0 * (0.4f32.tan() * 1.5).atan();
    for fov in [Fov::Vertical(0.8), Fov::Horizontal(horizontal)] {
        assert_matches_gl(ViewSpec::look_at(eye, target, Vec3::Y, fov, 1.5), gl, false);
    }
}

#[test]
fn a_field_of_view_in_degrees_is_refused() {
    let view = ViewSpec::look_at(Vec3::Z, Vec3::ZERO, Vec3::Y, Fov::Vertical(45.0), 1.0);
    assert_eq!(view.matrices(), Err(ViewError::EmptyWindow));
}

#[test]
fn six_plane_volumes_match_glam() {
    let frustum = Mat4::frustum_rh_gl(-1.0, 3.0, 0.5, 2.0, 2.0, 20.0);
    assert_matches_gl(ViewSpec::frustum(-1.0, 3.0, 0.5, 2.0, 2.0, 20.0), frustum, true);
    let ortho = Mat4::orthographic_rh_gl(-1.0, 3.0, 0.5, 2.0, -2.0, 20.0);
    assert_matches_gl(ViewSpec::orthographic(-1.0, 3.0, 0.5, 2.0, -2.0, 20.0), ortho, true);
}

#[test]
fn a_pan_and_tilt_head_swings_its_lens_about_the_mount() {
    // Panned to face −X and tilted up 45°, a lens √2 ahead of the mount sits at (−1, 1, 0) from it.
    let head = PanTilt::new(vec3(5.0, 2.0, 1.0), FRAC_PI_2, FRAC_PI_2 / 2.0)
        .with_offset(Vec3::NEG_Z * 2f32.sqrt())
        .with_lens(12.0, vec2(36.0, 24.0));
    let gl = Mat4::perspective_rh_gl(FRAC_PI_2, 1.5, 1.0, 50.0)
        * Mat4::look_at_rh(vec3(4.0, 3.0, 1.0), vec3(3.0, 4.0, 1.0), Vec3::Y);
    assert_matches_gl(head.into(), gl, false);
}

#[test]
fn a_stereo_pair_has_only_horizontal_parallax_and_none_on_the_view_plane() {
    let [left, right] = ViewSpec::one_point().stereo_pair(0.6);
    let parallax = |p| (right.project(p).unwrap() - left.project(p).unwrap()) * 10.0;
    assert_near(parallax(vec3(2.0, 3.0, 0.0)), Vec3::ZERO, 1e-5);
    // As far behind the window as the eyes are before it, parallax is half their separation.
    assert_near(parallax(vec3(2.0, 3.0, -15.0)), vec3(0.3, 0.0, 0.0), 1e-5);
}
