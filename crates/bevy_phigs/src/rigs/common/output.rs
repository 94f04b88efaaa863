//! The result of steering one camera or one shot, and how two such results are mixed.

use bevy::prelude::*;
use phigs_view::{ViewError, ViewKind, ViewSpec};

use super::{
    bounds::{GroundFootprint, StrictBounds},
    view_edits::{fitted, turned, wrapped, yaw},
};
use crate::{
    camera::{PhigsCamera, aspect::AspectPolicy, screen::Screen},
    warnings::Warnings,
};

/// The reason why a view has jumped in this frame. Where several apply, the later variant counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Discontinuity {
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
pub(crate) struct RigOutput {
    pub(crate) camera: PhigsCamera,
    pub(crate) screen: Option<Screen>,
    pub(crate) strict_bounds: Option<StrictBounds>,
    /// The point that a rig keeps in view.
    pub(crate) subject: Option<Vec3>,
    /// How far a followed target has moved the view in this frame.
    pub(crate) carry: Vec3,
    pub(crate) discontinuity: Discontinuity,
    /// The time constant with which the rigs are damped.
    pub(crate) damping: f32,
    /// The length of this frame in seconds, on the rigs' clock and on the real clock.
    pub(crate) dt: f32,
    pub(crate) real_dt: f32,
    pub(crate) blends_in_real_time: bool,
    /// Whether a `Blend` has come or gone in this frame, and so has decided `discontinuity`.
    pub(crate) blend_changed: bool,
    /// How much of the view comes from parallel ones, if it is a blend. The sky's width depends on it.
    pub(crate) parallel_share: Option<f32>,
    /// The same share for the picture of the last frame, from which a new blend starts.
    pub(crate) last_parallel_share: Option<f32>,
    /// Whether the rigs ran in this frame. They do not for an idle shot, or for a camera without
    /// rigs.
    pub(crate) is_fresh: bool,
    /// The rig whose view was ignored in this frame, and why.
    pub(crate) fault: Option<(&'static str, ViewError)>,
}

/// Logs a warning for each rig whose view was ignored because it was invalid.
pub(crate) fn warn_of_faults(
    outputs: Query<(Entity, &RigOutput), Changed<RigOutput>>,
    warnings: Warnings,
) {
    for (entity, output) in &outputs {
        if let Some((rig, error)) = output.fault {
            let cure = format_args!(
                "leaves its camera alone; check its settings, which give a view whose {error}"
            );
            warnings.warn(rig, entity, cure);
        }
    }
}

/// What a blend remembers between frames, so that it stays continuous while both of its views move.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_phigs::rigs::take"]
#[type_name = "Course"]
pub(crate) struct BlendPath {
    /// The yaw from the blend's start view to its end view. It may grow past half a turn, where
    /// taking the short way round would flip the picture to the other side.
    turn: Option<f32>,
    /// The ground that the start view showed when it was first measured.
    pub room: Option<GroundFootprint>,
    /// How much of the start view comes from parallel ones. It may itself be part of the way through a blend.
    #[reflect(default)]
    parallel_share: Option<f32>,
}

impl BlendPath {
    /// Records the ground that `from` shows, unless that is known. Call this before `from` is moved
    /// along with a target, which may take it out of bounds.
    pub fn measure(&mut self, from: PhigsCamera, output: &RigOutput) {
        self.room = self.room.or_else(|| output.strict_bounds?.footprint_of(from, output.screen));
    }
}

impl RigOutput {
    /// The length of this frame in seconds, on the clock that blends use.
    pub(crate) const fn blend_dt(&self) -> f32 {
        if self.blends_in_real_time { self.real_dt } else { self.dt }
    }

    /// Replaces the view with `view`, kept within the strict bounds. An invalid view is ignored,
    /// and is reported later through `fault`.
    pub(crate) fn lay_over(&mut self, view: ViewSpec, rig: &'static str) {
        let camera = PhigsCamera::new(view).with_aspect(self.camera.aspect());
        match view.matrices() {
            Ok(_) => {
                self.camera = self
                    .strict_bounds
                    .map_or(camera, |strict_bounds| strict_bounds.confine(camera, self.screen))
            }
            Err(error) => self.fault = Some((rig, error)),
        }
    }

    /// Replaces the view with the blend from `from` to it, at a share `t` of the way. Nothing
    /// changes if either view is invalid.
    pub(crate) fn mix_from(&mut self, from: PhigsCamera, t: f32, course: &mut BlendPath) {
        let [near, far] = [from, self.camera].map(|camera| fitted(camera, self.screen));
        let Some(view) = between(near, far, t, &mut course.turn) else { return };
        let share_in = |view: ViewSpec, if_perspective: Option<f32>| match view.kind() {
            ViewKind::Parallel => 1.0,
            ViewKind::Perspective => if_perspective.unwrap_or(0.0),
        };
        let start = *course.parallel_share.get_or_insert(share_in(near, self.last_parallel_share));
        let end = share_in(far, self.parallel_share);
        self.parallel_share = Some(start.lerp(end, t.clamp(0.0, 1.0)));
        if let Some(strict_bounds) = self.strict_bounds {
            course.measure(from, self);
            self.strict_bounds = Some(strict_bounds.narrowed(course.room, t.clamp(0.0, 1.0)));
        }
        // Both windows have been matched to the screen, so every window between them matches it
        // too.
        let stretched = [from, self.camera].iter().any(|end| end.aspect() == AspectPolicy::Stretch);
        let aspect = if stretched { AspectPolicy::Stretch } else { AspectPolicy::WholeWindow };
        self.camera.set_aspect(aspect);
        self.lay_over(view, "Blend");
    }
}

/// Blends as [`ViewSpec::blend`] does, but keeps turning in the direction in which it began.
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
