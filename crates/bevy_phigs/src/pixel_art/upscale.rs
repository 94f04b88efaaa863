//! Spreading the small picture of a [`PixelArt`](crate::PixelArt) camera over its viewport.

use bevy::{
    core_pipeline::{Core3d, Core3dSystems},
    prelude::*,
    render::{
        RenderApp,
        camera::ExtractedCamera,
        renderer::{CurrentView, RenderContext},
        view::ViewTarget,
    },
};

use super::{
    passes::{Draw, Pass},
    small_view::{self, SmallViews, upscale_rows},
};

pub(super) fn install(app: &mut App) {
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    let upscale = upscale.after(Core3dSystems::EarlyPostProcess).after(Core3dSystems::MainPass);
    app.add_systems(Core3d, upscale.run_if(small_view::any).before(Core3dSystems::PostProcess));
}

/// Scales the small picture up, and gives the view its real viewport back.
fn upscale(
    current: Res<CurrentView>,
    views: Res<SmallViews>,
    mut cameras: Query<(&mut ExtractedCamera, &ViewTarget)>,
    mut context: RenderContext,
) {
    let view = views.get(current.0).filter(|view| view.scale > 1.0);
    let (Some(view), Ok((mut camera, target))) = (view, cameras.get_mut(current.0)) else {
        return;
    };
    camera.viewport.clone_from(&view.viewport);
    let textures = target.post_process_write();
    let draw = Draw {
        source: textures.source,
        depth: None,
        rows: &upscale_rows(view.real, view.first, view.scale, view.small.min),
        target: textures.destination,
        area: None,
    };
    view.pipelines.draw(Pass::Upscale, &mut context, draw);
}
