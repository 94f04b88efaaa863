//! Spawning a map's objects, and keeping their entities when its file changes.

use bevy::{ecs::system::SystemParam, platform::collections::HashMap, prelude::*};
use bevy_phigs::{Occluder, SpriteAnimation, WorldSprite};

use super::{
    buildings::Buildings,
    parts::{MapPart, Source},
};
use crate::object::{MapObject, PlacedObject};

/// Marks an object whose sprite is the map's, and not one that the game has given it.
#[derive(Component)]
pub(super) struct TileObject;

#[derive(SystemParam)]
pub(super) struct Objects<'w, 's> {
    objects: Query<'w, 's, (&'static MapObject, Has<TileObject>)>,
    sprites: Query<'w, 's, &'static mut WorldSprite, With<TileObject>>,
    parts: Query<'w, 's, (), With<MapPart>>,
    children: Query<'w, 's, &'static Children>,
}

impl Objects<'_, '_> {
    /// The objects that are children of a map or of its buildings.
    fn of(&self, map: Entity) -> Vec<Entity> {
        let (mut found, mut parents) = (Vec::new(), vec![map]);
        while let Some(parent) = parents.pop() {
            let children = || self.children.get(parent).into_iter().flatten().copied();
            found.extend(children().filter(|&child| self.objects.contains(child)));
            parents.extend(children().filter(|&child| self.parts.contains(child)));
        }
        found
    }

    /// Despawns a map's tiles, and its objects unless it `keeps` them. Its other children stay.
    pub fn clear(&self, map: Entity, keeps: bool, commands: &mut Commands) {
        for object in self.of(map) {
            match keeps {
                true => _ = commands.entity(object).try_insert(ChildOf(map)),
                false => commands.entity(object).try_despawn(),
            }
        }
        let children = self.children.get(map).into_iter().flatten();
        children
            .filter(|&&it| self.parts.contains(it))
            .for_each(|&part| commands.entity(part).try_despawn());
    }

    /// Gives each object of the file an entity. One that has an entity already is moved only if the file has
    /// moved it.
    pub fn spawn(&self, source: &Source, buildings: &mut Buildings, commands: &mut Commands) {
        // Old files give every object the ID 0, so those with one ID are matched in order.
        let mut known = HashMap::<u32, Vec<_>>::new();
        for entity in self.of(source.map).into_iter().rev() {
            if let Ok((object, had_sprite)) = self.objects.get(entity) {
                known.entry(object.id).or_default().push((entity, object, had_sprite));
            }
        }
        let fading = source.contents.objects.iter().filter(|it| it.level.is_some());
        buildings.add(
            fading.map(|it| Rect::from_center_size(it.object.pose.translation.xz(), Vec2::ZERO)),
        );

        for PlacedObject { object, sprite, animation, level } in &source.contents.objects {
            let place = object.pose.translation.xz();
            let parent = level
                .map_or(source.map, |level| buildings.entity(place, level, source.map, commands));
            let visibility =
                if object.is_visible { Visibility::Inherited } else { Visibility::Hidden };
            let whole = (object.clone(), Name::new(object.name.clone()), ChildOf(parent));
            let mut entity = match known.get_mut(&object.id).and_then(Vec::pop) {
                Some((entity, old, had_sprite)) => {
                    let mut entity = commands.entity(entity);
                    entity.insert(whole).insert_if(object.pose, || old.pose != object.pose);
                    entity.insert_if(visibility, || old.is_visible != object.is_visible);
                    entity.remove_if::<SpriteAnimation>(|| had_sprite && animation.is_none());
                    entity
                        .remove_if::<(WorldSprite, TileObject)>(|| had_sprite && sprite.is_none());
                    entity
                }
                None => commands.spawn((whole, object.pose, visibility)),
            };
            if let Some(sprite) = sprite {
                entity.insert((
                    sprite.clone().with_unlit(source.is_unlit),
                    TileObject,
                    Occluder::default(),
                ));
            }
            if let Some(animation) = animation {
                entity.insert(animation.clone());
            }
        }
        known
            .into_values()
            .flatten()
            .for_each(|(entity, ..)| commands.entity(entity).try_despawn());
    }

    pub fn set_unlit(&mut self, map: Entity, is_unlit: bool) {
        for object in self.of(map) {
            self.sprites
                .get_mut(object)
                .into_iter()
                .for_each(|mut sprite| sprite.set_unlit(is_unlit));
        }
    }
}
