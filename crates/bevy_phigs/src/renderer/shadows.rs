//! Where a directional light's shadow cascades go.
//!
//! Bevy's default cascades end 150 units from the eye and are finest next to it. A parallel view's
//! eye is far from everything, so they are moved to the ground in view. A light has one set of
//! bounds for all cameras: the camera that needs the nearest ones chooses them, and every other
//! one trims its cascades to the distances that it cares about. Beside a stock camera they stay as
//! they are.

use bevy::{
    camera::CameraProjection,
    light::{
        CascadeShadowConfig, CascadeShadowConfigBuilder, Cascades, DirectionalLightShadowMap,
        SimulationLightSystems,
    },
    pbr::ExtractedDirectionalLight,
    prelude::*,
    render::{Extract, Render, RenderApp},
};

use super::{
    cascade,
    corrections::{correction::Correction, shared_sun::ENDLESS, switches::Corrections},
    lens::{CameraLens, HEADROOM, Lens, REACH_IN_DIAGONALS},
    view_marks::AfterExtraction,
};
use crate::camera::sets::PhigsSystems;

/// From this many window diagonals away, a perspective view is shadowed like a parallel one.
const TELEPHOTO: f32 = 4.0;
/// Bevy's bounds suit a subject up to this far away. Beyond it they grow in proportion.
const USUAL_SUBJECT: f32 = 25.0;

/// The far distance of each of four cascades, and the share by which they overlap.
#[derive(Clone, Copy, PartialEq)]
struct CascadeBounds {
    bounds: [f32; 4],
    overlap: f32,
}

/// The bounds that stand in for Bevy's default ones this frame.
#[derive(Resource)]
struct SunBounds {
    plan: Option<CascadeBounds>,
    /// Bevy's default, and its default in WebGL2, which has one cascade.
    defaults: [CascadeShadowConfig; 2],
}

impl Default for SunBounds {
    fn default() -> Self {
        let with = |num_cascades| CascadeShadowConfigBuilder { num_cascades, ..default() }.build();
        Self { plan: None, defaults: [with(4), with(1)] }
    }
}

impl SunBounds {
    fn stock(&self) -> CascadeBounds {
        let [default, _] = &self.defaults;
        CascadeBounds {
            bounds: [0, 1, 2, 3].map(|i| default.bounds[i]),
            overlap: default.overlap_proportion,
        }
    }

    /// The bounds and overlap to use in place of `config`, unless the game has set it.
    fn replacing(&self, config: &CascadeShadowConfig) -> Option<(&[f32], f32)> {
        let plan = self.plan.as_ref()?;
        let untouched = self.defaults.iter().any(|default| {
            config.bounds == default.bounds
                && config.overlap_proportion == default.overlap_proportion
                && config.minimum_distance == default.minimum_distance
        });
        untouched.then(|| (&plan.bounds[4 - config.bounds.len()..], plan.overlap))
    }
}

/// The cascades that would suit one camera.
struct CascadeRequest {
    plan: CascadeBounds,
    /// The range of distances to shadow: with the camera's own bounds, with another camera's, and
    /// with a single cascade.
    own: [f32; 2],
    shared: [f32; 2],
    single: [f32; 2],
    /// Whether the view is parallel or nearly so.
    boxlike: bool,
}

impl CascadeRequest {
    fn of(lens: &Lens, pose: &GlobalTransform, stock: CascadeBounds) -> Self {
        let (subject, half) = (lens.subject(), lens.half_window());
        let diagonal = 2.0 * half.length();
        if lens.volume.perspective && subject < TELEPHOTO * diagonal {
            let scale = (subject / USUAL_SUBJECT).max(1.0);
            let plan = CascadeBounds { bounds: stock.bounds.map(|bound| bound * scale), ..stock };
            let range = [lens.volume.near, plan.bounds[3].min(lens.volume.far())];
            return Self { plan, own: range, shared: range, single: range, boxlike: false };
        }
        // How far level ground through the window's centre comes forward at the picture's edge.
        let up = pose.affine().matrix3.row(1).abs();
        let reach = REACH_IN_DIAGONALS * diagonal;
        let ground = (half.dot(vec2(up.x, up.y)) / up.z).min(reach);
        let near = (subject - ground - diagonal / 4.0).max(subject / 100.0);
        let far = subject + ground + diagonal / 8.0;
        let (start, end) = (subject - reach - HEADROOM, far.max(subject + reach) + HEADROOM);
        let overlap = (far - near) / far / 20.0;
        let within = |[from, to]: [f32; 2]| [from.max(0.0), to.min(lens.volume.far())];
        Self {
            plan: CascadeBounds { bounds: [near, near.midpoint(far), far, end], overlap },
            own: within([start, end]),
            shared: within([near - diagonal, far + diagonal]),
            single: within([near, far + diagonal / 8.0]),
            boxlike: true,
        }
    }
}

pub(super) fn finish(app: &mut App) {
    let fit = fit_cascades
        .run_if(any_sun_casts_shadows)
        .after(PhigsSystems::Pose)
        .after(SimulationLightSystems::UpdateDirectionalLightCascades)
        .before(SimulationLightSystems::UpdateLightFrusta);
    app.init_resource::<SunBounds>().add_systems(PostUpdate, fit);
    app.sub_app_mut(RenderApp)
        .init_resource::<SunBounds>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, move_bounds.in_set(AfterExtraction));
}

fn any_sun_casts_shadows(lights: Query<&DirectionalLight>) -> bool {
    lights.iter().any(|light| light.shadow_maps_enabled)
}

/// Builds again the cascades that Bevy has just built for each `PhigsCamera`. Bevy's sizes are
/// wrong under skew and off-axis, so this is done for a light with the game's own bounds too.
fn fit_cascades(
    map: Option<Res<DirectionalLightShadowMap>>,
    corrections: Res<Corrections>,
    mut sun: ResMut<SunBounds>,
    cameras: Query<(Entity, &Camera, &GlobalTransform, Option<&CameraLens>), With<Camera3d>>,
    mut lights: Query<(&DirectionalLight, &GlobalTransform, &CascadeShadowConfig, &mut Cascades)>,
) {
    let Some(map) = map else { return };
    let active = || cameras.iter().filter(|(_, camera, ..)| camera.is_active);
    let views =
        || active().filter_map(|(entity, _, pose, lens)| Some((entity, pose, lens?.0.as_ref()?)));
    let stock = sun.stock();
    let plans = || views().map(|(_, pose, lens)| CascadeRequest::of(lens, pose, stock).plan);
    let beside_stock = active().any(|(.., lens)| lens.is_none());
    let chosen = if beside_stock {
        Some(stock)
    } else {
        plans().min_by(|a, b| a.bounds[0].total_cmp(&b.bounds[0]))
    };
    let endless = beside_stock && corrections.is_applied(Correction::SharedSun);
    let end = plans().map(|plan| plan.bounds[3]).reduce(f32::max);
    sun.plan = chosen.zip(end).map(|(mut plan, end)| {
        plan.bounds[3] = if endless { ENDLESS } else { plan.bounds[3].max(end) };
        plan
    });

    for (light, light_pose, config, mut cascades) in &mut lights {
        if !light.shadow_maps_enabled {
            continue;
        }
        let world_from_light = Mat3::from_quat(light_pose.rotation());
        let replaced = sun.replacing(config);
        let (bounds, overlap) = replaced.unwrap_or((&config.bounds, config.overlap_proportion));
        for (entity, pose, lens) in views() {
            let Some(cascades) = cascades.cascades.get_mut(&entity) else { continue };
            let request = CascadeRequest::of(lens, pose, stock);
            let [mut start, end] = match replaced {
                None => [config.minimum_distance, f32::INFINITY],
                Some(([_], _)) => request.single,
                Some(_) if chosen == Some(request.plan) => request.own,
                Some(_) => request.shared,
            };
            for (slot, &bound) in cascades.iter_mut().zip(bounds) {
                let stop =
                    if bound == ENDLESS && replaced.is_some() { end } else { bound.min(end) };
                let mut corners = lens.volume.get_frustum_corners(-start, -stop);
                if stop <= start {
                    // Nothing falls in this cascade, so it should cull every mesh.
                    corners = [corners[0]; 8];
                }
                *slot = cascade::around(corners, request.boxlike, pose, world_from_light, map.size);
                start = start.max(bound * (1.0 - overlap));
            }
        }
    }
}

fn extract(main: Extract<Res<SunBounds>>, mut sun: ResMut<SunBounds>) {
    sun.plan = main.plan;
}

/// The shader picks a cascade by its light's bounds. The game's own component stays as it is.
fn move_bounds(sun: Res<SunBounds>, mut lights: Query<&mut ExtractedDirectionalLight>) {
    for mut light in &mut lights {
        let config = &mut light.cascade_shadow_config;
        if let Some((bounds, overlap)) = sun.replacing(config) {
            config.bounds.copy_from_slice(bounds);
            config.overlap_proportion = overlap;
        }
    }
}
