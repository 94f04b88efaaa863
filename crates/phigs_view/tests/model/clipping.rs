//! Clipping to the view volume.

use fastrand::Rng;
use phigs_view::{clip::*, glam::*};

use crate::support::*;

const PYRAMID: CanonicalVolume = CanonicalVolume::Perspective { z_min: -0.01 };

#[test]
fn outcodes_name_each_side_of_both_volumes() {
    let parallel = CanonicalVolume::Parallel;
    for (volume, point, code) in [
        (parallel, dvec3(1.0, -1.0, 0.0), Outcode::INSIDE),
        (parallel, dvec3(1.1, 1.1, -1.1), Outcode::RIGHT | Outcode::ABOVE | Outcode::BEHIND),
        (parallel, dvec3(-1.1, -1.1, 0.1), Outcode::LEFT | Outcode::BELOW | Outcode::IN_FRONT),
        (PYRAMID, dvec3(0.5, -0.5, -0.5), Outcode::INSIDE),
        (PYRAMID, dvec3(0.6, -0.6, -0.5), Outcode::RIGHT | Outcode::BELOW),
        (PYRAMID, dvec3(-2.0, 2.0, -1.5), Outcode::LEFT | Outcode::ABOVE | Outcode::BEHIND),
        (PYRAMID, dvec3(0.0, 0.0, -0.005), Outcode::IN_FRONT),
    ] {
        assert_eq!(volume.outcode(point), code, "{point}");
    }
    assert_ne!(parallel.outcode(DVec3::NAN), Outcode::INSIDE);
}

/// The book's pyramid opens along +z and has no back plane, so it is mirrored and shrunk.
#[test]
fn the_books_segment_projects_to_its_worked_answer() {
    let ends = [dvec3(6.0, 10.0, 3.0), dvec3(-3.0, -5.0, 2.0)].map(|p| p * dvec3(0.1, 0.1, -0.1));
    let [a, b] = PYRAMID.clip_segment(ends).unwrap().map(|p| p.xy() / -p.z);
    assert!(a.abs_diff_eq(dvec2(0.6, 1.0), 1e-12) && b.abs_diff_eq(dvec2(-0.6, -1.0), 1e-12));
}

#[test]
fn a_point_and_its_negative_are_clipped_alike() {
    let ends = [dvec4(0.0, 0.0, -1.0, 2.0), dvec4(4.0, 0.0, -1.0, 2.0)];
    for sign in [1.0, -1.0] {
        let pieces: Vec<_> = clip_homogeneous(ends.map(|end| end * sign)).collect();
        assert_eq!(pieces, [[ends[0] * sign, dvec4(2.0, 0.0, -1.0, 2.0) * sign]]);
    }
}

#[test]
fn a_segment_through_infinity_leaves_two_pieces() {
    // From x = 0.5 out to the right, and in from the left to x = −0.5.
    let ends = [dvec4(0.5, 0.0, -0.5, 1.0), dvec4(0.5, 0.0, 0.5, -1.0)];
    let xs: Vec<_> = clip_homogeneous(ends).map(|piece| piece.map(|p| p.x / p.w)).collect();
    assert_eq!(xs, [[0.5, 1.0], [-1.0, -0.5]]);
    let polygon = [(ends[0], ()), (ends[1], ()), (dvec4(0.5, 0.5, -0.5, 1.0), ())];
    assert_eq!(clip_polygon(&polygon, |_, _, _| ()).count(), 2);
}

#[test]
fn the_3d_and_homogeneous_routes_agree() {
    let mut rng = Rng::with_seed(5);
    let mut kept = 0;
    for _ in 0..20_000 {
        let matrices = random_view(&mut rng).matrices().unwrap();
        let volume = matrices.canonical_volume();
        let ends = [(); 2].map(|()| (matrices.center() + point(&mut rng, 45.0)).as_dvec3());
        let canonical = matrices.canonical_from_world().as_dmat4();
        let in_3d = volume.clip_segment(ends.map(|end| canonical.transform_point3(end)));
        let clip = matrices.clip_from_world().as_dmat4();
        let pieces: Vec<_> = clip_homogeneous(ends.map(|end| clip * end.extend(1.0))).collect();
        assert_eq!(pieces.len(), usize::from(in_3d.is_some()));
        for (a, b) in in_3d.into_iter().flatten().zip(pieces.into_iter().flatten()) {
            let (a, b) = (canonical.inverse().transform_point3(a), (clip.inverse() * b).xyz());
            assert!(a.distance(b) < 0.02, "{a} is not {b}");
            kept += 1;
        }
    }
    assert!(kept > 2000, "{kept}");
}

#[test]
fn a_polygon_is_cut_with_its_attributes() {
    // Each vertex carries a linear function of its own position.
    let attribute = |p: DVec4| 3.0 * p.x - p.y + 2.0 * p.w;
    let triangle =
        [dvec4(-9.0, -3.0, -0.5, 1.0), dvec4(9.0, -3.0, -1.0, 2.0), dvec4(0.0, 30.0, -1.5, 3.0)];
    let polygon = triangle.map(|p| (p, attribute(p)));
    let pieces: Vec<_> = clip_polygon(&polygon, |a, b, t| a + (b - a) * t).collect();
    assert_eq!(pieces.len(), 1);
    // The triangle covers the whole window, so what is left is the window.
    assert_eq!(pieces[0].len(), 4);
    for &(p, value) in &pieces[0] {
        assert!((p.xy() / p.w).abs().abs_diff_eq(DVec2::ONE, 1e-12));
        assert!((value - attribute(p)).abs() < 1e-12);
    }
}

#[test]
fn what_is_outside_or_not_finite_leaves_nothing() {
    let inside = dvec4(0.0, 0.0, -0.5, 1.0);
    for bad in [DVec4::NAN, DVec4::INFINITY, inside.with_w(f64::INFINITY)] {
        assert_eq!(clip_homogeneous([inside, bad]).count(), 0);
        assert_eq!(clip_polygon(&[(inside, ()), (inside, ()), (bad, ())], |_, _, _| ()).count(), 0);
    }
    assert_eq!(clip_polygon::<()>(&[], |_, _, _| ()).count(), 0);
    assert_eq!(PYRAMID.clip_segment([dvec3(2.0, 0.0, -0.5), dvec3(0.0, 2.0, -0.5)]), None);
}
