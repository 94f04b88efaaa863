//! The SVG text of a drawing.

use fastrand::Rng;
use phigs_drawing::*;
use phigs_view::{Side, ViewSpec, glam::*};
use roxmltree::{Document, Node};

use crate::{
    ray_cast::hit,
    shapes::Shape,
    visibility::{cycle, jumble},
};

fn points(text: &str) -> Vec<Vec2> {
    let point = |pair: &str| {
        pair.split_once(',').map(|(x, y)| vec2(x.parse().unwrap(), y.parse().unwrap())).unwrap()
    };
    text.split(' ').map(point).collect()
}

/// The polylines under the element with this id or class.
fn lines(document: &Document, name: &str) -> Vec<Vec<Vec2>> {
    let is_named = |node: Node| node.attribute("id").or(node.attribute("class")) == Some(name);
    let under = document.descendants().filter(|node| node.ancestors().any(is_named));
    under.filter_map(|node| node.attribute("points")).map(points).collect()
}

fn extent(lines: &[Vec<Vec2>]) -> [Vec2; 2] {
    lines
        .iter()
        .flatten()
        .fold([Vec2::INFINITY, Vec2::NEG_INFINITY], |[min, max], p| [min.min(*p), max.max(*p)])
}

#[test]
fn true_scale_is_in_millimetres_and_lines_are_joined() {
    let drawing = Scene::new([Shape::cube().part()]).draw(ViewSpec::cabinet()).unwrap();
    let svg = drawing.to_svg(&Style::default().with_scale(12.5)).unwrap();
    let document = Document::parse(&svg).unwrap();
    let root = document.root_element();
    assert_eq!(
        (root.attribute("width"), root.attribute("viewBox")),
        (Some("125mm"), Some("0 0 125 125"))
    );
    // Six edges of 25 mm and three receding ones of half that. Four corners have three edges, so
    // two strokes are the fewest.
    let visible = lines(&document, "visible");
    let length: f32 =
        visible.iter().flat_map(|line| line.windows(2)).map(|pair| pair[0].distance(pair[1])).sum();
    assert!((length - 187.5).abs() < 0.01 && visible.len() == 2, "{length} in {visible:?}");
    assert!(!svg.contains("dasharray"));

    let svg = drawing.to_svg(&Style::default().with_hidden_lines(true)).unwrap();
    assert!(
        svg.contains("dasharray") && lines(&Document::parse(&svg).unwrap(), "hidden").len() == 2
    );
}

#[test]
fn hidden_lines_that_overlap_are_dashed_once() {
    let wall = Shape::cube().part().with_transform(Affine3A::from_scale(vec3(4.5, 4.5, 0.1)));
    for way in [Vec2::X, Vec2::NEG_Y, Vec2::from_angle(0.5)] {
        let line =
            |from: f32, to: f32, z: f32| Part::polyline([from, to].map(|t| (way * t).extend(z)));
        let behind = [
            line(-3.0, 1.0, -1.0),
            line(2.0, -1.0, -2.0),
            line(0.3, 0.7, -3.0),
            line(3.0, 4.0, -1.0),
        ];
        let view = ViewSpec::elevation(Side::Front).with_height(8.5);
        let drawing = Scene::new(behind.into_iter().chain([wall.clone()])).draw(view).unwrap();
        let svg =
            drawing.to_svg(&Style::default().with_hidden_lines(true).with_scale(10.0)).unwrap();
        let hidden = lines(&Document::parse(&svg).unwrap(), "hidden");
        let steps = hidden.iter().flat_map(|line| line.windows(2));
        let length: f32 = steps.map(|pair| pair[0].distance(pair[1])).sum();
        assert!((length - 60.0).abs() < 0.01 && hidden.len() == 2, "{hidden:?}");
    }
}

#[test]
fn titles_and_names_stay_text() {
    let nasty = "</title><script>alert(\"&amp;\")</script>]]> \u{0}\u{ffff}é";
    let scene = Scene::new([Shape::cube().part().named(nasty)]);
    let svg = scene
        .draw_sheet(ViewSpec::isometric(), Layout::ThirdAngle)
        .unwrap()
        .to_svg(&Style::default().with_title(nasty))
        .unwrap();
    let document = Document::parse(&svg).unwrap();
    assert!(!document.descendants().any(|node| node.has_tag_name("script")));
    let expected = nasty.replace(['\u{0}', '\u{ffff}'], "\u{fffd}");
    // The document's title, the same on the page, and the name in each view.
    assert_eq!(
        document
            .descendants()
            .filter(|node| node.is_text() && node.text() == Some(&expected))
            .count(),
        6
    );
}

#[test]
fn a_sheets_views_line_up_in_either_layout() {
    let block = Shape::cube().part().with_transform(Affine3A::from_scale(vec3(3.0, 1.0, 2.0)));
    for (layout, side, top_is_below) in
        [(Layout::FirstAngle, "left", true), (Layout::ThirdAngle, "right", false)]
    {
        let sheet = Scene::new([block.clone()]).draw_sheet(ViewSpec::isometric(), layout).unwrap();
        let svg = sheet.to_svg(&Style::default().with_scale(10.0)).unwrap();
        let document = Document::parse(&svg).unwrap();
        let [front, side, top, pictorial] =
            ["front", side, "top", "pictorial"].map(|id| extent(&lines(&document, id)));
        for ([min, max], size) in
            [(front, vec2(60.0, 20.0)), (side, vec2(40.0, 20.0)), (top, vec2(60.0, 40.0))]
        {
            assert!((max - min).abs_diff_eq(size, 0.01));
        }
        assert!((front[0].x - top[0].x).abs() < 0.01 && (front[0].y - side[0].y).abs() < 0.01);
        assert!(side[0].x > front[1].x && pictorial[0].x > top[1].x);
        assert!(if top_is_below { top[0].y > front[1].y } else { top[1].y < front[0].y });
    }
}

/// Paints the faces as an SVG viewer would, and compares each sample with the nearest hit.
#[test]
fn the_fill_shows_the_nearest_face_even_in_cycles_and_crossings() {
    let mut rng = Rng::with_seed(4);
    let scenes = [
        (cycle(), ViewSpec::elevation(Side::Front)),
        (jumble(&mut rng), ViewSpec::cavalier()),
        (jumble(&mut rng), ViewSpec::two_point()),
    ];
    for (things, view) in scenes {
        // Shading keeps a pure red, green or blue pure.
        let color = |i: usize| [0, 1, 2].map(|channel| if channel == i % 3 { 255 } else { 0 });
        let parts = things
            .iter()
            .enumerate()
            .map(|(i, (shape, pose))| shape.part().with_transform(*pose).with_color(color(i)));
        let svg = Scene::new(parts)
            .with_fill(true)
            .draw(view)
            .unwrap()
            .to_svg(&Style::default().with_width(100.0))
            .unwrap();
        let document = Document::parse(&svg).unwrap();
        let mut painted = Vec::new();
        for path in document.descendants().filter(|node| node.has_tag_name("path")) {
            let channel = [1, 3, 5]
                .iter()
                .position(|&at| &path.attribute("fill").unwrap()[at..at + 2] != "00");
            let outlines =
                path.attribute("d").unwrap().split(['M', 'Z']).filter(|text| !text.is_empty());
            painted.extend(outlines.map(|text| (points(text), channel)));
        }
        let (mut covered, mut wrong) = (0, 0);
        for _ in 0..3000 {
            let at = vec2(rng.f32(), rng.f32()) * 100.0;
            let holds = |outline: &[Vec2]| {
                outline
                    .iter()
                    .zip(outline.iter().cycle().skip(1))
                    .all(|(a, b)| a == b || (b - a).perp_dot(at - a) < 0.0)
                    && outline.iter().any(|point| *point != outline[0])
            };
            let shown =
                painted.iter().rev().find(|(outline, _)| holds(outline)).and_then(|face| face.1);

            let (point, away) =
                view.matrices().unwrap().projector(vec2(at.x, 100.0 - at.y) / 100.0);
            let faces = things
                .iter()
                .enumerate()
                .flat_map(|(i, (shape, pose))| shape.faces(*pose).map(move |face| (face, i % 3)));
            let hits = faces.filter_map(|(face, channel)| {
                Some((hit(point.as_dvec3(), away.as_dvec3(), face)?, channel))
            });
            let nearest = hits.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, channel)| channel);
            covered += u32::from(nearest.is_some());
            wrong += u32::from(shown != nearest);
        }
        assert!(covered > 200 && wrong <= 3, "{wrong} wrong of {covered} covered");
    }
}

#[test]
fn a_bad_style_is_named() {
    let draw = |view| Scene::new([]).draw(view).unwrap();
    assert_eq!(
        draw(ViewSpec::two_point()).to_svg(&Style::default().with_scale(1.0)),
        Err(DrawError::ScaleInPerspective)
    );
    assert_eq!(
        draw(ViewSpec::cabinet()).to_svg(&Style::default().with_scale(0.0)),
        Err(DrawError::BadStyle("scale"))
    );
    assert_eq!(
        draw(ViewSpec::cabinet()).to_svg(&Style::default().with_width(f32::NAN)),
        Err(DrawError::BadStyle("width"))
    );
}

#[test]
fn each_triangle_has_its_own_colour_and_no_attribute_grows_with_the_scene() {
    let square = |i: usize| {
        let corner = vec3((i % 100) as f32, (i / 100) as f32, 0.0) * 2.0;
        [Vec3::ZERO, Vec3::X, Vec3::X + Vec3::Y, Vec3::Y].map(|it| (corner + it) / 100.0)
    };
    let paths = {
        let part = Shape::quads((0..3000).map(square)).part().with_color([0, 0, 255]);
        let scene = Scene::new([part.with_triangle_colors([[255, 0, 0]; 2])]).with_fill(true);
        let drawing = scene.draw(ViewSpec::elevation(Side::Front)).unwrap();
        let svg = drawing.to_svg(&Style::default()).unwrap();
        let document = Document::parse(&svg).unwrap();
        let paths = document.descendants().filter(|node| node.has_tag_name("path"));
        Vec::from_iter(paths.map(|path| {
            let faces = path.attribute("d").unwrap().matches('M').count();
            (path.attribute("fill").unwrap().ends_with("0000"), faces)
        }))
    };
    let faces = |is_red| paths.iter().filter(|it| it.0 == is_red).map(|it| it.1).sum::<usize>();
    assert_eq!((faces(true), faces(false)), (2, 5998));
    assert!(paths.iter().all(|it| it.1 <= 1000));
}
