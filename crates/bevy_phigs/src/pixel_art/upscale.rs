//! Spreading the small picture of a [`PixelArt`](crate::PixelArt) camera over its viewport. That comes after all
//! post-processing, and before the UI.

use bevy::{
    prelude::*,
    render::{
        camera::ExtractedCamera,
        renderer::{CurrentView, RenderContext},
        view::ViewTarget,
    },
};

use super::{
    palette::PaletteViews,
    passes::{Draw, Pass},
    small_view::{RealCamera, SmallViews, upscale_rows},
};

/// Scales the small picture up, and gives the camera its real textures and sizes back.
pub(super) fn upscale(
    current: Res<CurrentView>,
    mut views: ResMut<SmallViews>,
    palettes: Res<PaletteViews>,
    mut cameras: Query<(&mut ExtractedCamera, &mut ViewTarget)>,
    mut context: RenderContext,
) {
    let (Some(view), Ok((mut camera, mut textures))) =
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
    let (source, corner) = match palettes.draw(view, picture, &mut context) {
        true => (&view.scratch, UVec2::ZERO),
        false => (picture, view.small.min),
    };
    // Asking for the attachment lets Bevy clear it, if this is the camera that should.
    let attachment = textures.get_unsampled_color_attachment();
    let rows = &upscale_rows(view.first, view.scale, corner);
    let draw = Draw { source, depth: None, rows, target: attachment, area: Some(view.real) };
    let pass = if view.is_overlay { Pass::UpscaleOver } else { Pass::Upscale };
    view.pipelines.draw(pass, &mut context, draw);
}
