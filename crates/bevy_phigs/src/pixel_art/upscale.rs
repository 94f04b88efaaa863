//! Spreading the small picture of a [`PixelArt`](crate::PixelArt) camera over its viewport. That comes after all
//! post-processing, and before the UI. A palette is applied just before it.

use bevy::{
    prelude::*,
    render::{
        camera::ExtractedCamera,
        render_resource::TextureView,
        renderer::{CurrentView, RenderContext},
        view::ViewTarget,
    },
};
use phigs_palette::Palette;

use super::{
    passes::{self, Draw, Pass},
    small_view::{ExtractedPixelArt, RealCamera, SmallView, SmallViews, upscale_rows},
};

/// Scales the small picture up, and gives the camera its real textures and sizes back.
pub(super) fn upscale(
    current: Res<CurrentView>,
    mut views: ResMut<SmallViews>,
    mut cameras: Query<(&ExtractedPixelArt, &mut ExtractedCamera, &mut ViewTarget)>,
    mut context: RenderContext,
) {
    let (Some(view), Ok((art, mut camera, mut textures))) =
        (views.get_mut(current.0), cameras.get_mut(current.0))
    else {
        return;
    };
    let RealCamera { viewport, target_size, .. } = &view.real_camera;
    camera.viewport.clone_from(viewport);
    camera.physical_target_size = Some(*target_size);
    camera.physical_viewport_size = Some(view.real.size());
    let Some(real_textures) = view.real_textures.take() else { return };
    let small_textures = std::mem::replace(&mut *textures, real_textures);

    let picture = small_textures.main_texture_view();
    let (source, corner) = match &art.palette {
        Some(colors) if view.pipelines.is_ready(Pass::Palette) => {
            draw_in_palette(colors, view, picture, &mut context);
            (&view.scratch, UVec2::ZERO)
        }
        _ => (picture, view.small.min),
    };
    // Asking for the attachment lets Bevy clear it, if this is the camera that should.
    let attachment = textures.get_unsampled_color_attachment();
    let rows = &upscale_rows(view.first, view.scale, corner);
    let draw = Draw { source, depth: None, rows, target: attachment, area: Some(view.real) };
    let pass = if view.is_overlay { Pass::UpscaleOver } else { Pass::Upscale };
    view.pipelines.draw(pass, &mut context, draw);
}

/// Draws the view's small `picture` into its scratch texture, in these colours.
fn draw_in_palette(
    colors: &[Vec4],
    view: &SmallView,
    picture: &TextureView,
    context: &mut RenderContext,
) {
    let mut rows = vec![view.small.min.as_vec2().extend(colors.len() as f32).extend(0.0)];
    rows.extend(colors);
    rows.resize(1 + Palette::MAX_COLORS, Vec4::ZERO);
    let target = passes::target(&view.scratch, false);
    let draw = Draw { source: picture, depth: None, rows: &rows, target, area: None };
    view.pipelines.draw(Pass::Palette, context, draw);
}
