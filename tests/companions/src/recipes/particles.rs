use bevy_hanabi::{EffectAsset, OrientMode, OrientModifier};

fn facing_the_camera(effect: EffectAsset) -> EffectAsset {
    effect.render(OrientModifier::new(OrientMode::ParallelCameraDepthPlane))
}
