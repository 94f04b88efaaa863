//! Strict bounds: keeping the visible ground inside a rectangle.

use bevy::prelude::*;

use super::geometry::{edited, exact_scale, fitted, whole_scale, zoomed};
use crate::{AspectPolicy, PhigsCamera, PhigsView, screen::Screen};

/// Bounds as a game sets them.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
pub(super) struct Bounds {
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

    /// The level move that brings a view with no target inside. Soft bounds hold only its centre.
    pub fn push_back(self, camera: PhigsCamera, screen: Option<Screen>) -> Vec3 {
        if let Some(fence) = Fence::new(self, camera, screen) {
            return fence.shift(camera, screen);
        }
        let Ok(matrices) = camera.view().matrices() else { return Vec3::ZERO };
        let shift = self.shift_into(Rect::from_center_size(matrices.center().xz(), Vec2::ZERO));
        vec3(shift.x, 0.0, shift.y)
    }

    /// The least shift that puts `seen` inside, or in the middle where it is too large.
    pub fn shift_into(self, seen: Rect) -> Vec2 {
        let room = self.room_for(seen);
        Vec2::ZERO.max(room.min).min(room.max)
    }

    /// Every shift that [`shift_into`](Self::shift_into) would accept.
    pub fn room_for(self, seen: Rect) -> Rect {
        let (least, most) = (self.min - seen.min, self.max - seen.max);
        let middle = least.midpoint(most);
        Rect { min: least.min(middle), max: most.max(middle) }
    }
}

/// Strict bounds as they apply to one view, and to everything that is laid over that view.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
pub(super) struct Fence {
    pub bounds: Bounds,
    may_zoom: bool,
    /// With the horizon in view, only the centre can be held.
    center_only: bool,
}

impl Fence {
    /// `None` for soft bounds, or an invalid view.
    pub fn new(bounds: Bounds, camera: PhigsCamera, screen: Option<Screen>) -> Option<Self> {
        if bounds.soft {
            return None;
        }
        let shown = camera.fitted(screen).ok()?;
        let may_zoom = !matches!(camera.aspect(), AspectPolicy::PixelsPerUnit(_));
        Some(Self { bounds, may_zoom, center_only: footprint(&shown, bounds.ground).is_none() })
    }

    /// Whether a view that either holds would hardly move if the other held it.
    pub fn resembles(this: Option<Self>, other: Option<Self>) -> bool {
        let (Some(a), Some(b)) = (this, other) else { return this.is_none() && other.is_none() };
        let (a_area, b_area) = (a.bounds.area(), b.bounds.area());
        let near = 1e-3 * a_area.size().min_element();
        (a.may_zoom, a.center_only, a.bounds.ground) == (b.may_zoom, b.center_only, b.bounds.ground)
            && a_area.min.abs_diff_eq(b_area.min, near)
            && a_area.max.abs_diff_eq(b_area.max, near)
    }

    /// The fence a share `t` of the way through a blend. It starts wide enough for the `room` that
    /// the near end takes up, so it does not move at all if that was inside already.
    pub fn closing_in(self, room: Option<Room>, t: f32) -> Self {
        let Some(Room { area, center_only }) = room else { return self };
        let Bounds { min, max, .. } = self.bounds;
        let (min, max) = (min.min(area.min).lerp(min, t), max.max(area.max).lerp(max, t));
        let center_only = center_only || self.center_only;
        Self { bounds: Bounds { min, max, ..self.bounds }, center_only, ..self }
    }

    /// The ground that `camera` takes up, as far as this fence cares.
    pub fn room_of(self, camera: PhigsCamera, screen: Option<Screen>) -> Option<Room> {
        let shown = camera.fitted(screen).ok()?;
        let seen = footprint(&shown, self.bounds.ground).filter(|_| !self.center_only);
        let center = Rect::from_center_size(shown.matrices.center().xz(), Vec2::ZERO);
        Some(Room { area: seen.unwrap_or(center), center_only: seen.is_none() })
    }

    /// How many times as much `camera` could show and still fit.
    pub fn most_scale(self, camera: PhigsCamera, screen: Option<Screen>) -> f32 {
        let Some(room) = self.room_of(camera, screen) else { return f32::INFINITY };
        // The room is measured on the picture, which pixel art has zoomed to a whole scale.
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

    /// How many times as much as `seen` would fit. Under pixel art that leads to a whole scale.
    fn scale_for(self, seen: Rect, camera: PhigsCamera, screen: Option<Screen>) -> f32 {
        let scale = (self.bounds.area().size() / seen.size()).min_element();
        match whole_scale(camera, screen) {
            _ if !(self.may_zoom && scale > 0.0) => f32::INFINITY,
            Some(whole) => whole / (whole / scale - 1e-3).ceil().max(1.0),
            None => scale,
        }
    }

    /// The point to zoom about, the scale, and the move.
    fn correction(self, camera: PhigsCamera, screen: Option<Screen>) -> Option<(Vec3, f32, Vec3)> {
        let seen = self.room_of(camera, screen)?.area;
        let (middle, scale) = (seen.center(), self.scale_for(seen, camera, screen).min(1.0));
        let shift = self.bounds.shift_into(Rect::from_center_size(middle, seen.size() * scale));
        let pivot = vec3(middle.x, self.bounds.ground, middle.y);
        shift.is_finite().then_some((pivot, scale, vec3(shift.x, 0.0, shift.y)))
    }
}

/// The ground that the near end of a blend takes up.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
pub(super) struct Room {
    area: Rect,
    center_only: bool,
}

/// The box round the visible ground, in x and z. `None` with the horizon in view.
fn footprint(shown: &PhigsView, ground: f32) -> Option<Rect> {
    shown.ground_area(ground).map(box_round)
}

/// The box round four corners, in x and z.
pub(super) fn box_round(corners: [Vec3; 4]) -> Rect {
    corners.iter().fold(Rect::EMPTY, |rect, corner| rect.union_point(corner.xz()))
}
