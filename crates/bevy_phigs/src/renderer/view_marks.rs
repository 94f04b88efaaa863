//! Telling shaders that a view belongs to a `PhigsCamera` or to a light, through the [channels](Channel) of its matrix.

use bevy::{
    camera::{CameraProjection, SubCameraView},
    math::{Affine3A, Vec3A},
    pbr::LightEntity,
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderSystems, sync_world::RenderEntity, view::ExtractedView,
    },
};

use super::{extraction::Extracted, reserved::Channel};
use crate::camera::lens::{CameraLens, Lens};

/// A `PhigsCamera` in the render world.
#[derive(Component)]
pub(super) struct ExtractedLens {
    pub lens: Lens,
    slot: ViewSlot,
}

/// Runs in the render world once the cameras and lights have been extracted, and before Bevy uses
/// them.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AfterExtraction;

/// Runs after [`AfterExtraction`], when the projection matrices are final. Features then store numbers of
/// their own in them, with [`Channel::store`].
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StoreInMatrices;

/// A camera's number among those that see through walls, counted from 1. It is 0 for any other
/// camera.
#[derive(Component, Clone, Copy, Default)]
pub(crate) struct ViewSlot(pub u8);

/// Whether each view's x and y axes are scaled so that both are drawn as a unit of the view plane.
/// `corrections/billboards.rs` has the reason.
#[derive(Resource, Default)]
pub(super) struct ScalesAxes(pub bool);

impl ScalesAxes {
    pub fn scale(&self, lens: &Lens) -> Vec2 {
        if self.0 { lens.unit_lengths } else { Vec2::ONE }
    }
}

pub(super) fn finish(app: &mut App) {
    let extracted = (AfterExtraction, StoreInMatrices)
        .chain()
        .after(RenderSystems::ExtractCommands)
        .before(RenderSystems::PrepareAssets);
    app.sub_app_mut(RenderApp)
        .init_resource::<ScalesAxes>()
        .configure_sets(Render, extracted)
        .add_systems(ExtractSchedule, extract)
        // Cropping a marked matrix would copy the marks into other entries.
        .add_systems(Render, mark_views.after(AfterExtraction).before(StoreInMatrices))
        .add_systems(Render, mark_lights.in_set(RenderSystems::PrepareViews));
}

fn extract(
    cameras: Extract<Query<(RenderEntity, Option<&CameraLens>, Option<&ViewSlot>), With<Camera>>>,
    mut extracted: Extracted<ExtractedLens>,
) {
    for (camera, lens, slot) in &cameras {
        let slot = slot.copied().unwrap_or_default();
        extracted.set(camera, lens.and_then(|lens| Some(ExtractedLens { lens: lens.0?, slot })));
    }
}

/// Marks the views of lights, because a sprite is turned differently for a shadow map than for a
/// camera.
fn mark_lights(views: Query<&mut ExtractedView, With<LightEntity>>) {
    for mut view in views {
        Channel::Prp.store(&mut view.clip_from_view, -1.0);
    }
}

/// Marks the render world's view of each `PhigsCamera`.
fn mark_views(
    scales_axes: Res<ScalesAxes>,
    views: Query<(&ExtractedLens, &mut ExtractedView, &mut Projection)>,
) {
    for (ExtractedLens { lens, slot }, mut view, mut projection) in views {
        if !matches!(*projection, Projection::Custom(_)) {
            *projection = Projection::custom(AnyProjection);
        }
        // If these entries are in use, the game has replaced the matrix with its own, which must stay
        // as it is.
        if [Channel::Subject, Channel::Prp].iter().all(|it| it.is_free(&view.clip_from_view)) {
            let scale = scales_axes.scale(lens);
            scale_axes(&mut view, scale);
            mark(&mut view.clip_from_view, lens, slot.0.into(), lens.unit_lengths.y / scale.y);
        }
    }
}

/// Scales view space along x and y, and the projection to match, so that every point is drawn where it was.
fn scale_axes(view: &mut ExtractedView, scale: Vec2) {
    if scale != Vec2::ONE {
        let scale = Affine3A::from_scale(scale.extend(1.0));
        view.world_from_view = (view.world_from_view.affine() * scale).into();
        view.clip_from_view *= Mat4::from(scale);
    }
}

fn mark(clip_from_view: &mut Mat4, lens: &Lens, slot: f32, unit_height: f32) {
    if lens.volume.perspective {
        Channel::Prp.store(clip_from_view, 1.0 + slot);
    } else {
        Channel::Subject.store(clip_from_view, lens.subject());
        Channel::Prp.store(clip_from_view, lens.setback);
        Channel::SlotAndUnit.store(clip_from_view, 2.0 * slot + unit_height);
    }
}

/// The render world reads only the variant of a `Projection`, to choose pipelines. The pipelines
/// for a custom projection suit every matrix, so with this placeholder a blend between parallel and
/// perspective compiles no shaders.
#[derive(Clone, Debug)]
struct AnyProjection;

impl CameraProjection for AnyProjection {
    fn get_clip_from_view(&self) -> Mat4 {
        Mat4::IDENTITY
    }

    fn get_clip_from_view_for_sub(&self, _sub_view: &SubCameraView) -> Mat4 {
        Mat4::IDENTITY
    }

    fn update(&mut self, _width: f32, _height: f32) {}

    fn far(&self) -> f32 {
        1.0
    }

    fn get_frustum_corners(&self, _z_near: f32, _z_far: f32) -> [Vec3A; 8] {
        [Vec3A::ZERO; 8]
    }
}
