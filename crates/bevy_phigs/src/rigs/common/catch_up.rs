//! Hiding a jump of the view. The picture stays where it was, and then eases to the new view.

use bevy::prelude::*;

use super::{
    output::{BlendPath, Discontinuity, RigOutput},
    view_edits::{edited, fitted, rezoomed, turned, wrapped, yaw},
};
use crate::camera::PhigsCamera;

/// However slow the blend or heavy the damping, catching up takes no longer than this, in seconds.
const MAX_SECONDS: f32 = 4.0;

/// A jump of the view that is being eased.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[type_path = "bevy_phigs::rigs::ease"]
#[type_name = "Ease"]
pub(crate) struct CatchUp {
    /// The picture before the jump. It copies every later move of `to`, so that the player's own
    /// steering is not slowed.
    from: PhigsCamera,
    to: PhigsCamera,
    course: BlendPath,
    seconds: f32,
    /// The share of `seconds` that is left.
    left: f32,
    /// Whether the jump came during a blend. A jump that the game itself then makes is eased too.
    ends_blend: bool,
}

impl CatchUp {
    /// Starts, continues or ends the catch-up, and applies it to `output`. `shown` is the last
    /// frame's picture. `blend` is the length in seconds of a blend that is under way, or 0.
    pub fn step(
        ease: Option<Self>,
        output: &mut RigOutput,
        shown: Option<PhigsCamera>,
        blend: f32,
    ) -> Option<Self> {
        let ends_blend = blend > 0.0 || ease.is_some_and(|ease| ease.ends_blend);
        let mut ease = match output.discontinuity {
            Discontinuity::Cut => return None,
            Discontinuity::Edit if !ends_blend => return None,
            Discontinuity::None => ease?.moved_with(output),
            Discontinuity::Rig | Discontinuity::Edit => Self {
                from: edited(shown?, |view| view.translated(output.carry)),
                to: output.camera,
                course: BlendPath::default(),
                // Over twice the time constant, the quadratic easing starts at the speed that
                // damping would have.
                seconds: blend.max(2.0 * output.damping).max(ease.map_or(0.0, |ease| ease.seconds)),
                left: 1.0,
                ends_blend,
            },
        };
        ease.course.measure(shown.unwrap_or(ease.from), output);
        ease.left -= output.blend_dt() / ease.seconds.min(MAX_SECONDS);
        (ease.left > 0.0).then(|| {
            output.mix_from(ease.from, 1.0 - ease.left.powi(2), &mut ease.course);
            ease
        })
    }

    fn moved_with(self, output: &RigOutput) -> Self {
        let [before, now] = [self.to, output.camera].map(|camera| fitted(camera, output.screen));
        let (Ok(old), Ok(new), Ok(own)) =
            (before.matrices(), now.matrices(), self.from.view().matrices())
        else {
            return self;
        };
        let (pivot, angle) = (own.center(), wrapped(yaw(&new) - yaw(&old)));
        let from = rezoomed(self.from, pivot, now.window().size().y / before.window().size().y);
        let shift = new.center() - old.center();
        let from = edited(from, |view| turned(view, pivot, angle).translated(shift));
        Self { from, to: output.camera, ..self }
    }
}
