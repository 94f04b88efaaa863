//! A field of view for the sky alone. `corrections/shaders/sky.wgsl` draws with it.

use std::f32::consts::PI;

use bevy::{
    prelude::*,
    render::{Extract, Render, RenderApp, sync_world::RenderEntity, view::ExtractedView},
};

use super::{
    lens::{CameraLens, Lens},
    view_marks::{ScalesAxes, StoreInMatrices, store_in_matrix},
};
use crate::{camera::PhigsCamera, settings::settings};

/// Gives a camera's `Skybox` or atmosphere a field of view of its own. Without it a parallel view sees the sky
/// in one direction, and so in one colour.
///
/// The middle of the picture looks along the projectors. In perspective the sky keeps this field of view until
/// the view's own is wider, so it does not change through a blend.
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
#[component(on_add = crate::missing_plugin::warn_if_missing)]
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
    /// The angle from the top of the picture to the bottom, from 0 to less than π.
    pub const fn new(radians: f32) -> Self {
        Self { radians }
    }

    settings! {
        /// See [`new`](Self::new).
        with_radians, set_radians, radians => radians: f32;
    }

    pub(crate) fn is_valid(&self) -> bool {
        (0.0..PI).contains(&self.radians)
    }

    /// What has to be added to the tangent of half the view's own field of view.
    fn extra_tangent(&self, lens: &Lens) -> f32 {
        let window = lens.volume.window;
        let own = window.half_size().y / window.center().extend(1.0).length();
        ((self.radians / 2.0).tan() - if lens.volume.perspective { own } else { 0.0 }).max(0.0)
    }
}

/// The render world's entity for each camera that has a [`SkyFov`], with that and its lens.
#[derive(Resource, Default)]
struct Skies(Vec<(Entity, SkyFov, Lens)>);

pub(crate) fn install(app: &mut App) {
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    app.init_resource::<Skies>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, store_spreads.in_set(StoreInMatrices));
}

fn extract(
    cameras: Extract<Query<(RenderEntity, &SkyFov, &CameraLens)>>,
    mut skies: ResMut<Skies>,
) {
    let valid = cameras.iter().filter(|(_, fov, _)| fov.is_valid());
    skies.0.clear();
    skies.0.extend(valid.filter_map(|(camera, fov, lens)| Some((camera, *fov, lens.0?))));
}

/// Tells the shaders how far the rays fan out for each pixel, which holds however the picture has been cropped
/// or shrunk.
fn store_spreads(
    skies: Res<Skies>,
    scales_axes: Res<ScalesAxes>,
    mut views: Query<&mut ExtractedView>,
) {
    for (camera, fov, lens) in &skies.0 {
        let Ok(mut view) = views.get_mut(*camera) else { continue };
        let height = lens.volume.window.height() / scales_axes.scale(lens).y;
        let half_in_pixels = height * view.clip_from_view.y_axis.y * view.viewport.w as f32 / 4.0;
        store_in_matrix(
            &mut view.clip_from_view.y_axis.x,
            fov.extra_tangent(lens) / half_in_pixels,
        );
    }
}
