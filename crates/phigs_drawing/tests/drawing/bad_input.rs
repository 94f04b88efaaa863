//! Scenes and styles that cannot be drawn as they are.

use fastrand::Rng;
use phigs_drawing::*;
use phigs_view::{ViewError, ViewSpec, glam::*};

use crate::shapes::Shape;

#[test]
fn an_empty_scene_is_an_empty_page() {
    let scene = Scene::new([Part::polyline([]), Part::triangles([], [])]).with_fill(true);
    let drawing = scene.draw(ViewSpec::isometric()).unwrap();
    assert!(drawing.visible().is_empty() && drawing.skipped().is_empty());
    let sheet = scene.draw_sheet(ViewSpec::three_point(), Layout::FirstAngle).unwrap();
    for svg in [drawing.to_svg(&Style::default()), sheet.to_svg(&Style::default())] {
        roxmltree::Document::parse(&svg.unwrap()).unwrap();
    }
}

#[test]
fn bad_triangles_are_counted_and_the_rest_is_drawn() {
    let mut cube = Shape::cube();
    cube.positions.extend([Vec3::NAN, Vec3::INFINITY, Vec3::splat(1e30)]);
    cube.triangles.extend([[0, 1, 24], [0, 1, 25], [0, 1, 26], [0, 0, 1], [2, 2, 2], [0, 1, 99]]);
    let scene = Scene::new([cube.part(), Part::polyline([Vec3::ZERO, Vec3::NAN])]);
    let drawing = scene.draw(ViewSpec::isometric()).unwrap();
    assert_eq!((drawing.visible().len(), drawing.hidden().len()), (9, 3));
    let skipped = drawing.skipped();
    assert_eq!((skipped.not_finite, skipped.degenerate, skipped.bad_index), (4, 2, 1));
    assert!(skipped.to_string().contains("2 triangles with no area"));
}

#[test]
fn an_invalid_view_and_an_oversized_scene_are_refused() {
    let view = ViewSpec::cabinet();
    assert_eq!(
        Scene::new([]).draw(view.with_vpn(Vec3::ZERO)).err(),
        Some(DrawError::View(ViewError::ZeroVpn))
    );
    // Drawing these would take a terabyte.
    let crowd = Scene::new(vec![Shape::torus(250, 200).part(); 100_000]);
    assert_eq!(crowd.draw(view).err(), Some(DrawError::TooLarge(10_000_000_000)));
    assert_eq!(
        crowd.draw_sheet(view, Layout::ThirdAngle).err(),
        Some(DrawError::TooLarge(10_000_000_000))
    );
}

#[test]
fn hostile_numbers_never_panic_or_reach_the_page() {
    let mut rng = Rng::with_seed(6);
    let values = [
        0.0,
        -0.0,
        1.0,
        -1.0,
        2.0,
        15.0,
        1e-40,
        1e-7,
        1e9,
        -1e9,
        f32::MAX,
        f32::NAN,
        f32::INFINITY,
    ];
    let views: Vec<_> = ViewSpec::presets().map(|(_, view)| view).collect();
    for _ in 0..3000 {
        let mut value =
            || if rng.u8(..4) == 0 { rng.choice(values).unwrap() } else { rng.i8(-3..4).into() };
        let positions = [(); 7].map(|()| vec3(value(), value(), value()));
        let scale = Affine3A::from_scale(vec3(value(), 1.0, 1.0));
        let triangles = [(); 8].map(|()| [(); 3].map(|()| rng.u32(..8)));
        let scene = Scene::new([
            Part::triangles(positions, triangles).with_transform(scale),
            Part::polyline(positions),
        ])
        .with_fill(true);
        let (view, style) =
            (*rng.choice(&views).unwrap(), Style::default().with_hidden_lines(true));
        let drawing = scene.draw(view).unwrap();
        assert!(
            drawing
                .visible()
                .iter()
                .all(|segment| segment.picture.iter().all(|end| end.is_finite()))
        );
        let sheet =
            scene.draw_sheet(view, Layout::FirstAngle).and_then(|sheet| sheet.to_svg(&style));
        let text = drawing.to_svg(&style).unwrap() + &sheet.unwrap_or_default();
        assert!(!text.contains("NaN") && !text.contains("inf"), "{text}");
    }
}
