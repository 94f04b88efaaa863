//! A walking sprite with a name, seen by two cameras. This file can be pasted into a game.

use bevy::{camera::Viewport, prelude::*};
use bevy_phigs::prelude::*;

/// The sheet has four rows of four frames, which walk down, right, up and left.
pub fn walker(image: Handle<Image>, layout: Handle<TextureAtlasLayout>) -> impl Bundle {
    let sprite = WorldSprite::from_atlas(image, layout.into())
        .with_pixels_per_unit(12.0)
        .with_directions([0, 4, 8, 12]);
    (sprite, SpriteAnimation::new(0..4, 6.0))
}

/// The sprite is 1.5 units high.
pub fn name_tag(name: &str, sprite: Entity) -> impl Bundle {
    (Text::new(name), PinnedTo::new(sprite).with_lift(1.6))
}

/// Gives each camera half of the window, by its order. Add this to `Update`.
pub fn split(window: Single<&Window>, cameras: Query<&mut Camera, With<PhigsCamera>>) {
    let physical_size = window.physical_size() / uvec2(2, 1);
    for mut camera in cameras {
        let physical_position = uvec2(camera.order as u32 * physical_size.x, 0);
        camera.viewport = Some(Viewport { physical_position, physical_size, ..default() });
    }
}
