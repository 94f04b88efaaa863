//! Riding on an entity, and turning it.

use bevy::{math::Affine3A, prelude::*};

use super::FirstPerson;
use crate::rigs::{
    common::{
        parent_space::ParentSpace,
        view_edits::{edited, turned, wrapped, yaw},
    },
    steering::context::SteeringContext,
};

/// If the game turns a mount by more than this many radians in a frame, the turn counts as a jump.
const SNAP: f32 = 0.2;

/// The mount's position when the rig last ran, and the number of that frame.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[type_path = "bevy_phigs::rigs::first_person::mount"]
#[type_name = "Seat"]
pub(super) struct MountPose {
    position: Vec3,
    frame: u64,
}

impl FirstPerson {
    /// Moves the view to the mount, and returns the mount's pose.
    pub(super) fn ride(
        &mut self,
        context: &mut SteeringContext,
        places: &ParentSpace,
    ) -> Option<Affine3A> {
        let last = self.state.seat.take().filter(|seat| context.frames.is_current(seat.frame));
        let pose = places.of(self.mount?)?;
        let position = pose.translation.into();
        self.state.seat = Some(MountPose { position, frame: context.frames.next() });
        context.carry = last.map_or(Vec3::ZERO, |last| position - last.position);
        context.may_have_jumped |= last.is_none();

        let mut view = context.camera.view();
        let matrices = view.matrices().ok()?;
        let angle = heading(pose).map_or(0.0, |heading| wrapped(heading - yaw(&matrices)));
        // A smaller angle is a rounding error, and correcting it would keep a still camera moving.
        if self.turning && angle.abs() > 1e-5 {
            context.may_have_jumped |= angle.abs() > SNAP;
            view = turned(view, matrices.prp(), angle);
        }
        let eye = pose.transform_point3(self.eye);
        context.steer_to(edited(context.camera, |_| view.with_prp_at(eye)), "FirstPerson");
        Some(pose)
    }

    /// The turn, in the mount's own space, that brings it round to where the player now looks.
    pub(super) fn turn_mount(
        &self,
        context: &mut SteeringContext,
        pose: Affine3A,
    ) -> Option<(Entity, Quat)> {
        if !(self.turning && context.is_live) || context.intent.look == Vec2::ZERO {
            return None;
        }
        let angle = wrapped(yaw(&context.camera.view().matrices().ok()?) - heading(pose)?);
        let turn = Quat::from_rotation_y(angle);
        // An eye that is off the mount's axis goes round with it.
        let eye = Vec3::from(pose.translation) + turn * pose.transform_vector3(self.eye);
        context.steer_to(edited(context.camera, |view| view.with_prp_at(eye)), "FirstPerson");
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
