//! `--as-drawn`: a map's tiles alone, as its editor draws them.

use std::path::PathBuf;

use bevy::{
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    prelude::*,
};
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapGrid, MapObject, PhigsTiledPlugin, TiledMap};
use phigs_demo::{StillLoading, SubjectFailed, fail};

use crate::{files, map};

pub fn add(app: &mut App, path: PathBuf) {
    app.add_plugins((PhigsTiledPlugin, files::plugin))
        .add_message::<SubjectFailed>()
        .insert_resource(ClearColor(Color::BLACK))
        .add_systems(Update, (map::report_failures, stop_if_failed, show).chain());
    let world = app.world_mut();
    // Animated tiles stay on their first frames.
    world.resource_mut::<Time<Virtual>>().pause();
    world.spawn((PhigsCamera::default(), Msaa::Off, Tonemapping::None, DebandDither::Disabled));
    world.commands().queue(map::open(path));
    world.flush();
}

fn stop_if_failed(mut failures: MessageReader<SubjectFailed>, maps: Query<(), With<TiledMap>>) {
    for SubjectFailed(cause) in failures.read() {
        if maps.is_empty() {
            fail(cause);
        }
    }
}

fn show(
    mut commands: Commands,
    map: Single<(Entity, &mut TiledMap, &MapGrid)>,
    objects: Query<&mut Visibility, With<MapObject>>,
    mut camera: Single<&mut PhigsCamera>,
    window: Single<&Window>,
) {
    let (entity, mut map, grid) = map.into_inner();
    map.set_unlit(true);
    objects.into_iter().for_each(|mut object| *object = Visibility::Hidden);
    let pixels = window.physical_size().max(UVec2::ONE);
    let size = pixels.as_vec2() / grid.pixels_per_unit();
    // If the margins cannot be equal, the view moves half a pixel, so that texels stay on pixels.
    let odd =
        ((pixels + grid.size_in_pixels()) % 2).as_vec2() * vec2(0.5, -0.5) / grid.pixels_per_unit();
    let view = grid.view().with_size(size);
    if let Ok(matrices) = view.matrices() {
        camera.set_view(
            view.translated(matrices.world_from_vrc().transform_vector3(odd.extend(0.0))),
        );
    }
    commands.entity(entity).remove::<StillLoading>();
}
