//! Finding the sprites that carry something, so that it stays still against them under pixel art.
//!
//! Each sprite is drawn on the pixels that are nearest to it, so a hero and his hat would take their steps in
//! different frames. With the hero's origin on a corner of a pixel, all that he carries has the same offset in
//! every frame.

use bevy::{ecs::system::SystemParam, prelude::*};

use crate::sprites::WorldSprite;

/// An entity with more children than this is a level.
const MAX_CHILDREN: usize = 32;

#[derive(SystemParam)]
pub(crate) struct Carriers<'w, 's> {
    related: Query<'w, 's, Entity, (With<WorldSprite>, Or<(With<Children>, With<ChildOf>)>)>,
    sprites: Query<'w, 's, (&'static WorldSprite, &'static Transform)>,
    children: Query<'w, 's, &'static Children>,
    parents: Query<'w, 's, &'static ChildOf>,
    #[cfg(feature = "ui")]
    pins: Query<'w, 's, &'static crate::pin::PinnedTo>,
}

impl Carriers<'_, '_> {
    /// Each sprite that has children or a pinned node, or else the entity that it stands on.
    pub fn iter(&self) -> impl Iterator<Item = Entity> {
        let carrying = self.related.iter().filter_map(|sprite| {
            let owner = self.owner_of(sprite)?;
            let count = self.children.get(owner).map_or(0, |all| all.len());
            (count > usize::from(owner != sprite) || self.children.contains(sprite))
                .then_some(owner)
        });
        #[cfg(feature = "ui")]
        let carrying = carrying.chain(self.pins.iter().filter_map(|pin| {
            let target = pin.target()?;
            let children =
                self.children.get(target).into_iter().flatten().take(MAX_CHILDREN).copied();
            self.owner_of(target)
                .or_else(|| children.filter_map(|it| self.owner_of(it)).find(|&it| it == target))
        }));
        carrying
    }

    /// The topmost entity that a sprite moves with. A sprite that has a shape is scenery, and has none.
    fn owner_of(&self, sprite: Entity) -> Option<Entity> {
        let is_figure =
            |entity| self.sprites.get(entity).is_ok_and(|(sprite, _)| sprite.shape().is_none());
        let top = self.parents.iter_ancestors(sprite).filter(|&it| is_figure(it)).last();
        let top = top.or(Some(sprite).filter(|&it| is_figure(it)))?;
        let is_body = |child| {
            is_figure(child)
                && self
                    .sprites
                    .get(child)
                    .is_ok_and(|(_, pose)| pose.translation.xz() == Vec2::ZERO)
        };
        let stands_on = |&parent: &Entity| {
            self.children
                .get(parent)
                .is_ok_and(|all| all.len() <= MAX_CHILDREN && all.iter().any(is_body))
        };
        Some(self.parents.get(top).ok().map(ChildOf::parent).filter(stands_on).unwrap_or(top))
    }
}
