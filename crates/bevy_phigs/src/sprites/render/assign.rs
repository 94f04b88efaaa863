//! Giving each sprite its mesh, its sheet's material and its place among the instances.

use std::sync::{Arc, Weak};

use bevy::{
    camera::{primitives::Aabb, visibility::RenderLayers},
    ecs::entity::EntityHashSet,
    mesh::MeshTag,
    platform::collections::HashMap,
    prelude::*,
};

use super::{
    batch::{Batch, SpriteSheet, Variant},
    instances::{Instances, Slot},
    material::{SpriteKey, SpriteMaterial},
    meshes::Vertices,
    scene_light::HasLights,
    translucency::{HasTranslucentTexels, is_translucent},
};
use crate::{
    geometry::index::SolidSprite,
    materials::{
        compilation::Compilation,
        cut_group::CutGroup,
        extension::{Extended, PhigsExtension},
        warm_up::{WarmUp, WarmUps},
    },
    sprites::{
        WorldSprite,
        sheet::{Sheet, bit_depth},
    },
    warnings::Warnings,
};

/// The quad that all sprites share, and the batches of each image.
#[derive(Resource)]
pub(super) struct SpriteMaterialCache {
    quad: Handle<Mesh>,
    batches: HashMap<AssetId<Image>, Vec<Weak<Batch>>>,
    /// Whether each image has translucent texels. Finding that out reads the whole image.
    translucency: HashMap<AssetId<Image>, bool>,
    /// The sprites whose image or layout has not loaded, or whose next pipelines have not compiled.
    waiting: EntityHashSet,
    /// The warm-up of each key that a sprite has changed to. There are few keys, so each is kept while its proxy lives.
    warmed: Vec<WarmUp>,
}

impl FromWorld for SpriteMaterialCache {
    fn from_world(world: &mut World) -> Self {
        let quad = world.add_asset(Vertices::quad());
        Self {
            quad,
            batches: default(),
            translucency: default(),
            waiting: default(),
            warmed: default(),
        }
    }
}

type Parts<'a> = (
    &'a mut SpriteSheet,
    &'a mut Slot,
    &'a mut Mesh3d,
    &'a mut MeshMaterial3d<Extended<SpriteMaterial>>,
    &'a mut MeshTag,
    &'a mut Aabb,
    (Has<SolidSprite>, Has<HasTranslucentTexels>),
);

/// Puts each new or changed sprite into the batch for its sheet and its settings.
pub(super) fn assign(
    mut commands: Commands,
    (cache, mut instances): (ResMut<SpriteMaterialCache>, ResMut<Instances>),
    sprites: Query<(Entity, Ref<WorldSprite>, Option<&CutGroup>, Parts)>,
    mut new_images: MessageReader<AssetEvent<Image>>,
    mut new_layouts: MessageReader<AssetEvent<TextureAtlasLayout>>,
    (mut images, layouts): (ResMut<Assets<Image>>, Res<Assets<TextureAtlasLayout>>),
    mut materials: ResMut<Assets<Extended<SpriteMaterial>>>,
    mut meshes: ResMut<Assets<Mesh>>,
    has_lights: Option<Res<HasLights>>,
    (mut warm_ups, compilation, layers): (ResMut<WarmUps>, Res<Compilation>, Query<&RenderLayers>),
    warnings: Warnings,
) {
    let SpriteMaterialCache { quad, batches, translucency, waiting, warmed } = cache.into_inner();
    let (new_images, new_layouts): (Vec<_>, Vec<_>) =
        (new_images.read().collect(), new_layouts.read().collect());
    let mut is_reloaded = false;
    batches.retain(|_, of_image| {
        of_image.retain(|batch| {
            let Some(batch) = batch.upgrade() else { return false };
            let is_stale = batch.sheet.is_stale(&new_images, &new_layouts);
            is_reloaded |= is_stale;
            !is_stale
        });
        !of_image.is_empty()
    });
    translucency.retain(|&image, _| {
        images.contains(image) && !new_images.iter().any(|event| event.is_modified(image))
    });
    warmed.retain(|warm_up| Arc::weak_count(warm_up) > 0);
    let is_first_light = has_lights.as_ref().is_some_and(Res::is_added);
    let was_waiting = std::mem::take(waiting);

    for (entity, sprite, group, parts) in sprites {
        let (mut current, mut slot, mut mesh, mut material, mut tag, mut bounds, markers) = parts;
        let (was_solid, was_translucent) = markers;
        let group = group.copied().unwrap_or_default();
        let is_due = is_reloaded || is_first_light || was_waiting.contains(&entity);
        let is_regrouped = current.0.as_ref().is_none_or(|batch| batch.variant.group != group);
        if !(sprite.is_changed() || is_due || is_regrouped) {
            continue;
        }
        if !slot.is_allocated() {
            *slot = instances.allocate(&mut images);
        }
        bit_depth::reduce(sprite.image(), true, &mut images);
        sprite.normal_map.iter().for_each(|map| bit_depth::reduce(map, false, &mut images));
        let is_translucent = images.get(sprite.image()).map_or(was_translucent, |image| {
            *translucency.entry(sprite.image().id()).or_insert_with(|| is_translucent(image))
        });
        let is_cut = group != CutGroup::default();
        let mut key = SpriteKey::of(&sprite, is_cut, has_lights.is_some(), is_translucent);
        let mut is_compiled = |key| {
            let proxy = (&Mesh3d(quad.clone()), layers.get(entity).ok(), None, None, None, None);
            let material = || {
                let base = SpriteMaterial::new(default(), instances.texture(&slot), key);
                materials.add(Extended {
                    base,
                    extension: PhigsExtension { group: default(), key: default() },
                })
            };
            let warm_up = warm_ups.start(
                proxy,
                (key, material),
                compilation.now(),
                &mut meshes,
                &mut commands,
            );
            warmed.extend(warm_up.as_ref().filter(|it| Arc::strong_count(it) == 1).cloned());
            warm_up.is_some_and(|warm_up| compilation.is_extension_ready(*warm_up))
        };
        if let Some(last) =
            current.0.as_ref().map(|batch| batch.variant.key).filter(|&last| last != key)
            && !is_compiled(key)
        {
            waiting.insert(entity);
            // The last pipelines cannot draw a sheet that has another shape or other maps.
            if (last.depth, last.has_normal_map) != (key.depth, key.has_normal_map) {
                continue;
            }
            key = last;
        }
        let variant = Variant { key, group, page: slot.page() };
        let fits = |batch: &Arc<Batch>| batch.variant == variant && batch.sheet.is_of(&sprite);
        if is_due || !current.0.as_ref().is_some_and(fits) {
            let known = batches.entry(sprite.image().id()).or_default();
            let found = known.iter().filter_map(Weak::upgrade).find(fits).or_else(|| {
                let mut sheets = known.iter().filter_map(Weak::upgrade).map(|it| it.sheet.clone());
                let sheet = sheets
                    .find(|sheet| sheet.is_of(&sprite))
                    .or_else(|| Sheet::of(&sprite, &mut images, &layouts).map(Arc::new))?;
                let base = SpriteMaterial {
                    image: sprite.image().clone(),
                    ..SpriteMaterial::new(sheet.clone(), instances.texture(&slot), key)
                };
                let material = materials
                    .add(Extended { base, extension: PhigsExtension { group, key: default() } });
                let batch = Arc::new(Batch { sheet, variant, material, meshes: default() });
                known.push(Arc::downgrade(&batch));
                Some(batch)
            });
            match found {
                Some(batch) => current.0 = Some(batch),
                None => _ = waiting.insert(entity),
            }
        }
        let Some(batch) = &current.0 else { continue };
        if let Some(fault) = batch.sheet.fault.or(sprite.fault()) {
            warnings.warn("WorldSprite", entity, format_args!("is not drawn, as {fault}"));
        }
        let solid = batch.variant.key.depth.is_solid();
        let solid = solid.then(|| batch.mesh_of(&sprite, &images, &mut meshes));
        let (wanted, reach) = solid.as_ref().map_or((&*quad, Vec3::ZERO), |it| (&it.0, it.1));
        if mesh.0 != *wanted {
            mesh.0 = wanted.clone();
        }
        set_marker(commands.entity(entity), SolidSprite, was_solid, solid.is_some());
        let is_translucent = batch.variant.key.is_translucent;
        set_marker(commands.entity(entity), HasTranslucentTexels, was_translucent, is_translucent);
        if material.0 != batch.material {
            material.0 = batch.material.clone();
        }
        tag.set_if_neq(slot.tag());
        let half_extents = Vec3A::splat(batch.sheet.reach(&sprite).length().max(reach.length()));
        bounds.set_if_neq(Aabb { center: Vec3A::ZERO, half_extents });
    }
}

fn set_marker<C: Component>(mut entity: EntityCommands, marker: C, had_it: bool, needs_it: bool) {
    match (had_it, needs_it) {
        (false, true) => _ = entity.try_insert(marker),
        (true, false) => _ = entity.try_remove::<C>(),
        _ => {}
    }
}
