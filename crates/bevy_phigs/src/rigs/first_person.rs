use bevy::prelude::*;
use phigs_view::ViewSpec;

use super::{RigIntent, geometry::prp_distance, steer_to};
use crate::PhigsCamera;

/// Beyond this, a shifted window is stretched out of recognition.
const STEEPEST_SHIFT: f32 = 1.2;

/// Looks round from the PRP and moves it, as the camera's [`RigIntent`] says. Add
/// [`RigBindings`](crate::RigBindings) for the usual keys, mouse look and cursor grab.
///
/// It keeps no position or angles of its own, so the game can set the view at any time.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(PhigsCamera, RigIntent)]
#[must_use]
pub struct FirstPerson {
    speed: f32,
    sprint_factor: f32,
    pitch_limit: f32,
    flying: bool,
    upright_verticals: bool,
    /// Whether the view's window was shifted by this rig.
    #[reflect(ignore)]
    shifted: bool,
}

impl Default for FirstPerson {
    /// Walks at 4 units a second.
    fn default() -> Self {
        Self {
            speed: 4.0,
            sprint_factor: 2.5,
            pitch_limit: 85f32.to_radians(),
            flying: false,
            upright_verticals: false,
            shifted: false,
        }
    }
}

impl FirstPerson {
    /// Moves this many units a second. With 0 the rig only looks, and the game moves the view.
    pub const fn with_speed(self, speed: f32) -> Self {
        Self { speed, ..self }
    }

    /// Sprints this many times as fast. The default is 2.5.
    pub const fn with_sprint_factor(self, sprint_factor: f32) -> Self {
        Self { sprint_factor, ..self }
    }

    /// Looks at most this many radians up or down. The default is 85°.
    pub const fn with_pitch_limit(self, pitch_limit: f32) -> Self {
        Self { pitch_limit, ..self }
    }

    /// A flyer moves on the camera's own three axes and can roll. A walker stays level and at its
    /// height.
    pub const fn with_flying(self, flying: bool) -> Self {
        Self { flying, ..self }
    }

    /// Looks up and down by shifting the window, like an architect's lens, to at most 69°. Vertical
    /// lines then stay vertical.
    pub const fn with_upright_verticals(self, upright_verticals: bool) -> Self {
        Self { upright_verticals, ..self }
    }

    /// Whether it [flies](Self::with_flying).
    #[must_use]
    pub const fn is_flying(&self) -> bool {
        self.flying
    }

    /// Whether it [shifts the window](Self::with_upright_verticals).
    #[must_use]
    pub const fn has_upright_verticals(&self) -> bool {
        self.upright_verticals
    }

    /// The next view, or `None` if it is the same or invalid.
    fn step(&self, view: ViewSpec, intent: &RigIntent, dt: f32) -> Option<ViewSpec> {
        let matrices = view.matrices().ok()?;
        let (yaw, tilt, roll) = Mat3::from_mat4(matrices.world_from_vrc()).to_euler(EulerRot::YXZ);
        let idle = intent.look == Vec2::ZERO && intent.movement == Vec3::ZERO && intent.roll == 0.0;
        if idle && self.shifted == self.upright_verticals && (self.flying || roll.abs() < 1e-4) {
            return None;
        }
        let distance = prp_distance(view);
        let mut center = view.window().center() - view.prp().xy();
        let mut pitch = tilt;
        if self.shifted || self.upright_verticals {
            pitch += (std::mem::take(&mut center.y) / distance).atan();
        }

        // The mouse moves the picture the same way however it is rolled.
        let look = Vec2::from_angle(roll).rotate(intent.look);
        let steepest = if self.upright_verticals { STEEPEST_SHIFT } else { 89.5f32.to_radians() };
        let limit = self.pitch_limit.abs().min(steepest);
        let (yaw, pitch) = (yaw - look.x, (pitch + look.y).clamp(-limit, limit));
        let roll = if self.flying { roll - intent.roll * dt } else { 0.0 };

        let gaze = Quat::from_euler(EulerRot::YXZ, yaw, pitch, roll);
        let direction = if self.flying {
            gaze * intent.movement
        } else {
            Quat::from_rotation_y(yaw) * intent.movement.with_y(0.0)
        };
        let speed = self.speed * if intent.sprint { self.sprint_factor } else { 1.0 };
        let eye = matrices.prp() + direction.clamp_length_max(1.0) * speed * dt;

        let mut facing = gaze;
        if self.upright_verticals {
            center.y = distance * pitch.tan();
            facing = Quat::from_euler(EulerRot::YXZ, yaw, 0.0, roll);
        }
        // With the VRP at the eye, looking round cannot move it.
        let (half, n) = (view.window().size() / 2.0, view.prp().z);
        let (min, max) = (center - half, center + half);
        let next = view
            .with_vrp(eye)
            .with_vpn(facing * Vec3::Z)
            .with_vup(facing * Vec3::Y)
            .with_prp(Vec3::ZERO)
            .with_view_plane(-distance)
            .with_window(min.x, max.x, min.y, max.y);
        let next = view.front().map_or(next, |front| next.with_front(front - n));
        Some(view.back().map_or(next, |back| next.with_back(back - n)))
    }
}

pub(super) fn steer(
    time: Res<Time>,
    mut cameras: Query<(&mut FirstPerson, &RigIntent, &mut PhigsCamera)>,
) {
    for (mut rig, intent, mut camera) in &mut cameras {
        if let Some(view) = rig.step(camera.view(), intent, time.delta_secs()) {
            steer_to(&mut camera, view, "FirstPerson");
            let rig = rig.bypass_change_detection();
            rig.shifted = rig.upright_verticals;
        }
    }
}
