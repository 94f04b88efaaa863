//! Keeping a followed target still on screen under pixel art.
//!
//! The target is drawn on the art's pixels, so it moves in steps of several screen pixels. A camera that
//! glided after it would show it shaking. So while the camera moves with the target, it takes the same steps.

use bevy::math::DVec2;

/// What is remembered from frame to frame. Places are as they are drawn, in pixels of the art.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PixelLock {
    camera: DVec2,
    target: DVec2,
    /// How far the camera is moved.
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
