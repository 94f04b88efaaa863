//! Making `VisibilityRange` follow the zoom.

use bevy::{
    camera::{
        ShadowLodOrigin,
        primitives::Aabb,
        visibility::{
            NoCpuCulling, VisibilityRange, VisibilitySystems, VisibleEntityRanges,
            check_visibility_cpu_culling, check_visibility_ranges,
        },
    },
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderSystems,
        sync_world::RenderEntity,
        view::{ExtractedView, RenderShadowLodOrigin, ViewUniformOffset, prepare_view_uniforms},
    },
    utils::Parallel,
};

use super::{extraction::Extracted, view_marks::AfterExtraction, view_uniform::ViewUniformWriter};
use crate::{
    camera::{
        PhigsCamera,
        lens::{CameraLens, USUAL_DISTANCE_IN_HEIGHTS},
    },
    settings::settings,
    version::camera_of_shadow,
};

/// Chooses where a camera measures each `VisibilityRange` from.
///
/// Bevy measures a range from its camera, which in a parallel view stands far back. A [`PhigsCamera`]
/// measures from where Bevy's default perspective camera would stand to show as much: 1.2 window heights from the
/// window's centre, towards the viewer. Ranges that suit that camera then suit every view, and follow the zoom.
/// A perspective view whose eye is nearer than that keeps its eye.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_camera_with_less_detail(mut commands: Commands) {
///     commands.spawn((PhigsCamera::new(ViewSpec::cabinet()), RangeByZoom::new(2.5)));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(PhigsCamera)]
#[must_use]
#[type_path = "bevy_phigs::renderer::ranges"]
pub struct RangeByZoom {
    #[reflect(default = "usual_heights")]
    heights: Option<f32>,
}

const fn usual_heights() -> Option<f32> {
    Some(USUAL_DISTANCE_IN_HEIGHTS)
}

impl Default for RangeByZoom {
    /// It is what a camera does without this component.
    fn default() -> Self {
        Self { heights: usual_heights() }
    }
}

impl RangeByZoom {
    /// Measures from Bevy's camera, which is [`eye_distance`](crate::PhigsView::eye_distance) from the window.
    pub const OFF: Self = Self { heights: None };

    /// Measures from this many window heights before the window's centre.
    pub const fn new(heights: f32) -> Self {
        Self { heights: Some(heights) }
    }

    settings! {
        /// See [`new`](Self::new). `None` is [`OFF`](Self::OFF).
        with_heights, set_heights, heights => heights: Option<f32>;
    }
}

/// The point that a camera in the render world measures ranges from. No camera has one while nothing has a range.
#[derive(Component)]
struct RangeOrigin {
    /// The camera's entity in the main world.
    camera: Entity,
    eye: Vec3,
    point: Vec3,
}

pub(super) fn finish(app: &mut App) {
    let check = check_again
        .run_if(any_with_component::<VisibilityRange>.and_then(any_with_component::<CameraLens>))
        .in_set(VisibilitySystems::CheckVisibility)
        .after(check_visibility_ranges)
        .before(check_visibility_cpu_culling);
    app.add_systems(PostUpdate, check);
    let write = write_uniforms.in_set(RenderSystems::PrepareResources).after(prepare_view_uniforms);
    app.sub_app_mut(RenderApp).add_systems(ExtractSchedule, extract).add_systems(
        Render,
        (move_shadow_origin.in_set(AfterExtraction), write)
            .run_if(any_with_component::<RangeOrigin>),
    );
}

/// The point from which a camera measures visibility ranges, unless that is left to Bevy.
fn origin(lens: &CameraLens, range: Option<&RangeByZoom>, pose: &GlobalTransform) -> Option<Vec3> {
    let lens = lens.0.as_ref()?;
    let heights = range.copied().unwrap_or_default().heights.filter(|it| it.is_finite())?;
    let forward = lens.subject() - lens.height * heights;
    let along = if lens.volume.perspective {
        lens.volume.window.center().extend(-1.0) * forward.max(0.0)
    } else {
        Vec3::NEG_Z * forward
    };
    Some(pose.transform_point(along))
}

/// Says which of a thing's levels of detail a camera shows.
#[cfg(feature = "drawing")]
#[derive(bevy::ecs::system::SystemParam)]
pub(crate) struct LevelsOfDetail<'w, 's> {
    cameras: Query<
        'w,
        's,
        (&'static CameraLens, &'static GlobalTransform, Option<&'static RangeByZoom>),
    >,
    meshes:
        Query<'w, 's, (&'static VisibilityRange, &'static GlobalTransform, Option<&'static Aabb>)>,
}

#[cfg(feature = "drawing")]
impl LevelsOfDetail<'_, '_> {
    /// While two levels fade into each other, the one that has more of the pixels counts.
    pub fn shows(&self, camera: Entity, mesh: Entity) -> bool {
        let (Ok((lens, eye, by_zoom)), Ok((range, pose, bounds))) =
            (self.cameras.get(camera), self.meshes.get(mesh))
        else {
            return true;
        };
        let from = origin(lens, by_zoom, eye).unwrap_or(eye.translation());
        let center = bounds.filter(|_| range.use_aabb).map_or(Vec3::ZERO, |at| at.center.into());
        let [start, end] =
            [&range.start_margin, &range.end_margin].map(|m| m.start.midpoint(m.end));
        (start..end).contains(&from.distance(pose.transform_point(center)))
    }
}

/// Runs Bevy's own check of visibility ranges again, with each camera moved to the point that it
/// measures from. The cameras are moved back before any other system can run.
fn check_again(
    ranges: ResMut<VisibleEntityRanges>,
    scratch: Local<Parallel<Vec<(Entity, u32)>>>,
    mut queries: ParamSet<(
        Query<(&CameraLens, Option<&RangeByZoom>, &mut GlobalTransform)>,
        (
            Query<(Entity, &GlobalTransform), Or<(With<Camera>, With<ShadowLodOrigin>)>>,
            Query<
                (Entity, &GlobalTransform, Option<&Aabb>, &VisibilityRange),
                Without<NoCpuCulling>,
            >,
        ),
    )>,
    mut poses: Local<Vec<GlobalTransform>>,
) {
    for (lens, range, mut pose) in &mut queries.p0() {
        poses.push(*pose);
        if let Some(origin) = origin(lens, range, &pose) {
            *pose.bypass_change_detection() = GlobalTransform::from_translation(origin);
        }
    }
    let (views, meshes) = queries.p1();
    check_visibility_ranges(ranges, views, scratch, meshes);
    for ((.., mut pose), before) in queries.p0().iter_mut().zip(poses.drain(..)) {
        *pose.bypass_change_detection() = before;
    }
}

fn extract(
    cameras: Extract<Query<(Entity, RenderEntity, &GlobalTransform), With<Camera>>>,
    lenses: Extract<Query<(&CameraLens, Option<&RangeByZoom>)>>,
    meshes: Extract<Query<(), With<VisibilityRange>>>,
    mut extracted: Extracted<RangeOrigin>,
) {
    for (camera, copy, pose) in &cameras {
        let lens = lenses.get(camera).ok().filter(|_| !meshes.is_empty());
        let point = lens.and_then(|(lens, range)| origin(lens, range, pose));
        extracted
            .set(copy, point.map(|point| RangeOrigin { camera, eye: pose.translation(), point }));
    }
}

/// The shadows of point and spot lights measure from one camera, which Bevy has chosen.
fn move_shadow_origin(
    origins: Query<&RangeOrigin>,
    shadows: Option<ResMut<RenderShadowLodOrigin>>,
) {
    if let Some(mut shadows) = shadows
        && let Some(origin) = origins.iter().find(|origin| origin.eye == shadows.0)
    {
        shadows.0 = origin.point;
    }
}

/// Writes the point that ranges are measured from into the view uniforms of the camera and of its
/// sun shadows, which the shaders cull and fade by.
fn write_uniforms(
    origins: Query<&RangeOrigin>,
    views: Query<(&ExtractedView, &ViewUniformOffset)>,
    mut uniforms: ViewUniformWriter,
) {
    for (view, start) in &views {
        let view = view.retained_view_entity;
        let owners = [Some(view.main_entity.id()), camera_of_shadow(view)];
        if let Some(origin) = origins.iter().find(|origin| owners.contains(&Some(origin.camera))) {
            uniforms.write(start, |it| it.lod_view_world_position.x, origin.point.to_array());
        }
    }
}
