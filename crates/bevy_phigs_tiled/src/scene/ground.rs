//! The meshes that show the tiles that lie on the ground, and those that inference has stood up.
//!
//! They are painted together in a shader. Quads would fight for the same depth where tiles overlap, would each
//! be lit, and would be blended in linear light, where Tiled blends sRGB values.

use bevy::{
    asset::RenderAssetUsages,
    light::NotShadowCaster,
    mesh::{PrimitiveTopology, VertexAttributeValues},
    platform::collections::{HashMap, HashSet},
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
    tasks::{ComputeTaskPool, ParallelSlice, TaskPool},
};
use bevy_phigs::{AlphaMask, Occluder};

use super::{
    animation::{AnimatedAssets, AnimatedPlaces},
    material::{GroundKey, GroundMaterial, SURFACE},
    painting::{BINS, Entry, Painting, ROW, StandingTile, bin_size},
    parts::{BYTES_IN_FRAME, MapPart, Source, Spawner},
    standing, vertices,
};
use crate::{contents::Contents, layout::points_in};

/// Each rectangle of the mesh is grown by this many pixels, so that no crack opens where a corner meets an edge.
const OVERLAP: f32 = 0.02;
/// Of the chunks that have changed and that no camera saw in the last frame, so many are painted in each frame. A game that
/// changes tiles all over a large map then pays little for those that are out of sight.
const UNSEEN_IN_FRAME: usize = 4;

pub(super) struct Ground {
    /// The size of a chunk, in pixels.
    chunk_size: IVec2,
    chunks: HashMap<IVec2, Chunk>,
    /// The chunks that have to be painted again.
    stale: HashSet<IVec2>,
    /// Whether the chunks' materials are unlit, and their backdrop.
    look: (bool, Srgba),
    /// See [`GroundKey::blends`]. It is the same for every chunk, so that setting a tile never waits for a shader to compile.
    blends: bool,
}

struct Chunk {
    entity: Entity,
    material: Handle<GroundMaterial>,
    entries: Handle<Image>,
    /// The height of that texture.
    rows: u32,
    /// The rectangles of its mesh.
    covered: Vec<IRect>,
    animated: AnimatedPlaces,
    /// The entity that draws the tiles that stand, if there are any, and those tiles.
    standing: Option<(Entity, Vec<StandingTile>)>,
}

impl Chunk {
    fn entities(&self) -> impl Iterator<Item = Entity> + use<> {
        [self.entity].into_iter().chain(self.standing.as_ref().map(|(entity, _)| *entity))
    }
}

impl Ground {
    pub fn new(contents: &Contents) -> Self {
        let (chunks, stale, look) = default();
        let blends = contents.is_smooth
            || contents.tiles.iter().any(|tile| tile.is_translucent)
            || contents.layers.iter().any(|layer| layer.settings.tint != Srgba::WHITE);
        Self { chunk_size: bin_size(&contents.layout) * BINS, chunks, stale, look, blends }
    }

    /// Notes that a tile has come or gone. It covers `area`, from its `anchor`.
    pub fn mark(&mut self, anchor: IVec2, area: IRect) {
        if !area.is_empty() {
            let [min, max] = [area.min, area.max - 1]
                .map(|corner| (anchor + corner).div_euclid(self.chunk_size));
            points_in(IRect { min, max }).for_each(|chunk| _ = self.stale.insert(chunk));
        }
    }

    pub fn update(&mut self, source: &Source, spawner: &mut Spawner) {
        let look = (source.is_unlit, source.backdrop);
        if std::mem::replace(&mut self.look, look) != look {
            for chunk in self.chunks.values() {
                if let Some(mut material) = spawner.ground_materials.get_mut(&chunk.material) {
                    (material.key.is_unlit, material.backdrop) = (look.0, look.1.to_vec4());
                }
            }
        }
        let mut unseen = 0;
        let due = Vec::from_iter(self.stale.iter().copied().filter(|place| {
            let is_seen = |entity| spawner.visibility.get(entity).is_ok_and(|it| it.get());
            let is_unseen =
                self.chunks.get(place).is_some_and(|chunk| !chunk.entities().any(is_seen));
            unseen += usize::from(is_unseen);
            !is_unseen || unseen <= UNSEEN_IN_FRAME
        }));
        let pool = ComputeTaskPool::get_or_init(TaskPool::default);
        let (mut bytes, mut unmeshed) = (0, Vec::new());
        for places in due.chunks(pool.thread_num() + 1) {
            let paintings = places
                .par_chunk_map(pool, 1, |_, place| Painting::new(source, self.area_of(place[0])));
            for (&place, painting) in places.iter().zip(paintings) {
                self.stale.remove(&place);
                bytes += self.show(place, painting, source, spawner, &mut unmeshed);
            }
            if bytes > BYTES_IN_FRAME {
                break;
            }
        }
        if !unmeshed.is_empty() {
            self.mesh_standing(&unmeshed, source, spawner);
        }
    }

    /// Gives the standing tiles of some chunks new meshes, which are made on every core.
    fn mesh_standing(&self, chunks: &[IVec2], source: &Source, spawner: &mut Spawner) {
        let pool = ComputeTaskPool::get_or_init(TaskPool::default);
        let meshes = chunks.par_chunk_map(pool, 1, |_, places| {
            let (entity, tiles) = self.chunks[&places[0]].standing.as_ref()?;
            Some((*entity, standing::mesh(tiles, self.area_of(places[0]), source.plan)))
        });
        for (entity, mesh) in meshes.into_iter().flatten() {
            if let Ok(mut entity) = spawner.commands.get_entity(entity) {
                entity.try_insert(Mesh3d(spawner.meshes.add(mesh)));
            }
        }
    }

    fn area_of(&self, chunk: IVec2) -> IRect {
        IRect { min: chunk * self.chunk_size, max: (chunk + 1) * self.chunk_size }
    }

    /// Whether no chunk is left to be painted in a later frame.
    pub fn is_built(&self) -> bool {
        self.stale.is_empty()
    }

    /// Brings the animated tiles that are seen to their frames at `time`.
    pub fn animate(&mut self, contents: &Contents, time: u64, assets: &mut AnimatedAssets) {
        for chunk in self.chunks.values_mut().filter(|it| it.animated.is_due(contents, time)) {
            let Some(image) = assets.image_if_seen(chunk.entities(), &chunk.entries) else {
                continue;
            };
            let words = image.data.as_deref_mut().unwrap_or_default().as_chunks_mut().0;
            chunk.animated.advance(contents, time, |entry, moved| {
                let texel = u32::from_le_bytes(words[4 * entry]);
                words[4 * entry] =
                    texel.wrapping_add_signed(moved.x + (moved.y << 16)).to_le_bytes();
            });
        }
    }

    /// Gives a chunk a new painting, and adds it to `unmeshed` if its standing tiles need a new mesh. Returns about how
    /// many bytes the chunk takes.
    fn show(
        &mut self,
        place: IVec2,
        painting: Painting,
        source: &Source,
        spawner: &mut Spawner,
        unmeshed: &mut Vec<IVec2>,
    ) -> usize {
        let area = self.area_of(place);
        let (covered, mut old) = (painting.covered(), self.chunks.remove(&place));
        if covered.is_empty() {
            old.iter().flat_map(Chunk::entities).for_each(|it| spawner.despawn(it));
            return 0;
        }

        // A texture that keeps its size is rewritten in place, and its material need not change. So a texture that has
        // grown once gets some room to spare.
        let needed = painting.entries.len().div_ceil(ROW) as u32;
        let height = match &old {
            None => needed,
            Some(old) if old.rows >= needed => old.rows,
            Some(_) => needed * 9 / 8 + 2,
        };
        let mut image = texture(&painting.entries, height);
        // Only an animation reads the texture again.
        if painting.animated.is_empty() {
            image.asset_usage = RenderAssetUsages::RENDER_WORLD;
        }
        let mut bytes = size_of_val(&painting.entries[..]);
        let (entries, material) = match &old {
            Some(old) if old.rows == height => {
                // The handle is a strong one, so it cannot be out of date.
                let _ = spawner.images.insert(&old.entries, image);
                (old.entries.clone(), old.material.clone())
            }
            _ => {
                let entries = spawner.images.add(image);
                let material = GroundMaterial {
                    bin_size: (self.chunk_size / BINS).as_vec2().extend(0.0).extend(0.0),
                    backdrop: source.backdrop.to_vec4(),
                    entries: entries.clone(),
                    atlas: source.plan.atlas.image.clone(),
                    key: GroundKey {
                        is_unlit: source.is_unlit,
                        is_smooth: source.contents.is_smooth,
                        blends: self.blends,
                    },
                };
                (entries, spawner.ground_materials.add(material))
            }
        };

        let pose = Transform::from_translation(source.contents.view.point(area.min.as_vec2(), 0.0));
        let part = |name: &'static str| (MapPart, Name::new(name), pose, ChildOf(source.map));
        let (old_standing, tiles) =
            (old.as_mut().and_then(|old| old.standing.take()), painting.standing);
        let standing = if tiles.is_empty() {
            old_standing.into_iter().for_each(|(entity, _)| spawner.despawn(entity));
            None
        } else {
            let (entity, old_tiles) = old_standing.unwrap_or_else(|| {
                let mask = AlphaMask(source.plan.atlas.image.clone());
                (spawner.commands.spawn((part("Standing tiles"), Occluder, mask)).id(), Vec::new())
            });
            if let Ok(mut entity) = spawner.commands.get_entity(entity) {
                entity.try_insert(MeshMaterial3d(material.clone()));
            }
            if tiles != old_tiles {
                bytes += tiles.len() * standing::BYTES_OF_TILE;
                unmeshed.push(place);
            }
            Some((entity, tiles))
        };

        let entity = old.as_ref().map_or_else(
            || spawner.commands.spawn((part("Ground"), NotShadowCaster)).id(),
            |old| old.entity,
        );
        if let Ok(mut entity) = spawner.commands.get_entity(entity) {
            entity.try_insert(MeshMaterial3d(material.clone()));
            if old.is_none_or(|old| old.covered != covered) {
                entity.try_insert(Mesh3d(spawner.meshes.add(mesh(&covered, source.contents))));
            }
        }
        self.chunks.insert(
            place,
            Chunk {
                entity,
                material,
                entries,
                rows: height,
                covered,
                animated: painting.animated,
                standing,
            },
        );
        bytes
    }
}

fn texture(entries: &[Entry], height: u32) -> Image {
    let mut bytes = vec![0; height as usize * ROW * size_of::<Entry>()];
    for (bytes, word) in bytes.as_chunks_mut().0.iter_mut().zip(entries.as_flattened()) {
        *bytes = word.to_le_bytes();
    }
    let size = Extent3d { width: ROW as u32, height, ..default() };
    Image::new(
        size,
        TextureDimension::D2,
        bytes,
        TextureFormat::Rgba32Uint,
        RenderAssetUsages::default(),
    )
}

/// Level rectangles whose second UVs are pixels from the chunk's corner.
fn mesh(rectangles: &[IRect], contents: &Contents) -> Mesh {
    let corners = rectangles.iter().map(|it| it.as_rect().inflate(OVERLAP));
    let corners =
        corners.flat_map(|Rect { min, max }| [min, vec2(min.x, max.y), max, vec2(max.x, min.y)]);
    let pixels: Vec<_> = corners.collect();
    let positions: Vec<_> = pixels.iter().map(|&pixel| contents.view.step(pixel)).collect();
    let indices =
        (0..pixels.len() as u32).step_by(4).flat_map(|first| [0, 1, 2, 0, 2, 3].map(|i| first + i));
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_indices(vertices::indices(indices.collect()))
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![Vec3::Y; positions.len()])
        .with_inserted_attribute(
            SURFACE,
            VertexAttributeValues::Sint16x4(vec![[0; 4]; positions.len()]),
        )
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_1, pixels)
}
