//! Where a directional light's shadow cascades go.
//!
//! Bevy measures cascades from the eye, and a parallel view's eye is far from everything. So each camera makes a
//! [`request`], from its view and from the [`depths`] of what it shows. Bevy's default cascades are replaced with
//! ones that fit the ground in view. A game's own cascades count from where Bevy's default camera would stand.
//!
//! A light has one set of bounds for all cameras. The camera that needs the nearest ones chooses them, and every
//! other one trims its cascades to the distances that it cares about. Beside a stock camera they stay as they are.

mod depths;
mod request;

use bevy::{
    camera::{CameraProjection, visibility::VisibilitySystems},
    ecs::entity::EntityHashMap,
    light::{
        CascadeShadowConfig, CascadeShadowConfigBuilder, Cascades, DirectionalLightShadowMap,
        SimulationLightSystems,
    },
    pbr::ExtractedDirectionalLight,
    prelude::*,
    render::{Extract, Render, RenderApp, sync_world::RenderEntity},
};
use smallvec::SmallVec;

use self::{
    depths::Receivers,
    request::{CascadeBounds, CascadeRequest},
};
use super::{
    cascade,
    corrections::{correction::Correction, switches::Corrections},
    extraction::Extracted,
    reserved::cascade_bound,
    view_marks::AfterExtraction,
};
use crate::camera::{
    lens::{CameraLens, Lens},
    sets::PhigsSystems,
};

/// Each light's bounds in this frame, which stand in for those of its `CascadeShadowConfig`.
#[derive(Resource, Default)]
struct SunBounds(EntityHashMap<CascadeBounds>);

/// The same bounds, on the light in the render world.
#[derive(Component)]
struct ExtractedBounds(CascadeBounds);

/// Bevy's default cascades, and its default in WebGL2, which has one.
struct DefaultConfigs([CascadeShadowConfig; 2]);

impl Default for DefaultConfigs {
    fn default() -> Self {
        let with = |num_cascades| CascadeShadowConfigBuilder { num_cascades, ..default() }.build();
        Self([with(4), with(1)])
    }
}

impl DefaultConfigs {
    fn contains(&self, config: &CascadeShadowConfig) -> bool {
        self.0.iter().any(|default| {
            config.bounds == default.bounds
                && config.overlap_proportion == default.overlap_proportion
                && config.minimum_distance == default.minimum_distance
        })
    }
}

/// An active `PhigsCamera` in this frame.
struct ShadowedView {
    camera: Entity,
    pose: GlobalTransform,
    lens: Lens,
    request: CascadeRequest,
}

pub(super) fn finish(app: &mut App) {
    let fit = fit_cascades
        .run_if(any_sun_casts_shadows)
        .after(PhigsSystems::Pose)
        .after(VisibilitySystems::CheckVisibility)
        .after(SimulationLightSystems::UpdateDirectionalLightCascades)
        .before(SimulationLightSystems::UpdateLightFrusta);
    app.init_resource::<SunBounds>().add_systems(PostUpdate, fit);
    app.sub_app_mut(RenderApp)
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, move_bounds.in_set(AfterExtraction));
}

fn any_sun_casts_shadows(lights: Query<&DirectionalLight>) -> bool {
    lights.iter().any(|light| light.shadow_maps_enabled)
}

/// Builds again the cascades that Bevy has just built for each `PhigsCamera`.
fn fit_cascades(
    map: Option<Res<DirectionalLightShadowMap>>,
    corrections: Res<Corrections>,
    mut sun_bounds: ResMut<SunBounds>,
    cameras: Query<(Entity, &Camera, &GlobalTransform, Option<&CameraLens>), With<Camera3d>>,
    lights: Query<(
        Entity,
        &DirectionalLight,
        &GlobalTransform,
        &CascadeShadowConfig,
        &mut Cascades,
    )>,
    receivers: Receivers,
    defaults: Local<DefaultConfigs>,
) {
    sun_bounds.0.clear();
    let stock = CascadeBounds::of(&defaults.0[0]);
    let active = || cameras.iter().filter(|(_, camera, ..)| camera.is_active);
    let views = active().filter_map(|(camera, _, &pose, lens)| {
        let lens = lens?.0?;
        let request = CascadeRequest::new(&lens, &pose, &stock, |usual| {
            receivers.depths(camera, &lens, usual)
        });
        Some(ShadowedView { camera, pose, lens, request })
    });
    let views: SmallVec<[_; 4]> = views.collect();
    let requests = || views.iter().map(|view| &view.request);
    let nearest = requests().min_by(|a, b| a.plan.far[0].total_cmp(&b.plan.far[0]));
    let (Some(map), Some(nearest)) = (map, nearest) else { return };
    let is_beside_stock = active().any(|(.., lens)| lens.is_none());
    let is_endless = is_beside_stock && corrections.is_applied(Correction::SharedSun);
    let least_shift = requests().map(|request| request.shift).fold(f32::MAX, f32::min);

    for (entity, light, light_pose, config, mut cascades) in lights {
        if !light.shadow_maps_enabled {
            continue;
        }
        let is_default = defaults.contains(config);
        let mut bounds = match (is_beside_stock, is_default) {
            (true, _) => CascadeBounds::of(config),
            (false, true) => nearest.plan.last(config.bounds.len()),
            (false, false) => CascadeBounds::of(config).shifted(least_shift),
        };
        let range_of = |request: &CascadeRequest| match (is_default, config.bounds.len()) {
            (false, _) => request.range_for(config),
            (true, 1) => request.single,
            (true, _) if request.plan == bounds => request.own,
            (true, _) => request.shared,
        };
        let world_from_light = Mat3::from_quat(light_pose.rotation());
        let mut furthest = 0f32;
        for view in &views {
            let range = range_of(&view.request);
            furthest = furthest.max(range[1]);
            let slots = cascades.cascades.get_mut(&view.camera).into_iter().flatten();
            for (slot, [start, stop]) in slots.zip(bounds.slices(range)) {
                let mut corners = view.lens.volume.get_frustum_corners(-start, -stop);
                if stop <= start {
                    // Nothing falls in this cascade, so it should cull every mesh.
                    corners = [corners[0]; 8];
                }
                let is_tight = view.request.is_boxlike;
                *slot = cascade::around(corners, is_tight, &view.pose, world_from_light, map.size);
            }
        }
        if let Some((last, inner)) = bounds.far.split_last_mut() {
            *last = cascade_bound(if is_endless { *last } else { last.max(furthest) }, is_endless);
            inner.iter_mut().for_each(|bound| *bound = cascade_bound(*bound, false));
        }
        sun_bounds.0.insert(entity, bounds);
    }
}

fn extract(
    sun_bounds: Extract<Res<SunBounds>>,
    lights: Extract<Query<(Entity, RenderEntity), With<DirectionalLight>>>,
    mut extracted: Extracted<ExtractedBounds>,
) {
    for (light, copy) in &lights {
        extracted.set(copy, sun_bounds.0.get(&light).cloned().map(ExtractedBounds));
    }
}

/// The shader picks a cascade by its light's bounds. The game's own component stays as it is.
fn move_bounds(lights: Query<(&ExtractedBounds, &mut ExtractedDirectionalLight)>) {
    for (ExtractedBounds(bounds), mut light) in lights {
        if light.cascade_shadow_config.bounds.len() == bounds.far.len() {
            light.cascade_shadow_config.bounds.copy_from_slice(&bounds.far);
            light.cascade_shadow_config.overlap_proportion = bounds.overlap;
        }
    }
}
