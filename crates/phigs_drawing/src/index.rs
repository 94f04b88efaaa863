//! The triangles within the view volume, in R-trees over their pictures.

use phigs_view::{
    clip::{clip_polygon, cut_polygon},
    glam::{DVec3, Vec3},
};
use rayon::prelude::*;
use rstar::{AABB, RStarInsertionStrategy, RTree, RTreeObject, RTreeParams, SelectionFunction};

use crate::{edges::Edge, space::Space, surface::Surface};

/// A triangle, or a piece of one that the volume has cut.
pub(crate) struct Occluder {
    pub corners: [DVec3; 3],
    pub part: u32,
    pub color: [u8; 3],
    pub tolerance: f32,
}

/// An occluder's box in the picture, and how near it comes.
pub(crate) struct Entry {
    bounds: AABB<[f32; 2]>,
    nearest: f32,
    pub occluder: u32,
}

impl RTreeObject for Entry {
    type Envelope = AABB<[f32; 2]>;

    fn envelope(&self) -> Self::Envelope {
        self.bounds
    }
}

/// Wide nodes: loading the tree takes longer than all the searches.
struct Wide;

impl RTreeParams for Wide {
    const MIN_SIZE: usize = 8;
    const MAX_SIZE: usize = 24;
    const REINSERTION_COUNT: usize = 4;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

pub(crate) struct Index<'a> {
    pub occluders: &'a [Occluder],
    /// One for each strip of the picture, so that they can be loaded at once.
    trees: Vec<RTree<Entry, Wide>>,
}

/// The triangles within the volume, and the edges that the front and back planes cut.
pub(crate) fn occluders(surfaces: &[Surface], space: &Space) -> (Vec<Occluder>, Vec<Edge>) {
    let mut occluders =
        Vec::with_capacity(surfaces.iter().map(|surface| surface.triangles.len()).sum());
    let mut cuts = Vec::new();
    for (part, surface) in surfaces.iter().enumerate() {
        let inside: Vec<bool> =
            surface.points.iter().map(|&point| contains(space, point)).collect();
        let tolerance = surface.tolerance;
        for (&triangle, &color) in surface.triangles.iter().zip(&surface.colors) {
            let mut add = |corners| {
                occluders.push(Occluder {
                    corners,
                    part: part as u32,
                    color,
                    tolerance: tolerance as f32,
                })
            };
            let corners = surface.corners(triangle);
            if triangle.iter().all(|&vertex| inside[vertex as usize]) {
                add(corners);
                continue;
            }
            let polygon = clipped(corners, space, |ends| cuts.push(Edge { ends, part, tolerance }));
            for side in polygon.get(1..).unwrap_or_default().windows(2) {
                add([polygon[0], side[0], side[1]]);
            }
        }
    }
    (occluders, cuts)
}

impl<'a> Index<'a> {
    pub fn new(occluders: &'a [Occluder], space: &Space) -> Self {
        let entry = |(number, occluder): (usize, &Occluder)| {
            let pictures = occluder.corners.map(|corner| space.project(corner));
            let (bounds, _, nearest) = bounds(&pictures, occluder.slack(space));
            Entry { bounds, nearest, occluder: number as u32 }
        };
        let entries = occluders.par_iter().enumerate().map(entry).collect();
        Self { trees: load(entries, 2), occluders }
    }

    pub fn find(&self, search: Search) -> impl Iterator<Item = &Entry> {
        self.trees.iter().flat_map(move |tree| tree.locate_with_selection_function(search))
    }
}

impl Occluder {
    /// Its tolerance, as a length in the picture.
    pub fn slack(&self, space: &Space) -> f64 {
        let shrink =
            self.corners.iter().map(|&corner| space.homogeneous(corner).z).fold(0.0, f64::max);
        f64::from(self.tolerance) / shrink
    }
}

/// The box round some pictures, and their least and greatest nearness, all rounded outwards.
fn bounds(pictures: &[DVec3], slack: f64) -> (AABB<[f32; 2]>, f32, f32) {
    let outwards =
        |point: DVec3, sign: f64| (point + (point.abs() * 1e-6 + slack) * sign).as_vec3();
    let min: Vec3 = outwards(pictures.iter().copied().fold(DVec3::INFINITY, DVec3::min), -1.0);
    let max: Vec3 = outwards(pictures.iter().copied().fold(DVec3::NEG_INFINITY, DVec3::max), 1.0);
    (AABB::from_bounds([min.x, min.y], [max.x, max.y]), min.z, max.z)
}

fn load(mut entries: Vec<Entry>, splits: u32) -> Vec<RTree<Entry, Wide>> {
    if splits == 0 || entries.len() < 4096 {
        return vec![RTree::bulk_load_with_params(entries)];
    }
    let (middle, axis) = (entries.len() / 2, splits as usize % 2);
    entries.select_nth_unstable_by(middle, |a, b| {
        a.bounds.lower()[axis].total_cmp(&b.bounds.lower()[axis])
    });
    let upper = entries.split_off(middle);
    let (mut trees, more) = rayon::join(|| load(entries, splits - 1), || load(upper, splits - 1));
    trees.extend(more);
    trees
}

/// Selects the occluders that could be in front of a segment or a triangle.
#[derive(Clone, Copy)]
pub(crate) struct Search {
    bounds: AABB<[f32; 2]>,
    farthest: f32,
    /// A long slanting segment misses most of its box. This is its normal, offset and slack.
    line: [f64; 4],
}

impl Search {
    pub fn new(pictures: &[DVec3], slack: f64) -> Self {
        let (bounds, farthest, _) = bounds(pictures, slack);
        let line = match *pictures {
            [a, b] => {
                let normal = (b - a).truncate().perp().normalize_or_zero();
                [normal.x, normal.y, normal.dot(a.truncate()), slack]
            }
            _ => [0.0; 4],
        };
        Self { bounds, farthest, line }
    }

    pub fn finds(&self, entry: &Entry) -> bool {
        entry.nearest >= self.farthest && self.should_unpack_parent(&entry.bounds)
    }
}

impl SelectionFunction<Entry> for Search {
    fn should_unpack_parent(&self, envelope: &AABB<[f32; 2]>) -> bool {
        if !rstar::Envelope::intersects(&self.bounds, envelope) {
            return false;
        }
        let ([x0, y0], [x1, y1]) =
            (envelope.lower().map(f64::from), envelope.upper().map(f64::from));
        let [x, y, offset, slack] = self.line;
        (x * (x0 + x1) + y * (y0 + y1) - 2.0 * offset).abs()
            <= x.abs() * (x1 - x0) + y.abs() * (y1 - y0) + 2.0 * slack
    }

    fn should_unpack_leaf(&self, entry: &Entry) -> bool {
        self.finds(entry)
    }
}

fn contains(space: &Space, point: DVec3) -> bool {
    let ([back, front], clip) = (space.depth_range(), space.clip(point));
    point.z >= back && point.z <= front && clip.x.abs().max(clip.y.abs()) <= clip.w
}

/// The part of a triangle within the volume. `on_cut` gets each edge that F or B makes.
fn clipped(corners: [DVec3; 3], space: &Space, mut on_cut: impl FnMut([DVec3; 2])) -> Vec<DVec3> {
    let [back, front] = space.depth_range();
    let mut polygon = corners.to_vec();
    for (plane, sign, given) in [(front, -1.0, space.front), (back, 1.0, space.back)] {
        let height = |point: DVec3| (point.z - plane) * sign;
        if polygon.iter().any(|&point| height(point) < 0.0) {
            polygon = cut_polygon(&polygon, |&point| height(point), |a, b, t| a.lerp(*b, t));
            let mut on_plane = polygon
                .iter()
                .filter(|point| height(**point) <= 1e-12 * point.abs().max_element().max(1.0));
            if let (Some(_), Some(&a), Some(&b)) = (given, on_plane.next(), on_plane.next()) {
                on_cut([a.with_z(plane), b.with_z(plane)]);
            }
        }
    }
    let polygon: Vec<_> = polygon.into_iter().map(|point| (space.clip(point), point)).collect();
    let inside = clip_polygon(&polygon, |a, b, t| a.lerp(*b, t)).next();
    inside.into_iter().flatten().map(|(_, point)| point).collect()
}
