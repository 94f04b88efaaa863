//! The lines where faces pass through each other.
//!
//! Two triangles that each have corners on both sides of the other's plane share a stretch of the line
//! where those planes meet. A surface can also pass through a face exactly along one of its own edges,
//! as a floor of squares does under a wall. Then two of its triangles touch the face, one from each side.

use phigs_view::glam::{DVec3, Vec3A};

use crate::{
    edges::{Edge, is_fold},
    index::Occluder,
    pairs::{self, Bounds},
    space::Space,
};

/// What may be spent on any scene, and on each triangle besides, in tests of a pair. Only a heap of
/// faces in one place needs more.
const BUDGET: [usize; 2] = [200_000_000, 200];

/// Where two triangles meet.
#[derive(Clone, Copy)]
struct Contact {
    ends: [DVec3; 2],
    triangles: [u32; 2],
    /// For each that only touches the other's plane, along an edge: its corner that is off the plane.
    tips: [Option<u8>; 2],
}

/// `None` if there are too many to find.
pub(crate) fn find(triangles: &[Occluder], space: &Space, crease_cos: f64) -> Option<Vec<Edge>> {
    // Scenes are mostly built along the world's axes, so boxes along those are the tightest.
    let bounds = |triangle: &Occluder| {
        let [a, b, c] = triangle.corners.map(|at| (space.to_world.matrix3 * at).as_vec3a());
        let (min, max) = (a.min(b).min(c), a.max(b).max(c));
        let room = min.abs().max(max.abs()) * 1e-6 + Vec3A::splat(triangle.tolerance);
        Bounds { min: min - room, max: max + room }
    };
    let boxes = triangles.iter().map(bounds).zip(0..).collect();
    let budget = BUDGET[1].saturating_mul(triangles.len()).saturating_add(BUDGET[0]);
    let mut contacts = pairs::overlapping(boxes, budget, |a, b| contact([a, b], triangles))?;
    for which in 0..2 {
        let touches = contacts.extract_if(.., |contact| contact.tips[which].is_some()).collect();
        contacts.extend(passing(touches, which, triangles, space, crease_cos));
    }
    let edge = |contact: Contact| {
        let [a, b] = contact.triangles.map(|number| &triangles[number as usize]);
        Edge { ends: contact.ends, part: b.part as usize, tolerance: tolerance(a, b) }
    };
    Some(contacts.into_iter().map(edge).collect())
}

fn tolerance(a: &Occluder, b: &Occluder) -> f64 {
    a.tolerance.max(b.tolerance).into()
}

fn normal(triangle: &Occluder) -> DVec3 {
    let [a, b, c] = triangle.corners;
    (b - a).cross(c - a)
}

/// How far each corner is above the plane of `other`, in some unit, and 0 if it is on that plane.
fn heights(triangle: &Occluder, other: &Occluder) -> [f64; 3] {
    let normal = normal(other);
    let least = tolerance(triangle, other).powi(2) * normal.length_squared();
    triangle.corners.map(|corner| {
        let height = normal.dot(corner - other.corners[0]);
        if height * height > least { height } else { 0.0 }
    })
}

/// The stretch of a triangle that lies in the plane of `other`, and its tip if that stretch is an edge.
fn section(triangle: &Occluder, other: &Occluder) -> Option<([DVec3; 2], Option<u8>)> {
    let heights = heights(triangle, other);
    let above = heights.iter().filter(|&&height| height > 0.0).count();
    let below = heights.iter().filter(|&&height| height < 0.0).count();
    let tip = match (above, below) {
        (1.., 1..) => None,
        (1, 0) | (0, 1) => heights.iter().position(|&height| height != 0.0),
        _ => return None,
    };
    let mut ends = (0..3).filter_map(|i| {
        let (j, from) = ((i + 1) % 3, triangle.corners[i]);
        let cut = || from.lerp(triangle.corners[j], heights[i] / (heights[i] - heights[j]));
        if heights[i] == 0.0 { Some(from) } else { (heights[i] * heights[j] < 0.0).then(cut) }
    });
    Some(([ends.next()?, ends.next()?], tip.map(|tip| tip as u8)))
}

fn contact(numbers: [u32; 2], triangles: &[Occluder]) -> Option<Contact> {
    let [a, b] = numbers.map(|number| &triangles[number as usize]);
    let shared = || a.corners.iter().filter(|corner| b.corners.contains(corner)).count();
    if a.part == b.part && shared() > 1 {
        return None;
    }
    let (one, other) = (section(a, b)?, section(b, a)?);
    let ends = common(one.0, other.0, tolerance(a, b))?;
    Some(Contact { ends, triangles: numbers, tips: [one.1, other.1] })
}

/// What two stretches of one line have in common, if it has any length.
fn common([from, to]: [DVec3; 2], other: [DVec3; 2], tolerance: f64) -> Option<[DVec3; 2]> {
    let (way, length) = (to - from).normalize_and_length();
    let [a, b] = other.map(|end| way.dot(end - from));
    let (start, end) = (a.min(b).max(0.0), a.max(b).min(length));
    (end - start > 4.0 * tolerance).then(|| [from + way * start, from + way * end])
}

/// Where triangle `which` of two contacts touches one face from both sides, their surface passes
/// through it. An edge that is drawn anyway is left out.
fn passing(
    mut touches: Vec<Contact>,
    which: usize,
    triangles: &[Occluder],
    space: &Space,
    crease_cos: f64,
) -> Vec<Contact> {
    let own = |touch: &Contact| &triangles[touch.triangles[which] as usize];
    let key = |touch: &Contact| (touch.triangles[1 - which], own(touch).part);
    let tip = |touch: &Contact| own(touch).corners[usize::from(touch.tips[which].unwrap_or(0))];
    touches.sort_by_key(key);
    let mut passing = Vec::new();
    for group in touches.chunk_by(|a, b| key(a) == key(b)).filter(|group| group.len() > 1) {
        let face = &triangles[key(&group[0]).0 as usize];
        let is_above = |touch: &&Contact| normal(face).dot(tip(touch) - face.corners[0]) > 0.0;
        let (above, below): (Vec<&Contact>, Vec<&Contact>) = group.iter().partition(is_above);
        for (a, b) in above.iter().flat_map(|a| below.iter().map(move |b| (a, b))) {
            let tolerance = tolerance(own(a), face);
            let Some(ends) = common(a.ends, b.ends, tolerance) else { continue };
            let way = (ends[1] - ends[0]).normalize();
            let is_in_line = |end: &DVec3| way.cross(end - ends[0]).length() <= 4.0 * tolerance;
            if b.ends.iter().all(is_in_line)
                && !is_fold([ends[0], ends[1], tip(a), tip(b)], space, crease_cos, tolerance)
            {
                // The same one stands for both, whichever face they touch.
                let first = if a.triangles[which] < b.triangles[which] { a } else { b };
                passing.push(Contact { ends, ..**first });
            }
        }
    }
    passing
}
