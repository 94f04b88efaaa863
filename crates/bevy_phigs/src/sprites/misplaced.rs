//! Warning of the components of sprites when they are beside the wrong ones.

use bevy::prelude::*;

use super::{WorldSprite, animation::SpriteAnimation};
use crate::{camera::billboard::Billboard, misplaced::add_check, warnings::warn_in};

pub(super) fn plugin(app: &mut App) {
    add_check::<(SpriteAnimation, WorldSprite)>(app, check);
}

fn check(entity: EntityRef, world: &World) {
    let (id, is_sprite) = (entity.id(), entity.contains::<WorldSprite>());
    if entity.contains::<SpriteAnimation>() && !is_sprite {
        let cure = "does nothing without a WorldSprite; put both on one entity";
        warn_in(world, "SpriteAnimation", id, cure);
    }
    #[cfg(feature = "sprite_sheets")]
    if entity.contains::<SpriteAnimation>()
        && entity.contains::<crate::sprites::sheet::baked::BakedSprite>()
    {
        let cure = "competes with its BakedSprite; remove it, and use `BakedSprite::play`";
        warn_in(world, "SpriteAnimation", id, cure);
    }
    if is_sprite && entity.contains::<Billboard>() {
        let cure = "is not needed, as a WorldSprite faces every camera; remove it";
        warn_in(world, "Billboard", id, cure);
    }
    if is_sprite && entity.contains::<MeshMaterial3d<StandardMaterial>>() {
        let cure = "has replaced the entity's mesh; give the sprite an entity of its own";
        warn_in(world, "WorldSprite", id, cure);
    }
}
