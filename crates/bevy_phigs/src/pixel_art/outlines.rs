//! Lines of one pixel round shapes and along their outer creases.
//!
//! [`pass`] finds them in the depth buffer, after the opaque meshes and before the transparent ones. [`styles`]
//! tells it which meshes have lines of their own, and [`transparent`] draws those of transparent meshes.

pub(super) mod pass;
mod styles;
mod transparent;

use bevy::prelude::*;

use super::PixelArt;
use crate::settings::settings;

/// Draws a line of one pixel round each shape that a [`PixelArt`] camera sees, and a lighter one along its outer
/// creases. The lines take the shape's own outermost pixels, so nothing grows.
///
/// Sprites and the tiles of maps keep their own pixels, and what is transparent is drawn over the lines. An
/// [`OutlineOverride`] changes the lines of one entity. This does nothing while the camera has no `PixelArt`.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_camera(mut commands: Commands) {
///     commands.spawn((PixelArt::new(16.0), PixelOutlines::default().with_color(Some(Color::BLACK))));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq, no_auto_register)]
#[require(PixelArt)]
#[must_use]
#[type_path = "bevy_phigs"]
pub struct PixelOutlines {
    color: Option<Color>,
    shade: f32,
    highlight: f32,
}

impl Default for PixelOutlines {
    fn default() -> Self {
        Self::new()
    }
}

impl PixelOutlines {
    /// Lines that take their colours from the surface.
    pub const fn new() -> Self {
        Self { color: None, shade: 0.25, highlight: 1.8 }
    }

    settings! {
        /// One colour for the lines round shapes. With `None`, the default, each is a darker shade of its
        /// surface. An alpha below 1 lets the surface show through.
        with_color, set_color, color => color: Option<Color>;
        /// What a line with no colour multiplies its surface's light by. The default is 0.25, and 1 draws none.
        with_shade, set_shade, shade => shade: f32;
        /// What the line on an outer crease multiplies its surface's light by. The default is 1.8, and 1 draws
        /// none.
        with_highlight, set_highlight, highlight => highlight: f32;
    }
}

/// Gives an entity and its descendants an outline of their own, or none, under each camera that has
/// [`PixelOutlines`]. The nearest one above a mesh counts.
///
/// An outline of its own goes all the way round what shows of the entity, also where that touches the ground.
/// A sprite gets it just outside its pixels. A transparent mesh gets it round the part that has an alpha of
/// 0.1 or more.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn select(commands: &mut Commands, unit: Entity) {
///     commands.entity(unit).insert(OutlineOverride::new(Color::srgb(1.0, 0.9, 0.2)));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq, no_auto_register)]
#[must_use]
#[type_path = "bevy_phigs"]
pub struct OutlineOverride {
    color: Option<Color>,
}

impl OutlineOverride {
    /// No outline and no lines on creases. It is the default.
    pub const NONE: Self = Self { color: None };

    /// An outline in this colour. An alpha below 1 lets the surface show through.
    pub const fn new(color: Color) -> Self {
        Self { color: Some(color) }
    }

    settings! {
        /// The colour, or `None` for no lines.
        with_color, set_color, color => color: Option<Color>;
    }
}

pub(super) fn install(app: &mut App) {
    styles::install(app);
    pass::install(app);
    transparent::install(app);
}
