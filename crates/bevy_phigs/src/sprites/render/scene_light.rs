//! Knowing whether a game uses lights at all. One that does not would show its art nearly black.

use bevy::{
    light::{AtmosphereEnvironmentMapLight, IrradianceVolume},
    prelude::*,
};

/// Exists from the first frame in which the game has any light, or has changed the ambient light. Until then,
/// sprites and maps are drawn unlit. It is never removed, so they stay dark when the last lamp goes out.
#[derive(Resource)]
pub struct HasLights;

type AnyLight = Or<(
    With<DirectionalLight>,
    With<PointLight>,
    With<SpotLight>,
    With<RectLight>,
    With<AmbientLight>,
    With<EnvironmentMapLight>,
    With<GeneratedEnvironmentMapLight>,
    With<AtmosphereEnvironmentMapLight>,
    With<IrradianceVolume>,
)>;

/// Whether [`HasLights`] should be inserted in this frame.
pub(super) fn is_first_light(
    known: Option<Res<HasLights>>,
    lights: Query<(), AnyLight>,
    ambient: Option<Res<GlobalAmbientLight>>,
) -> bool {
    let usual = GlobalAmbientLight::default();
    let is_changed =
        |it: Res<GlobalAmbientLight>| (it.color, it.brightness) != (usual.color, usual.brightness);
    known.is_none() && (!lights.is_empty() || ambient.is_some_and(is_changed))
}
