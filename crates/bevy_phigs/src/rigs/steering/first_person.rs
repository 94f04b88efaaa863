//! The rig that looks round from the eye, and walks, flies or rides an entity.

mod mount;

use bevy::prelude::*;
use phigs_view::ViewSpec;

use super::context::SteeringContext;
use crate::{
    camera::PhigsCamera,
    rigs::common::{
        intent::RigIntent,
        parent_space::ParentSpace,
        view_edits::{edited, prp_distance},
    },
    settings::settings,
};

/// The steepest pitch with upright verticals, in radians. Beyond it the shifted window is badly
/// distorted.
const STEEPEST_SHIFT: f32 = 1.2;

/// Looks round from the PRP and moves it, as the camera's [`RigIntent`] says. Add
/// [`RigBindings`](crate::RigBindings) for the usual keys, mouse look and cursor grab.
///
/// It stops while `Time<Virtual>` is paused, unless it has [`RealTime`](crate::RealTime).
///
/// It keeps no position or angles of its own, so the game can set the view at any time.
///
/// For a hero whom the game moves, it can ride on him and turn him:
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_camera(commands: &mut Commands, hero: Entity) {
///     let eyes = FirstPerson::riding(hero, Vec3::Y * 1.6).with_turning(true);
///     commands.spawn((PhigsCamera::new(ViewSpec::three_point()), eyes, RigBindings::default()));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(PhigsCamera, RigIntent)]
#[must_use]
#[type_path = "bevy_phigs::rigs::first_person"]
pub struct FirstPerson {
    speed: f32,
    sprint_factor: f32,
    pitch_limit: f32,
    flying: bool,
    upright_verticals: bool,
    #[entities]
    mount: Option<Entity>,
    eye: Vec3,
    turning: bool,
    #[reflect(default)]
    shows_whole_mount: bool,
    state: FirstPersonState,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_phigs::rigs::first_person"]
#[type_name = "State"]
struct FirstPersonState {
    /// Whether the view's window was shifted by this rig.
    shifted: bool,
    seat: Option<mount::MountPose>,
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
            mount: None,
            eye: Vec3::ZERO,
            turning: false,
            shows_whole_mount: false,
            state: FirstPersonState::default(),
        }
    }
}

impl FirstPerson {
    /// Keeps the eye at `eye` in the space of `mount`. The rig then only looks round, and the game
    /// moves the mount, perhaps as the [`RigIntent`] says. If the mount is despawned, the eye stays
    /// where it is.
    ///
    /// The mount's meshes and sprites that enclose the eye are hidden for this camera, and still cast shadows.
    pub fn riding(mount: Entity, eye: Vec3) -> Self {
        Self { mount: Some(mount), eye, ..default() }
    }

    /// Rides another entity from now on, or with `None` walks by itself.
    pub const fn set_mount(&mut self, mount: Option<Entity>) {
        if !matches!((self.mount, mount), (Some(a), Some(b)) if a.to_bits() == b.to_bits()) {
            (self.mount, self.state.seat) = (mount, None);
        }
    }

    /// The entity that it [rides](Self::riding).
    #[must_use]
    pub const fn mount(&self) -> Option<Entity> {
        self.mount
    }

    settings! {
        /// Moves this many units a second. With 0 the rig only looks, and the game moves the view.
        with_speed, set_speed, speed => speed: f32;
        /// Sprints this many times as fast. The default is 2.5.
        with_sprint_factor, set_sprint_factor, sprint_factor => sprint_factor: f32;
        /// Looks at most this many radians up or down. The default is 85°.
        with_pitch_limit, set_pitch_limit, pitch_limit => pitch_limit: f32;
        /// A flyer moves on the camera's own three axes and can roll. A walker stays level and at its
        /// height.
        with_flying, set_flying, is_flying => flying: bool;
        /// Looks up and down by shifting the window, like an architect's lens, to at most 69°.
        /// Vertical lines then stay vertical.
        with_upright_verticals, set_upright_verticals, has_upright_verticals => upright_verticals: bool;
        /// Where the eye is in the space of the entity that it [rides](Self::riding).
        with_eye, set_eye, eye => eye: Vec3;
        /// Keeps the gaze and the mount's forward direction, −Z, on one heading: looking left or right
        /// turns the mount, and when the game turns the mount, the view turns too. The view starts on
        /// the mount's heading. The default is false, which leaves the mount alone.
        with_turning, set_turning, is_turning => turning: bool;
        /// Draws the parts of the mount that enclose the eye too, as for a car or a cockpit that is modelled from
        /// inside. The default is false.
        with_whole_mount, set_whole_mount, shows_whole_mount => shows_whole_mount: bool;
    }

    /// A copy of the rig with its state cleared, so that only its settings are compared.
    pub(crate) fn settings(&self) -> Self {
        Self { state: FirstPersonState::default(), ..*self }
    }

    /// Runs the rig for a frame. If its mount has to turn, this returns the mount and the rotation
    /// in the mount's own space.
    pub(crate) fn steer(
        &mut self,
        context: &mut SteeringContext,
        places: &ParentSpace,
    ) -> Option<(Entity, Quat)> {
        let mut intent = context.intent;
        if self.mount.is_some() {
            intent.movement = Vec3::ZERO;
        }
        let mounted = self.ride(context, places);
        if let Some(view) = self.step(context.camera.view(), &intent, context.dt) {
            context.steer_to(edited(context.camera, |_| view), "FirstPerson");
            self.state.shifted = self.upright_verticals;
        }
        self.turn_mount(context, mounted?)
    }

    /// The view after this frame's looking and moving. Returns `None` if nothing changes, or if
    /// `view` is invalid.
    fn step(&self, view: ViewSpec, intent: &RigIntent, dt: f32) -> Option<ViewSpec> {
        let matrices = view.matrices().ok()?;
        let (yaw, tilt, roll) = Mat3::from_mat4(matrices.world_from_vrc()).to_euler(EulerRot::YXZ);
        let idle = intent.look == Vec2::ZERO && intent.movement == Vec3::ZERO && intent.roll == 0.0;
        if idle
            && self.state.shifted == self.upright_verticals
            && (self.flying || roll.abs() < 1e-4)
        {
            return None;
        }
        let distance = prp_distance(view);
        let mut center = view.window().center() - view.prp().xy();
        let mut pitch = tilt;
        if self.state.shifted || self.upright_verticals {
            pitch += (std::mem::take(&mut center.y) / distance).atan();
        }

        // Rotating the input by the roll keeps the mouse's directions the same as the picture's.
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
        // The VRP is put at the eye, so that looking round cannot move the eye.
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
