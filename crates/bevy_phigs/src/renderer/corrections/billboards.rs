//! Particle crates lay a quad along the first two columns of `view.world_from_view`. An oblique view keeps its
//! two scales in the projection, so those columns would be drawn too long, and unequally. The renderer's copy
//! of the view therefore has the scales in its transform. The game's `GlobalTransform` and `Projection` do not
//! change.
//!
//! Test: `a_quad_along_the_views_axes_is_a_unit_square`.

use bevy::{
    prelude::*,
    render::{Extract, RenderApp},
};

use super::{correction::Correction, switches::Corrections};
use crate::renderer::view_marks::ScalesAxes;

pub(crate) fn finish(app: &mut App) {
    app.sub_app_mut(RenderApp).add_systems(ExtractSchedule, extract);
}

fn extract(corrections: Extract<Res<Corrections>>, mut scales_axes: ResMut<ScalesAxes>) {
    scales_axes.0 = corrections.is_applied(Correction::Billboards);
}
