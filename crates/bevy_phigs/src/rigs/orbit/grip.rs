//! Keeping the ground under the pointer, or under two fingers.

use bevy::prelude::*;

use super::Orbit;
use crate::{PhigsView, RigIntent, rigs::geometry::prp_distance, screen::Screen};

/// Ground further than this many eye distances is so near the horizon that a pixel is a journey.
const HORIZON: f32 = 20.0;
/// Fingers closer than this many logical pixels give no usable scale or angle.
const NARROWEST_PINCH: f32 = 8.0;

/// A move of the camera: it zooms and turns about `under`, which then goes to `held`.
#[derive(Clone, Copy)]
pub(super) struct Grip {
    /// The point that was under the pointer, and the one that is under it now.
    pub held: Vec3,
    pub under: Vec3,
    pub scale: f32,
    pub yaw: f32,
    /// Where the pointer is, if `held` is on the ground and not on the view plane.
    pub on_ground: Option<Vec2>,
}

impl Orbit {
    /// Where each of the two pointers was and is, if it has a part in this frame's move.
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
    pub(super) fn grip(
        &self,
        shown: &PhigsView,
        [first, second]: [Option<[Vec2; 2]>; 2],
        heights: [f32; 2],
    ) -> Option<Grip> {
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
        let (held, under) = on_ground.or_else(|| on_plane(first[0]).zip(on_plane(first[1])))?;
        let mut grip =
            Grip { held, under, scale: 1.0, yaw: 0.0, on_ground: on_ground.map(|_| first[1]) };

        let spans = second.map(|second| [0, 1].map(|i| second[i].distance(first[i])));
        let (Some(second), Some(spans)) = (second, spans) else { return Some(grip) };
        if spans[0].min(spans[1]) < NARROWEST_PINCH {
            return Some(grip);
        }
        grip.scale = spans[0] / spans[1];
        let Some(other) = on_ground.and_then(|_| ground(second[0], heights[1])) else {
            return Some(grip);
        };
        // The picture is not a scale drawing of the ground, so the fingers' own angle and distance
        // will not do. The zoom also scales the difference in height, so it is found by repetition.
        let (wanted, rise) = ((other - held).xz(), other.y - held.y);
        for _ in 0..if rise == 0.0 { 1 } else { 6 } {
            let Some(now) = ground(second[1], under.y + rise / grip.scale) else { break };
            let found = (now - under).xz();
            let scale = wanted.length() / found.length();
            if scale.is_normal() {
                (grip.scale, grip.yaw) = (scale, wanted.angle_to(found));
            }
        }
        Some(grip)
    }
}
