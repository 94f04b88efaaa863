//! Flat pictures in a 3D scene: sprites that are lit, cast shadows and sort by the pixel.
//!
//! A [`WorldSprite`] shows one frame of a [`sheet`], and an [`animation`] steps through those. Its [`shape`] says
//! which solid it is a picture of. [`render`] draws it.

pub(crate) mod animation;
pub(crate) mod events;
#[cfg(feature = "sprite_in_world")]
pub(crate) mod in_world;
mod misplaced;
#[cfg(feature = "ui")]
mod picking;
pub(crate) mod render;
pub(crate) mod shape;
pub(crate) mod sheet;
#[cfg(feature = "drawing")]
mod triangles;

use std::sync::Arc;

use bevy::{
    camera::{primitives::Aabb, visibility::NoAutoAabb},
    mesh::MeshTag,
    prelude::*,
};

use self::{
    animation::SpriteAnimation,
    events::{SpriteAnimationFinished, SpriteAnimationLooped, SpriteFrameReached},
    render::{
        batch::SpriteSheet,
        instances::Slot,
        layers::Layer,
        material::{Depth, SpriteMaterial},
        surfaces::{LastSearch, Surfaces},
    },
    shape::{ShapeKind, SpriteShape},
    sheet::frame::{Frame, FrameTable},
};
use crate::{
    geometry::index::{self, SpriteMesh},
    materials::{AssignMaterials, extension::Extended},
    plugin_order::{has_renderer, install_when},
    settings::settings,
    template::from_asset_path,
};

/// A picture that stands in the scene: lit, sorted by the pixel, and with a shadow. In a game that has no
/// light, it shows its own colours.
///
/// Each camera sees it undistorted, and it stands upright, so a wall behind it stays behind it all
/// the way up. Its `Transform` gives its place and its scale, and the way that it faces, if it has
/// [directions](Self::with_directions). The sprites of one image and atlas are drawn as one batch,
/// whatever their frames, colours, flips, rolls, pivots and sizes.
///
/// A child sprite is a layer of its parent, as armour is of a body: see [`with_order`](Self::with_order).
/// A picture of a floor, a wall or a box takes a [shape](Self::with_shape).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_tree(mut commands: Commands, assets: Res<AssetServer>) {
///     let tree = WorldSprite::new(assets.load("tree.png")).with_pixels_per_unit(32.0);
///     commands.spawn((tree, Transform::from_xyz(3.0, 0.0, 1.0)));
/// }
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(Visibility, Mesh3d, MeshMaterial3d<Extended<SpriteMaterial>>, MeshTag, Aabb, NoAutoAabb)]
#[require(SpriteMesh, SpriteSheet, Slot, Layer, Surfaces, LastSearch)]
#[must_use]
#[type_path = "bevy_phigs::look::sprite"]
pub struct WorldSprite {
    image: Handle<Image>,
    layout: Option<Handle<TextureAtlasLayout>>,
    directions: Vec<u16>,
    /// It takes the place of the layout, the directions and the pivot.
    #[reflect(ignore)]
    table: Option<Arc<FrameTable>>,
    /// Whether `pivot` counts in spite of `table`.
    #[reflect(ignore)]
    keeps_pivot: bool,
    pixels_per_unit: f32,
    pivot: Vec2,
    color: Color,
    unlit: bool,
    frame: usize,
    flip_x: bool,
    flip_y: bool,
    #[reflect(default = "no_emissive")]
    emissive: Color,
    #[reflect(default)]
    roll: f32,
    #[reflect(default)]
    blending: bool,
    #[reflect(default)]
    order: i32,
    #[reflect(default)]
    shape: Option<SpriteShape>,
    #[reflect(default)]
    normal_map: Option<Handle<Image>>,
    /// The part of each frame that shows, in texels from the frame's top left. Only a Bevy `Sprite` gives it.
    #[reflect(ignore)]
    crop: Option<URect>,
    /// The size that each frame is stretched to, in texels. Only a Bevy `Sprite` gives it.
    #[reflect(ignore)]
    size: Option<Vec2>,
}

from_asset_path!(WorldSprite, Image);

const fn no_emissive() -> Color {
    Color::BLACK
}

impl Default for WorldSprite {
    fn default() -> Self {
        Self::new(Handle::default())
    }
}

impl WorldSprite {
    /// Shows the whole image.
    pub const fn new(image: Handle<Image>) -> Self {
        Self {
            image,
            layout: None,
            directions: Vec::new(),
            table: None,
            keeps_pivot: false,
            pixels_per_unit: 16.0,
            pivot: vec2(0.5, 0.0),
            color: Color::WHITE,
            unlit: false,
            frame: 0,
            flip_x: false,
            flip_y: false,
            emissive: no_emissive(),
            roll: 0.0,
            blending: false,
            order: 0,
            shape: None,
            normal_map: None,
            crop: None,
            size: None,
        }
    }

    /// Shows one frame of a sheet.
    pub fn from_atlas(image: Handle<Image>, atlas: TextureAtlas) -> Self {
        Self { layout: Some(atlas.layout), frame: atlas.index, ..Self::new(image) }
    }

    /// Shows another frame for each way that the entity's forward direction is drawn. The numbers
    /// are added to the frame. They run anticlockwise on screen, so four are for down, right, up
    /// and left. There may be up to 64.
    ///
    /// A sheet with a row of three frames for each of those four has `[0, 3, 6, 9]`.
    pub fn with_directions(self, offsets: impl IntoIterator<Item = u16>) -> Self {
        Self { directions: offsets.into_iter().collect(), ..self }
    }

    /// Says what solid it is a picture of.
    ///
    /// A floor, a wall or a box is fixed in the world as a mesh is, so its `Transform` turns it, and it has
    /// no roll and no directions. Of two in one plane, the higher [order](Self::with_order) shows.
    pub fn with_shape(self, shape: SpriteShape) -> Self {
        Self { shape: Some(shape), ..self }
    }

    /// Changes the solid that the sprite is a picture of. See [`with_shape`](Self::with_shape).
    pub fn set_shape(&mut self, shape: Option<SpriteShape>) {
        self.shape = shape;
    }

    /// Returns the solid that the sprite is a picture of, if it has one. See [`with_shape`](Self::with_shape).
    #[must_use]
    pub const fn shape(&self) -> Option<&SpriteShape> {
        self.shape.as_ref()
    }

    /// Lights it by a picture with the image's layout, in which red is right, green is up, and blue is
    /// towards the viewer.
    pub fn with_normal_map(self, normal_map: Handle<Image>) -> Self {
        Self { normal_map: Some(normal_map), ..self }
    }

    /// Changes the normal map. See [`with_normal_map`](Self::with_normal_map).
    pub fn set_normal_map(&mut self, normal_map: Option<Handle<Image>>) {
        self.normal_map = normal_map;
    }

    /// Returns the normal map, if it has one. See [`with_normal_map`](Self::with_normal_map).
    #[must_use]
    pub const fn normal_map(&self) -> Option<&Handle<Image>> {
        self.normal_map.as_ref()
    }

    /// Where its texels get their depths from.
    fn depth(&self) -> Depth {
        let table = self.table.as_deref();
        let is_solid = table.map_or(self.directions.len() < 2, |table| table.is_still);
        match &self.shape {
            Some(shape) if shape.is_mesh() => Depth::Mesh,
            Some(SpriteShape { kind: ShapeKind::DepthMap { .. }, .. }) => Depth::Map { is_solid },
            None if table.is_some_and(|table| table.depth_map.is_some()) => Depth::Map { is_solid },
            _ => Depth::Upright,
        }
    }

    /// Whether all of it is blended. While it is opaque its solid texels look the same either way, and by
    /// writing their depths they get silhouettes drawn on them.
    fn is_blended(&self) -> bool {
        self.blending && self.color.alpha() < 1.0
    }

    /// Its own pivot, if that takes the place of those in its `table`.
    fn pivot_for_table(&self) -> Option<Vec2> {
        self.table.as_ref().filter(|_| self.keeps_pivot).map(|_| self.pivot)
    }

    /// The size in units at which a texel of a frame is drawn.
    fn texel_size(&self, frame: &Frame) -> Vec2 {
        self.size.map_or(Vec2::ONE, |size| size / frame.size().max(Vec2::ONE))
            / self.pixels_per_unit
    }

    /// Why it cannot be drawn, and the cure.
    fn fault(&self) -> Option<&'static str> {
        if !(self.pixels_per_unit.recip().is_normal() && self.pixels_per_unit > 0.0) {
            Some("its pixels per unit are not a positive number; set them to one")
        } else {
            let is_finite = self.pivot.is_finite() && self.roll.is_finite();
            (!is_finite).then_some("its pivot or its roll is not finite; set them to numbers")
        }
    }

    /// The image, which for a `BakedSprite` is a page of its sheet.
    #[must_use]
    pub fn image(&self) -> &Handle<Image> {
        match &self.table {
            Some(table) if self.image == Handle::default() => &table.image,
            _ => &self.image,
        }
    }

    /// Changes the image, and keeps the frames.
    pub fn set_image(&mut self, image: Handle<Image>) {
        self.image = image;
    }

    settings! {
        /// How many texels are drawn as one unit. The default is 16.
        with_pixels_per_unit, set_pixels_per_unit, pixels_per_unit => pixels_per_unit: f32;
        /// The place in a frame that is on the entity, from (0, 0) at the bottom left to (1, 1). The
        /// default is the middle of the bottom edge. What is below it lies on the ground.
        with_pivot, set_pivot, pivot => pivot: Vec2;
        /// Multiplies the image's colours. Its alpha is the sprite's opacity, which leaves out a share of
        /// the pixels or of their MSAA samples, unless the sprite has [blending](Self::with_blending).
        with_color, set_color, color => color: Color;
        /// Is added to the sprite's colours after lighting, for a flash or a glow. The default is black.
        with_emissive, set_emissive, emissive => emissive: Color;
        /// Turns it anticlockwise on screen about its pivot, by so many radians.
        with_roll, set_roll, roll => roll: f32;
        /// While its [colour](Self::with_color) is translucent, blends all of it with what is behind it, for smoke
        /// and ghosts, and sorts it as a whole among other transparent things. Otherwise only its translucent
        /// texels are blended.
        with_blending, set_blending, has_blending => blending: bool;
        /// Its place among the layers of a figure. A negative order is behind its parent, and a higher one
        /// is over its siblings. At the default of 0, later children are over earlier ones.
        ///
        /// A child sprite is a layer if it is within its parent's size and has a local z of zero. So are
        /// sibling sprites at one place. The layers sort against the world as one.
        with_order, set_order, order => order: i32;
        /// Shows the image's own colours, whatever the light and the tone mapping.
        with_unlit, set_unlit, is_unlit => unlit: bool;
        /// The frame of the atlas. One that it lacks shows nothing.
        with_frame, set_frame, frame => frame: usize;
        /// Mirrors it left to right, about the pivot.
        with_flip_x, set_flip_x, flip_x => flip_x: bool;
        /// Turns the frame upside down, in its place.
        with_flip_y, set_flip_y, flip_y => flip_y: bool;
    }
}

/// Where sprites get their meshes and materials.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AssignSpriteMaterials;

/// Where sprites find their layers and the surfaces near them, in `PostUpdate`.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PlaceSprites;

pub(crate) fn plugin(app: &mut App) {
    let animate = animation::advance.run_if(any_with_component::<SpriteAnimation>);
    app.register_type::<(SpriteAnimation, WorldSprite)>()
        .add_message::<SpriteFrameReached>()
        .add_message::<SpriteAnimationLooped>()
        .add_message::<SpriteAnimationFinished>()
        .add_systems(AssignMaterials, animate.before(AssignSpriteMaterials))
        .add_plugins((misplaced::plugin, index::keep_for::<WorldSprite>))
        .add_observer(render::remove_mesh);
    #[cfg(feature = "sprite_in_world")]
    app.add_plugins(in_world::plugin);
    #[cfg(feature = "ui")]
    picking::plugin(app);
    #[cfg(feature = "sprite_sheets")]
    install_when(app, |app| app.world().contains_resource::<Assets<Image>>(), sheet::baked::plugin);
    install_when(app, has_renderer, render::install);
}
