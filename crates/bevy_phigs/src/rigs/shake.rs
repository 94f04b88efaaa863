use std::f64::consts::TAU;

use bevy::prelude::*;
use phigs_view::ViewKind;

use super::Overlay;
use crate::PhigsCamera;

/// Shakes the picture after each [`kick`](Self::kick). The camera's own view is never touched, so
/// it comes to rest exactly where it was.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(PhigsCamera)]
#[must_use]
pub struct Shake {
    strength: f32,
    frequency: f32,
    seconds: f32,
    trauma: f32,
}

impl Default for Shake {
    fn default() -> Self {
        Self { strength: 0.03, frequency: 12.0, seconds: 0.8, trauma: 0.0 }
    }
}

impl Shake {
    /// The hardest shake moves the picture by this share of the window's height. The default is
    /// 0.03.
    pub const fn with_strength(self, strength: f32) -> Self {
        Self { strength, ..self }
    }

    /// Shakes about this many times a second. The default is 12.
    pub const fn with_frequency(self, frequency: f32) -> Self {
        Self { frequency, ..self }
    }

    /// The hardest shake dies away in this time. The default is 0.8 seconds.
    pub const fn with_seconds(self, seconds: f32) -> Self {
        Self { seconds, ..self }
    }

    /// Adds to the shake. Kicks add up to at most 1, and the picture moves by the square of that.
    pub const fn kick(&mut self, amount: f32) {
        self.trauma = (self.trauma + amount.max(0.0)).min(1.0);
    }

    /// How far the picture is moved, in window heights.
    fn offset(&self, seconds: f64) -> Vec2 {
        let phase = seconds * f64::from(self.frequency) * TAU;
        let wave =
            |a: f64, b: f64| (0.6 * (phase * a).sin() + 0.4 * (phase * b + 1.0).sin()) as f32;
        vec2(wave(1.0, 0.437), wave(0.831, 1.291)) * self.strength * self.trauma.powi(2)
    }
}

pub(super) fn shake(time: Res<Time>, mut cameras: Query<(&mut Shake, &PhigsCamera, &mut Overlay)>) {
    for (mut shake, &camera, mut overlay) in &mut cameras {
        if shake.trauma <= 0.0 {
            continue;
        }
        let view = overlay.over(camera).view();
        if let Ok(matrices) = view.matrices() {
            let offset = shake.offset(time.elapsed_secs_f64()) * view.window().size().y;
            let offset = matrices.world_from_vrc().transform_vector3(offset.extend(0.0));
            // Moving a perspective eye could put it in a wall, so it turns instead.
            let (eye, gaze) = (matrices.prp(), matrices.center() - matrices.prp());
            let turn = Quat::from_scaled_axis(gaze.cross(offset) / gaze.length_squared());
            let shaken = match view.kind() {
                ViewKind::Parallel => view.translated(offset),
                ViewKind::Perspective => view.rotated_around(eye, turn),
            };
            overlay.set(shaken, "Shake");
        }
        shake.trauma = (shake.trauma - time.delta_secs() / shake.seconds.max(1e-6)).max(0.0);
    }
}
