//! Where a pinned node goes that must stay on screen.

use bevy::prelude::*;

/// A point that may be off screen or behind the camera, in physical pixels of the render target.
pub(super) struct Projected {
    viewport: Rect,
    /// From the middle of the viewport. Behind the camera, only its direction has a meaning.
    offset: Vec2,
    is_behind: bool,
}

impl Projected {
    /// Bevy's `world_to_viewport` gives no answer for a point outside the camera's range of depths.
    pub fn new(camera: &Camera, pose: &GlobalTransform, point: Vec3) -> Option<Self> {
        let viewport = camera.physical_viewport_rect()?.as_rect();
        let in_view = pose.affine().inverse().transform_point3(point);
        let clip = camera.clip_from_view() * in_view.extend(1.0);
        let is_behind = clip.w < 1e-6;
        let ndc = if is_behind { clip.xy() } else { clip.xy() / clip.w };
        Some(Self { viewport, offset: ndc * vec2(1.0, -1.0) * viewport.half_size(), is_behind })
    }

    /// The centre of a node that should be `to_center` from the point, and must be `inset` from the viewport's
    /// sides. If the point is off screen, this also returns the direction to it.
    pub fn place_inside(&self, to_center: Vec2, inset: Vec2) -> (Vec2, Option<Vec2>) {
        let (middle, half) = (self.viewport.center(), self.viewport.half_size());
        let room = (half - inset).max(Vec2::ZERO);
        if !self.is_behind && self.offset.abs().cmple(half).all() {
            return (middle + (self.offset + to_center).max(-room).min(room), None);
        }
        // What is straight behind the camera is shown at the bottom.
        let way = self.offset.try_normalize().unwrap_or(Vec2::Y);
        // The point is moved in to the viewport's edge first, so the node does not jump as it crosses that.
        let on_edge = way * (half / way.abs()).min_element();
        (middle + (on_edge + to_center).max(-room).min(room), Some(way))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn place(offset: Vec2, is_behind: bool) -> (Vec2, Option<Vec2>) {
        let projected =
            Projected { viewport: Rect::new(100.0, 0.0, 300.0, 100.0), offset, is_behind };
        projected.place_inside(vec2(0.0, -5.0), vec2(20.0, 10.0))
    }

    #[test]
    fn a_node_follows_its_point_to_the_edge_and_waits_there() {
        assert_eq!(place(vec2(30.0, 0.0), false), (vec2(230.0, 45.0), None));
        assert_eq!(place(vec2(99.0, 0.0), false), (vec2(280.0, 45.0), None));
        assert_eq!(place(vec2(900.0, 0.0), false), (vec2(280.0, 45.0), Some(Vec2::X)));
        assert!(place(vec2(-300.0, -400.0), false).0.abs_diff_eq(vec2(162.5, 10.0), 1e-3));
    }

    #[test]
    fn a_point_behind_the_camera_is_off_screen_however_near_the_axis() {
        assert_eq!(place(vec2(-1.0, 0.0), true), (vec2(120.0, 45.0), Some(Vec2::NEG_X)));
        assert_eq!(place(Vec2::ZERO, true), (vec2(200.0, 90.0), Some(Vec2::Y)));
    }
}
