//! Bevy jitters an orthographic view by shearing it about the eye, which is a fraction of a pixel
//! only at one distance. This shifts the whole picture instead, as Bevy does in perspective.
//!
//! Tests: `taa_smooths_edges_and_blurs_nothing_else` and `taa_jitters_by_under_half_a_pixel_at_any_depth`.

use bevy::{
    camera::MainPassResolutionOverride,
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderSystems,
        camera::TemporalJitter,
        view::{ExtractedView, ViewUniformOffset, prepare_view_uniforms},
    },
};

use super::{correction::Correction, switches::Corrections};
use crate::renderer::{view_marks::ExtractedLens, view_uniform::ViewUniformWriter};

#[derive(Resource, Default)]
struct Applied(bool);

pub(crate) fn finish(app: &mut App) {
    let needed = |applied: Res<Applied>, jittered: Query<(), With<TemporalJitter>>| {
        applied.0 && !jittered.is_empty()
    };
    let shift = shift.in_set(RenderSystems::PrepareResources).after(prepare_view_uniforms);
    app.sub_app_mut(RenderApp)
        .init_resource::<Applied>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, shift.run_if(needed));
}

fn extract(corrections: Extract<Res<Corrections>>, mut applied: ResMut<Applied>) {
    applied.0 = corrections.is_applied(Correction::TemporalJitter);
}

/// Replaces the jittered matrices in each parallel view's uniform.
fn shift(
    views: Query<(
        &ExtractedLens,
        &ExtractedView,
        &TemporalJitter,
        &ViewUniformOffset,
        Option<&MainPassResolutionOverride>,
    )>,
    mut uniforms: ViewUniformWriter,
) {
    let parallel = views.iter().filter(|(it, ..)| !it.lens.volume.perspective);
    for (_, view, jitter, start, resolution) in parallel {
        let size = resolution.map_or(view.viewport.zw(), |size| size.0).as_vec2();
        let mut clip_from_view = view.clip_from_view;
        clip_from_view.w_axis -= (jitter.offset * vec2(2.0, -2.0) / size).extend(0.0).extend(0.0);
        let (view_from_clip, world_from_view) =
            (clip_from_view.inverse(), view.world_from_view.to_matrix());
        let clip_from_world = clip_from_view * world_from_view.inverse();
        let world_from_clip = world_from_view * view_from_clip;
        uniforms.write(start, |it| it.clip_from_view.x_axis.x, clip_from_view.to_cols_array());
        uniforms.write(start, |it| it.view_from_clip.x_axis.x, view_from_clip.to_cols_array());
        uniforms.write(start, |it| it.clip_from_world.x_axis.x, clip_from_world.to_cols_array());
        uniforms.write(start, |it| it.world_from_clip.x_axis.x, world_from_clip.to_cols_array());
    }
}
