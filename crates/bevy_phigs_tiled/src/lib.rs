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
//! # Properties
//!
//! With no properties, tile layers lie on the ground and tile objects stand upright. These properties go on
//! a layer, a group, a tileset, a tile or an object. Heights are in the map's pixels, up the screen. None of
//! them moves anything in the picture.
//!
//! | property | value | meaning |
//! | --- | --- | --- |
//! | `shape` | `floor`, `upright`, `wall_x`, `wall_z` or `box` | The solid that the tile is a picture of. It is fitted to the tile's outline. |
//! | `height` | a number | The height of a box. It makes a tile that has no `shape` a box. |
//! | `elevation` | a number | How far above the ground its base is. Those of a tile, its layer and its groups add up. |
//! | `storey` | a whole number | Raises it by so many of the map's `storey_height`. It fades while the hero is under it. |
//! | `roof` | `true` | It fades while the hero is under it. Each building fades by itself. |
//!
//! These go on the map itself.
//!
//! | property | default | meaning |
//! | --- | --- | --- |
//! | `lean` | `up` | The way that height is drawn: `up`, `up_left`, `up_right`, or degrees anticlockwise from the right. |
//! | `storey_height` | the width of a cell | The height of a storey. |
//! | `smooth` | `false` | Filters the tiles when they are scaled, for art that is not pixel art. |
//! | `project` | the nearest | The `.tiled-project` file that has the default members of its classes. |

#![forbid(unsafe_code)]

mod cells;
mod contents;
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
