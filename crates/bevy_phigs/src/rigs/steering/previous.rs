//! Comparing a steered view with the previous frame's, to tell a jump from smooth motion.

use bevy::prelude::*;

use super::{context::SteeringContext, first_person::FirstPerson};
use crate::{
    camera::{PhigsCamera, screen::Screen},
    rigs::common::{
        bounds::StrictBounds,
        output::{Discontinuity, RigOutput},
        view_edits::fitted,
    },
};

/// A change that moves the picture by less than this share of its size does not count as a jump.
const MIN_JUMP: f32 = 0.005;
/// Changes in consecutive frames do not count as jumps while they move the picture by less than
/// this many sizes a second. A game that steers the view or animates a setting makes such changes.
const MAX_STEADY_SPEED: f32 = 2.0;

/// Which rigs shape the view, with those of their settings that the rigs do not compare themselves.
/// A change in any of it may make the view jump.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_phigs::rigs::trace"]
#[type_name = "Setup"]
pub(crate) struct RigSetup {
    pub follows: bool,
    pub orbits: bool,
    pub on_rail: bool,
    pub avoids: bool,
    pub first_person: Option<FirstPerson>,
    pub fence: Option<StrictBounds>,
    /// The area of any bounds, soft ones too.
    pub range: Option<Rect>,
}

/// How a camera or a shot was steered in the last frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_phigs::rigs::trace"]
#[type_name = "Trace"]
pub(crate) struct PreviousSteering {
    /// The view as the rigs left it, and the same view within its strict bounds.
    pub views: Option<[PhigsCamera; 2]>,
    setup: RigSetup,
    damping: f32,
    was_changing: bool,
    /// Whether a rig has ever steered this camera or shot. The first rig places the view at once,
    /// with no easing.
    was_steered: bool,
    /// Whether a `Blend` was under way.
    pub blending: bool,
}

impl PreviousSteering {
    /// Sets the output's `discontinuity` and `damping`, and remembers this frame. `given` is the
    /// camera as the game left it, and `context` has the camera as the rigs left it.
    pub fn update(
        &mut self,
        given: &PhigsCamera,
        context: &SteeringContext,
        setup: &RigSetup,
        output: &mut RigOutput,
    ) {
        let is_new_setup = *setup != self.setup;
        let changing = context.edited || context.may_have_jumped || is_new_setup;
        let limit =
            MIN_JUMP.max(if self.was_changing { MAX_STEADY_SPEED * context.real_dt } else { 0.0 });
        let apart =
            |a, b, carry| distance(a, b, carry, context.screen).is_none_or(|gap| gap > limit);
        output.discontinuity = match self.views {
            _ if context.cut => Discontinuity::Cut,
            None => Discontinuity::Rig,
            Some([left, shown]) if changing && apart(shown, output.camera, context.carry) => {
                if context.edited && apart(left, *given, Vec3::ZERO) {
                    Discontinuity::Edit
                } else {
                    Discontinuity::Rig
                }
            }
            Some(_) => Discontinuity::None,
        };
        let damping = output.damping;
        output.damping =
            if self.was_steered && self.views.is_some() { damping.max(self.damping) } else { 0.0 };
        let steers = setup.follows || setup.orbits || setup.on_rail || setup.first_person.is_some();
        self.views = Some([context.camera, output.camera]);
        (self.damping, self.was_changing) = (damping, changing);
        self.was_steered |= steers;
        if is_new_setup {
            self.setup = *setup;
        }
    }

    /// The state of a shot that is about to be shown. It counts as steered, so that even its first
    /// rig eases in.
    pub fn of_new_shot() -> Self {
        Self { was_steered: true, ..default() }
    }

    /// Whether the view may still jump or ease, so that it has to be compared even though it has no
    /// rig now.
    pub fn is_busy(&self) -> bool {
        self.blending || self.damping > 0.0 || self.setup != RigSetup::default()
    }

    /// Forgets the last views, which would go out of date now that no rig runs.
    pub fn rest(&mut self) {
        *self = Self { was_steered: self.was_steered, ..default() };
    }
}

/// How far the picture of `from`, moved by `carry`, is from that of `to`, as a share of its size.
/// `None` if they cannot be compared.
fn distance(
    from: PhigsCamera,
    to: PhigsCamera,
    carry: Vec3,
    screen: Option<Screen>,
) -> Option<f32> {
    let from = fitted(from, screen).translated(carry);
    let depth = from.window().size().y;
    let (from, to) = (from.matrices().ok()?, fitted(to, screen).matrices().ok()?);
    let mut furthest = 0f32;
    for corner in [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE] {
        let (point, away) = from.projector(corner);
        for probe in [point, point + away * depth] {
            furthest = furthest.max(to.project(probe).ok()?.xy().distance(corner));
        }
    }
    Some(furthest)
}
