//! Last Orders: a belt-scroller, from its title to its restart.
//!
//! `camera` has the camera, and `states` has the title, the pause and the restart. `hero`, `foes` and `fights`
//! use the queries about the cursor and the picture's edges. `figures`, `scenery` and `hud` draw the game.

mod camera;
mod fighter;
mod fights;
mod figures;
mod foes;
mod hero;
mod hud;
mod level;
mod missiles;
#[cfg(test)]
mod playthrough;
mod scenery;
mod states;

use bevy::prelude::*;
use phigs_demo::{Flags, Parser, StillLoading, ViewFromFlag, arguments, demo_app, views};

use self::{
    camera::StreetView,
    fights::{Progress, Start},
    states::Screen,
};

const KEYS: &str = "WASD: walk   Space: jump   J, click: attack   V: your own eyes   Esc, P: pause";

/// Fight your way down a street at night.
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    flags: Flags,
    /// Skip the title, and start at this fight, from 1 to 4
    #[arg(long, value_name = "NUMBER", value_parser = clap::value_parser!(u8).range(1..=4))]
    fight: Option<u8>,
}

pub(crate) fn main() -> AppExit {
    let Arguments { flags, fight } = arguments();
    let mut views = vec![("street".to_owned(), StreetView::default().0)];
    views.extend(views::presets(|view| view.with_height(12.0)));
    let index = flags.pick(&mut views).unwrap_or(0);

    let mut app = demo_app("brawler", KEYS, &flags);
    app.insert_resource(StreetView(views[index].1)).add_plugins(game);
    if let Some(fight) = fight {
        app.insert_resource(Start(Some(usize::from(fight) - 1)));
        app.world_mut().resource_mut::<NextState<Screen>>().set(Screen::Game);
        app.world_mut().spawn(StillLoading);
        app.add_systems(Update, wait_for_foes);
    }
    app.add_systems(Startup, |mut commands: Commands, camera: Single<Entity, With<Camera3d>>| {
        commands.entity(*camera).insert(ViewFromFlag);
    })
    .run()
}

/// Holds `--screenshot` back until the foes have walked in.
fn wait_for_foes(
    mut commands: Commands,
    progress: Res<Progress>,
    marker: Single<Entity, With<StillLoading>>,
) {
    if progress.seconds > 1.7 {
        commands.entity(*marker).despawn();
    }
}

fn game(app: &mut App) {
    app.add_plugins((states::plugin, camera::plugin, fighter::plugin, hero::plugin, foes::plugin))
        .add_plugins((fights::plugin, missiles::plugin))
        .add_plugins((figures::plugin, scenery::plugin, hud::plugin));
}
