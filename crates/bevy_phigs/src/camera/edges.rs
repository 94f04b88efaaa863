//! Where points are in relation to the edges of the picture.

use bevy::prelude::*;

use super::view::PhigsView;

/// One side of the view volume.
#[derive(Clone, Copy)]
struct Side {
    point: Vec3,
    /// It points into the picture. Its length is such that [`clearance`](Self::clearance) is measured
    /// along the picture's own axis.
    normal: Vec3,
}

impl Side {
    /// How far inside this side a point is drawn, in world units at the point's depth.
    fn clearance(self, point: Vec3) -> f32 {
        self.normal.dot(point - self.point)
    }
}

/// Each `margin` is in world units, measured across the picture at the point's depth. So half an actor's width
/// keeps all of him inside an edge or outside it, in a window of any size.
impl PhigsView {
    /// The pixel at which `point` is drawn, in logical pixels of the render target as `Window::cursor_position`
    /// gives them. Returns `None` unless that is at least `margin` inside the viewport, and for a point behind a
    /// perspective eye. A negative margin admits points that are off screen, and `f32::NEG_INFINITY` admits all.
    #[must_use]
    pub fn pixel_of(&self, point: Vec3, margin: f32) -> Option<Vec2> {
        let picture = self.screen?.picture;
        let in_parent = self.world_from_parent.inverse().transform_point3(point);
        let npc = self.matrices.project(in_parent).ok()?;
        let is_inside = self.sides()?.iter().all(|side| side.clearance(point) >= margin);
        is_inside.then(|| picture.min + vec2(npc.x, 1.0 - npc.y) * picture.size())
    }

    /// The point at which a walk from `from` in a level `direction` is `margin` past the picture's edge. It
    /// has the height of `from`, so it is the place to spawn an enemy who walks in.
    ///
    /// Returns `None` if the walk never leaves the picture, as one towards the horizon does, or if the target has
    /// no size yet.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_phigs::prelude::*;
    /// fn entrance(view: &PhigsView, hero: Vec3) -> Option<Vec3> {
    ///     view.point_off_screen(hero, view.ground_direction(Vec2::X)?, 1.0)
    /// }
    /// ```
    #[must_use]
    pub fn point_off_screen(&self, from: Vec3, direction: Dir3, margin: f32) -> Option<Vec3> {
        let level = direction.reject_from_normalized(*self.up()).try_normalize()?;
        let exits = self.sides()?.into_iter().filter_map(|side| {
            let rate = -side.normal.dot(level);
            (rate > 1e-5).then(|| (side.clearance(from) + margin) / rate)
        });
        Some(from + level * exits.reduce(f32::min)?.max(0.0)).filter(|point| point.is_finite())
    }

    /// The point at the height of `point` that is drawn nearest to it, and at least `margin` inside the
    /// viewport. A hero who is held to it cannot leave the screen, and keeps his lane when he pushes at its side.
    ///
    /// Returns `point` itself if that is on screen, or if the target has no size yet.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_phigs::prelude::*;
    /// fn keep_on_screen(view: &PhigsView, hero: &mut Transform) {
    ///     hero.translation = view.nearest_on_screen(hero.translation, 0.5);
    /// }
    /// ```
    #[must_use]
    pub fn nearest_on_screen(&self, point: Vec3, margin: f32) -> Vec3 {
        let Some([left, right, bottom, top]) = self.sides() else { return point };
        let ([u, v, _], (_, away)) = (self.axes(), self.projector(Vec2::splat(0.5)));
        // These are the level directions that are drawn along the picture's axes, at its middle.
        let [across, upward] =
            [u, v].map(|axis| axis.cross(away).cross(*self.up()).try_normalize().unwrap_or(u));
        let between = |[low, high]: [Side; 2], way: Vec3, point: Vec3| {
            let room = low.clearance(point) + high.clearance(point);
            // A margin that the picture has no room for leaves only its middle.
            let margin = if room > 0.0 { margin.min(room / 2.0) } else { margin };
            [low, high].into_iter().fold(point, |point, side| {
                let (excess, rate) = (margin - side.clearance(point), side.normal.dot(way));
                // Where the ground is seen edge-on, no level move changes a point's height on screen.
                if excess > 0.0 && rate.abs() > 1e-3 {
                    point + way * (excess / rate)
                } else {
                    point
                }
            })
        };
        let nearest = between([left, right], across, between([bottom, top], upward, point));
        if nearest.is_finite() { nearest } else { point }
    }

    /// The left, right, bottom and top sides of what the viewport shows.
    fn sides(&self) -> Option<[Side; 4]> {
        let Rect { min, max } = self.screen?.viewport;
        let [u, v, _] = self.axes();
        let side = |corner: Vec2, along: Vec3, inward: Vec3| {
            let (point, away) = self.projector_at(corner)?;
            let normal = along.cross(away);
            Some(Side { point, normal: normal / normal.dot(inward) })
        };
        Some([side(min, v, u)?, side(max, v, -u)?, side(max, u, v)?, side(min, u, -v)?])
    }
}
