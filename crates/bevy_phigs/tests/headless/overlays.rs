//! Blends, shake and pixel snapping.

use bevy::{camera::RenderTargetInfo, prelude::*};
use bevy_phigs::prelude::*;

use crate::support::*;

#[test]
fn a_blend_holds_its_subject_can_be_interrupted_and_arrives_exactly() {
    let probe = vec3(2.0, 1.0, -2.0);
    for (from, to) in families().into_iter().zip(families().into_iter().rev()) {
        let mut test = CameraTest::new(from);
        let mut before = test.pixel(probe);
        for (view, frames) in [(ViewSpec::elevation(Side::Back), 25), (to, 62)] {
            test.entity().insert(Blend::to(view, 1.0));
            for frame in 0..frames {
                test.run(1);
                assert_eq!(test.get::<PhigsView>().error(), None);
                assert!(test.pixel(Vec3::ZERO).distance(MIDDLE) < 0.5);
                let step = test.pixel(probe).distance(before);
                assert!(
                    step < if frame == 0 { 1.0 } else { 20.0 },
                    "a jump of {step} in frame {frame}"
                );
                before = test.pixel(probe);
            }
        }
        assert!(!test.entity().contains::<Blend>());
        assert_eq!(test.get::<PhigsView>().spec(), CameraTest::new(to).get::<PhigsView>().spec());
    }
}

#[test]
fn a_followed_target_stays_centred_through_a_blend() {
    let mut test = CameraTest::new(ViewSpec::cabinet());
    let target = test.spawn_at(Vec3::ZERO);
    test.entity().insert(Follow::behind(target, 3.0, 2.0));
    test.run(1);
    test.entity().insert(Blend::to(ViewSpec::three_point(), 0.5));
    for frame in 1..40 {
        let at = Vec3::X * frame as f32 * 0.3;
        test.place(target, at);
        assert!(test.pixel(at).distance(MIDDLE) < 0.5, "frame {frame}");
    }
    assert_near(test.eye(), vec3(39.0 * 0.3 - 3.0, 2.0, 0.0), 1e-3);
}

#[test]
fn shake_moves_the_picture_and_leaves_no_drift() {
    for view in families() {
        let mut test = CameraTest::with((PhigsCamera::new(view), Shake::default()));
        let rest = *test.get::<GlobalTransform>();
        let mut furthest = 0f32;
        for _ in 0..300 {
            test.get_mut::<Shake>().kick(0.5);
            test.run(1);
            furthest = furthest.max((test.pixel(Vec3::ZERO) - MIDDLE).abs().max_element());
        }
        // 3% of 600 pixels, and less where the view plane is seen at a slant.
        assert!((9.0..=19.0).contains(&furthest), "{view:?}: {furthest}");
        test.run(60);
        assert_eq!(
            (test.get::<PhigsCamera>().view(), *test.get::<GlobalTransform>()),
            (view, rest)
        );
    }
}

#[test]
fn snapped_scenery_moves_by_whole_pixels_and_the_target_not_at_all() {
    let parallel = families().into_iter().filter(|view| view.kind() == ViewKind::Parallel);
    for (view, scale_factor) in parallel.zip([1.0, 2.0, 1.5, 1.0]) {
        let mut test = CameraTest::with((PhigsCamera::new(view), PixelSnap));
        test.get_mut::<Camera>().computed.target_info =
            Some(RenderTargetInfo { physical_size: uvec2(801, 600), scale_factor });
        let (target, hat) = (test.spawn_at(Vec3::ZERO), test.spawn_at(Vec3::Y));
        test.app.world_mut().entity_mut(hat).insert(ChildOf(target));
        test.entity().insert(Follow::new(target));
        // The game itself must see the target where it put it.
        test.app.add_systems(Update, move |poses: Query<&GlobalTransform>| {
            assert_eq!(poses.get(target).unwrap().translation().y, 0.0);
        });
        test.run(1);
        let drawn = |test: &CameraTest| {
            let at =
                |entity| test.app.world().get::<GlobalTransform>(entity).unwrap().translation();
            [vec3(1.3, 0.7, -2.1), at(target), at(hat)]
                .map(|point| test.pixel(point) * scale_factor)
        };
        let first = drawn(&test);
        for frame in 1..50 {
            test.place(target, vec3(0.0137, 0.0, 0.0071) * frame as f32);
            let now = drawn(&test);
            let scrolled = now[0] - first[0];
            assert!(scrolled.abs_diff_eq(scrolled.round(), 0.02), "scenery moved by {scrolled}");
            assert!(now[1].abs_diff_eq(first[1], 0.02) && now[2].abs_diff_eq(first[2], 0.02));
        }
        assert!(drawn(&test)[0].distance(first[0]) > 10.0);
    }
}
