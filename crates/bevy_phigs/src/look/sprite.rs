//! Sprites that stand in a 3D scene.

mod animation;
#[cfg(feature = "sprite_sheets")]
mod baked;
#[cfg(feature = "drawing")]
mod outline;
#[cfg(feature = "ui")]
mod picking;
mod sheet;

use std::sync::Arc;

use bevy::{
    camera::{primitives::Aabb, visibility::NoAutoAabb},
    mesh::MeshTag,
    prelude::*,
};

pub use self::animation::SpriteAnimation;
#[cfg(feature = "sprite_sheets")]
pub use self::baked::{BakedSheet, BakedSprite};
pub(crate) use self::sheet::Drawn;
pub(super) use self::sheet::{Dressing, install};
use super::{Dress, material::Extended};
use crate::{rigs::settings, version::OnRemove};

/// A picture that stands in the scene: lit, cut out by its alpha, and with a shadow.
///
/// Each camera sees it undistorted, and it stands upright, so a wall behind it stays behind it all
/// the way up. Its `Transform` gives its place and its scale, and the way that it faces, if it has
/// [directions](Self::with_directions). Sprites that differ only in frame and flips are drawn as one
/// batch.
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
#[require(Visibility, Mesh3d, MeshMaterial3d<Extended>, MeshTag, Aabb, NoAutoAabb, Drawn)]
#[component(on_add = crate::needs::look)]
#[must_use]
pub struct WorldSprite {
    image: Handle<Image>,
    layout: Option<Handle<TextureAtlasLayout>>,
    directions: Vec<u16>,
    /// It takes the place of the layout, the directions and the pivot.
    #[reflect(ignore)]
    baked: Option<Arc<sheet::Baked>>,
    pixels_per_unit: f32,
    pivot: Vec2,
    color: Color,
    unlit: bool,
    frame: usize,
    flip_x: bool,
    flip_y: bool,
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
            baked: None,
            pixels_per_unit: 16.0,
            pivot: vec2(0.5, 0.0),
            color: Color::WHITE,
            unlit: false,
            frame: 0,
            flip_x: false,
            flip_y: false,
        }
    }

    /// Shows one frame of a sheet, which may have up to 1,000.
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

    /// What each of its directions adds to the frame. There is at least one.
    fn offsets(&self) -> impl Iterator<Item = usize> {
        let count = self.baked.as_ref().map_or(self.directions.len(), |baked| baked.directions);
        let listed = self.baked.is_none().then_some(&self.directions);
        (0..count.max(1)).map(move |i| listed.and_then(|all| all.get(i)).map_or(i, |&by| by.into()))
    }

    /// The image.
    #[must_use]
    pub const fn image(&self) -> &Handle<Image> {
        &self.image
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
        /// Multiplies the image's colours.
        with_color, set_color, color => color: Color;
        /// Shows the image's own colours, whatever the light.
        with_unlit, set_unlit, is_unlit => unlit: bool;
        /// The frame of the atlas. One that it lacks shows nothing.
        with_frame, set_frame, frame => frame: usize;
        /// Mirrors it left to right, about the pivot.
        with_flip_x, set_flip_x, flip_x => flip_x: bool;
        /// Turns the frame upside down, in its place.
        with_flip_y, set_flip_y, flip_y => flip_y: bool;
    }
}

pub(super) fn plugin(app: &mut App) {
    let animate = animation::advance.run_if(any_with_component::<SpriteAnimation>);
    app.register_type::<(SpriteAnimation, WorldSprite)>()
        .add_systems(Dress, animate.before(Dressing))
        .add_observer(undress);
    #[cfg(feature = "ui")]
    picking::plugin(app);
    #[cfg(feature = "sprite_sheets")]
    baked::plugin(app);
}

fn undress(remove: OnRemove<WorldSprite>, mut commands: Commands) {
    commands.entity(remove.entity).queue_silenced(|mut entity: EntityWorldMut| {
        if !entity.contains::<WorldSprite>() {
            entity.remove::<(Mesh3d, MeshMaterial3d<Extended>, MeshTag, Aabb, NoAutoAabb, Drawn)>();
        }
    });
}
