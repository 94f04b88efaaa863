//! The pose and the projection that Bevy's camera gets.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::support::*;

#[test]
fn parallel_presets_and_centred_perspective_use_stock_projections() {
    let mut test = CameraTest::new(ViewSpec::three_point());
    assert!(matches!(test.get(), Projection::Perspective(_)));
    for (name, view) in ViewSpec::presets().filter(|(_, view)| view.kind() == ViewKind::Parallel) {
        test.show(view);
        assert!(matches!(test.get(), Projection::Orthographic(_)), "{name}");
    }
}

#[test]
fn an_oblique_camera_faces_along_its_projectors() {
    let test = CameraTest::new(ViewSpec::cavalier());
    let toward_viewer = vec3(0.5, 0.5, 0.5f32.sqrt());
    assert!(test.get::<GlobalTransform>().back().abs_diff_eq(toward_viewer, 1e-5));
}

#[test]
fn a_parallel_view_without_planes_sees_as_far_forward_as_its_prp() {
    let test = CameraTest::new(ViewSpec::parallel().with_prp(vec3(0.5, 0.5, 400.0)));
    for z in [399.0, -900.0] {
        test.assert_centered(vec3(0.5, 0.5, z));
    }
}

#[test]
fn one_plane_alone_cuts_where_it_should() {
    for view in [ViewSpec::cavalier(), ViewSpec::one_point(), ViewSpec::elevation(Side::Front)] {
        let on_plane = vec3(2.0, -1.0, 1.0);
        assert!((CameraTest::new(view.with_front(1.0)).ndc(on_plane).z - 1.0).abs() < 1e-5);
        assert!(CameraTest::new(view.with_back(1.0)).ndc(on_plane).z.abs() < 1e-5);
    }
}
