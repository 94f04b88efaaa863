//! The outline of an opening on screen.

use bevy::prelude::*;

use super::{body::Body, screen_space::ScreenSpace};

/// The room round the target, as a share of its longer radius.
const MARGIN: f32 = 0.2;
/// The shorter radius is at least this share of the longer, so that a thin target gets a round opening.
const ROUNDNESS: f32 = 0.72;

/// An ellipse that holds a target, in the [`ScreenSpace`] round the target's centre.
#[derive(Clone, Copy)]
pub(super) struct Ellipse {
    pub center: Vec2,
    radii: Vec2,
}

impl Ellipse {
    /// Fits an ellipse to a body. It keeps a share of the last frame's, so that it does not follow each
    /// swing of an arm.
    pub fn enclosing(body: &Body, space: &ScreenSpace, last: Option<Self>, keep: f32) -> Self {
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
