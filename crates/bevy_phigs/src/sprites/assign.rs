//! Giving each sprite its mesh, its sheet's material and its place among the instances.

use std::sync::{Arc, Weak};

use bevy::{
    asset::RenderAssetUsages,
    camera::primitives::Aabb,
    ecs::entity::EntityHashSet,
    mesh::{Indices, MeshTag, PrimitiveTopology},
    platform::collections::HashMap,
    prelude::*,
};

use super::{
    WorldSprite,
    batch::{Batch, SpriteSheet, Variant},
    instances::{Instances, Slot},
    material::{SpriteKey, SpriteMaterial},
    sheet::Sheet,
    warm_up::WarmUps,
};
use crate::{
    materials::{
        cut_group::CutGroup,
        extension::{Extended, PhigsExtension},
    },
    warnings::Warnings,
};

/// The quad that all sprites share, and the batches of each image.
#[derive(Resource)]
pub(super) struct SpriteMaterialCache {
    quad: Handle<Mesh>,
    batches: HashMap<AssetId<Image>, Vec<Weak<Batch>>>,
    /// The sprites whose image or layout has not loaded, or whose next pipelines have not compiled.
    waiting: EntityHashSet,
}

impl FromWorld for SpriteMaterialCache {
    fn from_world(world: &mut World) -> Self {
        Self { quad: world.add_asset(quad()), batches: default(), waiting: default() }
    }
}

/// The shader places the corners, by their UVs. The positions are all zero, so that nothing which
/// reads meshes, such as a ray cast, finds a quad where none is drawn.
fn quad() -> Mesh {
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, vec![Vec3::ZERO; 4])
        .with_inserted_attribute(
            Mesh::ATTRIBUTE_UV_0,
            vec![Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE],
        )
        .with_inserted_indices(Indices::U16(vec![0, 1, 3, 0, 3, 2]))
}

type Parts<'a> = (
    &'a mut SpriteSheet,
    &'a mut Slot,
    &'a mut Mesh3d,
    &'a mut MeshMaterial3d<Extended<SpriteMaterial>>,
    &'a mut MeshTag,
    &'a mut Aabb,
);

/// Puts each new or changed sprite into the batch for its sheet and its settings.
pub(super) fn assign(
    (cache, mut instances): (ResMut<SpriteMaterialCache>, ResMut<Instances>),
    sprites: Query<(Entity, Ref<WorldSprite>, Option<&CutGroup>, Parts)>,
    mut new_images: MessageReader<AssetEvent<Image>>,
    mut new_layouts: MessageReader<AssetEvent<TextureAtlasLayout>>,
    (mut images, layouts): (ResMut<Assets<Image>>, Res<Assets<TextureAtlasLayout>>),
    mut materials: ResMut<Assets<Extended<SpriteMaterial>>>,
    mut warm_ups: WarmUps,
    warnings: Warnings,
) {
    let SpriteMaterialCache { quad, batches, waiting } = cache.into_inner();
    let (new_images, new_layouts): (Vec<_>, Vec<_>) =
        (new_images.read().collect(), new_layouts.read().collect());
    let mut is_reloaded = false;
    batches.retain(|_, of_image| {
        of_image.retain(|batch| {
            let Some(batch) = batch.upgrade() else { return false };
            let Sheet { image, layout, .. } = *batch.sheet;
            let is_stale = new_images.iter().any(|event| event.is_modified(image))
                || new_layouts.iter().any(|event| layout.is_some_and(|it| event.is_modified(it)));
            is_reloaded |= is_stale;
            !is_stale
        });
        !of_image.is_empty()
    });
    let was_waiting = std::mem::take(waiting);

    for (entity, sprite, group, parts) in sprites {
        let (mut current, mut slot, mut mesh, mut material, mut tag, mut bounds) = parts;
        let group = group.copied().unwrap_or_default();
        let is_due = is_reloaded || was_waiting.contains(&entity);
        let is_regrouped = current.0.as_ref().is_none_or(|batch| batch.variant.group != group);
        if !(sprite.is_changed() || is_due || is_regrouped) {
            continue;
        }
        if !slot.is_allocated() {
            *slot = instances.allocate(&mut images);
        }
        let is_cut = group != CutGroup::default();
        let mut key = SpriteKey {
            is_lit: !sprite.unlit,
            blends: sprite.blending,
            is_cut,
            is_silhouette: false,
        };
        if let Some(last) =
            current.0.as_ref().map(|batch| batch.variant.key).filter(|&last| last != key)
            && !warm_ups.is_ready(entity, key, (quad, instances.texture(&slot)), &mut materials)
        {
            key = last;
            waiting.insert(entity);
        }
        let variant = Variant { key, group, page: slot.page() };
        let fits = |batch: &Arc<Batch>| batch.variant == variant && batch.sheet.is_of(&sprite);
        if is_due || !current.0.as_ref().is_some_and(fits) {
            let known = batches.entry(sprite.image.id()).or_default();
            let found = known.iter().filter_map(Weak::upgrade).find(fits).or_else(|| {
                let sheet = Arc::new(Sheet::of(&sprite, &images, &layouts)?);
                let base = SpriteMaterial {
                    sheet: sheet.clone(),
                    image: sprite.image.clone(),
                    instances: instances.texture(&slot),
                    key,
                    depth_bias: 0.0,
                };
                let material = materials
                    .add(Extended { base, extension: PhigsExtension { group, key: default() } });
                let batch = Arc::new(Batch { sheet, variant, material });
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
        if mesh.0 != *quad {
            mesh.0 = quad.clone();
        }
        if material.0 != batch.material {
            material.0 = batch.material.clone();
        }
        tag.set_if_neq(slot.tag());
        let half_extents = Vec3A::splat(batch.sheet.reach(&sprite).length());
        bounds.set_if_neq(Aabb { center: Vec3A::ZERO, half_extents });
    }
}
