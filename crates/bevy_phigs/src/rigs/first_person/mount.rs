//! Riding on an entity, and turning it.

use bevy::{math::Affine3A, prelude::*};

use super::FirstPerson;
use crate::rigs::{
    cue::{Cue, Places},
    geometry::{edited, turned, wrapped, yaw},
};

/// A mount that the game turns by more than this many radians in a frame has snapped round.
const SNAP: f32 = 0.2;

/// Where the mount was left, and in which frame.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
pub(super) struct Seat {
    position: Vec3,
    frame: u64,
}

impl FirstPerson {
    /// Moves the view to the mount, whose pose it returns.
    pub(super) fn sit(&mut self, cue: &mut Cue, places: &Places) -> Option<Affine3A> {
        let last = self.state.seat.take().filter(|seat| cue.frames.is_current(seat.frame));
        let pose = places.of(self.mount?)?;
        let position = pose.translation.into();
        self.state.seat = Some(Seat { position, frame: cue.frames.next() });
        cue.carry = last.map_or(Vec3::ZERO, |last| position - last.position);
        cue.leapt |= last.is_none();

        let mut view = cue.camera.view();
        let matrices = view.matrices().ok()?;
        let angle = heading(pose).map_or(0.0, |heading| wrapped(heading - yaw(&matrices)));
        // Less than this is rounding, which would keep a still camera moving.
        if self.turning && angle.abs() > 1e-5 {
            cue.leapt |= angle.abs() > SNAP;
            view = turned(view, matrices.prp(), angle);
        }
        let eye = pose.transform_point3(self.eye);
        cue.steer_to(edited(cue.camera, |_| view.with_prp_at(eye)), "FirstPerson");
        Some(pose)
    }

    /// The turn, in the mount's own space, that brings it round to where the player now looks.
    pub(super) fn turn_mount(&self, cue: &mut Cue, pose: Affine3A) -> Option<(Entity, Quat)> {
        if !(self.turning && cue.is_live) || cue.intent.look == Vec2::ZERO {
            return None;
        }
        let angle = wrapped(yaw(&cue.camera.view().matrices().ok()?) - heading(pose)?);
        let turn = Quat::from_rotation_y(angle);
        // An eye that is off the mount's axis goes round with it.
        let eye = Vec3::from(pose.translation) + turn * pose.transform_vector3(self.eye);
        cue.steer_to(edited(cue.camera, |view| view.with_prp_at(eye)), "FirstPerson");
        let (_, rotation, _) = pose.to_scale_rotation_translation();
        Some((self.mount?, rotation.inverse() * turn * rotation))
            .filter(|(_, turn)| turn.is_finite())
    }
}

/// The yaw of a viewer who looks the way that `pose` faces. `None` if that is straight up or down.
fn heading(pose: Affine3A) -> Option<f32> {
    let back = pose.matrix3.z_axis.xz().try_normalize()?;
    Some(back.x.atan2(back.y))
}
