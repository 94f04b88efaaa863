//! How each aspect policy matches the window to a viewport.

use bevy::{
    camera::{SubCameraView, Viewport},
    prelude::*,
};
use bevy_phigs::prelude::*;

use crate::support::*;

/// Views whose window is the square from −5 to 5 on z = 0.
fn views() -> [ViewSpec; 3] {
    let centred = ViewSpec::elevation(Side::Front).with_kind(ViewKind::Perspective);
    [ViewSpec::cavalier(), ViewSpec::one_point(), centred]
}

const TOP_RIGHT: Vec3 = vec3(5.0, 5.0, 0.0);

#[test]
fn each_policy_places_the_windows_corner_on_wide_and_tall_targets() {
    for (policy, wide, tall) in [
        (AspectPolicy::WholeWindow, vec2(700.0, 0.0), vec2(200.0, 100.0)),
        (AspectPolicy::KeepHeight, vec2(700.0, 0.0), vec2(300.0, 0.0)),
        (AspectPolicy::KeepWidth, vec2(800.0, -100.0), vec2(200.0, 100.0)),
        (AspectPolicy::Stretch, vec2(800.0, 0.0), vec2(200.0, 0.0)),
        (AspectPolicy::PixelsPerUnit(16.0), vec2(480.0, 220.0), vec2(180.0, 120.0)),
    ] {
        for view in views() {
            let mut test = CameraTest::with(PhigsCamera::new(view).with_aspect(policy));
            test.assert_pixel(TOP_RIGHT, wide);
            test.resize(uvec2(200, 400));
            test.assert_pixel(TOP_RIGHT, tall);
        }
    }
}

#[test]
fn a_zero_size_target_changes_nothing() {
    for view in views() {
        let mut test = CameraTest::new(view);
        let before = test.get::<Camera>().clip_from_view();
        for size in [UVec2::ZERO, uvec2(0, 600), SIZE] {
            test.resize(size);
            assert_eq!(test.get::<Camera>().clip_from_view(), before);
            assert_eq!(test.get::<PhigsView>().error(), None);
        }
    }
}

#[test]
fn a_viewport_gives_the_shape() {
    for view in views() {
        let viewport = Viewport {
            physical_position: uvec2(100, 50),
            physical_size: uvec2(200, 400),
            ..default()
        };
        let test = CameraTest::with((
            PhigsCamera::new(view),
            Camera { viewport: Some(viewport), ..default() },
        ));
        test.assert_pixel(TOP_RIGHT, vec2(300.0, 150.0));
    }
}

#[test]
fn a_sub_view_shows_its_part_of_the_whole_picture() {
    for view in views().into_iter().chain([ViewSpec::three_quarter()]) {
        let mut whole = CameraTest::new(view);
        whole.resize(uvec2(2400, 1200));
        let offset = vec2(900.0, 200.0);
        let sub_camera_view =
            Some(SubCameraView { full_size: uvec2(2400, 1200), offset, size: SIZE });
        let part =
            CameraTest::with((PhigsCamera::new(view), Camera { sub_camera_view, ..default() }));
        for point in [TOP_RIGHT, vec3(-1.0, 2.0, -3.0)] {
            part.assert_pixel(point, whole.pixel(point) - offset);
        }
    }
}

#[test]
fn an_empty_sub_view_shows_the_whole_picture() {
    let sub_camera_view = Some(SubCameraView { full_size: UVec2::ZERO, ..default() });
    let test = CameraTest::with((
        PhigsCamera::new(ViewSpec::cabinet()),
        Camera { sub_camera_view, ..default() },
    ));
    test.assert_pixel(TOP_RIGHT, vec2(700.0, 0.0));
}
