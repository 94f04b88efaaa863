//! Flying to a point or a box.

use bevy::prelude::*;

use super::Orbit;
use crate::{
    camera::{PhigsCamera, selection::corners},
    rigs::{
        common::{
            bounds::Bounds,
            view_edits::{edited, fitted, rezoomed},
        },
        steering::{context::SteeringContext, follow::framing::scale_to_fit},
    },
};

/// A flight to a box shows this many times the size that the box needs.
const FIT_MARGIN: f32 = 1.1;

#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[type_path = "bevy_phigs::rigs::orbit::flight"]
pub(super) struct Flight {
    center: Vec3,
    /// Half the size of the box to fit, if there is one.
    half: Option<Vec3>,
    seconds: f32,
    elapsed: f32,
}

impl Flight {
    pub const fn new(center: Vec3, half: Option<Vec3>, seconds: f32) -> Self {
        Self { center, half, seconds, elapsed: 0.0 }
    }

    /// The share of the way that is left.
    fn left(&self) -> f32 {
        if self.elapsed < self.seconds {
            1.0 - EaseFunction::SmoothStep.sample_clamped(self.elapsed / self.seconds)
        } else {
            0.0
        }
    }
}

impl Orbit {
    /// Flies this frame's share of the remaining way. Measuring from the remainder means that a
    /// turn or a resize during the flight still ends in the right place.
    pub(super) fn fly(
        &mut self,
        camera: PhigsCamera,
        context: &mut SteeringContext,
        strict: Option<Bounds>,
    ) -> PhigsCamera {
        let (Some(mut flight), Ok(now)) = (self.state.flight.take(), camera.view().matrices())
        else {
            return camera;
        };
        let before = flight.left();
        flight.elapsed += context.real_dt;
        context.cut |= before == 0.0;
        let share = if before > 0.0 { 1.0 - flight.left() / before } else { 1.0 };
        let is_finite = (flight.center + flight.half.unwrap_or_default()).is_finite();
        self.state.flight = Some(flight).filter(|flight| flight.left() > 0.0 && is_finite);

        let scale = flight.half.map_or(1.0, |half| {
            let corners = corners(-half, half).into_iter();
            let scale = scale_to_fit(fitted(camera, context.screen), Vec2::ZERO, corners, 0.0);
            self.allowed_scale(camera, context, strict, scale * FIT_MARGIN)
        });
        let zoomed = rezoomed(camera, now.center(), scale);
        let goal = edited(zoomed, |view| view.centered_on(flight.center));
        let bounds = strict.or(self.own_bounds());
        let goal = flight.center + bounds.map_or(Vec3::ZERO, |b| b.push_back(goal, context.screen));
        let camera = rezoomed(camera, now.center(), scale.powf(share));
        edited(camera, |view| view.translated((goal - now.center()) * share))
    }
}
