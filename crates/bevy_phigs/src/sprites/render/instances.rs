//! What belongs to each sprite, in a texture that the vertex shader reads.
//!
//! A sprite's `MeshTag` is its place in the texture. So a new tint or frame changes no material and no
//! batch, and Bevy has nothing to extract. A storage buffer would do too, but WebGL2 has none.

use bevy::{
    asset::RenderAssetUsages,
    ecs::entity::EntityHashMap,
    mesh::MeshTag,
    prelude::*,
    render::{
        Extract, render_asset::RenderAssets, render_resource::*, renderer::RenderQueue,
        texture::GpuImage,
    },
};

use super::{batch::SpriteSheet, layers::Layer, scene_light::HasLights, surfaces::Surfaces};
use crate::{
    sprites::{WorldSprite, sheet::MAX_FRAMES},
    version::OnRemove,
};

// `sprite_data.wgsl` has the same numbers.
const TEXELS: usize = 9;
const COLUMNS: usize = 128;
const ROWS: usize = 128;
/// A texture cannot grow without new bind groups, so further sprites get a further texture.
const PAGE: usize = COLUMNS * ROWS;

/// The texels of one sprite:
///
/// 0. its tint;
/// 1. its emissive colour, and the sine of its roll;
/// 2. its frame, its flips and whether it is unlit, its layer, and how far openings are open in it;
/// 3. its pivot, the size of a texel, and the cosine of its roll;
/// 4. where its figure stands, and how far a wall may move it;
/// 5. the slope of the ground, and the way to the first wall;
/// 6. the ways to the second and third walls;
/// 7. the corner and the size of the part of its frame that shows, or zeros for all of it;
/// 8. the size that its frame is stretched to, or zeros for its own.
type Texels = [[[u8; 4]; 4]; TEXELS];

/// A sprite's place among the instances. It is not `Clone`, so a cloned entity gets one of its own.
#[derive(Component, Default)]
pub(crate) struct Slot(Option<usize>);

impl Slot {
    pub fn is_allocated(&self) -> bool {
        self.0.is_some()
    }

    pub fn page(&self) -> usize {
        self.0.unwrap_or_default() / PAGE
    }

    pub fn tag(&self) -> MeshTag {
        let mut tag = MeshTag::default();
        *tag = (self.0.unwrap_or_default() % PAGE) as u32;
        tag
    }
}

/// The texels of every sprite, and the textures that they are sent to.
#[derive(Resource, Default)]
pub(crate) struct Instances {
    texels: Vec<Texels>,
    free: Vec<usize>,
    pages: Vec<Handle<Image>>,
    /// For each row of each page, the value of `frame` when it was last written.
    written: Vec<u64>,
    frame: u64,
    /// How far openings are open in each sprite that hides a target in this frame.
    openings: EntityHashMap<f32>,
}

impl Instances {
    pub fn allocate(&mut self, images: &mut Assets<Image>) -> Slot {
        let index = self.free.pop().unwrap_or(self.texels.len());
        if index == self.texels.len() {
            self.texels.extend([Texels::default(); COLUMNS]);
            self.free.extend((index + 1..index + COLUMNS).rev());
            self.written.push(self.frame);
        }
        if index / PAGE == self.pages.len() {
            let size =
                Extent3d { width: (COLUMNS * TEXELS) as u32, height: ROWS as u32, ..default() };
            let (format, usage) = (TextureFormat::Rgba32Float, RenderAssetUsages::default());
            self.pages.push(images.add(Image::new_uninit(
                size,
                TextureDimension::D2,
                format,
                usage,
            )));
        }
        Slot(Some(index))
    }

    /// Lets openings cut `sprite` in this frame. Of several cameras, the furthest open counts.
    pub fn open(&mut self, sprite: Entity, progress: f32) {
        let most = self.openings.entry(sprite).or_default();
        *most = most.max(progress);
    }

    pub fn texture(&self, slot: &Slot) -> Handle<Image> {
        self.pages[slot.page()].clone()
    }

    fn texels_mut(&mut self, slot: &Slot) -> Option<&mut Texels> {
        self.written[slot.0? / COLUMNS] = self.frame;
        Some(&mut self.texels[slot.0?])
    }

    fn set<const N: usize>(&mut self, slot: &Slot, first: usize, values: [Vec4; N]) {
        if let Some(texels) = self.texels_mut(slot) {
            for (texel, value) in texels[first..].iter_mut().zip(values) {
                *texel = value.to_array().map(f32::to_le_bytes);
            }
        }
    }

    /// Makes `copy` like `sprite`, but in one colour and a little nearer.
    pub fn set_silhouette(&mut self, copy: &Slot, sprite: &Slot, color: LinearRgba) {
        let Some(texels) = sprite.0.map(|index| self.texels[index]) else { return };
        self.texels_mut(copy).into_iter().for_each(|copy| *copy = texels);
        let [tint, state] = [0, 2].map(|i| Vec4::from(texels[i].map(f32::from_le_bytes)));
        self.set(copy, 0, [color.to_vec4().with_w(color.alpha * tint.w)]);
        // Another pipeline drew the sprite, and its depths may differ in the last bits.
        self.set(copy, 2, [state + Vec4::Z * 4.0]);
    }
}

/// Frees the slot of a sprite that is gone.
pub(crate) fn release(
    remove: OnRemove<Slot>,
    mut slots: Query<&mut Slot>,
    mut all: ResMut<Instances>,
) {
    all.free.extend(slots.get_mut(remove.entity).ok().and_then(|mut slot| slot.0.take()));
}

/// Where the instances are written, in `PostUpdate`.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct WriteInstances;

type Placement<'a> = (Ref<'a, GlobalTransform>, Ref<'a, Surfaces>);

/// Writes the texels of each sprite that has changed.
pub(crate) fn write(
    mut instances: ResMut<Instances>,
    sprites: Query<(Entity, Ref<WorldSprite>, Ref<SpriteSheet>, &Slot, Ref<Layer>, Placement)>,
    figures: Query<Placement>,
    has_lights: Option<Res<HasLights>>,
    mut was_open: Local<EntityHashMap<f32>>,
) {
    instances.frame += 1;
    let open = std::mem::take(&mut instances.openings);
    let is_first_light = has_lights.as_ref().is_some_and(Res::is_added);
    for (entity, sprite, sheet, slot, layer, own) in &sprites {
        let is_new = is_first_light || sheet.is_changed() || layer.is_changed();
        let progress = open.get(&entity);
        if is_new || sprite.is_changed() || progress != was_open.get(&entity) {
            let (sin, cos) = sprite.roll.sin_cos();
            let is_unlit = sprite.unlit || has_lights.is_none();
            let flags = f32::from(
                u8::from(sprite.flip_x) + 2 * u8::from(sprite.flip_y) + 4 * u8::from(is_unlit),
            );
            let frame =
                if sprite.fault().is_some() { MAX_FRAMES } else { sprite.frame.min(MAX_FRAMES) };
            let looks = [
                sprite.color.to_linear().to_vec4(),
                sprite.emissive.to_linear().to_vec4().with_w(sin),
                vec4(
                    frame as f32,
                    flags,
                    layer.depth_steps(entity, &sprite),
                    progress.map_or(0.0, |it| *it),
                ),
                vec4(sprite.pivot.x, sprite.pivot.y, sprite.pixels_per_unit.recip(), cos),
            ];
            instances.set(slot, 0, looks);
            let crop =
                sprite.crop.map_or(Vec4::ZERO, |it| (it.min.as_vec2(), it.size().as_vec2()).into());
            instances.set(slot, 7, [crop, (sprite.size.unwrap_or_default(), Vec2::ZERO).into()]);
        }
        let (pose, surfaces) = layer.base.and_then(|base| figures.get(base).ok()).unwrap_or(own);
        if is_new || pose.is_changed() || surfaces.is_changed() {
            let feet = pose.translation();
            let [a, b, c] = surfaces.ways_to_walls(feet);
            instances.set(
                slot,
                4,
                [feet.extend(surfaces.reach), (surfaces.slope, a).into(), (b, c).into()],
            );
        }
    }
    *was_open = open;
}

/// Sends the rows that have changed. A texture that is new, as after a lost device, gets them all.
pub(crate) fn upload(
    instances: Extract<Res<Instances>>,
    images: Res<RenderAssets<GpuImage>>,
    queue: Res<RenderQueue>,
    mut sent: Local<Vec<Option<(TextureId, u64)>>>,
) {
    sent.resize(instances.pages.len(), None);
    let pages = instances
        .pages
        .iter()
        .zip(instances.written.chunks(ROWS))
        .zip(instances.texels.chunks(PAGE));
    for (((page, written), texels), sent) in pages.zip(&mut *sent) {
        let Some(GpuImage { texture, .. }) = images.get(page) else { continue };
        let last =
            sent.replace((texture.id(), instances.frame)).filter(|last| last.0 == texture.id());
        let is_due = |frame: &u64| last.is_none_or(|last| *frame > last.1);
        let Some((first, end)) =
            written.iter().position(is_due).zip(written.iter().rposition(is_due))
        else {
            continue;
        };
        let bytes = texels[first * COLUMNS..(end + 1) * COLUMNS].as_flattened().as_flattened();
        let bytes_per_row = Some((COLUMNS * size_of::<Texels>()) as u32);
        queue.write_texture(
            TexelCopyTextureInfo {
                origin: Origin3d { x: 0, y: first as u32, z: 0 },
                ..texture.as_image_copy()
            },
            bytes.as_flattened(),
            TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: None },
            Extent3d {
                width: (COLUMNS * TEXELS) as u32,
                height: (end + 1 - first) as u32,
                ..default()
            },
        );
    }
}
