//! Moving an example's hero with the camera's input.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

/// Something that the player walks about, through everything.
#[derive(Component)]
pub struct Walker;

impl Walker {
    /// The system that moves it.
    pub fn walk(
        time: Res<Time>,
        camera: Single<(&PhigsView, &RigIntent)>,
        mut walker: Single<&mut Transform, With<Self>>,
    ) {
        let (view, intent) = *camera;
        if let Some(way) = view.ground_direction(vec2(intent.movement.x, -intent.movement.z)) {
            walker.translation += way * 4.0 * time.delta_secs();
        }
    }
}
