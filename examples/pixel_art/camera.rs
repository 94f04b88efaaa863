//! A camera that draws pixel art. This file can be pasted into a game
//! that has `PhigsLookPlugin`.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

const ART: PixelArt = PixelArt::new(16.0);

/// Any rig works under it. Put `OnPixelGrid` on the meshes that move.
pub fn camera(view: ViewSpec) -> impl Bundle {
    (PhigsCamera::new(view), ART, Orbit::default().with_pan_speed(0.2), RigBindings::default())
}

/// P turns it off and on. Add this to `Update`.
pub fn toggle(
    mut commands: Commands,
    keys: Res<ButtonInput<KeyCode>>,
    camera: Single<(Entity, Has<PixelArt>), With<PhigsCamera>>,
) {
    match *camera {
        _ if !keys.just_pressed(KeyCode::KeyP) => {}
        (camera, true) => _ = commands.entity(camera).remove::<PixelArt>(),
        (camera, false) => _ = commands.entity(camera).insert(ART),
    }
}
