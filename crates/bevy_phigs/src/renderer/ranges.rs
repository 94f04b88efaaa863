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
        render_resource::{ShaderType, encase::StorageBuffer},
        renderer::RenderQueue,
        view::{
            ExtractedView, RenderShadowLodOrigin, ViewUniform, ViewUniformOffset, ViewUniforms,
            prepare_view_uniforms,
        },
    },
    utils::Parallel,
};

use super::{lens::CameraLens, view_marks::AfterExtraction};
use crate::{camera::PhigsCamera, version::camera_of_shadow};

/// Makes each `VisibilityRange` follow this camera's zoom.
///
/// Bevy measures a range from its camera, which in a parallel view stands far back. With this
/// component it measures from where Bevy's default perspective camera would stand to show as much:
/// 1.2 window heights from the window's centre, towards the viewer. Ranges that suit that camera
/// then suit every view. A perspective view whose eye is nearer than that keeps its eye.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// # fn spawn(mut commands: Commands) {
/// commands.spawn((PhigsCamera::new(ViewSpec::cabinet()), RangeByZoom::default()));
/// # }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, Reflect)]
#[reflect(Component, Default, Debug, Clone)]
#[require(PhigsCamera)]
#[non_exhaustive]
#[type_path = "bevy_phigs::renderer::ranges"]
pub struct RangeByZoom {}

/// Each camera that has [`RangeByZoom`]: its entity in the main world, its eye, and the point that
/// ranges are measured from.
#[derive(Resource, Default)]
struct Origins(Vec<(Entity, Vec3, Vec3)>);

pub(super) fn finish(app: &mut App) {
    let check = check_again
        .run_if(any_with_component::<RangeByZoom>)
        .in_set(VisibilitySystems::CheckVisibility)
        .after(check_visibility_ranges)
        .before(check_visibility_cpu_culling);
    app.add_systems(PostUpdate, check);
    let write = write_uniforms.in_set(RenderSystems::PrepareResources).after(prepare_view_uniforms);
    app.sub_app_mut(RenderApp)
        .init_resource::<Origins>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(
            Render,
            (move_shadow_origin.in_set(AfterExtraction), write)
                .run_if(|origins: Res<Origins>| !origins.0.is_empty()),
        );
}

/// The point from which a camera with [`RangeByZoom`] measures visibility ranges.
fn origin(lens: &CameraLens, pose: &GlobalTransform) -> Option<Vec3> {
    let lens = lens.0.as_ref()?;
    let forward = lens.subject() - lens.usual_distance();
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
    cameras: Query<'w, 's, (&'static CameraLens, &'static GlobalTransform, Has<RangeByZoom>)>,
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
        let from = origin(lens, eye).filter(|_| by_zoom).unwrap_or(eye.translation());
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
        Query<(&CameraLens, &mut GlobalTransform), With<RangeByZoom>>,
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
    for (lens, mut pose) in &mut queries.p0() {
        poses.push(*pose);
        if let Some(origin) = origin(lens, &pose) {
            *pose.bypass_change_detection() = GlobalTransform::from_translation(origin);
        }
    }
    let (views, meshes) = queries.p1();
    check_visibility_ranges(ranges, views, scratch, meshes);
    for ((_, mut pose), before) in queries.p0().iter_mut().zip(poses.drain(..)) {
        *pose.bypass_change_detection() = before;
    }
}

fn extract(
    cameras: Extract<Query<(Entity, &CameraLens, &GlobalTransform), With<RangeByZoom>>>,
    mut origins: ResMut<Origins>,
) {
    origins.0.clear();
    origins.0.extend(cameras.iter().filter_map(|(entity, lens, pose)| {
        Some((entity, pose.translation(), origin(lens, pose)?))
    }));
}

/// The shadows of point and spot lights measure from one camera, which Bevy has chosen.
fn move_shadow_origin(origins: Res<Origins>, shadows: Option<ResMut<RenderShadowLodOrigin>>) {
    if let Some(mut shadows) = shadows
        && let Some(&(.., origin)) = origins.0.iter().find(|(_, eye, _)| *eye == shadows.0)
    {
        shadows.0 = origin;
    }
}

/// Writes the point that ranges are measured from into the view uniforms of the camera and of its
/// sun shadows, which the shaders cull and fade by.
fn write_uniforms(
    origins: Res<Origins>,
    views: Query<(&ExtractedView, &ViewUniformOffset)>,
    uniforms: Res<ViewUniforms>,
    queue: Res<RenderQueue>,
    mut field: Local<Option<u64>>,
) {
    let Some(buffer) = uniforms.uniforms.buffer() else { return };
    *field = field.or_else(offset_of_the_origin);
    let Some(field) = *field else { return };
    for (view, start) in &views {
        let view = view.retained_view_entity;
        let owners = [Some(view.main_entity.id()), camera_of_shadow(view)];
        let at = u64::from(start.offset) + field;
        if let Some((.., origin)) =
            origins.0.iter().find(|(camera, ..)| owners.contains(&Some(*camera)))
            && at + size_of::<Vec3>() as u64 <= buffer.size()
        {
            queue.write_buffer(buffer, at, origin.to_array().map(f32::to_le_bytes).as_flattened());
        }
    }
}

/// The byte offset of `lod_view_world_position` in the view uniform. It is found by decoding a
/// uniform from bytes in which each number is its own offset.
fn offset_of_the_origin() -> Option<u64> {
    let offsets = (0..ViewUniform::min_size().get()).step_by(size_of::<f32>());
    let bytes: Vec<u8> = offsets.flat_map(|offset| (offset as f32).to_le_bytes()).collect();
    let uniform: ViewUniform = StorageBuffer::new(bytes).create().ok()?;
    Some(uniform.lod_view_world_position.x as u64)
}
