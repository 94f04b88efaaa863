use std::f32::consts::FRAC_PI_2;

use bevy::prelude::*;
use phigs_view::ViewSpec;

use super::{
    RigIntent,
    geometry::{prp_distance, zoomed},
    preview, steer_to,
};
use crate::{AspectPolicy, PhigsCamera, PhigsView};

/// The most that tilting slants an oblique view's projectors from the VPN, in radians.
const MOST_OBLIQUE: f32 = 1.3;
/// Ground further than this many eye distances is so near the horizon that a pixel is a journey.
const HORIZON: f32 = 20.0;

/// Orbits the window's centre, pans over the ground and zooms, as the camera's [`RigIntent`] says.
/// Add [`RigBindings`](crate::RigBindings) for the usual controls.
///
/// Dragging and zooming keep the ground under the pointer. Turning keeps the projection's look. An
/// oblique view tilts by slanting its projectors, so its true shapes stay true. With a
/// [`Follow`](crate::Follow) on the same camera, it orbits the target.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(PhigsCamera, RigIntent)]
#[must_use]
pub struct Orbit {
    ground: f32,
    least_height: f32,
    most_height: f32,
    least_elevation: f32,
    most_elevation: f32,
    pan_speed: f32,
    turn_seconds: f32,
    #[reflect(ignore)]
    turn: Turn,
}

/// An animated turn: its whole angle, and the share of its time that is left.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Turn {
    angle: f32,
    left: f32,
}

impl Default for Orbit {
    fn default() -> Self {
        Self {
            ground: 0.0,
            least_height: 0.1,
            most_height: 10_000.0,
            least_elevation: 5f32.to_radians(),
            most_elevation: 89f32.to_radians(),
            pan_speed: 1.0,
            turn_seconds: 0.4,
            turn: Turn::default(),
        }
    }
}

impl Orbit {
    /// The height of the ground that the pointer holds on to. The default is 0.
    pub const fn with_ground(self, height: f32) -> Self {
        Self { ground: height, ..self }
    }

    /// Limits the window's height. The default is 0.1 to 10,000.
    pub const fn with_zoom_limits(self, least_height: f32, most_height: f32) -> Self {
        Self { least_height, most_height, ..self }
    }

    /// Limits how far above the ground the viewer is, in radians. The default is 5° to 89°.
    pub const fn with_elevation_limits(self, least: f32, most: f32) -> Self {
        Self { least_elevation: least, most_elevation: most, ..self }
    }

    /// Pans this many window heights a second. The default is 1.
    pub const fn with_pan_speed(self, pan_speed: f32) -> Self {
        Self { pan_speed, ..self }
    }

    /// Takes this long over a quarter turn. The default is 0.4 seconds.
    pub const fn with_turn_seconds(self, turn_seconds: f32) -> Self {
        Self { turn_seconds, ..self }
    }

    /// The angle to turn by in this frame. New turns add to what is left of the last.
    fn advance(&mut self, quarter_turns: i32, dt: f32) -> f32 {
        let remaining =
            |turn: Turn| turn.angle * EaseFunction::SmoothStep.sample_clamped(turn.left);
        if quarter_turns != 0 {
            let angle = remaining(self.turn) + quarter_turns as f32 * FRAC_PI_2;
            self.turn = Turn { angle, left: 1.0 };
        }
        let before = remaining(self.turn);
        let step = if self.turn_seconds > 0.0 { dt / self.turn_seconds } else { 1.0 };
        self.turn.left = (self.turn.left - step).max(0.0);
        before - remaining(self.turn)
    }

    /// Drags, pans and zooms. Returns the view and how many times as much it shows.
    fn slide(
        &self,
        view: ViewSpec,
        shown: &PhigsView,
        intent: &RigIntent,
        dt: f32,
    ) -> (ViewSpec, f32) {
        let (center, height) = (shown.matrices.center(), shown.spec.window().size().y);
        let pointer = intent.pointer.or(shown.screen.map(|screen| screen.viewport.center()));
        let [held, under] =
            pointer.and_then(|at| self.grip(shown, [at - intent.drag, at])).unwrap_or([center; 2]);

        let keys = vec2(intent.movement.x, -intent.movement.z).clamp_length_max(1.0);
        let speed = keys.length() * self.pan_speed * height * if intent.sprint { 2.0 } else { 1.0 };
        let pan = shown.ground_direction(keys).map_or(Vec3::ZERO, |way| way * speed * dt);

        let own = view.window().size().y;
        let scale =
            toward(own, own * (-intent.zoom).exp2(), self.least_height, self.most_height) / own;
        let view = if scale == 1.0 { view } else { zoomed(view, under, scale) };
        (view.translated(held - under + pan), scale)
    }

    /// The points under two cursor positions: on the ground, or else on the view plane.
    fn grip(&self, shown: &PhigsView, cursors: [Vec2; 2]) -> Option<[Vec3; 2]> {
        let (center, size) = (shown.matrices.center(), shown.spec.window().size().length());
        let reach =
            HORIZON * (size + prp_distance(shown.spec).abs() + (center.y - self.ground).abs());
        let ground =
            |at| shown.ground_point(at, self.ground).filter(|p| p.distance(center) < reach);
        let on_plane = |at| shown.projector_at(at).map(|(point, _)| point);
        let both =
            |find: &dyn Fn(Vec2) -> Option<Vec3>| Some([find(cursors[0])?, find(cursors[1])?]);
        both(&ground).or_else(|| both(&on_plane))
    }

    /// Raises the viewer by `angle`, within the limits.
    fn tilt(&self, view: ViewSpec, angle: f32) -> ViewSpec {
        let Ok(matrices) = view.matrices() else { return view };
        let axes = Mat3::from_mat4(matrices.world_from_vrc());
        let receding = matrices.receding();
        let slant = receding.y.atan();
        let elevation = axes.z_axis.y.atan2(axes.y_axis.y) + slant;
        let angle = toward(elevation, elevation + angle, self.least_elevation, self.most_elevation)
            - elevation;
        if receding.length() < 1e-6 {
            return view
                .rotated_around(matrices.center(), Quat::from_axis_angle(axes.x_axis, -angle));
        }
        let receding =
            receding.with_y(toward(slant, slant + angle, -MOST_OBLIQUE, MOST_OBLIQUE).tan());
        view.with_receding(receding.to_angle(), receding.length())
    }
}

/// `wanted` within the limits. A value that is already outside them does not jump.
fn toward(now: f32, wanted: f32, least: f32, most: f32) -> f32 {
    if wanted.is_nan() { now } else { wanted.max(least.min(now)).min(most.max(now)) }
}

pub(super) fn steer(
    time: Res<Time>,
    mut cameras: Query<(&mut Orbit, &RigIntent, &mut PhigsCamera, &Camera)>,
) {
    let dt = time.delta_secs();
    for (mut orbit, intent, mut phigs, camera) in &mut cameras {
        let idle = RigIntent { pointer: intent.pointer, sprint: intent.sprint, ..default() };
        if *intent == idle && orbit.turn.left == 0.0 {
            continue;
        }
        let Some(shown) = preview(*phigs, camera) else { continue };
        let (mut view, scale) = orbit.slide(phigs.view(), &shown, intent, dt);
        let yaw = orbit.advance(intent.quarter_turns, dt) - intent.look.x;
        if let (true, Ok(matrices)) = (yaw != 0.0, view.matrices()) {
            view = view.rotated_around(matrices.center(), Quat::from_rotation_y(yaw));
        }
        if intent.look.y != 0.0 {
            view = orbit.tilt(view, -intent.look.y);
        }
        steer_to(&mut phigs, view, "Orbit");
        // That policy ignores the window's size, so the zoom has to go into it.
        if let AspectPolicy::PixelsPerUnit(count) = phigs.aspect()
            && scale != 1.0
            && phigs.view() == view
        {
            phigs.set_aspect(AspectPolicy::PixelsPerUnit(count / scale));
        }
    }
}
