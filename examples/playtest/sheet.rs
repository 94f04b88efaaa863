//! A sprite sheet as the hero.

use std::path::Path;

use bevy::{asset::AssetLoadFailedEvent, prelude::*};
use bevy_phigs::{BakedSheet, prelude::*};
use bevy_phigs_tiled::MapGrid;
use phigs_demo::fail;

use crate::{
    files::{self, Watched},
    level::Notice,
    walking::Hero,
};

/// A hero is scaled to this height, unless his own is in the range.
pub const HEIGHT: f32 = 1.8;
const USUAL_HEIGHTS: std::ops::RangeInclusive<f32> = 0.3..=4.0;

/// The hero's child that shows the sheet. It has the height that `--hero-height` asks for.
#[derive(Component)]
struct SheetOfHero(Option<f32>);

pub fn sprite(assets: &AssetServer, path: &Path, height: Option<f32>) -> impl Bundle + use<> {
    let (sheet, watched) = Watched::load(assets, path);
    (BakedSprite::new(sheet), watched, SheetOfHero(height))
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (report_failures, show).run_if(any_with_component::<SheetOfHero>));
}

/// A sheet that has loaded before stays as it was.
fn report_failures(
    mut failures: MessageReader<AssetLoadFailedEvent<BakedSheet>>,
    sheets: Res<Assets<BakedSheet>>,
    mut notice: ResMut<Notice>,
) {
    for failure in failures.read() {
        notice.0 = format!("cannot show {}: {}", failure.path, files::cause(&failure.error));
        if !sheets.contains(failure.id) {
            fail(&notice.0);
        }
    }
}

/// Scales the sprite, and plays its walk or its idle.
fn show(
    sheets: Res<Assets<BakedSheet>>,
    sprite: Single<(&SheetOfHero, &mut BakedSprite, &WorldSprite, &mut Transform)>,
    mut hero: Single<&mut Hero>,
    grids: Query<&MapGrid>,
) {
    let (SheetOfHero(asked), mut player, sprite, mut pose) = sprite.into_inner();
    let Some(sheet) = sheets.get(player.sheet()) else { return };
    let texels = sheet.frame_size().y.max(1.0);
    // On a map, each texel of a drawn hero is a whole number of the map's pixels.
    let on_map = grids.iter().next().map(|grid| texels / grid.pixels_per_unit());
    let on_map = on_map.map(|height| height * (0.8 / height).ceil());
    let own = sheet.pixels_per_unit().map(|pixels| texels / pixels).or(on_map);
    hero.height = asked.or(own.filter(|it| USUAL_HEIGHTS.contains(it))).unwrap_or(HEIGHT);
    // The hero faces +Z, as a glTF model does. A drawn sheet shows the way that its entity's forward is.
    let turn = if sheet.pixels_per_unit().is_some() { Dir3::NEG_Z } else { Dir3::Z };
    let scale = Vec3::splat(hero.height * sprite.pixels_per_unit() / texels);
    pose.set_if_neq(Transform::from_scale(scale).looking_to(turn, Vec3::Y));

    let find = |words: &[&str]| {
        words.iter().find_map(|word| {
            let found = sheet.animations().filter(|name| name.to_lowercase().contains(word));
            found.min_by_key(|name| name.len())
        })
    };
    let (idle, walk) = (find(&["idle", "stand", "survey"]), find(&["walk", "run"]));
    match (hero.pace > 0.0, idle) {
        (false, Some(idle)) => {
            player.play(idle);
            player.set_speed(1.0);
        }
        // With no idle, he stands in the first frame of his walk.
        (is_walking, _) => {
            player.play(walk.unwrap_or_default());
            player.set_speed(hero.pace);
            if !is_walking {
                player.restart();
            }
        }
    }
}
