//! A sprite sheet as the hero.

use std::path::Path;

use bevy::{asset::AssetLoadFailedEvent, prelude::*};
use bevy_phigs::{BakedSheet, prelude::*};
use bevy_phigs_tiled::MapGrid;
use phigs_demo::fail;

use crate::{
    camera::{Choices, HEIGHTS_IN_VIEW},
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
    let (sheet, watched) = Watched::load(assets, path, None);
    (BakedSprite::new(sheet), watched, SheetOfHero(height))
}

pub fn plugin(app: &mut App) {
    app.add_systems(
        Update,
        (report_failures, show, fit_camera).chain().run_if(any_with_component::<SheetOfHero>),
    );
}

/// A sheet that has loaded before stays as it was.
fn report_failures(
    mut failures: MessageReader<AssetLoadFailedEvent<BakedSheet>>,
    (sheets, mut changes): (Res<Assets<BakedSheet>>, MessageReader<AssetEvent<BakedSheet>>),
    mut notice: ResMut<Notice>,
) {
    if changes.read().filter(|change| matches!(change, AssetEvent::Modified { .. })).count() > 0 {
        notice.0.clear();
    }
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

/// Frames the hero by his height, which is known only when his sheet has loaded. Pixel art then has one of his
/// texels to a pixel, unless a map or a flag has chosen its scale.
fn fit_camera(
    sheets: Res<Assets<BakedSheet>>,
    (player, hero): (Single<&BakedSprite, With<SheetOfHero>>, Single<&Hero>),
    camera: Single<(&mut Choices, &mut PhigsCamera, &mut Follow, Option<&mut PixelArt>)>,
    maps: Query<(), With<MapGrid>>,
    mut fitted: Local<Vec2>,
) {
    let Some(sheet) = sheets.get(player.sheet()) else { return };
    let (height, texels) = (hero.height, sheet.frame_size().y.max(1.0));
    if std::mem::replace(&mut *fitted, vec2(height, texels)) == vec2(height, texels) {
        return;
    }
    let (mut choices, mut camera, mut follow, art) = camera.into_inner();
    let is_preset = |name: &str| ViewSpec::presets().any(|(preset, _)| preset == name);
    for (_, view) in choices.views.iter_mut().filter(|(name, _)| is_preset(name)) {
        *view = view.with_height(HEIGHTS_IN_VIEW * height);
    }
    camera.set_view(choices.views[choices.view].1);
    follow.set_aim(Vec3::Y * height / 2.0);
    if !choices.is_art_fixed && maps.is_empty() {
        choices.art = PixelArt::new(texels / height);
        art.into_iter().for_each(|mut art| *art = choices.art);
    }
}
