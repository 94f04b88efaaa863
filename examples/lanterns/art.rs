//! The characters: pixel art on billboards.

use bevy::{
    asset::RenderAssetUsages,
    image::ImageSampler,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};
use bevy_phigs::prelude::*;

use super::{
    level::{Level, ground},
    rules::{Player, Rules, Score, is_overhead},
};

/// `h` hat, `s` skin, `k` black, `c` coat, `b` belt and boots, `w` wood, `f` flame.
const BODY: [&str; 13] = [
    "....hhhh....",
    "...hhhhhh.f.",
    "..hhhhhhhhff",
    "...ssssss.ff",
    "...sskssk.w.",
    "...ssssss.w.",
    "....ssss..w.",
    "...cccccc.w.",
    "..ccccccccs.",
    "..cccccccc..",
    "..sbbbbbb...",
    "...cccccc...",
    "...cccccc...",
];
const LEGS: [[&str; 3]; 2] = [
    ["....k..k....", "....k..k....", "....bb.bb..."],
    ["...k....k...", "..k......k..", "..bb.....bb."],
];
const COATS: [[u8; 3]; 4] = [[214, 64, 58], [70, 130, 200], [150, 96, 190], [90, 170, 120]];

/// The player's picture, standing and in mid-stride.
#[derive(Component)]
struct Walker([Handle<StandardMaterial>; 2]);

#[derive(Component)]
struct Villager;

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, spawn)
        .add_systems(Update, (is_overhead.pipe(stride), cheer).after(Rules));
}

fn figure(coat: [u8; 3], legs: usize, torch: bool) -> Image {
    let color = |letter: char| match letter {
        'h' => Some(coat.map(|channel| channel / 2 + 10)),
        'c' => Some(coat),
        's' => Some([240, 196, 160]),
        'k' => Some([34, 28, 40]),
        'b' => Some([104, 68, 44]),
        'w' => torch.then_some([150, 110, 70]),
        'f' => torch.then_some([255, 224, 120]),
        _ => None,
    };
    let letters = BODY.iter().chain(&LEGS[legs]).flat_map(|row| row.chars());
    let mut image = Image::new(
        Extent3d { width: 12, height: 16, depth_or_array_layers: 1 },
        TextureDimension::D2,
        letters
            .flat_map(|letter| color(letter).map_or([0; 4], |[r, g, b]| [r, g, b, 255]))
            .collect(),
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::default(),
    );
    image.sampler = ImageSampler::nearest();
    image
}

fn spawn(
    mut commands: Commands,
    level: Res<Level>,
    player: Single<Entity, With<Player>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut images: ResMut<Assets<Image>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let sprite = (Mesh3d(meshes.add(Rectangle::new(1.05, 1.4))), Billboard::default());
    let mut paint = |image: Image| {
        materials.add(StandardMaterial {
            base_color_texture: Some(images.add(image)),
            alpha_mode: AlphaMode::Mask(0.5),
            unlit: true,
            // A negative scale turns a character round.
            cull_mode: None,
            ..default()
        })
    };
    let frames = [0, 1].map(|legs| paint(figure(COATS[0], legs, true)));
    commands.spawn((
        sprite.clone(),
        MeshMaterial3d(frames[0].clone()),
        Walker(frames),
        ChildOf(*player),
    ));
    for (tile, &coat) in level.find("V").zip(COATS[1..].iter().cycle()) {
        let material = MeshMaterial3d(paint(figure(coat, 0, false)));
        commands.spawn((
            sprite.clone(),
            material,
            Villager,
            Transform::from_translation(ground(tile)),
        ));
    }
}

/// Faces a sprite the way that `direction` goes across the screen.
fn turn(sprite: &mut Transform, view: &PhigsView, direction: Vec3) {
    let up = view.ground_direction(Vec2::Y).unwrap_or(Dir3::NEG_Z);
    let rightwards = direction.dot(up.cross(Vec3::Y));
    if rightwards.abs() > 0.3 {
        sprite.scale.x = rightwards.signum();
    }
}

fn stride(
    In(overhead): In<bool>,
    time: Res<Time>,
    player: Single<&Player>,
    view: Single<&PhigsView>,
    sprite: Single<(
        &Walker,
        &mut MeshMaterial3d<StandardMaterial>,
        &mut Transform,
        &mut Visibility,
    )>,
) {
    let (walker, mut material, mut transform, mut visibility) = sprite.into_inner();
    let frame =
        if player.velocity.length() > 0.5 { (time.elapsed_secs() * 8.0) as usize % 2 } else { 0 };
    material.set_if_neq(MeshMaterial3d(walker.0[frame].clone()));
    turn(&mut transform, &view, player.velocity);
    visibility.set_if_neq(if overhead { Visibility::Inherited } else { Visibility::Hidden });
}

/// Villagers watch the player, and jump for joy at the end.
fn cheer(
    time: Res<Time>,
    score: Res<Score>,
    view: Single<&PhigsView>,
    player: Single<&Transform, With<Player>>,
    mut villagers: Query<&mut Transform, (With<Villager>, Without<Player>)>,
) {
    for mut villager in &mut villagers {
        let hop = (time.elapsed_secs() * 6.0 + villager.translation.x).sin().abs();
        villager.translation.y = if score.is_won() { 0.4 * hop } else { 0.0 };
        let towards = player.translation - villager.translation;
        turn(&mut villager, &view, towards);
    }
}
