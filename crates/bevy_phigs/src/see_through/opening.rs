//! What one opening cuts away. `see_through.wgsl` has the same rules.
//!
//! It is a volume: an ellipse on screen, drawn out along the projectors from the viewer to the
//! [planes](super::limits) behind and under the target.

pub(crate) mod section;
pub(crate) mod spared;

use bevy::prelude::*;

use self::{
    section::{COLUMNS, Section},
    spared::{MAX_SPARED, Spared},
};
use super::{limits::PLANES, screen_space::ScreenSpace};
use crate::geometry::bounds::distance;

/// The rows of an opening in the shader's buffer, which has room for 32 openings.
pub(super) const ROWS: usize = 5 + PLANES + 2 * MAX_SPARED + COLUMNS;
/// The width of the rim that shows a wall's thickness, as a share of the longer radius.
const RIM: f32 = 0.085;
/// The rim is at most this many times as wide, at the bottom and for a dithered edge.
const WIDEST_RIM: f32 = 2.0;

#[derive(Clone)]
pub(super) struct Opening {
    /// Its origin is the centre of the ellipse.
    pub space: ScreenSpace,
    pub radii: Vec2,
    /// How far it has opened, from 0 to 1.
    pub progress: f32,
    pub planes: [Vec4; PLANES],
    pub spared: Vec<Spared>,
    pub section: Section,
}

impl Opening {
    fn rim(&self) -> f32 {
        RIM * self.radii.max_element()
    }

    /// A convex region that holds the volume, with its rim, when it is fully open.
    pub fn region(&self) -> [Vec4; 4 + PLANES] {
        let sides = self.space.region(self.radii + WIDEST_RIM * self.rim());
        std::array::from_fn(|i| if i < 4 { sides[i] } else { self.planes[i - 4] })
    }

    pub fn is_before_planes(&self, point: Vec3) -> bool {
        self.planes.iter().all(|&plane| distance(plane, point) > 0.0)
    }

    /// Whether a point is drawn within the ellipse, when that is opened by `progress`.
    pub fn outlines(&self, point: Vec3, progress: f32) -> bool {
        (self.space.of(point) / self.radii).length() < progress
    }

    /// Whether the surface of a mesh is left out at a point. `toward` leads from there to the viewer.
    pub fn removes(&self, point: Vec3, toward: Vec3) -> bool {
        let spared = self.spared.iter().filter(|spared| spared.bounds.contains(point));
        let progress = spared.fold(self.progress, |least, spared| least.min(spared.progress));
        let depth = |plane: &Vec4| distance(*plane, point) / plane.xyz().dot(toward).max(1e-4);
        let exit = point - toward * self.planes.iter().map(depth).fold(f32::MAX, f32::min);
        self.is_before_planes(point)
            && self.outlines(point, progress)
            && !self.section.contains(exit - self.space.origin)
    }

    pub fn rows(&self) -> [Vec4; ROWS] {
        let ScreenSpace { origin, right, up, taper } = self.space;
        let head = [
            origin.extend(self.rim()),
            right.extend(self.radii.x),
            up.extend(self.radii.y),
            taper.extend(self.progress),
        ];
        let spared = (0..MAX_SPARED).flat_map(|i| match self.spared.get(i) {
            Some(Spared { bounds, progress }) => {
                [bounds.min.extend(*progress), bounds.max.extend(0.0)]
            }
            None => [Vec4::ONE, Vec4::ZERO],
        });
        let mut rows = head.into_iter().chain(self.planes).chain(spared).chain(self.section.rows());
        std::array::from_fn(|_| rows.next().unwrap_or_default())
    }
}
