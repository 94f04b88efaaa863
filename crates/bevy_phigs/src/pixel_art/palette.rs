//! Drawing only the colours of a palette, and loading palettes as assets.

use bevy::{
    asset::{AssetLoader, AsyncReadExt, LoadContext, io::Reader},
    prelude::*,
};
use phigs_palette::{Palette, PaletteError};

use super::PixelArt;
use crate::template::from_asset_path;

/// A [`Palette`], from a `.hex`, `.gpl`, `.pal` or PNG file or from the game's own colours.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// use bevy_phigs::{PaletteAsset, phigs_palette::Palette};
///
/// fn black_and_white(assets: &AssetServer) -> Result<PixelPalette> {
///     let palette = Palette::new([[0, 0, 0], [255, 255, 255]])?;
///     Ok(PixelPalette::new(assets.add(PaletteAsset::new(palette))))
/// }
/// ```
#[derive(Asset, Clone, Debug, PartialEq, Reflect)]
#[reflect(opaque, Clone, Debug, PartialEq, no_auto_register)]
#[type_path = "bevy_phigs"]
pub struct PaletteAsset(Palette);

impl PaletteAsset {
    /// The colours as `palette.wgsl` takes them. A float holds the 24 bits of a colour exactly.
    pub(super) fn rows(&self) -> Vec<Vec4> {
        let row = |(&oklab, &[red, green, blue]): (&[f32; 3], &[u8; 3])| {
            Vec3::from(oklab).extend(u32::from_be_bytes([0, red, green, blue]) as f32)
        };
        self.0.oklab().iter().zip(self.0.colors()).map(row).collect()
    }

    /// An asset with these colours.
    #[must_use]
    pub const fn new(palette: Palette) -> Self {
        Self(palette)
    }

    /// The colours.
    #[must_use]
    pub const fn palette(&self) -> &Palette {
        &self.0
    }
}

/// Replaces each pixel of a [`PixelArt`] camera with the colour of a palette that looks most like it. That
/// comes after tone mapping and before the UI, which keeps its colours. Unlit materials skip the tone
/// mapping, so art that was drawn in the palette's colours keeps them.
///
/// It does nothing while the palette loads, or while the camera has no `PixelArt`. If the file has a mistake,
/// Bevy logs it with its line.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_camera(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((PixelArt::new(16.0), PixelPalette::new(assets.load("palettes/hamlet.hex"))));
/// }
///
/// fn camera() -> impl Scene {
///     bsn! { PixelPalette::new("palettes/hamlet.hex") }
/// }
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Debug, Clone, PartialEq, no_auto_register)]
#[require(PixelArt)]
#[type_path = "bevy_phigs"]
pub struct PixelPalette {
    palette: Handle<PaletteAsset>,
}

impl PixelPalette {
    /// Draws with this palette.
    #[must_use]
    pub const fn new(palette: Handle<PaletteAsset>) -> Self {
        Self { palette }
    }

    /// The asset, such as for asking the `AssetServer` whether it failed.
    #[must_use]
    pub const fn handle(&self) -> &Handle<PaletteAsset> {
        &self.palette
    }
}

from_asset_path!(PixelPalette, PaletteAsset);

#[derive(Default, TypePath)]
#[type_path = "bevy_phigs"]
struct PaletteLoader;

impl AssetLoader for PaletteLoader {
    type Asset = PaletteAsset;
    type Settings = ();
    type Error = PaletteError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _settings: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<PaletteAsset, PaletteError> {
        let mut bytes = Vec::new();
        let read = reader.take(Palette::MAX_BYTES + 1).read_to_end(&mut bytes).await;
        let palette = read.map_err(PaletteError::from).and_then(|_| Palette::parse(&bytes));
        palette.map(PaletteAsset).map_err(|error| error.in_file(context.path().path()))
    }

    /// PNG files are left to Bevy's loader of images, unless the handle's type asks for a palette.
    fn extensions(&self) -> &[&str] {
        &["gpl", "hex", "pal"]
    }
}

pub(super) fn register(app: &mut App) {
    app.register_type::<PixelPalette>()
        .init_asset::<PaletteAsset>()
        .register_asset_reflect::<PaletteAsset>()
        .init_asset_loader::<PaletteLoader>();
}
