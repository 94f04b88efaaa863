//! The clocks that rigs run on.

use bevy::{ecs::system::SystemParam, prelude::*};

/// The longest step of real time, in seconds. Bevy limits the game's clock to the same.
const LONGEST_STEP: f32 = 0.25;

/// Runs a camera's rigs on real time, so that they go on while `Time<Virtual>` is paused or slowed.
/// On a camera it covers the camera's shots too, and on a [`Shot`](crate::Shot) that shot and the
/// blends to and from it. An [`Orbit`](crate::Orbit) does not need it.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn photo_mode(mut commands: Commands, mut time: ResMut<Time<Virtual>>) {
///     time.pause();
///     let flyer = FirstPerson::default().with_flying(true);
///     commands.spawn((Shot::new(ViewSpec::three_point()), flyer, RealTime));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[type_path = "bevy_phigs::rigs::cue"]
pub struct RealTime;

/// The game's clock, which can be paused, and the real clock.
#[derive(SystemParam)]
pub(crate) struct Clocks<'w> {
    game: Res<'w, Time>,
    real: Res<'w, Time<Real>>,
    game_settings: Res<'w, Time<Virtual>>,
}

impl Clocks<'_> {
    /// The length of this frame in seconds, on the real clock or on the game's.
    pub fn step(&self, real: bool) -> f32 {
        if real { self.real.delta_secs().min(LONGEST_STEP) } else { self.game.delta_secs() }
    }

    /// Whether the game's clock is paused, or runs at a speed of 0.
    pub fn is_paused(&self) -> bool {
        self.game_settings.is_paused() || self.game_settings.relative_speed() == 0.0
    }

    /// Whether this is the app's first frame, so that nothing has been drawn yet.
    pub fn is_first_frame(&self) -> bool {
        self.real.elapsed().is_zero()
    }
}
