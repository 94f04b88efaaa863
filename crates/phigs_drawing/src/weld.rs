//! Merging vertices that are at the same place but for rounding.

use phigs_view::glam::{DVec3, I64Vec3, Vec3};
use rustc_hash::FxHashMap;

/// A grid cell is this many tolerances wide, so most points need look in only their own.
const CELL: f64 = 32.0;
const NONE: u32 = u32::MAX;

/// For each point, the first one within `tolerance` on every axis. Points that are not finite stay
/// apart.
pub(crate) fn weld(points: &[Vec3], tolerance: f64) -> Vec<u32> {
    let scale = (tolerance * CELL).max(f64::MIN_POSITIVE).recip();
    // Round numbers are common, and should not lie on the grid's lines.
    let cell = |point: DVec3| (point * scale + 0.382).floor().as_i64vec3();
    // Each cell's kept points are a list, linked through `older`.
    let mut newest: FxHashMap<I64Vec3, u32> = FxHashMap::default();
    newest.reserve(points.len());
    let mut older = vec![NONE; points.len()];
    let mut weld_one = |(index, point): (u32, &Vec3)| {
        if !point.is_finite() {
            return index;
        }
        let point = point.as_dvec3();
        let (low, high) = (cell(point - tolerance), cell(point + tolerance));
        for x in low.x..=high.x {
            for y in low.y..=high.y {
                for z in low.z..=high.z {
                    let mut kept = newest.get(&I64Vec3::new(x, y, z)).copied().unwrap_or(NONE);
                    while kept != NONE {
                        if points[kept as usize].as_dvec3().abs_diff_eq(point, tolerance) {
                            return kept;
                        }
                        kept = older[kept as usize];
                    }
                }
            }
        }
        older[index as usize] = newest.insert(cell(point), index).unwrap_or(NONE);
        index
    };
    (0..).zip(points).map(&mut weld_one).collect()
}
