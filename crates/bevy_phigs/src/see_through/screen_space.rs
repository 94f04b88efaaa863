//! The coordinates in which an opening is measured on screen.

use bevy::prelude::*;

use super::scene::Scene;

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
