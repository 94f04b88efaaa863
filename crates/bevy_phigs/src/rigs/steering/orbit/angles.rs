//! Turning and tilting, within an [`Orbit`]'s limits.

use std::f32::consts::{FRAC_PI_2, TAU};

use bevy::prelude::*;
use phigs_view::{ViewMatrices, ViewSpec};

use super::{Orbit, toward};
use crate::rigs::common::view_edits::{wrapped, yaw};

/// The most that tilting slants an oblique view's projectors from the VPN, in radians.
const MOST_OBLIQUE: f32 = 1.3;

/// An animated turn: its whole angle, and the share of its time that is left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_phigs::rigs::orbit::angles"]
pub(super) struct Turn {
    angle: f32,
    left: f32,
}

impl Turn {
    fn remaining(self) -> f32 {
        self.angle * EaseFunction::SmoothStep.sample_clamped(self.left)
    }
}

impl Orbit {
    /// The angle to turn by in this frame. New quarter turns are added to what is left of the last
    /// one.
    pub(super) fn advance_turn(&mut self, view: &ViewMatrices, quarter_turns: i32, dt: f32) -> f32 {
        let mut turn = self.state.turn;
        if quarter_turns != 0 {
            let angle = turn.remaining() + quarter_turns as f32 * FRAC_PI_2;
            turn = Turn { angle: self.allowed_yaw(view, angle), left: 1.0 };
        }
        let before = turn.remaining();
        turn.left -= if self.turn_seconds > 0.0 { dt / self.turn_seconds } else { 1.0 };
        self.state.turn = if turn.left > 0.0 { turn } else { Turn::default() };
        before - self.state.turn.remaining()
    }

    /// As much of a turn by `angle` as the limits allow.
    pub(super) fn allowed_yaw(&self, view: &ViewMatrices, angle: f32) -> f32 {
        let Some(limits) =
            self.yaw_limits.filter(|limits| (0.0..TAU).contains(&(limits.y - limits.x)))
        else {
            return angle;
        };
        let middle = limits.x.midpoint(limits.y);
        let now = middle + wrapped(yaw(view) - middle);
        toward(now, now + angle, limits.x, limits.y) - now
    }

    /// As much of a rise by `angle` as the limits allow.
    pub(super) fn allowed_tilt(&self, view: &ViewMatrices, angle: f32) -> f32 {
        let axes = Mat3::from_mat4(view.world_from_vrc());
        let slant = view.receding().y.atan();
        let elevation = axes.z_axis.y.atan2(axes.y_axis.y) + slant;
        let angle = toward(elevation, elevation + angle, self.least_elevation, self.most_elevation)
            - elevation;
        if is_oblique(view) {
            toward(slant, slant + angle, -MOST_OBLIQUE, MOST_OBLIQUE) - slant
        } else {
            angle
        }
    }

    /// Raises the viewer by `angle`, within the limits.
    pub(super) fn tilt(&self, view: ViewSpec, angle: f32) -> ViewSpec {
        let (Ok(matrices), true) = (view.matrices(), angle != 0.0) else { return view };
        let angle = self.allowed_tilt(&matrices, angle);
        if !is_oblique(&matrices) {
            let right = matrices.world_from_vrc().x_axis.xyz();
            return view.rotated_around(matrices.center(), Quat::from_axis_angle(right, -angle));
        }
        let receding = matrices.receding();
        let receding = receding.with_y((receding.y.atan() + angle).tan());
        view.with_receding(receding.to_angle(), receding.length())
    }
}

fn is_oblique(view: &ViewMatrices) -> bool {
    view.receding().length() >= 1e-6
}
