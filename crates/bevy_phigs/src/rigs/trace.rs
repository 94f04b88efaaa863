//! Telling a view that has leapt from one that is only moving.

use bevy::prelude::*;

use super::{
    FirstPerson,
    cue::Cue,
    fence::Fence,
    geometry::fitted,
    take::{Leap, Take},
};
use crate::{PhigsCamera, screen::Screen};

/// A change that moves the picture by less than this share of its size is no leap.
const SLIGHT: f32 = 0.005;
/// Nor is one of a series that moves it by less than this many sizes a second. A game that steers
/// the view or animates a setting makes such changes in every frame.
const STEADY: f32 = 2.0;

/// Which rigs shape the view, with the settings that do so and that the rigs do not watch
/// themselves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
pub(super) struct Setup {
    pub follows: bool,
    pub orbits: bool,
    pub on_rail: bool,
    pub avoids: bool,
    pub first_person: Option<FirstPerson>,
    pub fence: Option<Fence>,
    /// The area of any bounds, soft ones too.
    pub range: Option<Rect>,
}

/// What the steering of a camera or of a shot was like in the last frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
pub(super) struct Trace {
    /// The view as the rigs left it, and as bounds then showed it.
    pub views: Option<[PhigsCamera; 2]>,
    setup: Setup,
    damping: f32,
    was_changing: bool,
    /// Whether a rig has ever steered it. The first one to do so places the view at once.
    was_steered: bool,
    /// Whether a `Blend` was under way.
    pub blending: bool,
}

impl Trace {
    /// Fills in the take's `leap` and `damping`, and remembers this frame. The game handed the rigs
    /// `given`, and they made the view in `cue` of it.
    pub fn judge(&mut self, given: PhigsCamera, cue: &Cue, setup: Setup, take: &mut Take) {
        let changing = cue.edited || cue.leapt || setup != self.setup;
        let limit = SLIGHT.max(if self.was_changing { STEADY * cue.real_dt } else { 0.0 });
        let apart = |a, b, carry| distance(a, b, carry, cue.screen).is_none_or(|gap| gap > limit);
        take.leap = match self.views {
            _ if cue.cut => Leap::Cut,
            None => Leap::Rig,
            Some([left, shown]) if changing && apart(shown, take.camera, cue.carry) => {
                if cue.edited && apart(left, given, Vec3::ZERO) { Leap::Edit } else { Leap::Rig }
            }
            Some(_) => Leap::None,
        };
        let damping = take.damping;
        take.damping =
            if self.was_steered && self.views.is_some() { damping.max(self.damping) } else { 0.0 };
        let steers = setup.follows || setup.orbits || setup.on_rail || setup.first_person.is_some();
        *self = Self {
            views: Some([cue.camera, take.camera]),
            setup,
            damping,
            was_changing: changing,
            was_steered: self.was_steered || steers,
            blending: self.blending,
        };
    }

    /// For a shot that comes on. It is shown from then on, so even its first rig must not cut.
    pub fn of_new_shot() -> Self {
        Self { was_steered: true, ..default() }
    }

    /// Whether it needs watching even if it has no rig now.
    pub fn is_busy(&self) -> bool {
        self.blending || self.damping > 0.0 || self.setup != Setup::default()
    }

    /// Forgets the views, which the rigs will not be there to keep current.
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
