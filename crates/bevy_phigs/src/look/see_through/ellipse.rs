//! The outline of an opening on screen.

use bevy::prelude::*;

use super::{body::Body, scene::Scene};

/// The room round the target, as a share of its longer radius.
const MARGIN: f32 = 0.2;
/// The shorter radius is at least this share of the longer, so that a thin target gets a round opening.
const ROUNDNESS: f32 = 0.72;

/// Screen coordinates round a point of the world. Near that point, a unit is about a unit of the world.
///
/// The shader uses these in place of pixels, so an opening does not crawl under pixel art or jitter.
#[derive(Clone, Copy, Default)]
pub(super) struct ScreenSpace {
    pub origin: Vec3,
    pub right: Vec3,
    pub up: Vec3,
    /// How fast things get smaller with distance. It is zero in a parallel view.
    pub taper: Vec3,
}

impl ScreenSpace {
    /// Returns `None` for a point behind the eye.
    pub fn at(origin: Vec3, scene: &Scene) -> Option<Self> {
        let clip = scene.clip_from_world * origin.extend(1.0);
        let taper = scene.clip_from_world.row(3).xyz() / clip.w;
        let [right, up] = [0, 1].map(|axis| {
            (scene.clip_from_world.row(axis).xyz() - clip[axis] * taper) * scene.viewport[axis]
        });
        let unit = right.length().min(up.length());
        (clip.w > 0.0 && unit.is_normal()).then(|| Self {
            origin,
            right: right / unit,
            up: up / unit,
            taper,
        })
    }

    pub fn of(&self, point: Vec3) -> Vec2 {
        let offset = point - self.origin;
        vec2(self.right.dot(offset), self.up.dot(offset)) / (1.0 + self.taper.dot(offset)).max(1e-3)
    }

    /// A point of the world that is drawn at `place`, as far away as the origin.
    pub fn point_at(&self, place: Vec2) -> Vec3 {
        let depth = self.taper.try_normalize().unwrap_or_else(|| self.right.cross(self.up));
        self.origin
            + Mat3::from_cols(self.right, self.up, depth).transpose().inverse() * place.extend(0.0)
    }

    /// The convex region that is drawn within `half_size` of the origin.
    pub fn region(&self, half_size: Vec2) -> [Vec4; 4] {
        let sides = [(self.right, half_size.x), (self.up, half_size.y)];
        std::array::from_fn(|i| {
            let (axis, half) = sides[i / 2];
            let normal = self.taper * half + if i % 2 == 0 { axis } else { -axis };
            normal.extend(half - normal.dot(self.origin))
        })
    }
}

/// An ellipse that holds a target, in the [`ScreenSpace`] round the target's centre.
#[derive(Clone, Copy)]
pub(super) struct Ellipse {
    pub center: Vec2,
    radii: Vec2,
}

impl Ellipse {
    /// Fits an ellipse to a body. It keeps a share of the last frame's, so that it does not follow each
    /// swing of an arm.
    pub fn round(body: &Body, space: &ScreenSpace, last: Option<Self>, keep: f32) -> Self {
        let places: Vec<_> = body.points.iter().map(|&point| space.of(point)).collect();
        let bounds = places.iter().fold(Rect::EMPTY, |all, &place| all.union_point(place));
        let half_size = bounds.half_size().max(Vec2::splat(0.05 * body.size));
        let tight = Self { center: bounds.center(), radii: half_size }.holding(&places);
        let Some(last) = last else { return tight };
        let center = tight.center.lerp(last.center, keep);
        let eased = Self { center, radii: tight.radii.lerp(last.radii, keep) };
        // The margin has room for a limb that is ahead of the eased ellipse.
        let reach = Self { center, radii: eased.clear_radii() }.reach(&places);
        Self { center, radii: eased.radii * (reach * 1.03).max(1.0) }
    }

    /// How many times as large it must be to hold these places.
    fn reach(self, places: &[Vec2]) -> f32 {
        places
            .iter()
            .map(|place| ((*place - self.center) / self.radii).length())
            .fold(0.0, f32::max)
    }

    fn holding(self, places: &[Vec2]) -> Self {
        Self { radii: self.radii * self.reach(places).max(1.0), ..self }
    }

    /// The radii of the clear part of the opening.
    pub fn clear_radii(self) -> Vec2 {
        let radii = self.radii + MARGIN * self.radii.max_element();
        radii.max(Vec2::splat(ROUNDNESS * radii.max_element()))
    }
}
