//! Bevy jitters an orthographic view by shearing it about the eye, which is a fraction of a pixel
//! only at one distance. This makes that distance the subject's.
//!
//! Test: `taa_smooths_edges_and_blurs_nothing_else`.

use bevy::{
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderSystems, camera::TemporalJitter, view::ExtractedView,
    },
};

use super::{correction::Correction, switches::Corrections};
use crate::renderer::view_marks::Lenses;

#[derive(Resource, Default)]
struct Applied(bool);

pub(crate) fn finish(app: &mut App) {
    let scale = scale.after(RenderSystems::PrepareViews).before(RenderSystems::Prepare);
    app.sub_app_mut(RenderApp)
        .init_resource::<Applied>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, scale.run_if(|applied: Res<Applied>| applied.0));
}

fn extract(corrections: Extract<Res<Corrections>>, mut applied: ResMut<Applied>) {
    applied.0 = corrections.is_applied(Correction::TemporalJitter);
}

/// Scales each parallel view's jitter so that it is a fraction of a pixel at the subject.
fn scale(lenses: Res<Lenses>, mut views: Query<(&ExtractedView, &mut TemporalJitter)>) {
    for (entity, lens) in lenses.0.iter().filter(|(_, lens)| !lens.volume.perspective) {
        if let Ok((view, mut jitter)) = views.get_mut(*entity) {
            let scale = vec2(view.clip_from_view.x_axis.x, view.clip_from_view.y_axis.y);
            jitter.offset /= scale * lens.subject() / 2.0;
        }
    }
}
