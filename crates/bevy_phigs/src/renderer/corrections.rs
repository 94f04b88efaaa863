//! What Bevy's renderer gets wrong under a `PhigsCamera`, one module for each.
//!
//! A module says what Bevy assumes, has the code that mends it, and names the test in the
//! workspace's `tests/render` that fails without it. Most edit Bevy's shaders, which have no hooks.
//! No edit changes what a stock camera draws: it applies only to a marked or a skewed view or to this
//! crate's materials, or only culls less.

mod ambient_occlusion;
mod atmosphere;
mod billboards;
pub(crate) mod correction;
mod depth_of_field;
mod distance_fog;
mod forward_decal;
mod gpu_clustering;
mod infinite_grid;
mod light_range;
mod occlusion_culling;
mod ray_marching;
mod shared_sun;
mod skybox;
mod storey_lamps;
pub(crate) mod switches;
mod temporal_jitter;
mod transmission;
mod unlit_colors;
mod view_direction;
mod volumetric_fog;

use bevy::{asset::AssetEventSystems, prelude::*};

use self::{correction::Correction, switches::Corrections};
use super::shader_patcher::{PatchSetId, ShaderPatcher, patch::Patch};

impl Correction {
    /// The correction's edits to Bevy's shaders.
    fn patches(self, assets: &AssetServer) -> &'static [Patch] {
        match self {
            Self::AmbientOcclusion => ambient_occlusion::PATCHES,
            Self::Atmosphere => atmosphere::PATCHES,
            Self::DepthOfField => depth_of_field::PATCHES,
            Self::DistanceFog => distance_fog::PATCHES,
            Self::ForwardDecal => forward_decal::PATCHES,
            Self::GpuClustering => gpu_clustering::PATCHES,
            Self::InfiniteGrid => infinite_grid::patches(assets),
            Self::LightRange => light_range::PATCHES,
            Self::OcclusionCulling => occlusion_culling::PATCHES,
            Self::RayMarching => ray_marching::PATCHES,
            Self::SharedSun => shared_sun::PATCHES,
            Self::Skybox => skybox::PATCHES,
            Self::StoreyLamps => storey_lamps::PATCHES,
            Self::Billboards | Self::TemporalJitter => &[],
            Self::Transmission => transmission::PATCHES,
            Self::UnlitColors => unlit_colors::PATCHES,
            Self::ViewDirection => view_direction::PATCHES,
            Self::VolumetricFog => volumetric_fog::PATCHES,
        }
    }

    /// Whether the app has the feature that the correction is for.
    fn has_a_use(self, app: &App) -> bool {
        match self {
            Self::DepthOfField => depth_of_field::has_a_use(app),
            Self::UnlitColors => cfg!(any(feature = "sprites", feature = "pixel_art")),
            Self::StoreyLamps => cfg!(feature = "see_through"),
            _ => true,
        }
    }
}

/// Each correction that has a use in this app, with its patches in the [`ShaderPatcher`].
#[derive(Resource)]
struct CorrectionPatches(Vec<(Correction, PatchSetId)>);

/// Hands the game's switches to the patcher, and copies the patcher's states back for the game to read.
fn patch_shaders(
    patches: Res<CorrectionPatches>,
    mut corrections: ResMut<Corrections>,
    mut patcher: ResMut<ShaderPatcher>,
    mut shaders: ResMut<Assets<Shader>>,
    assets: Res<AssetServer>,
) {
    for &(correction, id) in &patches.0 {
        patcher.set_enabled(id, corrections.is_enabled(correction));
    }
    patcher.update(&mut shaders, &assets);
    for &(correction, id) in &patches.0 {
        if corrections.state(correction) != patcher.state(id) {
            corrections.set_state(correction, patcher.state(id).clone());
        }
    }
}

pub(super) fn finish(app: &mut App) {
    if app.world().contains_resource::<AssetServer>()
        && app.is_plugin_added::<bevy::pbr::PbrPlugin>()
    {
        let wanted: Vec<_> = Correction::all().filter(|it| it.has_a_use(app)).collect();
        let patches = wanted.into_iter().map(|correction| {
            let purpose = format!("apply its correction for {correction}");
            let patches =
                correction.patches(app.world().resource()).iter().map(|patch| (patch, None));
            (correction, ShaderPatcher::add(app, purpose, patches))
        });
        let patches = CorrectionPatches(patches.collect());
        // Before the frame's asset events go out, so that the renderer never sees a shader unedited.
        app.insert_resource(patches)
            .add_systems(PostUpdate, patch_shaders.before(AssetEventSystems));
    }
    #[cfg(feature = "depth_of_field")]
    depth_of_field::settings::finish(app);
    billboards::finish(app);
    gpu_clustering::finish(app);
    temporal_jitter::finish(app);
}
