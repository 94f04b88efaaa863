//! The render pass that gives each pixel of the art a colour of the palette.

use bevy::{
    prelude::*,
    render::{
        Extract, RenderApp, render_resource::TextureView, renderer::RenderContext,
        sync_world::RenderEntity,
    },
};
use phigs_palette::Palette;

use super::{PaletteAsset, PixelPalette};
use crate::pixel_art::{
    passes::{self, Draw, Pass},
    small_view::SmallView,
};

/// The render world's entity for each camera whose palette has loaded, with the colours as `palette.wgsl` takes
/// them.
#[derive(Resource, Default)]
pub(crate) struct PaletteViews(Vec<(Entity, Vec<Vec4>)>);

pub(crate) fn install(app: &mut App) {
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    app.init_resource::<PaletteViews>().add_systems(ExtractSchedule, extract);
}

fn extract(
    cameras: Extract<Query<(RenderEntity, &PixelPalette)>>,
    palettes: Extract<Res<Assets<PaletteAsset>>>,
    mut views: ResMut<PaletteViews>,
) {
    views.0.clear();
    views.0.extend(cameras.iter().filter_map(|(camera, own)| {
        let palette = palettes.get(own.handle())?.palette();
        // A float holds the 24 bits of a colour exactly.
        let row = |(&oklab, &[red, green, blue]): (&[f32; 3], &[u8; 3])| {
            Vec3::from(oklab).extend(u32::from_be_bytes([0, red, green, blue]) as f32)
        };
        Some((camera, palette.oklab().iter().zip(palette.colors()).map(row).collect()))
    }));
}

impl PaletteViews {
    pub fn colors(&self, camera: Entity) -> Option<&[Vec4]> {
        self.0.iter().find(|(entity, _)| *entity == camera).map(|(_, colors)| &colors[..])
    }

    /// Draws the view's small `picture` into its scratch texture, in the palette's colours. Returns `false` if
    /// the view has no palette.
    pub(in crate::pixel_art) fn draw(
        &self,
        view: &SmallView,
        picture: &TextureView,
        context: &mut RenderContext,
    ) -> bool {
        let colors = self.colors(view.camera).filter(|_| view.pipelines.is_ready(Pass::Palette));
        let Some(colors) = colors else { return false };
        let mut rows = vec![view.small.min.as_vec2().extend(colors.len() as f32).extend(0.0)];
        rows.extend(colors);
        rows.resize(1 + Palette::MAX_COLORS, Vec4::ZERO);
        let target = passes::target(&view.scratch, false);
        let draw = Draw { source: picture, depth: None, rows: &rows, target, area: None };
        view.pipelines.draw(Pass::Palette, context, draw);
        true
    }
}
