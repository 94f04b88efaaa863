mod mount;

use bevy::prelude::*;
use phigs_view::ViewSpec;

use super::{
    RigIntent,
    cue::{Cue, Places},
    geometry::{edited, prp_distance},
    settings::settings,
};
use crate::PhigsCamera;

/// Beyond this, a shifted window is stretched out of recognition.
const STEEPEST_SHIFT: f32 = 1.2;

/// Looks round from the PRP and moves it, as the camera's [`RigIntent`] says. Add
/// [`RigBindings`](crate::RigBindings) for the usual keys, mouse look and cursor grab.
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
    state: State,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
struct State {
    /// Whether the view's window was shifted by this rig.
    shifted: bool,
    seat: Option<mount::Seat>,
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
            state: State::default(),
        }
    }
}

impl FirstPerson {
    /// Keeps the eye at `eye` in the space of `mount`. The rig then only looks round, and the game
    /// moves the mount, perhaps as the [`RigIntent`] says. If the mount is despawned, the eye stays
    /// where it is.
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
    }

    /// The rig without what it remembers.
    pub(super) fn settings(&self) -> Self {
        Self { state: State::default(), ..*self }
    }

    /// Returns the mount and the turn to give it, in its own space, if there is one.
    pub(super) fn steer(&mut self, cue: &mut Cue, places: &Places) -> Option<(Entity, Quat)> {
        let mut intent = cue.intent;
        if self.mount.is_some() {
            intent.movement = Vec3::ZERO;
        }
        let mounted = self.sit(cue, places);
        if let Some(view) = self.step(cue.camera.view(), &intent, cue.dt) {
            cue.steer_to(edited(cue.camera, |_| view), "FirstPerson");
            self.state.shifted = self.upright_verticals;
        }
        self.turn_mount(cue, mounted?)
    }

    /// The next view, or `None` if it is the same or invalid.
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
