//! Keeping a followed target still on screen under pixel art.
//!
//! The target is drawn on the art's pixels, so it moves in steps of several screen pixels. A camera that
//! glided after it would show it shaking. So while the camera moves with the target, it takes the same steps.

use bevy::{math::DVec2, prelude::*};

/// A pixel-art camera's lock in the previous frame, if it was following one target.
#[derive(Component, Default)]
pub(crate) struct PreviousPixelLock(pub Option<PixelLock>);

/// Where the camera's centre and the target were drawn in one frame, in pixels of the art.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PixelLock {
    camera: DVec2,
    target: DVec2,
    /// How far the camera is shifted to keep the target still.
    pub offset: DVec2,
}

impl PixelLock {
    pub fn next(last: Option<Self>, camera: DVec2, target: DVec2) -> Self {
        let rounding = target.round() - target;
        let Some(last) = last else { return Self { camera, target, offset: rounding } };
        let (moved, walked) = (camera - last.camera, target - last.target);
        let follows = (walked - moved).abs().cmplt(moved.abs());
        // A camera that is still gathering speed must not step back.
        let standing = last.offset - moved;
        let reverses = ((rounding - standing) * moved).cmplt(DVec2::ZERO);
        let locked = DVec2::select(reverses, standing, rounding).clamp(DVec2::NEG_ONE, DVec2::ONE);
        Self { camera, target, offset: DVec2::select(follows, locked, last.offset) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_camera_that_moves_with_its_target_keeps_one_distance_from_where_that_is_drawn() {
        let mut lock = None;
        for frame in 0..50 {
            let target = DVec2::new(0.3, -0.17) * f64::from(frame);
            let next = *lock.insert(PixelLock::next(lock, target + 5.0, target));
            let gap = target + 5.0 + next.offset - target.round();
            assert!(gap.abs_diff_eq(DVec2::splat(5.0), 1e-9), "{gap} in frame {frame}");
        }
    }
}
