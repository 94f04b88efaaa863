//! Keeping the ground under the pointer, or under two fingers.

use bevy::prelude::*;
use phigs_view::ViewKind;

use super::Orbit;
use crate::{
    camera::{screen::Screen, view::PhigsView},
    rigs::common::{intent::RigIntent, view_edits::prp_distance},
};

/// Ground that is further than this many eye distances is not dragged. So near the horizon, one
/// pixel would move the view a very long way.
const HORIZON: f32 = 20.0;
/// Fingers closer than this many logical pixels give no usable scale or angle.
const NARROWEST_PINCH: f32 = 8.0;

/// A move of the camera that keeps the ground under the pointer. The camera zooms and turns about
/// `under`, and then moves by `held − under`.
#[derive(Clone, Copy)]
pub(super) struct PointerAnchor {
    /// The point that was under the pointer, and the one that is under it now.
    pub held: Vec3,
    pub under: Vec3,
    pub scale: f32,
    pub yaw: f32,
    /// Where the pointer is, if `held` is on the ground and not on the view plane.
    pub on_ground: Option<Vec2>,
}

impl Orbit {
    /// The last and the current position of each of the two pointers, if it takes part in this
    /// frame's move.
    pub(super) fn pointers(&self, intent: &RigIntent, screen: Screen) -> [Option<[Vec2; 2]>; 2] {
        let middle = screen.viewport.center();
        let pointer = intent.pointer.unwrap_or(middle);
        let second = intent.second_pointer.map(|at| [at - intent.second_drag, at]);
        let first = if intent.drag != Vec2::ZERO || second.is_some() {
            Some([pointer - intent.drag, pointer])
        } else if intent.zoom != 0.0 {
            Some([if self.zoom_to_pointer { pointer } else { middle }; 2])
        } else if self.state.zoom != 0.0 {
            // A smooth zoom goes on about the place where the wheel was turned.
            Some([self.state.hold.unwrap_or(middle); 2])
        } else {
            None
        };
        [first, second]
    }

    /// The move that keeps what is at `heights` under the `pointers`.
    pub(super) fn anchor(
        &self,
        shown: &PhigsView,
        [first, second]: [Option<[Vec2; 2]>; 2],
        heights: [f32; 2],
    ) -> Option<PointerAnchor> {
        let first = first?;
        let (center, size) = (shown.matrices.center(), shown.spec.window().size().length());
        let ground = |at: Vec2, height: f32| {
            let reach =
                HORIZON * (size + prp_distance(shown.spec).abs() + (center.y - height).abs());
            shown
                .ground_point(at, height)
                .filter(|p| self.ground_grip && p.distance(center) < reach)
        };
        let on_plane = |at: Vec2| shown.projector_at(at).map(|(point, _)| point);
        let on_ground = ground(first[0], heights[0]).zip(ground(first[1], heights[0]));
        if on_ground.is_none()
            && second.is_none()
            && first[0] == first[1]
            && self.ground_grip
            && shown.spec.kind() == ViewKind::Perspective
            && first[0].y < shown.screen?.picture.center().y
        {
            // Zooming out about a point in the sky would sink the view, so it zooms about its centre.
            return None;
        }
        let (held, under) = on_ground.or_else(|| on_plane(first[0]).zip(on_plane(first[1])))?;
        let mut anchor = PointerAnchor {
            held,
            under,
            scale: 1.0,
            yaw: 0.0,
            on_ground: on_ground.map(|_| first[1]),
        };

        let spans = second.map(|second| [0, 1].map(|i| second[i].distance(first[i])));
        let (Some(second), Some(spans)) = (second, spans) else { return Some(anchor) };
        if spans[0].min(spans[1]) < NARROWEST_PINCH {
            return Some(anchor);
        }
        anchor.scale = spans[0] / spans[1];
        let Some(other) = on_ground.and_then(|_| ground(second[0], heights[1])) else {
            return Some(anchor);
        };
        // The picture foreshortens the ground, so the angle and the distance between the fingers
        // must be measured on the ground. The zoom also scales their difference in height, so the
        // result is found by iteration.
        let (wanted, rise) = ((other - held).xz(), other.y - held.y);
        for _ in 0..if rise == 0.0 { 1 } else { 6 } {
            let Some(now) = ground(second[1], under.y + rise / anchor.scale) else { break };
            let found = (now - under).xz();
            let scale = wanted.length() / found.length();
            if scale.is_normal() {
                (anchor.scale, anchor.yaw) = (scale, wanted.angle_to(found));
            }
        }
        Some(anchor)
    }
}
