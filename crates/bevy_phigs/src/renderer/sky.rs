//! A field of view for the sky alone. `corrections/shaders/sky.wgsl` draws with it.

use std::f32::consts::PI;

use bevy::{
    prelude::*,
    render::{Extract, Render, RenderApp, sync_world::RenderEntity, view::ExtractedView},
};

use super::{
    extraction::Extracted,
    reserved::Channel,
    view_marks::{ExtractedLens, ScalesAxes, StoreInMatrices},
};
use crate::{
    camera::{
        PhigsCamera,
        lens::{CameraLens, Lens},
        overlay::Overlay,
    },
    settings::settings,
    warnings::warn_in,
};

/// Chooses the field of view of a camera's `Skybox` or atmosphere. The middle of the picture looks along the
/// projectors.
///
/// Without this component the sky is 45° high in a parallel view, and in perspective it has the view's own field
/// of view. With it, a perspective view's sky keeps this field of view until the view's own is wider.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_camera(mut commands: Commands) {
///     commands.spawn((PhigsCamera::new(ViewSpec::cabinet()), SkyFov::new(60f32.to_radians())));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq, no_auto_register)]
#[require(PhigsCamera)]
#[must_use]
#[type_path = "bevy_phigs"]
pub struct SkyFov {
    radians: f32,
}

impl Default for SkyFov {
    /// It is 45°, as that of Bevy's default camera is.
    fn default() -> Self {
        Self::new(PerspectiveProjection::default().fov)
    }
}

impl SkyFov {
    /// The angle from the top of the picture to the bottom, from 0 to less than π. At 0 a parallel view
    /// sees the sky in one direction, and so in one colour.
    pub const fn new(radians: f32) -> Self {
        Self { radians }
    }

    settings! {
        /// See [`new`](Self::new).
        with_radians, set_radians, radians => radians: f32;
    }

    fn is_valid(&self) -> bool {
        (0.0..PI).contains(&self.radians)
    }

    /// What has to be added to the tangent of half the view's own field of view.
    fn extra_tangent(&self, lens: &Lens) -> f32 {
        let window = lens.volume.window;
        let own = window.half_size().y / window.center().extend(1.0).length();
        ((self.radians / 2.0).tan() - if lens.volume.perspective { own } else { 0.0 }).max(0.0)
    }
}

pub(super) fn check(entity: EntityRef, world: &World) {
    if entity.get::<SkyFov>().is_some_and(|fov| !fov.is_valid()) {
        let cure = "does nothing with this angle; give radians from 0 to less than π";
        warn_in(world, "SkyFov", entity.id(), cure);
    }
}

/// What the sky of a camera in the render world adds to the tangent of half its field of view.
#[derive(Component)]
struct ExtraTangent(f32);

pub(super) fn finish(app: &mut App) {
    app.sub_app_mut(RenderApp)
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, store_spreads.in_set(StoreInMatrices));
}

fn extract(
    cameras: Extract<Query<(RenderEntity, Option<&SkyFov>, &CameraLens, &Overlay)>>,
    mut extracted: Extracted<ExtraTangent>,
) {
    for (camera, fov, lens, overlay) in &cameras {
        let extra = lens.0.map(|lens| match fov.filter(|fov| fov.is_valid()) {
            Some(fov) => fov.extra_tangent(&lens),
            None => {
                let share = overlay.parallel_share.unwrap_or(f32::from(!lens.volume.perspective));
                share * SkyFov::default().extra_tangent(&lens)
            }
        });
        extracted.set(camera, extra.map(ExtraTangent));
    }
}

/// Tells the shaders how far the rays fan out for each pixel, which holds however the picture has been cropped
/// or shrunk.
fn store_spreads(
    scales_axes: Res<ScalesAxes>,
    views: Query<(&ExtractedLens, &ExtraTangent, &mut ExtractedView)>,
) {
    for (ExtractedLens { lens, .. }, extra, mut view) in views {
        let height = lens.volume.window.height() / scales_axes.scale(lens).y;
        let half_in_pixels = height * view.clip_from_view.y_axis.y * view.viewport.w as f32 / 4.0;
        if extra.0 > 0.0 {
            Channel::SkySpread.store(&mut view.clip_from_view, extra.0 / half_in_pixels);
        }
    }
}
