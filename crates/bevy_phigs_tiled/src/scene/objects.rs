//! Spawning a map's objects, and keeping their entities when its file changes.

use bevy::{ecs::system::SystemParam, platform::collections::HashMap, prelude::*};
use bevy_phigs::{Occluder, SpriteAnimation, WorldSprite};

use super::{
    buildings::Buildings,
    parts::{MapPart, Source},
};
use crate::{
    infer::Inference, object::MapObject, placement::Level, plan::objects::PlacedObject,
    terrain::Terrain,
};

/// Marks an object whose sprite is the map's, and not one that the game has given it.
#[derive(Component)]
pub(super) struct TileObject;

/// Marks an object whose layer is hidden. It has the visibility that the object had before.
#[derive(Component)]
struct HiddenWithLayer(Visibility);

/// The level of a building that an object fades with, if any.
#[derive(Component)]
struct InBuilding(Option<Level>);

#[derive(SystemParam)]
pub(super) struct Objects<'w, 's> {
    objects: Query<'w, 's, (&'static MapObject, Has<TileObject>)>,
    poses: Query<'w, 's, &'static Transform, With<MapObject>>,
    levels: Query<'w, 's, &'static InBuilding>,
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
    /// moved it. `map_pose` is that of the map's entity.
    ///
    /// Returns the number, the entity and the first place of each object that has solids.
    pub fn spawn(
        &self,
        source: &Source,
        (map_pose, inference): (GlobalTransform, Option<&Inference>),
        buildings: &Buildings,
        commands: &mut Commands,
    ) -> Vec<(usize, Entity, Vec3)> {
        let mut solid = Vec::new();
        // Old files give every object the ID 0, so those with one ID are matched in order.
        let mut known = HashMap::<u32, Vec<_>>::new();
        for entity in self.of(source.map).into_iter().rev() {
            if let Ok((object, had_sprite)) = self.objects.get(entity) {
                known.entry(object.id).or_default().push((entity, object, had_sprite));
            }
        }
        for (number, PlacedObject { object, sprite, animation, level, .. }) in
            source.plan.objects.iter().enumerate()
        {
            let lift = source.contents.view.lift() * inference.map_or(0.0, |it| it.lift_of(number));
            let object = &MapObject {
                pose: object.pose.with_translation(object.foot + lift),
                ..object.clone()
            };
            let parent = parent_of(object, *level, source.map, buildings);
            // An observer of `MapLoaded` runs before Bevy propagates transforms.
            let pose = (object.pose, map_pose * object.pose);
            let visibility =
                if object.is_visible { Visibility::Inherited } else { Visibility::Hidden };
            let whole = (
                object.clone(),
                Name::new(object.name.clone()),
                ChildOf(parent),
                InBuilding(*level),
            );
            let mut entity = match known.get_mut(&object.id).and_then(Vec::pop) {
                Some((entity, old, had_sprite)) => {
                    let mut entity = commands.entity(entity);
                    entity.insert(whole).insert_if(pose, || old.pose != object.pose);
                    if old.is_visible != object.is_visible {
                        entity.remove::<HiddenWithLayer>().insert(visibility);
                    }
                    entity.remove_if::<SpriteAnimation>(|| had_sprite && animation.is_none());
                    entity
                        .remove_if::<(WorldSprite, TileObject)>(|| had_sprite && sprite.is_none());
                    entity
                }
                None => commands.spawn((whole, pose, visibility)),
            };
            entity.queue_silenced(show_with_layer(source.terrain.shown[object.node]));
            if source.terrain.is_solid_object(number) {
                solid.push((number, entity.id(), object.pose.translation));
            }
            if let Some(sprite) = sprite {
                entity.insert((sprite.clone().with_unlit(source.is_unlit), TileObject, Occluder));
            }
            if let Some(animation) = animation {
                entity.insert(animation.clone());
            }
        }
        known
            .into_values()
            .flatten()
            .for_each(|(entity, ..)| commands.entity(entity).try_despawn());
        solid
    }

    /// Moves the solids of objects with their entities, and removes those of the ones that have been despawned. `solid`
    /// is what [`spawn`](Self::spawn) returned. Returns whether any has changed.
    pub fn move_solids(&self, solid: &[(usize, Entity, Vec3)], terrain: &mut Terrain) -> bool {
        let mut has_changed = false;
        for &(number, entity, first) in solid {
            let offset = self
                .poses
                .get(entity)
                .ok()
                .map(|pose| pose.translation - first)
                .filter(|it| it.is_finite());
            if offset != terrain.moved.get(&number).copied().unwrap_or(Some(Vec3::ZERO)) {
                terrain.moved.insert(number, offset);
                has_changed = true;
            }
        }
        has_changed
    }

    /// Shows or hides each object with its layer, and puts it under its building.
    pub fn update(
        &self,
        map: Entity,
        shown: &[bool],
        buildings: &Buildings,
        commands: &mut Commands,
    ) {
        for entity in self.of(map) {
            let Ok(((object, _), level)) =
                self.objects.get(entity).and_then(|it| Ok((it, self.levels.get(entity)?)))
            else {
                continue;
            };
            let mut entity = commands.entity(entity);
            entity.queue_silenced(show_with_layer(shown.get(object.node) != Some(&false)));
            entity.try_insert_if(ChildOf(parent_of(object, level.0, map, buildings)), || {
                level.0.is_some()
            });
        }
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

fn parent_of(
    object: &MapObject,
    level: Option<Level>,
    map: Entity,
    buildings: &Buildings,
) -> Entity {
    level.and_then(|level| buildings.entity(object.pose.translation.xz(), level)).unwrap_or(map)
}

/// Hides an object while its layer is hidden. One that the game has hidden stays so afterwards.
fn show_with_layer(is_shown: bool) -> impl EntityCommand<Out = ()> {
    move |mut object: EntityWorldMut| match (is_shown, object.get().copied()) {
        (false, Some(own)) => {
            _ = object.insert_if_new(HiddenWithLayer(own)).insert(Visibility::Hidden)
        }
        _ => object.take().into_iter().for_each(|HiddenWithLayer(own)| _ = object.insert(own)),
    }
}
