//! A Tiled map as the level.

use std::path::{Path, PathBuf};

use bevy::{asset::AssetLoadFailedEvent, prelude::*};
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapFile, MapGrid, MapLoaded, MapObject, PhigsTiledPlugin, TiledMap};
use phigs_demo::{StillLoading, SubjectFailed, scenery::polygons};

use crate::{
    camera::Choices,
    files::{self, Watched},
    level::{Arrival, Level, Notice, Start},
    walking::Hero,
};

/// The hero starts at an object that has one of these words in its name or its class.
const START_WORDS: [&str; 4] = ["start", "hero", "player", "spawn"];
/// The name of the map's own view among the choices.
const VIEW: &str = "as drawn";

pub fn is_map(path: &Path) -> bool {
    files::has_extension(path, "tmx")
}

/// Starts to load a map. It replaces the level once it has loaded.
pub fn open(path: PathBuf) -> impl Command {
    move |world: &mut World| {
        let (file, watched) = Watched::load(world.resource(), &path);
        world.spawn((TiledMap::new(file), watched, StillLoading));
    }
}

pub fn plugin(app: &mut App) {
    app.add_plugins(PhigsTiledPlugin).add_systems(Update, (report_failures, enter).chain());
}

/// A map that has loaded before stays as it was.
pub fn report_failures(
    mut commands: Commands,
    mut failures: MessageReader<AssetLoadFailedEvent<MapFile>>,
    maps: Query<(Entity, &TiledMap), Without<MapGrid>>,
) {
    for failure in failures.read() {
        let cause = files::cause(&failure.error);
        commands.write_message(SubjectFailed(format!("cannot show {}: {cause}", failure.path)));
        for (map, _) in maps.iter().filter(|(_, map)| map.file().id() == failure.id) {
            commands.entity(map).despawn();
        }
    }
}

fn enter(
    mut commands: Commands,
    mut loaded: MessageReader<MapLoaded>,
    (grids, objects): (Query<&MapGrid>, Query<(&MapObject, &GlobalTransform)>),
    (old, mut start, mut notice): (Option<Res<Level>>, ResMut<Start>, ResMut<Notice>),
    hero: Single<Entity, With<Hero>>,
    camera: Single<(&mut Choices, &mut PhigsCamera, Option<&mut PixelArt>)>,
    (children, window): (Query<&Children>, Single<&Window>),
    mut meshes: ResMut<Assets<Mesh>>,
) {
    let Some((map, Ok(grid))) = loaded.read().last().map(|it| (it, grids.get(it.entity))) else {
        return;
    };
    notice.0.clear();
    commands.entity(map.entity).remove::<StillLoading>();
    commands.spawn(Arrival { hero: *hero, frames: 2, keeps_place: map.is_reload });
    if map.is_reload {
        return;
    }
    if let Some(mut old) = old.and_then(|old| commands.get_entity(old.root).ok()) {
        old.try_despawn();
    }
    let IRect { min, max } = grid.cells();
    let corners =
        [min, min.with_x(max.x), max, max.with_x(min.x)].map(|cell| grid.cell_center(cell));
    // A map of walls alone has no ground, so the hero walks on a mesh that is not drawn.
    let floor = polygons(&[&[3, 2, 1, 0].map(|i| corners[i] - Vec3::Y * 0.001)]);
    commands.spawn((Mesh3d(meshes.add(floor)), ChildOf(map.entity)));
    let bounds = corners.iter().fold([corners[0]; 2], |[min, max], &at| [min.min(at), max.max(at)]);
    commands.insert_resource(Level { root: map.entity, bounds });

    let own: Vec<_> =
        children.iter_descendants(map.entity).filter_map(|it| objects.get(it).ok()).collect();
    let named = START_WORDS.iter().find_map(|word| {
        own.iter().find(|(object, _)| {
            format!("{} {}", object.name(), object.properties().class())
                .to_lowercase()
                .contains(word)
        })
    });
    start.0 = start.0.or(named.map(|(_, pose)| pose.translation()));

    // Each of the map's pixels is a whole number of the window's, and about twelve units show.
    let (pixels, pixels_per_unit) = (window.physical_height() as f32, grid.pixels_per_unit());
    let zoom = (pixels / pixels_per_unit / 12.0).round().max(1.0);
    let (mut choices, mut camera, art) = camera.into_inner();
    choices.views.retain(|(name, _)| name != VIEW);
    choices.views.push((VIEW.into(), map.view.with_height(pixels / zoom / pixels_per_unit)));
    if !choices.is_view_fixed {
        choices.view = choices.views.len() - 1;
    }
    camera.set_view(choices.views[choices.view].1);
    if !choices.is_art_fixed {
        choices.art = PixelArt::new(pixels_per_unit);
        art.into_iter().for_each(|mut art| *art = choices.art);
    }
}
