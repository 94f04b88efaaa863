//! Everything that depends on how Bevy's renderer works. A port to another Bevy starts here.

mod cascade;
mod clusters;
mod crowd;
mod extract;
mod lens;
mod shaders;
mod shadows;
mod volume;

use bevy::{
    asset::AssetEventSystems,
    camera::visibility::VisibilitySystems,
    light::SimulationLightSystems,
    prelude::*,
    render::{ExtractSchedule, Render, RenderApp, RenderSystems},
};

pub(crate) use lens::Lens;
pub(crate) use volume::restore_stock;

use crate::PhigsSystems;

pub(crate) fn plugin(app: &mut App) {
    app.add_observer(crowd::join).add_observer(crowd::leave);
    app.init_resource::<shadows::SunBounds>().init_resource::<clusters::Borrowed>().add_systems(
        PostUpdate,
        (
            shadows::fit_cascades
                .run_if(shadows::any_sun_casts_shadows)
                .after(PhigsSystems::Pose)
                .after(SimulationLightSystems::UpdateDirectionalLightCascades)
                .before(SimulationLightSystems::UpdateLightFrusta),
            clusters::prepare
                .run_if(clusters::needed)
                .after(PhigsSystems::Pose)
                .after(VisibilitySystems::CheckVisibility)
                .before(SimulationLightSystems::AssignLightsToClusters),
            clusters::restore
                .run_if(clusters::Borrowed::any)
                .after(clusters::prepare)
                .after(SimulationLightSystems::AssignLightsToClusters)
                .before(SimulationLightSystems::UpdateLightFrusta),
        ),
    );
}

/// By now the renderer exists, if the app has one, whatever the order of the plugins.
pub(crate) fn finish(app: &mut App) {
    let Some(render_app) = app.get_sub_app_mut(RenderApp) else { return };
    render_app
        .init_resource::<extract::Extracted>()
        .add_systems(ExtractSchedule, extract::extract)
        .add_systems(
            Render,
            (
                (extract::mark_views, extract::move_cascade_bounds)
                    .after(RenderSystems::ExtractCommands)
                    .before(RenderSystems::PrepareAssets),
                extract::scale_jitter
                    .after(RenderSystems::PrepareViews)
                    .before(RenderSystems::Prepare),
            ),
        );
    app.init_resource::<shaders::Done>().add_systems(
        PostUpdate,
        shaders::patch.run_if(shaders::any_pending).before(AssetEventSystems),
    );
}
