//! Exponential damping, solved exactly so that the path does not depend on the frame rate.

use std::ops::{Mul, Sub};

/// The share of a gap that is left after `dt` seconds of damping with this time constant.
pub(crate) fn decay(time_constant: f32, dt: f32) -> f32 {
    if time_constant > 0.0 { (-dt / time_constant).exp() } else { 0.0 }
}

/// The follower's offset from its goal after `dt` seconds, in which the goal has `moved` this far
/// at a steady speed. `lag` is the offset before.
pub(crate) fn lag_after<T>(lag: T, moved: T, time_constant: f32, dt: f32) -> T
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_shrinks_to_one_over_e_in_a_time_constant() {
        assert!((decay(0.5, 0.5) - 1.0 / std::f32::consts::E).abs() < 1e-6);
        assert_eq!(decay(0.0, 0.016), 0.0);
    }

    /// A follower of a goal with speed v falls behind by v τ (1 − e^(−t/τ)).
    #[test]
    fn the_lag_behind_a_steady_goal_is_the_same_at_any_frame_rate() {
        for frames in [1, 7, 240] {
            let dt = 1.0 / frames as f32;
            let lag = (0..frames).fold(0.0, |lag, _| lag_after(lag, 3.0 * dt, 0.5, dt));
            assert!((lag + 1.5 * (1.0 - (-2f32).exp())).abs() < 1e-4, "{lag} at {frames}");
        }
    }
}
