//! Joining segments into polylines, on the grid of the coordinates that are written.

use phigs_view::glam::I64Vec2;
use rustc_hash::FxHashMap;

/// Chains segments that share an end. Repeated ones are drawn once, and straight runs lose their
/// inner points.
pub(crate) fn join(segments: impl Iterator<Item = [I64Vec2; 2]>) -> Vec<Vec<I64Vec2>> {
    let in_order = |[a, b]: [I64Vec2; 2]| if a.to_array() < b.to_array() { [a, b] } else { [b, a] };
    let mut segments: Vec<_> = segments.filter(|[a, b]| a != b).map(in_order).collect();
    segments.sort_unstable_by_key(|ends| ends.map(|end| end.to_array()));
    segments.dedup();
    let mut neighbours: FxHashMap<I64Vec2, Vec<I64Vec2>> = FxHashMap::default();
    for &[a, b] in &segments {
        neighbours.entry(a).or_default().push(b);
        neighbours.entry(b).or_default().push(a);
    }

    // A line that starts where an odd number meet cannot get stuck halfway along another.
    let mut lines = Vec::new();
    for odd_only in [true, false] {
        for &start in segments.as_flattened() {
            let count = neighbours[&start].len();
            if count > 0 && (count % 2 == 1 || !odd_only) {
                lines.push(trace(start, &mut neighbours));
            }
        }
    }
    lines
}

/// Follows unused segments from `start`, as straight on as it can, and uses them up.
fn trace(start: I64Vec2, neighbours: &mut FxHashMap<I64Vec2, Vec<I64Vec2>>) -> Vec<I64Vec2> {
    let (mut line, mut at, mut heading) = (vec![start], start, I64Vec2::ZERO.as_dvec2());
    loop {
        let straightness = |next: &I64Vec2| (next - at).as_dvec2().normalize().dot(heading);
        let choices = neighbours[&at].iter().copied();
        let Some(next) = choices.max_by(|a, b| straightness(a).total_cmp(&straightness(b))) else {
            return line;
        };
        for (from, to) in [(at, next), (next, at)] {
            neighbours.entry(from).or_default().retain(|&other| other != to);
        }
        let step = (next - at).as_dvec2();
        if heading.dot(step) > 0.0 && heading.perp_dot(step) == 0.0 {
            line.pop();
        }
        line.push(next);
        (at, heading) = (next, step);
    }
}
