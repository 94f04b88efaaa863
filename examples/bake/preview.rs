//! A baked sheet in a game, once in each direction.

use std::{f32::consts::TAU, path::Path};

use bevy::{asset::AssetPath, core_pipeline::tonemapping::Tonemapping, prelude::*};
use bevy_phigs::{BakedSheet, prelude::*};
use phigs_demo::{Caption, Flags, demo_app, fail};

const KEYS: &str = "Space: next animation   Drag: pan   Right drag: orbit   Wheel: zoom";
const COLUMNS: u32 = 8;

pub fn show(sheet: &Path, view: ViewSpec, directions: u32, flags: &Flags) {
    let mut app = demo_app("bake", KEYS, flags);
    let path = AssetPath::from_path_buf(sheet.canonicalize().unwrap_or_else(|error| fail(error)));
    let sheet = app.world().resource::<AssetServer>().load(path);
    let world = app.world_mut();
    world.spawn((
        PhigsCamera::new(view),
        Orbit::default(),
        RigBindings::default(),
        Tonemapping::None,
    ));
    world.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(Vec3::NEG_Y, Vec3::Z),
    ));

    let (columns, rows) = (directions.min(COLUMNS), directions.div_ceil(COLUMNS));
    let room = view.window().size().y * vec2(flags.size.x as f32 / flags.size.y as f32, 1.0);
    let (up, right) =
        (view.vpn().cross(view.vup().cross(view.vpn())), view.vup().cross(view.vpn()));
    for turn in 0..directions {
        let share = vec2((turn % COLUMNS) as f32 + 0.5, (turn / COLUMNS) as f32 + 0.75);
        let at = (share / uvec2(columns, rows).as_vec2() - 0.5) * room;
        let pose = Transform::from_translation(right.normalize() * at.x - up.normalize() * at.y)
            .with_rotation(Quat::from_rotation_y(TAU * turn as f32 / directions as f32));
        world.spawn((BakedSprite::new(sheet.clone()), pose));
    }
    app.add_systems(Update, next_animation).run();
}

fn next_animation(
    keys: Res<ButtonInput<KeyCode>>,
    sheets: Res<Assets<BakedSheet>>,
    sprites: Query<&mut BakedSprite>,
    mut caption: ResMut<Caption>,
    mut presses: Local<usize>,
) {
    *presses += usize::from(keys.just_pressed(KeyCode::Space));
    for mut sprite in sprites {
        let names = sheets.get(sprite.sheet()).into_iter().flat_map(BakedSheet::animations);
        let names: Vec<_> = names.collect();
        if let Some(name) = names.get(*presses % names.len().max(1)) {
            sprite.play(name);
            caption.0 = (*name).into();
        }
    }
}
