//! [Tiled](https://www.mapeditor.org) maps as lit 3D scenes that sort themselves, for `bevy_phigs` cameras.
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
//! | get the view that matches it | [`MapLoaded`], [`MapGrid::view`] |
//! | convert between cells and the world, or find the cell under the cursor | [`MapGrid`] |
//! | put a hero, lights and zones where its objects are | [`MapObject`] |
//! | read the properties that it has in Tiled | [`MapProperties`] |
//!
//! With no properties, tile layers lie on the ground and tile objects stand upright. The manual's page on maps, which is
//! `docs/maps.md` in the repository, lists the custom properties that give tiles a shape, a height or a roof.

#![forbid(unsafe_code)]

mod cells;
mod contents;
mod error;
mod file;
mod fit;
mod grid;
mod layer_tree;
mod layout;
mod map;
mod object;
mod placement;
mod properties;
mod scene;
mod tile;
mod view;

use bevy::{asset::Asset, pbr::PbrPlugin, prelude::*};
use bevy_phigs::{LoadRetries, PhigsPlugin, install_when};

pub use self::{
    contents::MapFile,
    grid::MapGrid,
    map::{MapLoaded, TileError, TiledMap},
    object::MapObject,
    properties::MapProperties,
    tile::MapTile,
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
    let loader = file::Loader {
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
