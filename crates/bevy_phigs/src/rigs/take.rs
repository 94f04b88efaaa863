//! The result of one camera's or one shot's steering, and how two results are mixed.

use bevy::prelude::*;
use phigs_view::{ViewError, ViewSpec};

use super::{
    fence::{Fence, Room},
    geometry::{fitted, turned, wrapped, yaw},
};
use crate::{AspectPolicy, PhigsCamera, screen::Screen, warnings::Warnings};

/// Why a view is not where the last frame's was heading. A later kind overrules an earlier one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Leap {
    #[default]
    None,
    /// A rig, a target or a setting has changed.
    Rig,
    /// The game has set the view.
    Edit,
    /// The game has asked for a cut, or a target has teleported.
    Cut,
}

/// What the rigs of a camera or of a shot would show in this frame.
#[derive(Component, Clone, Copy, Default)]
pub(crate) struct Take {
    pub(super) camera: PhigsCamera,
    pub(super) screen: Option<Screen>,
    pub(super) fence: Option<Fence>,
    /// The point that a rig keeps in view.
    pub(super) subject: Option<Vec3>,
    /// How far that point has moved the view in this frame.
    pub(super) carry: Vec3,
    pub(super) leap: Leap,
    /// The time constant with which the rigs are damped.
    pub(super) damping: f32,
    /// This frame's seconds, on the rigs' clock and on the real one.
    pub(super) dt: f32,
    pub(super) real_dt: f32,
    pub(super) blends_in_real_time: bool,
    /// Whether a `Blend` has come or gone in this frame, and so has decided `leap`.
    pub(super) blend_changed: bool,
    /// Whether it was made in this frame. Idle shots and cameras without rigs have none.
    pub(super) is_fresh: bool,
    /// The rig whose view was ignored in this frame, and why.
    pub(super) fault: Option<(&'static str, ViewError)>,
}

pub(super) fn warn_of_faults(takes: Query<(Entity, &Take), Changed<Take>>, warnings: Warnings) {
    for (entity, take) in &takes {
        if let Some((rig, error)) = take.fault {
            let cure = format_args!(
                "leaves its camera alone; check its settings, which give a view whose {error}"
            );
            warnings.warn(rig, entity, cure);
        }
    }
}

/// What a blend remembers of its way, so that neither end can make it change course at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
pub(super) struct Course {
    /// The angle from the near end to the far one. It may grow past half a turn, where the short
    /// way round would flip to the other side.
    turn: Option<f32>,
    /// The ground that the near end took up when it was first measured.
    pub room: Option<Room>,
}

impl Course {
    /// Notes the ground that `from` takes up, unless that is known. Call it before the near end is
    /// carried along, which may be out of bounds.
    pub fn measure(&mut self, from: PhigsCamera, take: &Take) {
        self.room = self.room.or_else(|| take.fence?.room_of(from, take.screen));
    }
}

impl Take {
    /// This frame's seconds for a blend.
    pub(super) const fn blend_dt(&self) -> f32 {
        if self.blends_in_real_time { self.real_dt } else { self.dt }
    }

    /// Shows `view`, within the fence. An invalid view is noted and ignored.
    pub(super) fn lay_over(&mut self, view: ViewSpec, rig: &'static str) {
        let camera = PhigsCamera::new(view).with_aspect(self.camera.aspect());
        match view.matrices() {
            Ok(_) => {
                self.camera = self.fence.map_or(camera, |fence| fence.confine(camera, self.screen))
            }
            Err(error) => self.fault = Some((rig, error)),
        }
    }

    /// Goes back towards `from`, to a share `t` of the way from there. An invalid end changes
    /// nothing.
    pub(super) fn mix_from(&mut self, from: PhigsCamera, t: f32, course: &mut Course) {
        let [near, far] = [from, self.camera].map(|camera| fitted(camera, self.screen));
        let Some(view) = between(near, far, t, &mut course.turn) else { return };
        if let Some(fence) = self.fence {
            course.measure(from, self);
            self.fence = Some(fence.closing_in(course.room, t.clamp(0.0, 1.0)));
        }
        // Both windows have been matched to the screen, and so has any between them.
        let stretched = [from, self.camera].iter().any(|end| end.aspect() == AspectPolicy::Stretch);
        let aspect = if stretched { AspectPolicy::Stretch } else { AspectPolicy::WholeWindow };
        self.camera.set_aspect(aspect);
        self.lay_over(view, "Blend");
    }
}

/// [`ViewSpec::blend`], which keeps going round the way that it began.
fn between(near: ViewSpec, far: ViewSpec, t: f32, turn: &mut Option<f32>) -> Option<ViewSpec> {
    let ends = [near.matrices().ok()?, far.matrices().ok()?];
    let short = wrapped(yaw(&ends[1]) - yaw(&ends[0]));
    let angle = *turn.insert(turn.map_or(short, |before| before + wrapped(short - before)));
    if angle.abs() < 3.0 {
        return near.blend(far, t).ok();
    }
    let view = near.blend(turned(far, ends[1].center(), -angle), t).ok()?;
    Some(turned(view, view.matrices().ok()?.center(), angle * t.clamp(0.0, 1.0)))
}
