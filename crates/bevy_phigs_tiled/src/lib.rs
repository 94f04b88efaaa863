//! Maps from [Tiled](https://www.mapeditor.org), from [LDtk](https://ldtk.io) or from code, as lit 3D scenes that sort
//! themselves, for `bevy_phigs` cameras.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_phigs::prelude::*;
//! use bevy_phigs_tiled::{MapLoaded, PhigsTiledPlugin, TiledMap};
//!
//! fn main() {
//!     App::new()
//!         .add_plugins((DefaultPlugins, PhigsPlugin, PhigsTiledPlugin))
//!         .add_systems(Startup, set_up)
//!         .add_observer(|map: On<MapLoaded>, mut camera: Single<&mut PhigsCamera>| {
//!             camera.set_view(map.view);
//!         })
//!         .run();
//! }
//!
//! fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
//!     commands.spawn(TiledMap::new(assets.load("village.tmx")));
//!     commands.spawn(PhigsCamera::default());
//! }
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | load a map, and read or change its tiles | [`TiledMap`], [`MapTile`] |
//! | make a map in code | [`TiledMap::from_image`], [`TileGrid`] |
//! | get the view that matches it | [`MapLoaded`], [`MapGrid::view`] |
//! | convert between cells and the world, or find the cell under the cursor | [`MapGrid`] |
//! | move a hero with collision, or ask what blocks | [`MapGrid::walk`], [`TiledMap::is_blocked`], [`MapGrid::solids`] |
//! | say from code what layers and tiles are | [`MapRules`] |
//! | colour some cells | [`CellTints`] |
//! | put a hero, lights and zones where its objects are | [`MapObject`] |
//! | read the properties that it has in Tiled | [`MapProperties`] |
//!
//! Houses, trees and walls stand up by themselves, from what the map says of collision and of its layers. The manual's
//! page on maps, which is `docs/maps.md` in the repository, lists the custom properties that give tiles a shape, a
//! height or a roof.

#![forbid(unsafe_code)]

mod atlas;
mod cells;
mod contents;
mod error;
mod faces;
mod fit;
mod from_code;
mod grid;
mod infer;
mod layer_tree;
mod layout;
mod level;
mod loaded;
mod loader;
mod map;
mod map_file;
mod object;
mod placement;
mod plan;
mod properties;
mod read;
mod rules;
mod scene;
mod shape;
mod standing;
mod terrain;
mod tile;
mod tile_grid;
mod tile_store;
mod tints;
mod view;

use bevy::{asset::Asset, pbr::PbrPlugin, prelude::*};
use bevy_phigs::{LoadRetries, PhigsPlugin, install_when};

pub use self::{
    grid::{InferredTile, MapGrid},
    level::MapLevel,
    map::{MapLoaded, TileError, TiledMap},
    map_file::MapFile,
    object::{MapObject, MapText},
    properties::MapProperties,
    rules::{LayerRole, MapRules, MapWords},
    shape::{TileSettings, TileShape},
    standing::StandReason,
    terrain::{
        merging::MapSolid,
        rays::{CellFace, CellHit},
        walking::Walker,
    },
    tile::MapTile,
    tile_grid::TileGrid,
    tints::CellTints,
};
pub use tiled;

/// Loads and draws each [`TiledMap`]. It adds [`PhigsPlugin`] too, and the plugins may come in any order.
///
/// In an app with no renderer, such as a server, it needs only Bevy's `AssetPlugin`.
#[derive(Debug, Default)]
pub struct PhigsTiledPlugin;

impl Plugin for PhigsTiledPlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins(PhigsPlugin);
        install_when(app, has_assets, install);
    }

    fn finish(&self, app: &mut App) {
        if !has_assets(app) {
            error!("PhigsTiledPlugin cannot load maps; add DefaultPlugins, or Bevy's AssetPlugin");
        }
    }
}

fn has_assets(app: &App) -> bool {
    app.world().contains_resource::<AssetServer>()
}

fn install(app: &mut App) {
    if app.is_plugin_added::<PbrPlugin>() {
        scene::material::install(app);
    }
    let loader = loader::Loader {
        retries: LoadRetries::of(app),
        server: app.world().resource::<AssetServer>().clone(),
    };
    app.add_plugins((
        init_if_missing::<Image>,
        init_if_missing::<Mesh>,
        init_if_missing::<StandardMaterial>,
        init_if_missing::<TextureAtlasLayout>,
        init_if_missing::<scene::material::GroundMaterial>,
    ))
    .register_type::<TiledMap>()
    .init_asset::<MapFile>()
    .register_asset_reflect::<MapFile>()
    .register_asset_loader(loader)
    .add_message::<MapLoaded>()
    .add_plugins(scene::plugin);
}

fn init_if_missing<A: Asset>(app: &mut App) {
    if !app.world().contains_resource::<Assets<A>>() {
        app.init_asset::<A>();
    }
}
