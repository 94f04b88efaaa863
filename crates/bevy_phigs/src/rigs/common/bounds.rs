//! Keeping the visible ground inside a rectangle.

use bevy::prelude::*;

use super::view_edits::{edited, exact_scale, fitted, whole_scale, zoomed};
use crate::camera::{PhigsCamera, aspect::AspectPolicy, screen::Screen, view::PhigsView};

/// Bounds as a game sets them.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[type_path = "bevy_phigs::rigs::fence"]
pub(crate) struct Bounds {
    pub min: Vec2,
    pub max: Vec2,
    pub ground: f32,
    #[reflect(default)]
    pub soft: bool,
}

impl Bounds {
    pub const fn new(area: Rect, ground: f32, soft: bool) -> Self {
        Self { min: area.min, max: area.max, ground, soft }
    }

    pub const fn area(self) -> Rect {
        Rect { min: self.min, max: self.max }
    }

    /// The horizontal move that brings a view with no target inside the bounds. Soft bounds hold
    /// only the view's centre.
    pub fn push_back(self, camera: PhigsCamera, screen: Option<Screen>) -> Vec3 {
        if let Some(strict_bounds) = StrictBounds::new(self, camera, screen) {
            return strict_bounds.shift(camera, screen);
        }
        let Ok(matrices) = camera.view().matrices() else { return Vec3::ZERO };
        let shift = self.shift_into(Rect::from_center_size(matrices.center().xz(), Vec2::ZERO));
        vec3(shift.x, 0.0, shift.y)
    }

    /// The least shift that puts `seen` inside the bounds. Along an axis on which `seen` is too
    /// large, it is centred.
    pub fn shift_into(self, seen: Rect) -> Vec2 {
        let room = self.room_for(seen);
        Vec2::ZERO.max(room.min).min(room.max)
    }

    /// Every shift that [`shift_into`](Self::shift_into) would accept.
    pub fn room_for(self, seen: Rect) -> Rect {
        let (least, most) = (self.min - seen.min, self.max - seen.max);
        let (fits, middle) = (least.cmple(most), least.midpoint(most));
        Rect { min: Vec2::select(fits, least, middle), max: Vec2::select(fits, most, middle) }
    }
}

/// Strict bounds as they apply to one view, and to the blends and shakes that are laid over that
/// view.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[type_path = "bevy_phigs::rigs::fence"]
#[type_name = "Fence"]
pub(crate) struct StrictBounds {
    pub bounds: Bounds,
    may_zoom: bool,
    /// With the horizon in view, only the centre can be held.
    center_only: bool,
}

impl StrictBounds {
    /// Returns `None` for soft bounds, and for an invalid view.
    pub fn new(bounds: Bounds, camera: PhigsCamera, screen: Option<Screen>) -> Option<Self> {
        if bounds.soft {
            return None;
        }
        let shown = camera.fitted(screen).ok()?;
        let may_zoom = !matches!(camera.aspect(), AspectPolicy::PixelsPerUnit(_));
        Some(Self { bounds, may_zoom, center_only: footprint(&shown, bounds.ground).is_none() })
    }

    /// Whether the two bounds are so alike that changing from one to the other would hardly move a
    /// view.
    pub fn resembles(this: Option<Self>, other: Option<Self>) -> bool {
        let (Some(a), Some(b)) = (this, other) else { return this.is_none() && other.is_none() };
        let (a_area, b_area) = (a.bounds.area(), b.bounds.area());
        let near = Some(1e-3 * a_area.size().min_element()).filter(|near| near.is_finite());
        // Two infinite sides are equal, though their difference is NaN.
        let is_near = |a: Vec2, b: Vec2| {
            (a.cmpeq(b) | (a - b).abs().cmple(Vec2::splat(near.unwrap_or(0.0)))).all()
        };
        (a.may_zoom, a.center_only, a.bounds.ground) == (b.may_zoom, b.center_only, b.bounds.ground)
            && is_near(a_area.min, b_area.min)
            && is_near(a_area.max, b_area.max)
    }

    /// The bounds at a share `t` of the way through a blend. They start wide enough for `room`, the
    /// ground that was visible when the blend started, and narrow to the real bounds.
    pub fn narrowed(self, room: Option<GroundFootprint>, t: f32) -> Self {
        let Some(GroundFootprint { area, center_only }) = room else { return self };
        let Bounds { min, max, .. } = self.bounds;
        let min = min - (min - area.min).max(Vec2::ZERO) * (1.0 - t);
        let max = max + (area.max - max).max(Vec2::ZERO) * (1.0 - t);
        let center_only = center_only || self.center_only;
        Self { bounds: Bounds { min, max, ..self.bounds }, center_only, ..self }
    }

    /// The area of ground that `camera` shows, or only its centre if the horizon is in view.
    pub fn footprint_of(
        self,
        camera: PhigsCamera,
        screen: Option<Screen>,
    ) -> Option<GroundFootprint> {
        let shown = camera.fitted(screen).ok()?;
        let seen = footprint(&shown, self.bounds.ground).filter(|_| !self.center_only);
        let center = Rect::from_center_size(shown.matrices.center().xz(), Vec2::ZERO);
        Some(GroundFootprint { area: seen.unwrap_or(center), center_only: seen.is_none() })
    }

    /// The largest factor by which `camera` could zoom out and still fit inside the bounds.
    pub fn most_scale(self, camera: PhigsCamera, screen: Option<Screen>) -> f32 {
        let Some(room) = self.footprint_of(camera, screen) else { return f32::INFINITY };
        // The visible ground is measured on the picture, which pixel art has zoomed to a whole
        // scale.
        let scales = exact_scale(camera, screen).zip(whole_scale(camera, screen));
        self.scale_for(room.area, camera, screen)
            * scales.map_or(1.0, |(exact, whole)| exact / whole)
    }

    /// The level move that [`confine`](Self::confine) makes.
    pub fn shift(self, camera: PhigsCamera, screen: Option<Screen>) -> Vec3 {
        self.correction(camera, screen).map_or(Vec3::ZERO, |(_, _, shift)| shift)
    }

    /// `camera`, zoomed in and moved as little as puts it inside.
    pub fn confine(self, camera: PhigsCamera, screen: Option<Screen>) -> PhigsCamera {
        let Some((pivot, scale, shift)) = self.correction(camera, screen) else { return camera };
        let drawn = |view| {
            if whole_scale(camera, screen).is_some() { fitted(camera, screen) } else { view }
        };
        let zoom = |view| if scale < 1.0 { zoomed(drawn(view), pivot, scale) } else { view };
        let confined = edited(camera, |view| zoom(view).translated(shift));
        if confined.view().matrices().is_ok() { confined } else { camera }
    }

    /// The largest factor by which `seen` could grow and still fit. Under pixel art the factor is
    /// rounded down to one that gives a whole scale.
    fn scale_for(self, seen: Rect, camera: PhigsCamera, screen: Option<Screen>) -> f32 {
        let scale = (self.bounds.area().size() / seen.size()).min_element();
        match whole_scale(camera, screen) {
            _ if !(self.may_zoom && scale > 0.0) => f32::INFINITY,
            Some(whole) => whole / (whole / scale - 1e-3).ceil().max(1.0),
            None => scale,
        }
    }

    /// What it takes to put `camera` inside the bounds: the point to zoom about, the zoom factor,
    /// and the move.
    fn correction(self, camera: PhigsCamera, screen: Option<Screen>) -> Option<(Vec3, f32, Vec3)> {
        let seen = self.footprint_of(camera, screen)?.area;
        let (middle, scale) = (seen.center(), self.scale_for(seen, camera, screen).min(1.0));
        let shift = self.bounds.shift_into(Rect::from_center_size(middle, seen.size() * scale));
        let pivot = vec3(middle.x, self.bounds.ground, middle.y);
        shift.is_finite().then_some((pivot, scale, vec3(shift.x, 0.0, shift.y)))
    }
}

/// The area of ground that was visible when a blend started.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[type_path = "bevy_phigs::rigs::fence"]
#[type_name = "Room"]
pub(crate) struct GroundFootprint {
    area: Rect,
    center_only: bool,
}

/// The box round the visible ground, in x and z. `None` with the horizon in view.
fn footprint(shown: &PhigsView, ground: f32) -> Option<Rect> {
    shown.ground_area(ground).map(box_round)
}

/// The box round four corners, in x and z.
pub(crate) fn box_round(corners: [Vec3; 4]) -> Rect {
    corners.iter().fold(Rect::EMPTY, |rect, corner| rect.union_point(corner.xz()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_area_is_pushed_inside_or_centred_where_it_is_too_large() {
        let bounds = Bounds::new(Rect::new(0.0, 0.0, 10.0, 10.0), 0.0, false);
        assert_eq!(bounds.shift_into(Rect::new(2.0, 2.0, 4.0, 4.0)), Vec2::ZERO);
        assert_eq!(bounds.shift_into(Rect::new(-3.0, 9.0, 1.0, 12.0)), vec2(3.0, -2.0));
        assert_eq!(bounds.shift_into(Rect::new(0.0, 1.0, 14.0, 2.0)), vec2(-2.0, 0.0));
    }
}
