//! Which edges of a mesh become lines.

use phigs_drawing::*;
use phigs_view::{Side, ViewSpec, glam::*};

use crate::shapes::Shape;

fn counts(part: Part, view: ViewSpec) -> (usize, usize) {
    let drawing = Scene::new([part]).draw(view).unwrap();
    (drawing.visible().len(), drawing.hidden().len())
}

pub fn length(segments: &[Segment]) -> f32 {
    segments.iter().map(|segment| segment.world[0].distance(segment.world[1])).sum()
}

#[test]
fn a_cube_has_9_visible_and_3_hidden_edges_even_when_mirrored_or_far_away() {
    let far = vec3(9000.0, 0.0, -4000.0);
    for view in [
        ViewSpec::isometric(),
        ViewSpec::cabinet(),
        ViewSpec::military(),
        ViewSpec::three_point(),
        ViewSpec::one_point(),
    ] {
        let cube = Shape::cube().part();
        assert_eq!(counts(cube.clone(), view), (9, 3), "{view:?}");
        assert_eq!(
            counts(cube.clone().with_transform(Affine3A::from_scale(vec3(-1.0, 1.0, 1.0))), view),
            (9, 3)
        );
        assert_eq!(
            counts(cube.with_transform(Affine3A::from_translation(far)), view.translated(far)),
            (9, 3)
        );
    }
    let drawing = Scene::new([Shape::cube().part()]).draw(ViewSpec::isometric()).unwrap();
    assert!(
        drawing
            .hidden()
            .iter()
            .all(|edge| edge.world.iter().any(|end| end.abs_diff_eq(Vec3::NEG_ONE, 1e-5)))
    );
    assert!((length(drawing.visible()) - 18.0).abs() < 1e-5);
}

#[test]
fn an_elevation_shows_one_square_and_hides_the_one_behind() {
    assert_eq!(counts(Shape::cube().part(), ViewSpec::elevation(Side::Front)), (4, 4));
}

#[test]
fn a_flat_face_of_unequal_panels_shows_only_its_outline() {
    let panel = |x0: f32, y0: f32, x1: f32, y1: f32| {
        [(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(|(x, y)| vec3(x, y, 0.0))
    };
    let wall = Shape::quads([
        panel(0.0, 0.0, 1.0, 1.0),
        panel(1.0, 0.0, 3.0, 1.0),
        panel(0.0, 1.0, 3.0, 2.0),
    ]);
    let drawing = Scene::new([wall.part()]).draw(ViewSpec::trimetric()).unwrap();
    assert!((length(drawing.visible()) - 10.0).abs() < 1e-5 && drawing.hidden().is_empty());
}

/// A tube of radius 1 round the Y axis, 2 high.
fn tube(sides: u32) -> Shape {
    let at = |i: u32, y: f32| {
        Quat::from_rotation_y(i as f32 / sides as f32 * std::f32::consts::TAU) * vec3(0.0, y, 1.0)
    };
    Shape::quads((0..sides).map(|i| [at(i, -1.0), at(i + 1, -1.0), at(i + 1, 1.0), at(i, 1.0)]))
}

fn uprights(scene: Scene, view: ViewSpec) -> Vec<Vec3> {
    let drawing = scene.draw(view).unwrap();
    let all = drawing.visible().iter().chain(drawing.hidden()).map(|segment| segment.world);
    all.filter(|[a, b]| (a.y - b.y).abs() > 1e-3 && a.y.max(b.y) > 0.999)
        .map(|[a, _]| a.with_y(0.0))
        .collect()
}

#[test]
fn silhouettes_are_where_the_projectors_touch() {
    // Cavalier's projectors are not the VPN, and perspective's differ from point to point.
    for view in [
        ViewSpec::cavalier(),
        ViewSpec::isometric(),
        ViewSpec::one_point().with_prp(vec3(2.0, 3.0, 4.0)),
    ] {
        let found = uprights(Scene::new([tube(359).part()]), view);
        assert_eq!(found.len(), 2, "{view:?}");
        for point in found {
            let picture = view.project(point).unwrap().xy();
            let projector = view.matrices().unwrap().projector(picture).1;
            assert!(projector.with_y(0.0).normalize().dot(point).abs() < 0.01, "{view:?}: {point}");
        }
    }
}

#[test]
fn the_crease_angle_decides_which_bends_are_drawn() {
    let scene = Scene::new([tube(9).part()]);
    for (degrees, expected) in [(39f32, 9), (41.0, 2)] {
        let scene = scene.clone().with_crease_angle(degrees.to_radians());
        // From here no side is seen edge-on, which would make both of its edges silhouettes.
        assert_eq!(uprights(scene, ViewSpec::isometric()).len(), expected);
    }
}

#[test]
fn a_seam_is_not_drawn() {
    // From above, a torus is two circles.
    let drawing =
        Scene::new([Shape::torus(64, 32).part()]).draw(ViewSpec::elevation(Side::Top)).unwrap();
    assert_eq!((drawing.visible().len(), drawing.hidden().len()), (128, 0));
}

#[test]
fn a_front_plane_opens_a_solid_and_outlines_the_cut() {
    let view = ViewSpec::one_point().with_prp(vec3(0.0, 0.0, 6.0)).with_front(0.5);
    let drawing = Scene::new([Shape::cube().part()]).draw(view).unwrap();
    // The cut, the back face and four edges of 1.5 between them, all seen from inside.
    assert!((length(drawing.visible()) - 22.0).abs() < 1e-4 && drawing.hidden().is_empty());
}
