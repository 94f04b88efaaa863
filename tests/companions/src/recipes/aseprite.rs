use bevy::sprite::Anchor;
use bevy_aseprite_ultra::prelude::*;

fn hero(assets: &AssetServer) -> impl Bundle + use<> {
    let (aseprite, animation) = (assets.load("hero.aseprite"), Animation::tag("walk"));
    (AseAnimation { aseprite, animation }, SpriteInWorld, Anchor::BOTTOM_CENTER)
}
