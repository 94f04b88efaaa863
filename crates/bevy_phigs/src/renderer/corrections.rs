//! What Bevy's renderer gets wrong under a `PhigsCamera`, one module for each.
//!
//! A module says what Bevy assumes, has the code that mends it, and names the test in the
//! workspace's `tests/render` that fails without it. Most edit Bevy's shaders, which have no hooks.
//! No edit changes what a stock camera draws: it applies only to a marked or a skewed view, or only
//! culls less.

mod ambient_occlusion;
mod atmosphere;
mod depth_of_field;
mod distance_fog;
mod gpu_clustering;
mod light_range;
mod occlusion_culling;
mod patch;
mod ray_marching;
mod shared_sun;
mod skybox;
mod state;
mod temporal_jitter;
mod transmission;
mod unit;
mod view_direction;
mod volumetric_fog;

use bevy::prelude::*;

pub(super) use self::{patch::Patch, shared_sun::ENDLESS, state::Switches};
pub use self::{
    state::{CorrectionState, Corrections},
    unit::Correction,
};

impl Correction {
    /// Its edits to Bevy's shaders.
    pub(super) fn patches(self) -> &'static [Patch] {
        match self {
            Self::AmbientOcclusion => ambient_occlusion::PATCHES,
            Self::Atmosphere => atmosphere::PATCHES,
            Self::DepthOfField => depth_of_field::PATCHES,
            Self::DistanceFog => distance_fog::PATCHES,
            Self::GpuClustering => gpu_clustering::PATCHES,
            Self::LightRange => light_range::PATCHES,
            Self::OcclusionCulling => occlusion_culling::PATCHES,
            Self::RayMarching => ray_marching::PATCHES,
            Self::SharedSun => shared_sun::PATCHES,
            Self::Skybox => skybox::PATCHES,
            Self::TemporalJitter => &[],
            Self::Transmission => transmission::PATCHES,
            Self::ViewDirection => view_direction::PATCHES,
            Self::VolumetricFog => volumetric_fog::PATCHES,
        }
    }

    /// Whether the app has the part of Bevy that it corrects.
    pub(super) fn has_a_use(self, app: &App) -> bool {
        app.is_plugin_added::<bevy::pbr::PbrPlugin>()
            && (self != Self::DepthOfField || depth_of_field::has_a_use(app))
    }
}

/// Adds the systems of the corrections that have some.
pub(super) fn finish(app: &mut App) {
    #[cfg(feature = "depth_of_field")]
    depth_of_field::finish(app);
    gpu_clustering::finish(app);
    temporal_jitter::finish(app);
}
