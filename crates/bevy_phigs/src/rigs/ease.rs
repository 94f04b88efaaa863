//! Hiding a leap: the picture stays where it was, and catches up.

use bevy::prelude::*;

use super::{
    geometry::{edited, fitted, rezoomed, turned, wrapped, yaw},
    take::{Course, Leap, Take},
};
use crate::PhigsCamera;

/// However slow the blend or heavy the damping, catching up takes no longer than this, in seconds.
const LONGEST: f32 = 4.0;

/// A leap that is being hidden.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
pub(super) struct Ease {
    /// The picture before the leap. It makes every later move that `to` makes, so that the player's
    /// own steering is not slowed.
    from: PhigsCamera,
    to: PhigsCamera,
    course: Course,
    seconds: f32,
    /// The share of its time that is left.
    left: f32,
    /// Whether it is the tail of a blend, which hides the game's own edits too.
    ends_blend: bool,
}

impl Ease {
    /// Starts, carries on or drops the ease, and applies it to `take`. `shown` is the last frame's
    /// picture, and `blend` the length in seconds of a blend that is under way, or 0.
    pub fn step(
        ease: Option<Self>,
        take: &mut Take,
        shown: Option<PhigsCamera>,
        blend: f32,
    ) -> Option<Self> {
        let ends_blend = blend > 0.0 || ease.is_some_and(|ease| ease.ends_blend);
        let mut ease = match take.leap {
            Leap::Cut => return None,
            Leap::Edit if !ends_blend => return None,
            Leap::None => ease?.moved_with(take),
            Leap::Rig | Leap::Edit => Self {
                from: edited(shown?, |view| view.translated(take.carry)),
                to: take.camera,
                course: Course::default(),
                // With twice the time constant it sets off as fast as damping would.
                seconds: blend.max(2.0 * take.damping).max(ease.map_or(0.0, |ease| ease.seconds)),
                left: 1.0,
                ends_blend,
            },
        };
        ease.course.measure(shown.unwrap_or(ease.from), take);
        ease.left -= take.blend_dt() / ease.seconds.min(LONGEST);
        (ease.left > 0.0).then(|| {
            take.mix_from(ease.from, 1.0 - ease.left.powi(2), &mut ease.course);
            ease
        })
    }

    fn moved_with(self, take: &Take) -> Self {
        let [before, now] = [self.to, take.camera].map(|camera| fitted(camera, take.screen));
        let (Ok(old), Ok(new), Ok(own)) =
            (before.matrices(), now.matrices(), self.from.view().matrices())
        else {
            return self;
        };
        let (pivot, angle) = (own.center(), wrapped(yaw(&new) - yaw(&old)));
        let from = rezoomed(self.from, pivot, now.window().size().y / before.window().size().y);
        let shift = new.center() - old.center();
        let from = edited(from, |view| turned(view, pivot, angle).translated(shift));
        Self { from, to: take.camera, ..self }
    }
}
