//! A map from Tiled or LDtk as the level.

use std::path::{Path, PathBuf};

use bevy::{asset::AssetLoadFailedEvent, prelude::*};
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapFile, MapGrid, MapLoaded, MapObject, PhigsTiledPlugin, TiledMap};
use phigs_demo::{StillLoading, SubjectFailed};

use crate::{
    camera::Choices,
    files::{self, Watched},
    level::{Arrival, Level, Notice, Start},
    start,
    walking::Hero,
};

/// The name of the map's own view among the choices.
const VIEW: &str = "as drawn";

#[derive(Resource)]
pub struct Options {
    /// Whether the maps that are opened stand up by themselves.
    pub infers: bool,
    /// The level of LDtk to show of the first map that is opened.
    pub level: Option<String>,
}

pub fn is_map(path: &Path) -> bool {
    ["tmx", "tmj", "json", "world", "ldtk", "ldtkl"].iter().any(|it| files::has_extension(path, it))
}

/// Starts to load a map. It replaces the level once it has loaded.
pub fn open(path: PathBuf) -> impl Command {
    move |world: &mut World| {
        let level = world.resource_mut::<Options>().level.take();
        let (file, watched) = Watched::load(world.resource(), &path, level);
        let map = TiledMap::new(file).with_inferred_shapes(world.resource::<Options>().infers);
        world.spawn((map, watched, StillLoading));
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
    (grids, objects): (Query<(&TiledMap, &MapGrid)>, Query<(&MapObject, &GlobalTransform)>),
    (old, mut start, mut notice): (Option<Res<Level>>, ResMut<Start>, ResMut<Notice>),
    hero: Single<Entity, With<Hero>>,
    camera: Single<(&mut Choices, &mut PhigsCamera, &mut Follow, Option<&mut PixelArt>)>,
    (children, window): (Query<&Children>, Single<&Window>),
) {
    let Some((map, Ok((tiles, grid)))) = loaded.read().last().map(|it| (it, grids.get(it.entity)))
    else {
        return;
    };
    notice.0.clear();
    commands.entity(map.entity).remove::<StillLoading>();
    commands.spawn(Arrival { hero: *hero, frames: 2, keeps_place: map.is_reload });
    let (mut choices, mut camera, mut follow, art) = camera.into_inner();
    follow.set_soft_bounds(grid.bounds(), grid.center().y);
    if map.is_reload {
        return;
    }
    if let Some(mut old) = old.and_then(|old| commands.get_entity(old.root).ok()) {
        old.try_despawn();
    }
    let bounds = [grid.bounds().min, grid.bounds().max].map(|at| at.extend(grid.center().y).xzy());
    commands.insert_resource(Level { root: map.entity, bounds });

    let own: Vec<_> =
        children.iter_descendants(map.entity).filter_map(|it| objects.get(it).ok()).collect();
    start.0 = start.0.or_else(|| start::find(tiles, grid, &own));

    // Each of the map's pixels is a whole number of the window's, and about twelve units show.
    let (pixels, pixels_per_unit) = (window.physical_height() as f32, grid.pixels_per_unit());
    let zoom = (pixels / pixels_per_unit / 12.0).round().max(1.0);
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
