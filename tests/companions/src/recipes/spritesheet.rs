use bevy::sprite::Anchor;
use bevy_spritesheet_animation::prelude::*;

fn hero(sprite: Sprite, walk: Handle<Animation>) -> impl Bundle {
    (sprite, SpritesheetAnimation::new(walk), SpriteInWorld, Anchor::BOTTOM_CENTER)
}
