//! The render pass that gives each pixel of the art a colour of the palette.
//!
//! It runs after tone mapping, when the picture has been scaled up. So it reads one pixel of each square, and
//! scales its own result up again.

use bevy::{
    core_pipeline::{Core3d, Core3dSystems, tonemapping::tonemapping},
    prelude::*,
    render::{
        Extract, RenderApp,
        renderer::{CurrentView, RenderContext},
        sync_world::RenderEntity,
        view::ViewTarget,
    },
};
use phigs_palette::Palette;

use super::{PaletteAsset, PixelPalette};
use crate::pixel_art::{
    passes::{Draw, Pass},
    small_view::{SmallViews, corners},
};

/// The render world's entity for each camera whose palette has loaded, with the colours as `palette.wgsl` takes
/// them.
#[derive(Resource, Default)]
struct PaletteViews(Vec<(Entity, Vec<Vec4>)>);

pub(crate) fn install(app: &mut App) {
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    let draw = draw.run_if(|views: Res<PaletteViews>| !views.0.is_empty());
    app.init_resource::<PaletteViews>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(Core3d, draw.after(tonemapping).in_set(Core3dSystems::PostProcess));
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

fn draw(
    current: Res<CurrentView>,
    (small, palettes): (Res<SmallViews>, Res<PaletteViews>),
    targets: Query<&ViewTarget>,
    mut context: RenderContext,
) {
    let colors = palettes.0.iter().find(|(camera, _)| *camera == current.0);
    let view = small.get(current.0).filter(|view| view.pipelines.is_ready(Pass::Palette));
    let (Some((_, colors)), Some(view), Ok(target)) = (colors, view, targets.get(current.0)) else {
        return;
    };
    let mut rows =
        vec![corners(view.real), view.first.extend(view.scale).extend(colors.len() as f32)];
    let length = rows.len() + Palette::MAX_COLORS;
    rows.extend(colors);
    rows.resize(length, Vec4::ZERO);
    let picture = target.main_texture_view();
    let draw =
        Draw { source: picture, depth: None, rows: &rows, target: &view.scratch, area: None };
    view.pipelines.draw(Pass::Palette, &mut context, draw);
    view.copy_scratch(&mut context, picture, view.real, (view.first, view.scale));
}
