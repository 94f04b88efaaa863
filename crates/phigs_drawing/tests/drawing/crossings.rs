//! The lines where faces pass through each other.

use fastrand::Rng;
use phigs_drawing::*;
use phigs_view::{ViewKind, ViewSpec, glam::*};

use crate::{edges::length, ray_cast::hit, shapes::Shape, visibility::jumble};

/// The pieces that are drawn only with intersections on.
fn added(parts: Vec<Part>, view: ViewSpec) -> Vec<Segment> {
    let scene = Scene::new(parts);
    let [with, without] = [scene.clone(), scene.with_intersections(false)].map(|scene| {
        let drawing = scene.draw(view).unwrap();
        [drawing.visible(), drawing.hidden()].concat()
    });
    with.into_iter().filter(|segment| !without.contains(segment)).collect()
}

fn distance(point: Vec3, [a, b]: [Vec3; 2]) -> f32 {
    let share = ((point - a).dot(b - a) / (b - a).length_squared().max(1e-20)).clamp(0.0, 1.0);
    point.distance(a.lerp(b, share))
}

/// The reference: for every two triangles, the points where a side of one pierces the other.
fn pierced(faces: &[[DVec3; 3]]) -> Vec<[Vec3; 2]> {
    let through = |[a, b, c]: [DVec3; 3], face| {
        [(a, b), (b, c), (c, a)].into_iter().filter_map(move |(from, to)| {
            let share = hit(from, to - from, face).filter(|t| (0.0..=1.0).contains(t))?;
            Some(from.lerp(to, share).as_vec3())
        })
    };
    let pairs = (0..faces.len()).flat_map(|i| (0..i).map(move |j| (faces[i], faces[j])));
    let apart = |(a, b): &([DVec3; 3], [DVec3; 3])| {
        a[0].distance_squared(b[0]) < 100.0
            && a.iter().all(|p| b.iter().all(|q| p.distance_squared(*q) > 1e-10))
    };
    let line = |(a, b)| {
        let mut points = through(a, b).chain(through(b, a));
        Some([points.next()?, points.last()?])
    };
    pairs.filter(apart).filter_map(line).collect()
}

#[test]
fn the_lines_are_those_that_a_search_of_every_pair_finds() {
    let (mut rng, mut count, mut worst) = (Rng::with_seed(14), 0, 0f32);
    for round in 0..12 {
        let things = &jumble(&mut rng)[..9];
        let faces: Vec<_> = things.iter().flat_map(|(shape, pose)| shape.faces(*pose)).collect();
        let mut parts: Vec<_> =
            things.iter().map(|(shape, pose)| shape.part().with_transform(*pose)).collect();
        if round % 2 == 1 {
            let positions: Vec<_> = faces.as_flattened().iter().map(|at| at.as_vec3()).collect();
            let corners: Vec<_> = (0..positions.len() as u32).collect();
            parts = vec![Part::triangles(positions, corners.as_chunks().0)];
        }
        let view = [ViewSpec::cabinet(), ViewSpec::isometric().with_kind(ViewKind::Perspective)];
        let ours: Vec<_> = added(parts, view[round / 2 % 2].with_height(40.0));
        let (ours, theirs): (Vec<_>, _) = (ours.iter().map(|s| s.world).collect(), pierced(&faces));
        for (these, those) in [(&ours, &theirs), (&theirs, &ours)] {
            for [a, b] in these.iter().filter(|[a, b]| a.distance(*b) > 1e-3) {
                for point in [0.05, 0.5, 0.95].map(|share| a.lerp(*b, share)) {
                    let nearest = those.iter().map(|line| distance(point, *line));
                    worst = worst.max(nearest.fold(f32::INFINITY, f32::min));
                }
            }
        }
        let [a, b] =
            [&ours, &theirs].map(|all| all.iter().map(|[a, b]| a.distance(*b)).sum::<f32>());
        assert!((a - b).abs() <= 1e-3 * b, "round {round}: {a} and {b} long");
        count += theirs.len();
    }
    println!("of {count} lines, none is further than {worst} from its twin");
    assert!(count > 500 && worst < 1e-3);
}

/// A square from −2 to 2 across these axes, of so many cells a side.
fn grid(cells: u32, u: Vec3, v: Vec3) -> Shape {
    let at = |i: u32, j: u32| (u * i as f32 + v * j as f32) * 4.0 / cells as f32 - (u + v) * 2.0;
    let cell = |(i, j)| [at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)];
    Shape::quads((0..cells * cells).map(|k| (k % cells, k / cells)).map(cell))
}

#[test]
fn a_wall_through_a_floor_has_one_line_even_along_the_edges_of_their_cells() {
    let turn = Affine3A::from_rotation_translation(Quat::from_rotation_y(0.3), Vec3::X);
    for (floor, wall) in [(1, 1), (4, 1), (1, 4), (4, 4), (2, 6), (3, 5)] {
        for pose in [Affine3A::IDENTITY, turn] {
            let parts = [grid(floor, Vec3::X, Vec3::Z), grid(wall, Vec3::X * 0.75, Vec3::Y)];
            let parts = parts.map(|shape| shape.part().with_transform(pose));
            let line = added(parts.into(), ViewSpec::trimetric());
            assert!((length(&line) - 3.0).abs() < 1e-4, "{floor}, {wall}: {}", length(&line));
            let expected = [-1.5, 1.5].map(|x| pose.transform_point3(Vec3::X * x));
            assert!(line.iter().flat_map(|s| s.world).all(|end| distance(end, expected) < 1e-4));
        }
    }
}

#[test]
fn what_only_touches_or_coincides_gets_no_line() {
    let floor = grid(4, Vec3::X, Vec3::Z).part();
    let standing = Shape::cube().part().with_transform(Affine3A::from_translation(Vec3::Y));
    let lying =
        Shape::torus(32, 24).part().with_transform(Affine3A::from_translation(Vec3::Y * 0.4));
    for parts in [[floor.clone(), standing], [floor, lying.clone()], [lying.clone(), lying]] {
        assert_eq!(added(parts.into(), ViewSpec::military()), []);
    }
}

#[test]
fn a_sunk_cube_shows_two_sides_of_its_waterline() {
    let parts = [grid(1, Vec3::X * 2.0, Vec3::Z * 2.0).part(), Shape::cube().part()];
    let drawing = Scene::new(parts).draw(ViewSpec::isometric().with_height(20.0)).unwrap();
    for segments in [drawing.visible(), drawing.hidden()] {
        let is_waterline = |s: &&Segment| {
            s.world.iter().all(|end| end.abs().abs_diff_eq(Vec3::ZERO, 1.001) && end.y.abs() < 1e-4)
        };
        let waterline: Vec<_> = segments.iter().filter(is_waterline).copied().collect();
        assert!((length(&waterline) - 4.0).abs() < 1e-3);
    }
}

#[test]
fn a_heap_of_faces_is_drawn_without_its_crossings_and_says_so() {
    let blade = |i: u32| {
        let turn =
            Affine3A::from_quat(Quat::from_scaled_axis(vec3(0.7, 1.3, 2.9) * (i as f32).sqrt()));
        Part::triangles([Vec3::X, vec3(-1.0, 1.0, 0.0), vec3(-1.0, -1.0, 0.0)], [[0, 1, 2]])
            .with_transform(turn * Affine3A::from_rotation_x(i as f32))
    };
    let drawing = Scene::new((0..3000).map(blade)).draw(ViewSpec::cabinet()).unwrap();
    assert!(!drawing.visible().is_empty() && drawing.skipped().intersections);
    assert!(drawing.skipped().to_string().contains("too many"));
}
