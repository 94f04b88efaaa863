//! An invalid view keeps the last good picture, and logs one warning.

use std::sync::{Arc, Mutex};

use bevy::{
    ecs::schedule::SingleThreadedExecutor,
    log::{tracing, tracing_subscriber},
    prelude::*,
};
use bevy_phigs::{phigs_view::ViewField, prelude::*};

use crate::support::*;

#[test]
fn an_invalid_view_keeps_the_last_good_one_until_it_is_mended() {
    let mut test = CameraTest::new(ViewSpec::cabinet());
    test.show(ViewSpec::isometric().with_vpn(Vec3::Y));
    assert_eq!(test.get::<PhigsView>().error(), Some(ViewError::VupAlongVpn));
    test.resize(uvec2(200, 400));
    test.assert_pixel(vec3(5.0, 5.0, 0.0), vec2(200.0, 100.0));
    test.show(ViewSpec::isometric());
    assert_eq!(test.get::<PhigsView>().error(), None);
}

#[test]
fn a_camera_that_was_never_valid_shows_the_default_view() {
    let test = CameraTest::new(ViewSpec::cabinet().with_window(1.0, -1.0, 0.0, 1.0));
    assert_eq!(test.get::<PhigsView>().error(), Some(ViewError::EmptyWindow));
    test.assert_centered(Vec3::ONE);
}

#[test]
fn a_bad_pixel_scale_is_named() {
    for count in [0.0, -1.0, f32::NAN] {
        let test = CameraTest::with(
            PhigsCamera::default().with_aspect(AspectPolicy::PixelsPerUnit(count)),
        );
        assert_eq!(test.get::<PhigsView>().error().unwrap().field(), ViewField::PixelsPerUnit);
    }
}

#[test]
fn a_nan_transform_is_put_back() {
    let mut test = CameraTest::new(ViewSpec::cabinet());
    test.get_mut::<Transform>().translation = Vec3::NAN;
    test.app.update();
    test.assert_centered(Vec3::ZERO);
}

#[derive(Clone, Default)]
pub struct Log(Arc<Mutex<Vec<u8>>>);

impl Log {
    pub fn text(&self) -> String {
        String::from_utf8(self.0.lock().unwrap().clone()).unwrap()
    }
}

impl std::io::Write for Log {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_lasting_fault_is_logged_once_with_its_cause() {
    let log = Log::default();
    let writer = log.clone();
    let subscriber = tracing_subscriber::fmt().with_writer(move || writer.clone()).finish();
    // With a single subscriber, tracing caches what other tests' threads say about a call site.
    let _second = tracing::Dispatch::new(tracing_subscriber::registry());
    let mut test = CameraTest::new(ViewSpec::cabinet());
    test.app.edit_schedule(PostUpdate, |schedule| {
        schedule.set_executor(SingleThreadedExecutor::new());
    });
    tracing::subscriber::with_default(subscriber, || {
        for x in 0..5 {
            test.show(ViewSpec::cabinet().with_vrp(Vec3::X * x as f32).with_vpn(Vec3::ZERO));
        }
    });
    let text = log.text();
    assert_eq!(text.matches("vpn is zero").count(), 1, "{text}");
}

#[test]
fn extreme_views_never_put_nan_in_the_camera() {
    let mut rng = fastrand::Rng::with_seed(1);
    let sizes = [0.0, 2e-6, 1e-3, 1.0, 7.0, 900.0, 1e6, 1e9, f32::INFINITY];
    let mut test = CameraTest::new(ViewSpec::cabinet());
    for _ in 0..4000 {
        let [a, b, c] =
            [(); 3].map(|()| sizes[rng.usize(..sizes.len())] * if rng.bool() { 1.0 } else { -1.0 });
        let view = test.get::<PhigsView>().spec();
        test.show(match rng.u8(..8) {
            0 => view.with_height(a),
            1 => view.with_prp(vec3(a, b, c)),
            2 => view.with_front(a),
            3 => view.with_back(a),
            4 => view.with_size(vec2(a, b)),
            5 => view.with_view_plane(a),
            6 => view.with_vrp(vec3(a, b, c)),
            _ => rng.choice(ViewSpec::presets().collect::<Vec<_>>()).unwrap().1,
        });
        let finite = test.get::<Camera>().clip_from_view().is_finite()
            && test.get::<GlobalTransform>().affine().is_finite();
        assert!(finite, "{:?}", test.get::<PhigsView>().spec());
    }
}
