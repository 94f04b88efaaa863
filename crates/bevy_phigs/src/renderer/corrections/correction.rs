//! The list of corrections, with the name of the effect that each one mends.

use std::fmt;

use bevy::prelude::*;

/// One thing that the plugin mends in Bevy's renderer. It displays as the effect's name.
///
/// [`Corrections`](crate::Corrections) has the state of each, and turns it off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_phigs::renderer::corrections::unit"]
pub enum Correction {
    /// Screen-space ambient occlusion in parallel views, and at the picture's border.
    AmbientOcclusion,
    /// The direction in which a parallel view sees the atmosphere.
    Atmosphere,
    /// `DepthOfField` in parallel and off-axis views. It needs the `depth_of_field` feature.
    DepthOfField,
    /// `DistanceFog` as a depth cue in parallel views.
    DistanceFog,
    /// Clustering lights on the GPU under an oblique view. Without it they are clustered on the CPU.
    GpuClustering,
    /// Skips the lights that cannot reach a pixel. It saves time and changes no picture.
    LightRange,
    /// Occlusion culling in parallel views, and with a back plane.
    OcclusionCulling,
    /// Contact shadows and screen-space reflections.
    RayMarching,
    /// Lets a stock camera keep its sun shadows exactly, while a `PhigsCamera` is active beside it.
    SharedSun,
    /// The direction in which a parallel view sees a `Skybox`.
    Skybox,
    /// The size of temporal anti-aliasing's jitter in parallel views.
    TemporalJitter,
    /// The blur of frosted glass in parallel views, and what glass shows under leaning planes.
    Transmission,
    /// Highlights and reflections in an oblique view with a front or back plane.
    ViewDirection,
    /// Volumetric fog and light shafts in parallel views.
    VolumetricFog,
    /// The shape of particles and other quads that lie along the axes in Bevy's view uniform.
    Billboards,
    /// The place of a `ForwardDecal` in parallel views.
    ForwardDecal,
    /// The fading of Bevy's `InfiniteGrid` in parallel views.
    InfiniteGrid,
    /// Keeps tone mapping off unlit sprites and maps. It needs the `sprites` or the `pixel_art` feature.
    UnlitColors,
    /// Puts out the lamps of a storey or a roof that a camera has taken off. It needs the `see_through` feature.
    StoreyLamps,
}

/// Each correction with the name of its effect, in the order of the variants.
pub(crate) const EFFECTS: [(Correction, &str); 19] = [
    (Correction::AmbientOcclusion, "ambient occlusion"),
    (Correction::Atmosphere, "the atmosphere"),
    (Correction::DepthOfField, "depth of field"),
    (Correction::DistanceFog, "distance fog"),
    (Correction::GpuClustering, "light clustering on the GPU"),
    (Correction::LightRange, "skipping lights out of range"),
    (Correction::OcclusionCulling, "occlusion culling"),
    (Correction::RayMarching, "contact shadows and screen-space reflections"),
    (Correction::SharedSun, "sun shadows beside a stock camera"),
    (Correction::Skybox, "the skybox"),
    (Correction::TemporalJitter, "temporal anti-aliasing"),
    (Correction::Transmission, "clear and frosted glass"),
    (Correction::ViewDirection, "highlights with a front or back plane"),
    (Correction::VolumetricFog, "volumetric fog"),
    (Correction::Billboards, "particles that face the camera"),
    (Correction::ForwardDecal, "forward decals"),
    (Correction::InfiniteGrid, "the infinite grid"),
    (Correction::UnlitColors, "the colours of unlit art"),
    (Correction::StoreyLamps, "the lamps of a storey that is gone"),
];

impl Correction {
    /// Every correction.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        EFFECTS.into_iter().map(|(correction, _)| correction)
    }
}

impl fmt::Display for Correction {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(EFFECTS[*self as usize].1)
    }
}
