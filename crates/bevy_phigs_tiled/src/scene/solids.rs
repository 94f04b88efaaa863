//! The meshes of the tiles that stand up or are raised. They have Bevy's `StandardMaterial`.

pub(super) mod columns;
pub(super) mod piece;
mod template;

use bevy::{
    asset::RenderAssetUsages,
    light::NotShadowCaster,
    mesh::{PrimitiveTopology, VertexAttributeValues},
    platform::collections::{HashMap, HashSet},
    prelude::*,
};
use bevy_phigs::Occluder;

use self::piece::{Piece, Templates};
use super::{
    animation::{AnimatedAssets, AnimatedPlaces},
    buildings::{Buildings, Owner},
    parts::{BYTES_IN_FRAME, MapPart, Source, Spawner, set_unlit},
    vertices,
};
use crate::plan::Plan;

/// A layer's number, and a block of its cells.
type Block = (usize, IVec2);

#[derive(Default)]
pub(super) struct Solids {
    parts: HashMap<Block, HashMap<PartKey, Part>>,
    /// The blocks that have to be built again.
    stale: HashSet<Block>,
    /// The blocks that have animated tiles.
    animated: HashSet<Block>,
    templates: Templates,
    /// The material of each layer for each pass.
    materials: HashMap<(usize, Pass), Handle<StandardMaterial>>,
    is_unlit: bool,
}

/// A translucent tile is drawn twice: first its opaque texels, which sort by depth and cast shadows, and then
/// the others.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Pass {
    Opaque,
    Blended,
    /// The faces of blocks are whole, whatever their texels' alpha, so that no view finds a crack between them.
    Blocks,
}

/// What the tiles of one mesh have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct PartKey {
    /// The map, or a level of a building.
    parent: Entity,
    pass: Pass,
    /// Animated tiles have a mesh of their own, so that little is sent to the GPU for each frame.
    is_animated: bool,
}

struct Part {
    entity: Entity,
    mesh: Handle<Mesh>,
    animated: AnimatedPlaces,
}

impl Solids {
    /// Notes that a tile in a block of a layer has come or gone.
    pub fn mark(&mut self, layer: usize, block: IVec2) {
        self.stale.insert((layer, block));
    }

    /// Whether no block is left to be built in a later frame.
    pub fn is_built(&self) -> bool {
        self.stale.is_empty()
    }

    /// Builds the blocks that have changed. Returns whether one of the map's objects is now in another building.
    pub fn update(
        &mut self,
        source: &Source,
        buildings: &mut Buildings,
        spawner: &mut Spawner,
    ) -> bool {
        if std::mem::replace(&mut self.is_unlit, source.is_unlit) != source.is_unlit {
            for handle in self.materials.values() {
                spawner
                    .solid_materials
                    .get_mut(handle)
                    .into_iter()
                    .for_each(|mut it| set_unlit(&mut it, source.is_unlit));
            }
        }
        // A block with no part that fades is built at once, so that the pieces of a whole map are never in memory.
        let (mut waiting, mut bytes) = (HashSet::new(), 0);
        for block in std::mem::take(&mut self.stale) {
            if bytes > BYTES_IN_FRAME {
                self.stale.insert(block);
                continue;
            }
            let pieces = self.templates.pieces(source, block);
            bytes += pieces.iter().map(|piece| piece.template.bytes()).sum::<usize>();
            let fading: Vec<_> =
                pieces.iter().filter_map(|it| Some((it.footprint(), it.level?))).collect();
            match fading.is_empty() {
                true => self.build(block, &pieces, source, buildings, spawner),
                false => _ = waiting.insert(block),
            }
            buildings.set_parts(Owner::Block(block.0, block.1), fading);
        }
        let mut have_objects_moved = false;
        for owner in buildings.regroup(source.map, &mut spawner.commands) {
            match owner {
                Owner::Block(layer, block) => _ = waiting.insert((layer, block)),
                Owner::Objects => have_objects_moved = true,
            }
        }
        for block in waiting {
            let pieces = self.templates.pieces(source, block);
            self.build(block, &pieces, source, buildings, spawner);
        }
        have_objects_moved
    }

    /// Brings the animated tiles that are seen to their frames at `time`.
    pub fn animate(&mut self, plan: &Plan, time: u64, assets: &mut AnimatedAssets) {
        let contents = &plan.contents;
        for block in &self.animated {
            let parts = self.parts.get_mut(block).into_iter().flat_map(|parts| parts.values_mut());
            for part in parts.filter(|it| it.animated.is_due(contents, time)) {
                let Some(mesh) = assets.mesh_if_seen(part.entity, &part.mesh) else { continue };
                let Some(VertexAttributeValues::Float32x2(uvs)) =
                    mesh.attribute_mut(Mesh::ATTRIBUTE_UV_0)
                else {
                    continue;
                };
                let size = plan.atlas.size.as_vec2();
                part.animated.advance(contents, time, |vertex, moved| {
                    // Rounding keeps errors from adding up over many frames.
                    let texel = (Vec2::from(uvs[vertex]) * size * 64.0).round() / 64.0;
                    uvs[vertex] = ((texel + moved.as_vec2()) / size).into();
                });
            }
        }
    }

    fn build(
        &mut self,
        block: Block,
        pieces: &[Piece],
        source: &Source,
        buildings: &Buildings,
        spawner: &mut Spawner,
    ) {
        let layer = &source.contents.layers[block.0].settings;
        let mut groups = HashMap::<PartKey, Vec<&Piece>>::new();
        for piece in pieces {
            let tile = &source.contents.tiles[piece.tile];
            let building =
                piece.level.and_then(|level| buildings.entity(piece.footprint().center(), level));
            let parent = building.unwrap_or(source.map);
            let is_faint = layer.tint.alpha < 1.0;
            let passes =
                [(Pass::Opaque, !is_faint), (Pass::Blended, is_faint || tile.is_translucent)];
            for &(pass, is_needed) in
                if piece.is_block { &[(Pass::Blocks, true)][..] } else { &passes }
            {
                if is_needed {
                    groups
                        .entry(PartKey { parent, pass, is_animated: tile.is_animated() })
                        .or_default()
                        .push(piece);
                }
            }
        }

        let (mut old, mut new) = (self.parts.remove(&block).unwrap_or_default(), HashMap::new());
        for (key, pieces) in groups {
            let origin = pieces[0].translation;
            let (mesh, animated) = join(&pieces, origin, source);
            let mesh = spawner.meshes.add(mesh);
            let entity = old.remove(&key).map(|it| it.entity).unwrap_or_else(|| {
                let material = self.materials.entry((block.0, key.pass));
                let material = material.or_insert_with(|| {
                    spawner.solid_materials.add(material_of(source, block.0, key.pass))
                });
                let name = Name::new(layer.name.clone());
                let part = (
                    MapPart,
                    name,
                    MeshMaterial3d(material.clone()),
                    Occluder,
                    ChildOf(key.parent),
                );
                spawner
                    .commands
                    .spawn(part)
                    .insert_if(NotShadowCaster, || key.pass == Pass::Blended)
                    .id()
            });
            if let Ok(mut entity) = spawner.commands.get_entity(entity) {
                entity.try_insert((Mesh3d(mesh.clone()), Transform::from_translation(origin)));
            }
            if key.is_animated {
                self.animated.insert(block);
            }
            new.insert(key, Part { entity, mesh, animated });
        }
        old.into_values().for_each(|part| spawner.despawn(part.entity));
        if !new.is_empty() {
            self.parts.insert(block, new);
        }
    }
}

fn material_of(source: &Source, layer: usize, pass: Pass) -> StandardMaterial {
    // A filter makes the edge of an opaque tile translucent, and that edge has to meet the next tile's.
    let cutoff = if source.contents.is_smooth { 0.5 } else { 0.999 };
    let mut material = StandardMaterial {
        base_color: source.contents.layers[layer].settings.tint.into(),
        base_color_texture: Some(source.plan.atlas.image.clone()),
        alpha_mode: match pass {
            Pass::Opaque => AlphaMode::Mask(cutoff),
            Pass::Blended => AlphaMode::Blend,
            Pass::Blocks => AlphaMode::Opaque,
        },
        perceptual_roughness: 1.0,
        reflectance: 0.0,
        ..default()
    };
    set_unlit(&mut material, source.is_unlit);
    material
}

/// One mesh of some tiles, with its vertices measured from `origin`.
fn join(pieces: &[&Piece], origin: Vec3, source: &Source) -> (Mesh, AnimatedPlaces) {
    let count = pieces.iter().map(|piece| piece.template.positions.len()).sum();
    let (mut positions, mut normals, mut uvs, mut indices) = (
        Vec::with_capacity(count),
        Vec::<vertices::Normal>::with_capacity(count),
        Vec::with_capacity(count),
        Vec::new(),
    );
    let (mut animated, size) = (AnimatedPlaces::default(), source.plan.atlas.size.as_vec2());
    for Piece { tile: number, template, translation, .. } in pieces {
        let (tile, first) = (&source.contents.tiles[*number], positions.len());
        let corner = tile.corner_at(source.time);
        positions
            .extend(template.positions.iter().map(|&position| position + (*translation - origin)));
        normals.extend(&template.normals);
        uvs.extend(template.texels.iter().map(|&texel| (corner.as_vec2() + texel) / size));
        indices.extend(template.indices.iter().map(|index| first as u32 + index));
        if tile.is_animated() {
            animated.add(*number, corner, first..positions.len());
        }
    }
    let mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_attribute(vertices::NORMAL, VertexAttributeValues::Snorm8x4(normals))
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, uvs)
        .with_inserted_indices(vertices::indices(indices));
    (mesh, animated)
}
