//! Telling shaders that a view belongs to a `PhigsCamera`. `shader_patcher/view.wgsl` and
//! `materials/shaders/marks.wgsl` read the marks.

use bevy::{
    camera::{CameraProjection, SubCameraView},
    math::{Affine3A, Vec3A},
    pbr::LightEntity,
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderSystems, sync_world::RenderEntity, view::ExtractedView,
    },
};

use super::lens::{CameraLens, Lens};

/// 2⁻⁸⁰. A number in the matrix's bottom row that is multiplied by this is too small to change any
/// result, and a shader can still read it.
const HIDDEN: f32 = 1.0 / (1u128 << 80) as f32;

/// An entry of the matrix that is smaller than this is zero, or holds a hidden number.
const UNUSED: f32 = 1e-12;

/// The render world's entity for each camera, with its lens.
#[derive(Resource, Default)]
pub(super) struct Lenses(pub Vec<(Entity, Lens)>);

/// Runs in the render world once the cameras and lights have been extracted, and before Bevy uses
/// them.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AfterExtraction;

/// Runs after [`AfterExtraction`], when the projection matrices are final. Features then store numbers of
/// their own in them, with [`store_in_matrix`].
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StoreInMatrices;

/// Writes a number for shaders into an entry of a projection matrix that no projection uses. If the game's
/// own matrix does use the entry, it stays as it is.
pub(crate) fn store_in_matrix(entry: &mut f32, number: f32) {
    if entry.abs() < UNUSED {
        *entry = number * HIDDEN;
    }
}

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

#[derive(Resource, Default)]
struct Slots(Vec<(Entity, u8)>);

pub(super) fn finish(app: &mut App) {
    let extracted = (AfterExtraction, StoreInMatrices)
        .chain()
        .after(RenderSystems::ExtractCommands)
        .before(RenderSystems::PrepareAssets);
    app.sub_app_mut(RenderApp)
        .init_resource::<Lenses>()
        .init_resource::<Slots>()
        .init_resource::<ScalesAxes>()
        .configure_sets(Render, extracted)
        .add_systems(ExtractSchedule, extract)
        // Cropping a marked matrix would copy the marks into other entries.
        .add_systems(Render, mark_views.after(AfterExtraction).before(StoreInMatrices))
        .add_systems(Render, mark_lights.in_set(RenderSystems::PrepareViews));
}

fn extract(
    cameras: Extract<Query<(RenderEntity, &CameraLens)>>,
    numbered: Extract<Query<(RenderEntity, &ViewSlot)>>,
    mut lenses: ResMut<Lenses>,
    mut slots: ResMut<Slots>,
) {
    lenses.0.clear();
    lenses.0.extend(cameras.iter().filter_map(|(entity, lens)| Some((entity, lens.0?))));
    slots.0.clear();
    slots.0.extend(numbered.iter().map(|(entity, slot)| (entity, slot.0)));
}

/// Marks the views of lights, because a sprite is turned differently for a shadow map than for a
/// camera.
fn mark_lights(views: Query<&mut ExtractedView, With<LightEntity>>) {
    for mut view in views {
        view.clip_from_view.y_axis.w = -HIDDEN;
    }
}

/// Marks the render world's view of each `PhigsCamera`.
fn mark_views(
    lenses: Res<Lenses>,
    slots: Res<Slots>,
    scales_axes: Res<ScalesAxes>,
    mut views: Query<(&mut ExtractedView, &mut Projection)>,
) {
    for (entity, lens) in &lenses.0 {
        let Ok((mut view, mut projection)) = views.get_mut(*entity) else { continue };
        if !matches!(*projection, Projection::Custom(_)) {
            *projection = Projection::custom(AnyProjection);
        }
        let slot = slots.0.iter().find(|(camera, _)| camera == entity).map_or(0, |(_, slot)| *slot);
        // If these entries are in use, the game has replaced the matrix with its own, which must stay
        // as it is.
        if view.clip_from_view.row(3).xy().abs().max_element() > UNUSED {
            continue;
        }
        let scale = scales_axes.scale(lens);
        scale_axes(&mut view, scale);
        mark(&mut view.clip_from_view, lens, slot.into(), lens.unit_lengths.y / scale.y);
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

/// Writes the mark into the matrix, as the view uniform has no spare field. For a parallel view the
/// mark also says how far the subject and the PRP are from the eye, and the length along the view's y that is
/// drawn as a unit of the view plane.
fn mark(clip_from_view: &mut Mat4, lens: &Lens, slot: f32, unit_height: f32) {
    let [subject, prp] =
        if lens.volume.perspective { [0.0, 1.0 + slot] } else { [lens.subject(), lens.setback] };
    clip_from_view.x_axis.w = subject * HIDDEN;
    clip_from_view.y_axis.w = prp * HIDDEN;
    if !lens.volume.perspective && clip_from_view.z_axis.w == 0.0 {
        clip_from_view.z_axis.w = (2.0 * slot + unit_height) * HIDDEN;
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
