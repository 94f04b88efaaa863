//! Which edges are drawn. None of this depends on which way a triangle is wound.

use phigs_view::glam::DVec3;
use rstar::{AABB, RTree, primitives::GeomWithData};

use crate::{space::Space, surface::Surface};

pub(crate) struct Edge {
    pub ends: [DVec3; 2],
    pub part: usize,
    pub tolerance: f64,
}

/// One triangle's side of an edge: the edge's two vertices in order, then the third.
type Wing = [u32; 3];

fn same_edge(a: &Wing, b: &Wing) -> bool {
    a[..2] == b[..2]
}

pub(crate) fn find(surface: &Surface, part: usize, space: &Space, crease_cos: f64) -> Vec<Edge> {
    let mut drawn = surface.lines.clone();
    let mut keep_if_drawn = |wings: &[Wing]| {
        let is_drawn = match *wings {
            [[a, b, c], [_, _, d]] => {
                is_fold(surface.corners([a, b, c, d]), space, crease_cos, surface.tolerance)
            }
            _ => true,
        };
        if is_drawn {
            drawn.push([wings[0][0], wings[0][1]]);
        }
    };
    let mut lone = Vec::new();
    for wings in sorted_wings(surface).chunk_by(same_edge) {
        match wings {
            &[wing] => lone.push(wing),
            _ => keep_if_drawn(wings),
        }
    }
    split_at_junctions(surface, &lone).chunk_by(same_edge).for_each(keep_if_drawn);
    let edge = |ends| Edge { ends: surface.corners(ends), part, tolerance: surface.tolerance };
    drawn.into_iter().map(edge).collect()
}

/// Every wing, with those of one edge together. It is a counting sort on the first vertex.
fn sorted_wings(surface: &Surface) -> Vec<Wing> {
    let all = || surface.triangles.iter().flat_map(|&[a, b, c]| [[a, b, c], [a, c, b], [b, c, a]]);
    let mut next = vec![0; surface.points.len() + 1];
    all().for_each(|wing| next[wing[0] as usize + 1] += 1);
    for vertex in 1..next.len() {
        next[vertex] += next[vertex - 1];
    }
    let mut wings = vec![[0; 3]; surface.triangles.len() * 3];
    for wing in all() {
        let place = &mut next[wing[0] as usize];
        wings[*place] = wing;
        *place += 1;
    }
    wings.chunk_by_mut(|a, b| a[0] == b[0]).for_each(<[Wing]>::sort_unstable);
    wings
}

/// Whether the edge from `a` to `b`, between faces that reach to `c` and to `d`, is a crease or a
/// silhouette.
pub(crate) fn is_fold(
    [a, b, c, d]: [DVec3; 4],
    space: &Space,
    crease_cos: f64,
    tolerance: f64,
) -> bool {
    let (along, c, d) = (b - a, c - a, d - a);
    // These agree where the surface is flat.
    let (one, other) = (along.cross(c), d.cross(along));
    if one.dot(other) < (crease_cos - 1e-6) * (one.length_squared() * other.length_squared()).sqrt()
    {
        return true;
    }
    // At a silhouette both faces are on one side of the plane through the edge and the viewer. A
    // face that lies in that plane counts with the other.
    let across = along.cross(space.toward_viewer(a));
    let slack = tolerance * across.length();
    let side =
        |point: DVec3| i32::from(across.dot(point) > slack) - i32::from(across.dot(point) < -slack);
    let bent = one.dot(d).powi(2) > tolerance * tolerance * one.length_squared();
    side(c) + side(d) != 0 && bent
}

/// Where a long edge meets two short ones, all three seem to be boundaries. Splitting the long one
/// lets them pair up, so that a flat face made of unequal panels shows no seams.
fn split_at_junctions(surface: &Surface, lone: &[Wing]) -> Vec<Wing> {
    let mut vertices: Vec<u32> = lone.iter().flat_map(|wing| [wing[0], wing[1]]).collect();
    vertices.sort_unstable();
    vertices.dedup();
    let located =
        |vertex: u32| GeomWithData::new(surface.points[vertex as usize].to_array(), vertex);
    let tree = RTree::bulk_load(vertices.into_iter().map(located).collect());

    let (mut wings, mut stops) = (Vec::new(), Vec::new());
    for &[first, last, third] in lone {
        let [a, b] = surface.corners([first, last]);
        let (min, max) = (a.min(b) - surface.tolerance, a.max(b) + surface.tolerance);
        stops.clear();
        stops.extend([(0.0, first), (1.0, last)]);
        for found in tree.locate_in_envelope(AABB::from_corners(min.to_array(), max.to_array())) {
            let point = DVec3::from_array(*found.geom());
            let t = (point - a).dot(b - a) / (b - a).length_squared();
            let is_own = [first, last, third].contains(&found.data);
            if !is_own && t > 0.0 && t < 1.0 && a.lerp(b, t).distance(point) <= surface.tolerance {
                stops.push((t, found.data));
            }
        }
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        wings.extend(
            stops
                .windows(2)
                .map(|pair| [pair[0].1.min(pair[1].1), pair[0].1.max(pair[1].1), third]),
        );
    }
    wings.sort_unstable();
    wings
}
