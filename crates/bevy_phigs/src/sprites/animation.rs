//! Stepping through frames.

use std::ops::Range;

use bevy::prelude::*;

use super::{
    WorldSprite,
    events::{AnimationEvent, AnimationEvents},
};

/// At an absurd rate, only this many of the last steps in a frame of the game send events.
const MAX_REPORTED: i32 = 1000;

/// Steps a [`WorldSprite`] through frames, on the game's clock.
///
/// It sends [`SpriteFrameReached`](crate::SpriteFrameReached),
/// [`SpriteAnimationLooped`](crate::SpriteAnimationLooped) and
/// [`SpriteAnimationFinished`](crate::SpriteAnimationFinished).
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
#[type_path = "bevy_phigs::look::sprite::animation"]
pub struct SpriteAnimation {
    first: usize,
    pub(super) count: usize,
    rate: f32,
    pub(super) once: bool,
    /// In steps. A step shows one frame, and a ping-pong has a step for each way through it.
    progress: f32,
    #[reflect(default)]
    ping_pong: bool,
    /// How many times as long as the rate says each frame lasts.
    #[reflect(default)]
    pub(super) lengths: Vec<f32>,
    /// How many steps it has moved since it last sent events. It is `None` before its first frame.
    #[reflect(default)]
    unreported: Option<i32>,
}

impl SpriteAnimation {
    /// Plays these frames over and over, so many in a second.
    pub fn new(frames: Range<usize>, rate: f32) -> Self {
        Self { first: frames.start, count: frames.len(), rate, ..default() }
    }

    /// Stops on the last frame.
    pub const fn once(mut self) -> Self {
        self.once = true;
        self
    }

    /// Plays to the last frame and back to the first. Neither shows twice in a row.
    pub const fn ping_pong(mut self) -> Self {
        self.ping_pong = true;
        self
    }

    /// Gives each frame a duration of its own, in seconds. Frames beyond the list keep the rate. A later
    /// [`set_rate`](Self::set_rate) changes them all in proportion.
    pub fn with_durations(mut self, seconds: impl IntoIterator<Item = f32>) -> Self {
        self.set_durations(seconds);
        self
    }

    /// Changes how long each frame shows. See [`with_durations`](Self::with_durations).
    pub fn set_durations(&mut self, seconds: impl IntoIterator<Item = f32>) {
        if !self.rate.is_normal() {
            self.rate = 1.0;
        }
        let lengths = seconds.into_iter().take(self.count).map(|seconds| seconds * self.rate.abs());
        self.lengths = lengths.collect();
    }

    /// Starts other frames, which all last as the rate says. If these are playing already, they go on.
    pub fn play(&mut self, frames: Range<usize>) {
        if (self.first, self.count) != (frames.start, frames.len()) {
            let Self { once, ping_pong, rate, .. } = *self;
            *self = Self { once, ping_pong, ..Self::new(frames, rate) };
        }
    }

    /// Plays again from the first frame.
    pub const fn restart(&mut self) {
        (self.progress, self.unreported) = (0.0, None);
    }

    /// Changes the frames in a second.
    pub const fn set_rate(&mut self, rate: f32) {
        self.rate = rate;
    }

    /// Changes whether it plays [once](Self::once).
    pub const fn set_once(&mut self, once: bool) {
        self.once = once;
    }

    /// Changes whether it is a [ping-pong](Self::ping_pong).
    pub const fn set_ping_pong(&mut self, ping_pong: bool) {
        self.ping_pong = ping_pong;
    }

    /// Whether it plays [once](Self::once), and has come to its end.
    #[must_use]
    pub fn is_finished(&self) -> bool {
        self.once && self.progress >= self.steps() as f32
    }

    fn steps(&self) -> usize {
        match self.count {
            2.. if self.ping_pong => (self.count - 1).saturating_mul(2) + usize::from(self.once),
            count => count,
        }
    }

    /// The frame that a step shows, from 0.
    fn frame_of(&self, step: usize) -> usize {
        if step < self.count { step } else { (self.count - 1).saturating_mul(2) - step }
    }

    fn length_of(&self, step: usize) -> f32 {
        let length = self.lengths.get(self.frame_of(step)).filter(|length| length.is_finite());
        length.map_or(1.0, |length| length.max(1e-4))
    }

    /// Returns the frame to show now, reports the way there, and moves on.
    pub(super) fn tick(
        &mut self,
        seconds: f32,
        mut report: impl FnMut(AnimationEvent),
    ) -> Option<usize> {
        let (steps, now) = (self.steps(), self.progress.max(0.0) as usize);
        let shown = now.min(steps.checked_sub(1)?);
        match self.unreported {
            None => report(AnimationEvent::Reached(self.first + self.frame_of(shown))),
            Some(moved) => self.report(now as i64, moved, false, &mut report),
        }
        let (progress, laps) = self.after(self.rate * seconds).unwrap_or((self.progress, 0.0));
        let next = progress.max(0.0).floor();
        let mut moved = (laps * steps as f32 + next - now as f32) as i32;
        // A loop is reported before its first frame shows, so that the game can play something else in its place.
        if laps != 0.0 {
            let in_new_lap = if laps > 0.0 { next + 1.0 } else { next - steps as f32 } as i32;
            let last = if laps > 0.0 { steps as i64 - 1 } else { 0 };
            self.report(last, moved.saturating_sub(in_new_lap), true, &mut report);
            report(AnimationEvent::Looped);
            moved = in_new_lap;
        }
        (self.progress, self.unreported) = (progress, Some(moved));
        Some(self.first + self.frame_of(shown))
    }

    /// Reports the `moved` steps that led to the step `now`, and `with_loops` the loop before each first step.
    fn report(
        &self,
        now: i64,
        moved: i32,
        with_loops: bool,
        mut report: impl FnMut(AnimationEvent),
    ) {
        let (steps, moved) = (self.steps() as i64, moved.clamp(-MAX_REPORTED, MAX_REPORTED));
        for ago in (0..moved.abs()).rev() {
            let step = now - i64::from(ago * moved.signum());
            if self.once && step >= steps {
                return report(AnimationEvent::Finished);
            }
            let step = step.rem_euclid(steps);
            if with_loops && step == if moved > 0 { 0 } else { steps - 1 } {
                report(AnimationEvent::Looped);
            }
            report(AnimationEvent::Reached(self.first + self.frame_of(step as usize)));
        }
    }

    /// The progress after as long as `time` ordinary frames last, and how often it has come round.
    fn after(&self, time: f32) -> Option<(f32, f32)> {
        let steps = self.steps();
        let time_at = |progress: f32| match self.lengths.is_empty() {
            true => progress,
            false => {
                (0..steps).map(|i| self.length_of(i) * (progress - i as f32).clamp(0.0, 1.0)).sum()
            }
        };
        let (end, time) = (time_at(steps as f32), Some(time).filter(|time| time.is_normal())?);
        let time = time_at(self.progress) + time;
        if self.once && time >= end {
            return Some((steps as f32, 0.0));
        }
        let (mut left, laps) = if self.once {
            (time.max(0.0), 0.0)
        } else {
            (time.rem_euclid(end), time.div_euclid(end))
        };
        if self.lengths.is_empty() {
            return Some((left.min(end.next_down()), laps));
        }
        let mut step = 0;
        while step + 1 < steps && left >= self.length_of(step) {
            (left, step) = (left - self.length_of(step), step + 1);
        }
        Some(((step as f32 + left / self.length_of(step)).min((steps as f32).next_down()), laps))
    }
}

/// Advances each animation, sets its sprite's frame, and sends its events.
pub(super) fn advance(
    time: Res<Time>,
    sprites: Query<(Entity, &mut SpriteAnimation, &mut WorldSprite)>,
    mut events: AnimationEvents,
) {
    for (entity, mut animation, mut sprite) in sprites {
        let frame = animation.tick(time.delta_secs(), |event| events.send(entity, event));
        if let Some(frame) = frame.filter(|&frame| frame != sprite.frame) {
            sprite.frame = frame;
        }
    }
}

#[cfg(test)]
mod tests {
    use AnimationEvent::*;

    use super::*;

    /// The frames and events of so many ticks of this length.
    fn played(
        animation: &mut SpriteAnimation,
        ticks: usize,
        seconds: f32,
    ) -> (Vec<usize>, Vec<AnimationEvent>) {
        let mut events = Vec::new();
        let frames = (0..ticks).filter_map(|_| animation.tick(seconds, |event| events.push(event)));
        (frames.collect(), events)
    }

    #[test]
    fn a_ping_pong_turns_at_each_end_without_a_repeat() {
        let mut animation = SpriteAnimation::new(4..7, 1.0).ping_pong();
        assert_eq!(played(&mut animation.clone(), 7, 1.0).0, [4, 5, 6, 5, 4, 5, 6]);
        animation.set_once(true);
        assert_eq!(played(&mut animation, 7, 1.0).0, [4, 5, 6, 5, 4, 4, 4]);
        assert_eq!(played(&mut SpriteAnimation::new(3..4, 1.0).ping_pong(), 3, 1.0).0, [3; 3]);
    }

    #[test]
    fn each_frame_lasts_for_its_duration_and_the_rate_scales_them_all() {
        let mut animation = SpriteAnimation::new(0..3, 4.0).with_durations([0.5, 1.0]);
        assert_eq!(played(&mut animation, 8, 0.25).0, [0, 0, 1, 1, 1, 1, 2, 0]);
        animation.restart();
        animation.set_rate(8.0);
        assert_eq!(played(&mut animation, 8, 0.125).0, [0, 0, 1, 1, 1, 1, 2, 0]);
    }

    #[test]
    fn it_finishes_once_and_again_after_a_restart() {
        let mut animation = SpriteAnimation::new(1..3, 1.0).once();
        for _ in 0..2 {
            let expected = (vec![1, 2, 2, 2], vec![Reached(1), Reached(2), Finished]);
            assert!(played(&mut animation, 4, 1.0) == expected && animation.is_finished());
            animation.restart();
            assert!(!animation.is_finished());
        }
    }

    #[test]
    fn a_slow_game_hears_of_every_frame_and_loop_in_either_direction() {
        let events = |rate| played(&mut SpriteAnimation::new(0..3, rate), 2, 4.0).1;
        let lap = [Reached(0), Reached(1), Reached(2), Looped];
        assert_eq!(events(1.0), lap.repeat(2));
        assert_eq!(events(2.0), lap.repeat(5));
        assert_eq!(events(-0.5), [Reached(0), Looped, Reached(2), Reached(1), Reached(0), Looped]);
        assert_eq!([0.0, f32::NAN, f32::INFINITY].map(events), [[Reached(0)]; 3]);
    }
}
