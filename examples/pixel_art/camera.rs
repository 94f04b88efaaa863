//! A camera that draws pixel art. This file can be pasted into a game.

use bevy::{core_pipeline::tonemapping::Tonemapping, prelude::*};
use bevy_phigs::prelude::*;

const ART: PixelArt = PixelArt::new(16.0);
const OUTLINES: PixelOutlines = PixelOutlines::new();
const BANDS: LightBands = LightBands::new(4).with_dither(0.25);

/// Any rig works under it. Put `OnPixelGrid` on the meshes that move.
pub fn camera(view: ViewSpec) -> impl Bundle {
    let rig = (Orbit::default().with_pan_speed(0.2), RigBindings::default());
    // Without tone mapping, a material in full light has about its own colour.
    (PhigsCamera::new(view), ART, OUTLINES, BANDS, Tonemapping::None, rig)
}

/// P turns pixel art off and on, O its outlines, and B its bands of light. Add this to `Update`.
pub fn toggle(
    mut commands: Commands,
    keys: Res<ButtonInput<KeyCode>>,
    camera: Single<(Entity, Has<PixelArt>, Has<PixelOutlines>, Has<LightBands>), With<PhigsCamera>>,
) {
    let (camera, has_art, has_outlines, has_bands) = *camera;
    let mut camera = commands.entity(camera);
    for key in keys.get_just_pressed() {
        match key {
            KeyCode::KeyP if has_art => camera.remove::<PixelArt>(),
            KeyCode::KeyP => camera.insert(ART),
            KeyCode::KeyO if has_outlines => camera.remove::<PixelOutlines>(),
            KeyCode::KeyO => camera.insert(OUTLINES),
            KeyCode::KeyB if has_bands => camera.remove::<LightBands>(),
            KeyCode::KeyB => camera.insert(BANDS),
            _ => continue,
        };
    }
}
