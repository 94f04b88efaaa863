//! One material for all the sprites of a sheet.

use std::sync::{Arc, Weak};

use bevy::{
    asset::RenderAssetUsages,
    camera::primitives::Aabb,
    material::OpaqueRendererMethod,
    math::Vec3A,
    mesh::{Indices, MeshTag, PrimitiveTopology},
    platform::collections::HashMap,
    prelude::*,
    render::renderer::RenderDevice,
};

use super::WorldSprite;
use crate::look::{
    Dress,
    material::{Extended, Key, Look, new_buffer},
};

/// The limits of `Sheet` in `sprite.wgsl`. WebGL2 promises a uniform buffer of only 16 KiB.
pub(super) const MAX_FRAMES: usize = 1000;
const MAX_DIRECTIONS: usize = 64;

/// Where sprites get their meshes and materials.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::look) struct Dressing;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Frame {
    /// In texels.
    pub area: URect,
    /// From (0, 0) at its bottom left to (1, 1).
    pub pivot: Vec2,
}

impl Frame {
    /// In texels right of and above its pivot.
    fn extent(&self) -> Rect {
        let size = self.area.as_rect().size();
        Rect::from_corners(-self.pivot * size, (1.0 - self.pivot) * size)
    }
}

/// Frames that were baked from a model, with each one's directions side by side.
#[derive(Debug, PartialEq)]
pub(super) struct Baked {
    pub frames: Vec<Frame>,
    /// These are equal turns about Y, and not equal angles on screen.
    pub directions: usize,
    /// How far the baking view's right was turned from X, about Y.
    pub yaw: f32,
}

/// A sprite's sheet, once its image has loaded.
#[derive(Component, Clone, Default)]
pub(crate) struct Drawn(Option<Arc<Sheet>>);

impl Drawn {
    pub(super) fn frames(&self) -> Option<&[Frame]> {
        Some(&self.0.as_ref()?.frames)
    }

    /// What the sprite covers in any direction at a scale of one, in units right of and above its pivot.
    pub fn extent(&self, sprite: &WorldSprite) -> Option<Rect> {
        let all = self.frames()?;
        let frames = sprite.offsets().filter_map(|by| all.get(sprite.frame.saturating_add(by)));
        let Rect { min, max } = frames.map(Frame::extent).reduce(|a, b| a.union(b))?;
        let scale = vec2(if sprite.flip_x { -1.0 } else { 1.0 }, 1.0) / sprite.pixels_per_unit;
        Some(Rect::from_corners(min * scale, max * scale))
    }
}

struct Sheet {
    recipe: Recipe,
    material: Handle<Extended>,
    frames: Vec<Frame>,
    /// How far from the pivot any frame reaches.
    radius: f32,
    /// While this is held, no other can have the address that is in the recipe.
    _baked: Option<Arc<Baked>>,
}

/// All of a sprite but its frame and its flips.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Recipe {
    image: AssetId<Image>,
    layout: Option<AssetId<TextureAtlasLayout>>,
    directions: smallvec::SmallVec<[u16; 8]>,
    baked: Option<usize>,
    numbers: [u32; 7],
    unlit: bool,
}

impl Recipe {
    fn of(sprite: &WorldSprite) -> Self {
        let [r, g, b, a] = sprite.color.to_linear().to_f32_array();
        Self {
            image: sprite.image.id(),
            layout: sprite.layout.as_ref().map(Handle::id),
            directions: sprite.directions[..].into(),
            baked: sprite.baked.as_ref().map(|baked| Arc::as_ptr(baked).addr()),
            numbers: [sprite.pixels_per_unit, sprite.pivot.x, sprite.pivot.y, r, g, b, a]
                .map(f32::to_bits),
            unlit: sprite.unlit,
        }
    }
}

#[derive(Resource)]
struct Wardrobe {
    quad: Handle<Mesh>,
    sheets: HashMap<Recipe, Weak<Sheet>>,
    /// The sprites whose image or layout has not loaded.
    waiting: Vec<Entity>,
}

pub(in crate::look) fn install(app: &mut App) {
    let quad = app.world_mut().add_asset(quad());
    let dress =
        dress.run_if(any_with_component::<WorldSprite>.and_then(resource_exists::<RenderDevice>));
    app.insert_resource(Wardrobe { quad, sheets: default(), waiting: default() })
        .add_systems(Dress, dress.in_set(Dressing));
}

/// The shader places the corners, by their UVs. The positions are all zero, so that nothing which
/// reads meshes, such as a ray cast, finds a quad where none is drawn.
fn quad() -> Mesh {
    let corners: Vec<_> = (0..6).map(|i| vec2((i % 2) as f32, (i / 2) as f32)).collect();
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, vec![Vec3::ZERO; 6])
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![Vec3::Y; 6])
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, corners)
        .with_inserted_indices(Indices::U16(vec![0, 1, 3, 0, 3, 2, 2, 3, 5, 2, 5, 4]))
}

type Parts<'a> = (
    &'a mut Drawn,
    &'a mut Mesh3d,
    &'a mut MeshMaterial3d<Extended>,
    &'a mut MeshTag,
    &'a mut Aabb,
);

fn dress(
    wardrobe: ResMut<Wardrobe>,
    changed: Query<Entity, Changed<WorldSprite>>,
    mut sprites: Query<(Entity, &WorldSprite, Parts)>,
    mut new_images: MessageReader<AssetEvent<Image>>,
    mut new_layouts: MessageReader<AssetEvent<TextureAtlasLayout>>,
    (images, layouts): (Res<Assets<Image>>, Res<Assets<TextureAtlasLayout>>),
    mut materials: ResMut<Assets<Extended>>,
    device: Res<RenderDevice>,
) {
    let Wardrobe { quad, sheets, waiting } = wardrobe.into_inner();
    sheets.retain(|_, sheet| sheet.strong_count() > 0);
    let count = sheets.len();
    for event in new_images.read() {
        sheets.retain(|recipe, _| !event.is_modified(recipe.image));
    }
    for event in new_layouts.read() {
        sheets.retain(|recipe, _| !recipe.layout.is_some_and(|layout| event.is_modified(layout)));
    }
    let is_reloaded = sheets.len() < count;
    let mut due = std::mem::take(waiting);
    if is_reloaded {
        due = sprites.iter().map(|(entity, ..)| entity).collect();
    } else {
        due.retain(|&entity| !changed.contains(entity));
        due.extend(&changed);
    }

    for entity in due {
        let Ok((_, sprite, (mut drawn, mut mesh, mut material, mut tag, mut bounds))) =
            sprites.get_mut(entity)
        else {
            continue;
        };
        let flips = u32::from(sprite.flip_x) << 16 | u32::from(sprite.flip_y) << 17;
        tag.reborrow()
            .map_unchanged(|tag| &mut **tag)
            .set_if_neq(sprite.frame.min(MAX_FRAMES) as u32 | flips);
        let recipe = Recipe::of(sprite);
        if !is_reloaded
            && drawn.0.as_ref().is_some_and(|sheet| sheet.recipe == recipe)
            && mesh.0 == *quad
        {
            continue;
        }
        let sheet = sheets.get(&recipe).and_then(Weak::upgrade).or_else(|| {
            let size = images.get(recipe.image)?.size();
            let frame = |&area: &URect| Frame { area, pivot: sprite.pivot };
            let frames = match (&sprite.baked, recipe.layout) {
                (Some(baked), _) => baked.frames.clone(),
                (None, Some(layout)) => layouts.get(layout)?.textures.iter().map(frame).collect(),
                (None, None) => vec![frame(&URect::from_corners(UVec2::ZERO, size))],
            };
            let sheet = Arc::new(Sheet::new(sprite, size, frames, &mut materials, &device));
            sheets.insert(recipe, Arc::downgrade(&sheet));
            Some(sheet)
        });
        let Some(sheet) = sheet else {
            waiting.push(entity);
            continue;
        };
        mesh.set_if_neq(Mesh3d(quad.clone()));
        material.set_if_neq(MeshMaterial3d(sheet.material.clone()));
        bounds.set_if_neq(Aabb { center: Vec3A::ZERO, half_extents: Vec3A::splat(sheet.radius) });
        drawn.0 = Some(sheet);
    }
}

impl Sheet {
    fn new(
        sprite: &WorldSprite,
        image: UVec2,
        mut frames: Vec<Frame>,
        materials: &mut Assets<Extended>,
        device: &RenderDevice,
    ) -> Self {
        let texel = sprite.pixels_per_unit.recip();
        let fault = if frames.len() > MAX_FRAMES {
            Some("its atlas has over 1,000 frames")
        } else if sprite.directions.len() > MAX_DIRECTIONS {
            Some("it has over 64 directions")
        } else if !(texel.is_normal() && texel > 0.0) {
            Some("its pixels per unit are not a positive number")
        } else {
            frames.iter().any(|frame| !frame.pivot.is_finite()).then_some("its pivot is not finite")
        };
        if let Some(fault) = fault {
            let name = sprite.image.path().map_or("an image".into(), ToString::to_string);
            warn!("a WorldSprite of {name} is not drawn, as {fault}");
            frames.clear();
        }

        let mut rows = vec![Vec4::ZERO; 2 + MAX_DIRECTIONS / 4 + MAX_FRAMES + 1];
        let (head, rest) = rows.split_at_mut(2);
        let (directions, rectangles) = rest.split_at_mut(MAX_DIRECTIONS / 4);
        head[0] = image.as_vec2().extend(texel).extend(sprite.offsets().count() as f32);
        head[1] = sprite.baked.as_ref().map_or(Vec4::ZERO, |baked| vec4(1.0, baked.yaw, 0.0, 0.0));
        for (i, &offset) in sprite.directions.iter().enumerate().take(MAX_DIRECTIONS) {
            directions[i / 4][i % 4] = offset.into();
        }
        for (row, frame) in rectangles.iter_mut().zip(&frames) {
            let packed =
                |pair: UVec2| f32::from_bits(pair.x.min(0x7fff) | pair.y.min(0x7f00) << 16);
            let size = frame.area.max.saturating_sub(frame.area.min);
            *row = (vec2(packed(frame.area.min), packed(size)), frame.pivot).into();
        }
        let base = StandardMaterial {
            base_color: sprite.color,
            base_color_texture: Some(sprite.image.clone()),
            alpha_mode: AlphaMode::Mask(0.5),
            unlit: sprite.unlit,
            perceptual_roughness: 1.0,
            reflectance: 0.0,
            cull_mode: None,
            // Deferred lighting would find the sprite in its own shadow.
            opaque_render_method: OpaqueRendererMethod::Forward,
            ..default()
        };
        let extension =
            Look { buffer: new_buffer(device, &rows), key: Key { is_sprite: true, ..default() } };
        let reach = |Rect { min, max }| min.abs().max(max.abs()).length() * texel;
        Self {
            recipe: Recipe::of(sprite),
            material: materials.add(Extended { base, extension }),
            radius: frames.iter().map(Frame::extent).map(reach).fold(0.0, f32::max),
            frames,
            _baked: sprite.baked.clone(),
        }
    }
}
