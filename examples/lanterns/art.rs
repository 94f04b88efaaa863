//! The characters: sprites that face four ways, and walk.

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::scenery::figure;

use super::{
    camera::PIXELS_PER_UNIT,
    level::{Level, ground},
    rules::{Player, Rules, Score},
};

const COATS: [[u8; 3]; 4] = [[214, 64, 58], [70, 130, 200], [150, 96, 190], [90, 170, 120]];

#[derive(Component)]
struct Villager;

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, spawn).add_systems(Update, (stride, cheer).after(Rules));
}

fn spawn(
    mut commands: Commands,
    level: Res<Level>,
    player: Single<Entity, With<Player>>,
    assets: Res<AssetServer>,
) {
    let layout = assets.add(TextureAtlasLayout::from_grid(figure::SIZE, 4, 4, None, None));
    let sprite = |coat, has_torch| {
        WorldSprite::from_atlas(assets.add(figure::sheet(coat, has_torch)), layout.clone().into())
            .with_pixels_per_unit(PIXELS_PER_UNIT)
            .with_directions([0, 4, 8, 12])
            // Brighter than white, so that they stand out at dusk.
            .with_color(Color::linear_rgb(1.6, 1.6, 1.6))
    };
    let outline = Silhouette::new(Color::srgb(1.0, 0.78, 0.42));
    commands.spawn((
        sprite(COATS[0], true),
        SpriteAnimation::new(0..1, 9.0),
        outline,
        ChildOf(*player),
    ));
    for (tile, &coat) in level.find("V").zip(COATS[1..].iter().cycle()) {
        commands.spawn((sprite(coat, false), Villager, Transform::from_translation(ground(tile))));
    }
}

fn stride(player: Single<&Player>, mut animation: Single<&mut SpriteAnimation>) {
    animation.play(if player.velocity.length() > 0.5 { 0..4 } else { 0..1 });
}

/// Villagers watch the player, and jump for joy at the end.
fn cheer(
    time: Res<Time>,
    score: Res<Score>,
    player: Single<&Transform, With<Player>>,
    mut villagers: Query<&mut Transform, (With<Villager>, Without<Player>)>,
) {
    for mut villager in &mut villagers {
        let hop = (time.elapsed_secs() * 6.0 + villager.translation.x).sin().abs();
        villager.translation.y = if score.is_won() { 0.4 * hop } else { 0.0 };
        let towards = (player.translation - villager.translation).with_y(0.0);
        villager.look_to(towards, Vec3::Y);
    }
}
