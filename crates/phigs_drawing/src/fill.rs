//! Flat-shaded faces, in an order that paints the right picture.
//!
//! No order of whole triangles is right when they cross or overlap in a cycle. So they are sorted
//! roughly from the back, and each loses the parts where one painted before it is really in front.

use phigs_view::{
    clip::cut_polygon,
    glam::{DVec2, DVec3, Vec2, Vec3Swizzles, dvec3},
};
use rayon::prelude::*;

use crate::{
    index::{Index, Search},
    progress::Stage,
    space::Space,
};

/// Towards the light, in u, v and n: over the viewer's left shoulder.
const LIGHT: DVec3 = dvec3(-0.36, 0.72, 0.593);

/// A convex polygon in the picture, anticlockwise.
#[derive(Clone, Debug)]
pub(crate) struct Face {
    pub outline: Vec<Vec2>,
    pub color: [u8; 3],
}

/// A triangle's picture.
struct Flat {
    /// Anticlockwise.
    corners: [DVec3; 3],
    /// Its nearness is the dot product of this with (x, y, 1).
    nearness: DVec3,
}

impl Flat {
    /// `None` if it is seen edge-on.
    fn new(mut corners: [DVec3; 3]) -> Option<Self> {
        let normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
        if normal.z < 0.0 {
            corners.reverse();
        }
        let nearness = (-normal.xy()).extend(normal.dot(corners[0])) / normal.z;
        (normal.z.abs() > 1e-7 * normal.length()).then_some(Self { corners, nearness })
    }

    /// The four lines within which this triangle is more than `margin` in front of `other`.
    fn shadow_on(&self, other: &Self, margin: f64) -> [DVec3; 4] {
        let side = |i: usize| {
            let (from, to) = (self.corners[i].xy(), self.corners[(i + 1) % 3].xy());
            (to - from).perp().extend(-(to - from).perp().dot(from))
        };
        [self.nearness - other.nearness - DVec3::Z * margin, side(0), side(1), side(2)]
    }
}

pub(crate) fn faces(index: &Index, space: &Space, stage: Stage) -> Vec<Face> {
    let flat = |number: u32| {
        Flat::new(index.occluders[number as usize].corners.map(|corner| space.project(corner)))
    };
    let farthest = |number: u32| {
        index.occluders[number as usize]
            .corners
            .iter()
            .map(|corner| corner.z)
            .fold(f64::INFINITY, f64::min)
    };
    let painted_before = |a: u32, b: u32| farthest(a).total_cmp(&farthest(b)).then(a.cmp(&b));
    let mut order: Vec<u32> = (0..index.occluders.len() as u32).collect();
    order.par_sort_unstable_by(|&a, &b| painted_before(a, b));

    stage.map(&order, |&number, faces| {
        let (occluder, Some(own)) = (&index.occluders[number as usize], flat(number)) else {
            return;
        };
        let slack = occluder.slack(space);
        let mut pieces = vec![own.corners.map(Vec3Swizzles::xy).to_vec()];
        for entry in index
            .find(Search::new(&own.corners, 0.0))
            .filter(|entry| painted_before(entry.occluder, number).is_lt())
        {
            let Some(other) = flat(entry.occluder) else { continue };
            // Of two faces in one plane, the later part's is on top.
            let other_is_later = index.occluders[entry.occluder as usize].part > occluder.part;
            let margin = slack
                * (1.0 + own.nearness.xy().length())
                * if other_is_later { -2.0 } else { 2.0 };
            let shadow = other.shadow_on(&own, margin);
            pieces = pieces.into_iter().flat_map(|piece| without(piece, &shadow, slack)).collect();
            if pieces.is_empty() {
                return;
            }
        }
        let [a, b, c] = occluder.corners;
        let normal = (b - a).cross(c - a).normalize();
        let light = normal.dot(LIGHT) * normal.dot(space.toward_viewer(a)).signum();
        let color = occluder
            .color
            .map(|channel| (f64::from(channel) * (0.74 + 0.26 * light)).round() as u8);
        let outline = |piece: Vec<DVec2>| {
            piece.into_iter().map(|point| (point + space.half).as_vec2()).collect()
        };
        faces.extend(pieces.into_iter().map(|piece| Face { outline: outline(piece), color }));
    })
}

/// Convex pieces that make up `polygon` outside the region within `lines`.
fn without(polygon: Vec<DVec2>, lines: &[DVec3; 4], slack: f64) -> Vec<Vec<DVec2>> {
    let side = |polygon: &[DVec2], line: DVec3| {
        cut_polygon(polygon, |point| line.dot(point.extend(1.0)), |a, b, t| a.lerp(*b, t))
    };
    let is_sliver = |polygon: &[DVec2]| {
        let sides = || polygon.iter().zip(polygon.iter().cycle().skip(1));
        let twice_area: f64 =
            sides().map(|(a, b)| (*a - polygon[0]).perp_dot(*b - polygon[0])).sum();
        twice_area <= slack * sides().map(|(a, b)| a.distance(*b)).sum::<f64>()
    };
    let misses = |line: &DVec3| polygon.iter().all(|point| line.dot(point.extend(1.0)) <= 0.0);
    if lines.iter().any(misses) {
        return vec![polygon];
    }
    let (mut inside, mut outside) = (polygon.clone(), Vec::new());
    for &line in lines {
        outside.push(side(&inside, -line));
        inside = side(&inside, line);
    }
    if is_sliver(&inside) {
        return vec![polygon];
    }
    outside.retain(|piece| !is_sliver(piece));
    outside
}
