//! Exponential damping, solved exactly so that the path does not depend on the frame rate.

use std::ops::{Mul, Sub};

/// The share of a gap that is left after `dt`, with this time constant.
pub(super) fn decay(time_constant: f32, dt: f32) -> f32 {
    if time_constant > 0.0 { (-dt / time_constant).exp() } else { 0.0 }
}

/// Follower minus goal, after `dt` in which the goal has steadily `moved` this far.
pub(super) fn lag_after<T>(lag: T, moved: T, time_constant: f32, dt: f32) -> T
where
    T: Mul<f32, Output = T> + Sub<Output = T>,
{
    let ratio = dt / time_constant;
    let left_behind = match (time_constant > 0.0, ratio > 1e-6) {
        (false, _) => 0.0,
        (true, false) => 1.0,
        (true, true) => -(-ratio).exp_m1() / ratio,
    };
    lag * decay(time_constant, dt) - moved * left_behind
}
