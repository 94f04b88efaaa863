//! Stepping through frames.

use std::ops::Range;

use bevy::prelude::*;

use super::WorldSprite;

/// Steps a [`WorldSprite`] through frames, on the game's clock.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn walk_or_stand(keys: Res<ButtonInput<KeyCode>>, mut hero: Single<&mut SpriteAnimation>) {
///     hero.play(if keys.pressed(KeyCode::KeyW) { 1..5 } else { 0..1 });
/// }
/// ```
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[must_use]
pub struct SpriteAnimation {
    first: usize,
    pub(super) count: usize,
    rate: f32,
    pub(super) once: bool,
    /// In frames.
    progress: f32,
}

impl SpriteAnimation {
    /// Plays these frames over and over, so many in a second.
    pub fn new(frames: Range<usize>, rate: f32) -> Self {
        Self { first: frames.start, count: frames.len(), rate, once: false, progress: 0.0 }
    }

    /// Stops on the last frame.
    pub const fn once(self) -> Self {
        Self { once: true, ..self }
    }

    /// Starts other frames. If these are playing already, they go on.
    pub fn play(&mut self, frames: Range<usize>) {
        if (self.first, self.count) != (frames.start, frames.len()) {
            *self = Self { once: self.once, ..Self::new(frames, self.rate) };
        }
    }

    /// Changes the frames in a second.
    pub const fn set_rate(&mut self, rate: f32) {
        self.rate = rate;
    }

    /// Whether it plays [once](Self::once), and has come to its end.
    #[must_use]
    pub fn is_finished(&self) -> bool {
        self.once && self.progress >= self.count as f32
    }

    /// Returns the frame to show now, and moves on.
    pub(super) fn tick(&mut self, seconds: f32) -> Option<usize> {
        let frame = self.first + (self.progress as usize).min(self.count.checked_sub(1)?);
        let (end, progress) = (self.count as f32, self.progress + self.rate * seconds);
        if progress.is_finite() {
            self.progress = if self.once { progress.min(end) } else { progress.rem_euclid(end) };
        }
        Some(frame)
    }
}

pub(super) fn advance(time: Res<Time>, sprites: Query<(&mut SpriteAnimation, &mut WorldSprite)>) {
    for (mut animation, mut sprite) in sprites {
        if let Some(frame) =
            animation.tick(time.delta_secs()).filter(|&frame| frame != sprite.frame)
        {
            sprite.frame = frame;
        }
    }
}
