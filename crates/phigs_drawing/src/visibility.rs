//! Splitting an edge into visible and hidden pieces.
//!
//! A triangle hides the points that are behind its plane and inside the three planes through its
//! sides and the viewer. Each is a linear condition along the edge, so it hides one interval.

use phigs_view::{
    clip::clip_homogeneous,
    glam::{DVec2, DVec3, DVec4, Vec3Swizzles},
};

use crate::{
    Segment,
    edges::Edge,
    index::{Entry, Index, Occluder, Search},
    space::Space,
};

/// Pieces shorter than this many tolerances are where an edge leaves a face that it touches.
const STUB: f64 = 16.0;
/// How many occluders are tried before the index is searched.
const RECENT: usize = 16;

/// Shares of the way along an edge.
#[derive(Clone, Copy)]
struct Interval(f64, f64);

impl Interval {
    /// The part where a linear function, with these values at the edge's ends, is not negative.
    fn where_positive(self, [start, end]: [f64; 2]) -> Option<Self> {
        let crossing = || start / (start - end);
        let part = match (start >= 0.0, end >= 0.0) {
            (true, true) => self,
            (false, false) => return None,
            (false, true) => Self(self.0.max(crossing()), self.1),
            (true, false) => Self(self.0, self.1.min(crossing())),
        };
        (part.0 < part.1).then_some(part)
    }
}

/// Splits one edge after another. The order changes only how fast that is.
#[derive(Clone)]
pub(crate) struct Splitter<'a> {
    index: &'a Index<'a>,
    space: &'a Space,
    /// What last hid something, newest first. It is likely to hide the next edge too.
    recent: Vec<&'a Entry>,
    visible: Vec<Interval>,
    stops: Vec<f64>,
}

impl<'a> Splitter<'a> {
    pub fn new(index: &'a Index, space: &'a Space) -> Self {
        Self { index, space, recent: Vec::new(), visible: Vec::new(), stops: Vec::new() }
    }

    /// Adds the edge's pieces, each with whether it is visible.
    pub fn split(&mut self, edge: &Edge, pieces: &mut Vec<(Segment, bool)>) {
        let space = self.space;
        let Some(ends) = within_volume(edge, space) else { return };
        let pictures = ends.map(|end| space.project(end).xy());
        let slack = edge.tolerance / space.homogeneous(ends[0]).z.max(space.homogeneous(ends[1]).z);
        if pictures[0].distance(pictures[1]) <= 2.0 * slack {
            return;
        }
        self.find_visible(ends, edge.tolerance, slack);

        let stub = (STUB * edge.tolerance / ends[0].distance(ends[1])).min(0.25);
        // Stops alternate between the start of a hidden piece and the start of a visible one.
        let stops = &mut self.stops;
        stops.clear();
        stops.push(0.0);
        for &Interval(from, to) in self.visible.iter().filter(|piece| piece.1 - piece.0 > stub) {
            match stops[..] {
                [_] if from < stub => stops.push(0.0),
                [_, .., last] if from - last < stub => drop(stops.pop()),
                _ => stops.push(from),
            }
            stops.push(if to > 1.0 - stub { 1.0 } else { to });
        }
        stops.push(1.0);
        for (number, pair) in stops.windows(2).enumerate().filter(|(_, pair)| pair[0] < pair[1]) {
            let points = [pair[0], pair[1]].map(|t| ends[0].lerp(ends[1], t));
            let segment = Segment {
                world: points.map(|point| space.to_world.transform_point3(point).as_vec3()),
                picture: points.map(|point| (space.project(point).xy() + space.half).as_vec2()),
                part: edge.part,
            };
            pieces.push((segment, number % 2 == 1));
        }
    }

    fn find_visible(&mut self, ends: [DVec3; 2], tolerance: f64, slack: f64) {
        let Self { index, space, recent, visible, .. } = self;
        let homogeneous = ends.map(|end| space.homogeneous(end));
        let hide = |entry: &Entry, visible: &mut Vec<Interval>| {
            let occluder = &index.occluders[entry.occluder as usize];
            hidden_by(occluder, ends, homogeneous, tolerance, space)
                .is_some_and(|hidden| subtract(visible, hidden))
        };
        let what_is_left = |visible: &[Interval]| {
            let span = [visible.first()?.0, visible.last()?.1];
            Some(Search::new(&span.map(|t| space.project(ends[0].lerp(ends[1], t))), slack))
        };
        visible.clear();
        visible.push(Interval(0.0, 1.0));

        let Some(whole) = what_is_left(visible) else { return };
        for entry in recent.iter().filter(|entry| whole.finds(entry)) {
            if hide(entry, visible) && visible.is_empty() {
                return;
            }
        }
        let Some(mut search) = what_is_left(visible) else { return };
        for entry in index.find(search) {
            if search.finds(entry) && hide(entry, visible) {
                recent.truncate(RECENT - 1);
                recent.insert(0, entry);
                let Some(narrower) = what_is_left(visible) else { return };
                search = narrower;
            }
        }
    }
}

fn within_volume(edge: &Edge, space: &Space) -> Option<[DVec3; 2]> {
    let ([a, b], [back, front]) = (edge.ends, space.depth_range());
    let deep = Interval(0.0, 1.0).where_positive([a.z - back, b.z - back])?;
    let deep = deep.where_positive([front - a.z, front - b.z])?;
    let ends = [deep.0, deep.1].map(|t| a.lerp(b, t));
    let [from, to] = ends.map(|end| space.clip(end));
    let inside = clip_homogeneous([from, to]).next()?;
    let share = |point: DVec4| (point - from).dot(to - from) / (to - from).length_squared();
    // An edge along a parallel projector has one picture, and no share.
    Some(inside.map(|point| ends[0].lerp(ends[1], share(point)))).filter(|ends| ends[0].is_finite())
}

fn hidden_by(
    occluder: &Occluder,
    ends: [DVec3; 2],
    homogeneous: [DVec3; 2],
    tolerance: f64,
    space: &Space,
) -> Option<Interval> {
    let [a, b, c] = occluder.corners;
    let normal = (b - a).cross(c - a);
    let facing = normal.dot(space.toward_viewer(a)).signum();
    // An edge that lies on the face, to within rounding, is not behind it.
    let margin = tolerance.max(occluder.tolerance.into()) * normal.length();
    let behind = ends.map(|end| (a - end).dot(normal) * facing - margin);
    let mut hidden = Interval(0.0, 1.0).where_positive(behind)?;

    // The outline is moved out by the tolerance, so that nothing shows between two neighbours.
    let slack = occluder.slack(space);
    let corners = occluder.corners.map(|corner| space.project(corner).xy());
    let twice_area = (corners[1] - corners[0]).perp_dot(corners[2] - corners[0]);
    let mut keep = |inward: DVec2, through: DVec2| {
        let line = inward.extend(slack - inward.dot(through));
        hidden = hidden.where_positive(homogeneous.map(|end| line.dot(end)))?;
        Some(())
    };
    for side in 0..3 {
        let (along, length) = (corners[(side + 1) % 3] - corners[side]).normalize_and_length();
        if twice_area.abs() <= slack * length / 4.0 {
            // Seen edge-on.
            return None;
        }
        keep(along.perp() * twice_area.signum(), corners[side])?;
    }
    // Moving a thin triangle's sides out moves its tips much further.
    let (min, max) =
        (corners[0].min(corners[1]).min(corners[2]), corners[0].max(corners[1]).max(corners[2]));
    for (inward, through) in
        [(DVec2::X, min), (DVec2::Y, min), (DVec2::NEG_X, max), (DVec2::NEG_Y, max)]
    {
        keep(inward, through)?;
    }
    Some(hidden)
}

/// `visible` is in order, and stays so. Returns whether it has changed.
fn subtract(visible: &mut Vec<Interval>, Interval(from, to): Interval) -> bool {
    let first = visible.partition_point(|piece| piece.1 <= from);
    let end = visible.partition_point(|piece| piece.0 < to);
    if first < end {
        let rest = [Interval(visible[first].0, from), Interval(to, visible[end - 1].1)];
        visible.splice(first..end, rest.into_iter().filter(|piece| piece.0 < piece.1));
    }
    first < end
}
