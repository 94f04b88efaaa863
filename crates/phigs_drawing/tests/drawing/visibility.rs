//! Which parts of the lines are hidden.

use fastrand::Rng;
use phigs_drawing::*;
use phigs_view::{Side, ViewKind, ViewSpec, glam::*};

use crate::{edges::length, ray_cast::is_visible, shapes::Shape};

fn random(rng: &mut Rng) -> Vec3 {
    vec3(rng.f32(), rng.f32(), rng.f32()) * 2.0 - 1.0
}

/// Cubes, tori and loose triangles that pass through each other, some of them mirrored.
pub fn jumble(rng: &mut Rng) -> Vec<(Shape, Affine3A)> {
    (0..14)
        .map(|i| {
            let loose = Shape {
                positions: (0..9).map(|_| random(rng) * 2.0).collect(),
                triangles: vec![[0, 1, 2], [3, 4, 5], [6, 7, 8]],
            };
            let shape = [Shape::cube(), Shape::torus(14, 9), loose][i % 3].clone();
            let scale = random(rng).map(|s| s + 0.4 * s.signum());
            (
                shape,
                Affine3A::from_scale_rotation_translation(
                    scale,
                    Quat::from_scaled_axis(random(rng) * 2.0),
                    random(rng) * 3.5,
                ),
            )
        })
        .collect()
}

/// Cubes on a grid, which touch and share planes.
fn stack(rng: &mut Rng) -> Vec<(Shape, Affine3A)> {
    let turn = Affine3A::from_rotation_y(0.3);
    (0..25)
        .map(|_| (Shape::cube(), turn * Affine3A::from_translation((random(rng) * 3.0).round())))
        .collect()
}

#[test]
fn a_ray_cast_agrees_with_999_points_in_1000() {
    let mut rng = Rng::with_seed(8);
    let (mut points, mut hidden, mut wrong) = (0, 0, 0);
    for round in 0..120 {
        let things = if round % 4 == 3 { stack(&mut rng) } else { jumble(&mut rng) };
        let faces: Vec<_> =
            things.iter().flat_map(|(shape, transform)| shape.faces(*transform)).collect();
        let mut parts: Vec<_> = things
            .iter()
            .map(|(shape, transform)| shape.part().with_transform(*transform))
            .collect();
        parts.push(Part::polyline([(); 6].map(|()| random(&mut rng) * 6.0)));

        let view = ViewSpec::isometric()
            .with_vpn(random(&mut rng))
            .with_receding(rng.f32() * 6.0, rng.f32());
        let view = match round % 5 {
            0 => view,
            1 => view.with_front(1.0).with_back(-2.5),
            2 => view.with_kind(ViewKind::Perspective),
            3 => view.with_kind(ViewKind::Perspective).with_front(2.0),
            // The eye is among the shapes, with some behind it.
            _ => view.with_kind(ViewKind::Perspective).with_prp(vec3(0.5, 0.5, 3.0)),
        };
        let drawing = Scene::new(parts).draw(view).unwrap();
        for (segments, expected) in [(drawing.visible(), true), (drawing.hidden(), false)] {
            for segment in segments {
                let [a, b] = segment.world;
                for _ in 0..(a.distance(b) * 3.0 + rng.f32()) as u32 {
                    let point = a.lerp(b, rng.f32());
                    points += 1;
                    hidden += u32::from(!expected);
                    wrong += u32::from(is_visible(point, view, &faces) != expected);
                }
                let npc = view.project(a).unwrap().xy();
                assert!(
                    npc.abs_diff_eq(segment.picture[0] / 10.0, 0.01)
                        && (npc - 0.5).abs().max_element() < 0.51
                );
            }
        }
    }
    println!("the ray cast disagrees at {wrong} of {points} points, of which {hidden} are hidden");
    assert!(points > 50_000 && hidden > points / 5 && hidden < points * 9 / 10);
    assert!(wrong * 1000 <= points);
}

#[test]
fn every_edge_in_the_volume_is_either_visible_or_hidden() {
    let mut rng = Rng::with_seed(2);
    let parts = stack(&mut rng)
        .into_iter()
        .map(|(shape, transform)| shape.part().with_transform(transform));
    let scene = Scene::new(parts).with_intersections(false);
    let drawing = scene.draw(ViewSpec::cabinet().with_height(30.0)).unwrap();
    assert!((length(drawing.visible()) + length(drawing.hidden()) - 25.0 * 24.0).abs() < 0.01);
}

fn square(z: f32) -> Part {
    Shape::quads([[(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|(x, y)| vec3(x, y, z))])
        .part()
}

#[test]
fn a_line_is_cut_where_it_pierces_a_face_and_shows_where_it_lies_on_one() {
    let hidden = |line: [Vec3; 2]| {
        let drawing = Scene::new([square(0.0), Part::polyline(line)])
            .draw(ViewSpec::elevation(Side::Front))
            .unwrap();
        drawing.hidden().iter().map(|segment| segment.world).collect::<Vec<_>>()
    };
    let pierced = hidden([vec3(-2.0, 0.2, 2.5), vec3(2.0, 0.2, -1.5)]);
    assert!(pierced.len() == 1 && pierced[0][0].abs_diff_eq(vec3(0.5, 0.2, 0.0), 1e-4));
    assert!(pierced[0][1].abs_diff_eq(vec3(1.0, 0.2, -0.5), 1e-4));
    assert!(hidden([vec3(-2.0, 0.2, 0.0), vec3(2.0, 0.2, 0.0)]).is_empty());
    // Exactly behind the diagonal that the square's two triangles share.
    assert_eq!(hidden([vec3(-0.5, -0.5, -1.0), vec3(0.5, 0.5, -1.0)]).len(), 1);
}

/// Three sticks, each over the next and under the last.
pub fn cycle() -> Vec<(Shape, Affine3A)> {
    let stick = Shape::quads([[
        vec3(-3.5, 1.0, 1.0),
        vec3(3.5, 1.0, -1.0),
        vec3(3.5, 1.5, -1.0),
        vec3(-3.5, 1.5, 1.0),
    ]]);
    (0..3)
        .map(|i| (stick.clone(), Affine3A::from_rotation_z(i as f32 * std::f32::consts::TAU / 3.0)))
        .collect()
}

#[test]
fn in_a_cyclic_overlap_each_stick_is_hidden_once() {
    let parts =
        cycle().into_iter().map(|(shape, transform)| shape.part().with_transform(transform));
    let drawing = Scene::new(parts).draw(ViewSpec::elevation(Side::Front)).unwrap();
    let parts: Vec<_> = drawing.hidden().iter().map(|segment| segment.part).collect();
    assert_eq!(parts, [0, 0, 1, 1, 2, 2]);
    for segment in drawing.hidden() {
        // Across a stick 0.5 wide, at 60°.
        assert!(
            (segment.picture[0].distance(segment.picture[1]) - 0.5 / 60f32.to_radians().sin())
                .abs()
                < 1e-4
        );
    }
}

#[test]
fn a_face_behind_the_eye_hides_nothing() {
    let wall = square(2.0).with_transform(Affine3A::from_scale(Vec3::splat(10.0)));
    let drawing = Scene::new([square(0.0), wall]).draw(ViewSpec::one_point()).unwrap();
    assert_eq!((drawing.visible().len(), drawing.hidden().len()), (4, 0));
}

#[test]
fn progress_reaches_one() {
    let progress = Progress::default();
    let scene = Scene::new([square(0.0)]).with_fill(true).with_progress(progress.clone());
    assert_eq!(progress.fraction(), 0.0);
    scene.draw_sheet(ViewSpec::cabinet(), Layout::FirstAngle).unwrap();
    assert!(progress.fraction() > 0.999);
}
