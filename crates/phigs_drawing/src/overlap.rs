//! Merging segments that lie on top of each other. Two dashed ones would fill each other's gaps.

use std::f64::consts::PI;

use phigs_view::glam::I64Vec2;

/// Steps of the grid within which two lines are one.
const NEAR: f64 = 4.0;
/// Directions are grouped into sectors of this many radians.
const SECTOR: f64 = 1e-3;

type Ends = [I64Vec2; 2];

/// The same ink, with each straight stretch drawn once.
pub(crate) fn merged(segments: impl Iterator<Item = Ends>) -> Vec<Ends> {
    // Rounding can put two segments of one line on either side of a sector's border.
    let once = merged_by_sector(segments, SECTOR / 4.0);
    merged_by_sector(once.into_iter(), SECTOR * 3.0 / 4.0)
}

fn merged_by_sector(segments: impl Iterator<Item = Ends>, twist: f64) -> Vec<Ends> {
    let with_sector = |[a, b]: Ends| {
        let angle = ((b - a).as_dvec2().to_angle() + twist).rem_euclid(2.0 * PI);
        ((angle % PI / SECTOR) as u32, if angle < PI { [a, b] } else { [b, a] })
    };
    let mut segments: Vec<_> = segments.filter(|[a, b]| a != b).map(with_sector).collect();
    segments.sort_unstable_by_key(|&(sector, ends)| (sector, ends.map(|end| end.to_array())));

    let mut kept = Vec::new();
    for sector in segments.chunk_by_mut(|a, b| a.0 == b.0) {
        let steps = sector.iter().map(|(_, [a, b])| (b - a).as_dvec2());
        let longest = steps.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
        let way = longest.unwrap_or_default().normalize();
        let across = |&(_, [start, _]): &(u32, Ends)| way.perp_dot(start.as_dvec2());
        let along = |point: I64Vec2| way.dot(point.as_dvec2());
        sector.sort_by(|a, b| across(a).total_cmp(&across(b)));
        for line in sector.chunk_by_mut(|a, b| across(b) - across(a) <= NEAR) {
            line.sort_by(|a, b| along(a.1[0]).total_cmp(&along(b.1[0])));
            let mut run = line[0].1;
            for &(_, next) in &line[1..] {
                let whole = [run[0], if along(next[1]) > along(run[1]) { next[1] } else { run[1] }];
                let overlaps = along(next[0]) < along(run[1]);
                if overlaps && [run[1], next[0], next[1]].iter().all(|&end| is_on(whole, end)) {
                    run = whole;
                } else {
                    kept.push(std::mem::replace(&mut run, next));
                }
            }
            kept.push(run);
        }
    }
    kept
}

fn is_on([a, b]: Ends, point: I64Vec2) -> bool {
    (b - a).as_dvec2().normalize().perp_dot((point - a).as_dvec2()).abs() <= NEAR
}
