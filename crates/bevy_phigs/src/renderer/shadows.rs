//! Where a directional light's shadow cascades go.
//!
//! Bevy's default cascades end 150 units from the eye and are finest next to it. A parallel view's
//! eye is far from everything, so they are moved to the ground in view. A light has one set of
//! bounds for all cameras: the camera that needs the nearest ones chooses them, and every other
//! one trims its cascades to the distances that it cares about.

use bevy::{
    camera::CameraProjection,
    light::{CascadeShadowConfig, Cascades, DirectionalLightShadowMap},
    prelude::*,
};

use super::{
    Lens, cascade,
    lens::{HEADROOM, REACH_IN_DIAGONALS},
};
use crate::drive::Driver;

/// From this many window diagonals away, a perspective view is shadowed like a parallel one.
const TELEPHOTO: f32 = 4.0;
/// Bevy's bounds suit a subject up to this far away. Beyond it they grow in proportion.
const USUAL_SUBJECT: f32 = 25.0;

/// Bevy's default cascades.
const STOCK: Plan = Plan { bounds: [10.0, 24.662_12, 60.822_02, 150.0], overlap: 0.2 };

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Plan {
    bounds: [f32; 4],
    overlap: f32,
}

/// The bounds that stand in for Bevy's default ones this frame.
#[derive(Resource, Default)]
pub(super) struct SunBounds {
    pub plan: Option<Plan>,
    default: CascadeShadowConfig,
}

impl SunBounds {
    /// The bounds and overlap to use in place of `config`, unless the game has set it.
    pub fn replacing(&self, config: &CascadeShadowConfig) -> Option<(&[f32], f32)> {
        let (plan, default) = (self.plan.as_ref()?, &self.default);
        let untouched = config.bounds == default.bounds
            && config.overlap_proportion == default.overlap_proportion
            && config.minimum_distance == default.minimum_distance;
        // WebGL has one cascade.
        untouched.then(|| (&plan.bounds[4 - default.bounds.len()..], plan.overlap))
    }
}

/// What one camera would like.
struct Wish {
    plan: Plan,
    /// The distances to shadow with its own plan, and with another camera's.
    own: [f32; 2],
    shared: [f32; 2],
    /// Whether the view is parallel or nearly so.
    boxlike: bool,
}

impl Wish {
    fn of(lens: &Lens, pose: &GlobalTransform) -> Self {
        let (subject, half) = (lens.subject(), lens.half_window());
        let diagonal = 2.0 * half.length();
        if lens.volume.perspective && subject < TELEPHOTO * diagonal {
            let scale = (subject / USUAL_SUBJECT).max(1.0);
            let plan = Plan { bounds: STOCK.bounds.map(|bound| bound * scale), ..STOCK };
            let range = [lens.volume.near, plan.bounds[3].min(lens.volume.far())];
            return Self { plan, own: range, shared: range, boxlike: false };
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
            plan: Plan { bounds: [near, near.midpoint(far), far, end], overlap },
            own: within([start, end]),
            shared: within([near - diagonal, far + diagonal]),
            boxlike: true,
        }
    }
}

pub(super) fn any_sun_casts_shadows(lights: Query<&DirectionalLight>) -> bool {
    lights.iter().any(|light| light.shadow_maps_enabled)
}

/// Bevy has just built cascades for every camera. Its sizes are wrong under skew and off-axis, so
/// those of a light with the game's own bounds are built again too.
pub(super) fn fit_cascades(
    map: Option<Res<DirectionalLightShadowMap>>,
    mut sun: ResMut<SunBounds>,
    cameras: Query<(Entity, &Camera, &GlobalTransform, Option<&Driver>), With<Camera3d>>,
    mut lights: Query<(&DirectionalLight, &GlobalTransform, &CascadeShadowConfig, &mut Cascades)>,
) {
    let Some(map) = map else { return };
    let active = || cameras.iter().filter(|(_, camera, ..)| camera.is_active);
    let views = || {
        active()
            .filter_map(|(entity, _, pose, driver)| Some((entity, pose, driver?.lens.as_ref()?)))
    };
    let plans = || views().map(|(_, pose, lens)| Wish::of(lens, pose).plan);
    let leader = if active().any(|(.., driver)| driver.is_none()) {
        Some(STOCK)
    } else {
        plans().min_by(|a, b| a.bounds[0].total_cmp(&b.bounds[0]))
    };
    let end = plans().map(|plan| plan.bounds[3]).reduce(f32::max);
    sun.plan = leader.zip(end).map(|(mut plan, end)| {
        plan.bounds[3] = plan.bounds[3].max(end);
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
            let wish = Wish::of(lens, pose);
            let [mut start, end] = match replaced {
                None => [config.minimum_distance, f32::INFINITY],
                Some(_) if leader == Some(wish.plan) => wish.own,
                Some(_) => wish.shared,
            };
            for (slot, &bound) in cascades.iter_mut().zip(bounds) {
                let stop = bound.min(end);
                let mut corners = lens.volume.get_frustum_corners(-start, -stop);
                if stop <= start {
                    // Nothing falls in this cascade, so it should cull every mesh.
                    corners = [corners[0]; 8];
                }
                *slot = cascade::around(corners, wish.boxlike, pose, world_from_light, map.size);
                start = start.max(bound * (1.0 - overlap));
            }
        }
    }
}
