//! Turning MSAA and dithering off while a camera has [`PixelArt`], as both would blur its pixels.

use bevy::{core_pipeline::tonemapping::DebandDither, prelude::*};

use super::PixelArt;
use crate::version::{OnAdd, OnRemove};

/// The camera's settings from before it had `PixelArt`, which are restored when that is removed.
#[derive(Component)]
pub(crate) struct PreviousAntialiasing(Option<Msaa>, Option<DebandDither>);

pub(crate) fn disable_antialiasing(add: OnAdd<PixelArt>, mut commands: Commands) {
    commands.entity(add.entity).queue_silenced(|mut camera: EntityWorldMut| {
        let before = PreviousAntialiasing(camera.get().copied(), camera.get().copied());
        camera.insert_if_new(before).insert((Msaa::Off, DebandDither::Disabled));
    });
}

pub(crate) fn restore_antialiasing(remove: OnRemove<PixelArt>, mut commands: Commands) {
    commands.entity(remove.entity).queue_silenced(|mut camera: EntityWorldMut| {
        if !camera.contains::<PixelArt>()
            && let Some(PreviousAntialiasing(msaa, dither)) = camera.take()
        {
            camera.insert((msaa.unwrap_or_default(), dither.unwrap_or(DebandDither::Enabled)));
        }
    });
}
