//! One shot for each of the five views, and one that looks under each roof.

use bevy::{input::common_conditions::input_just_pressed, prelude::*};
use bevy_phigs::prelude::*;

use super::{level::Level, rules::Player};

pub const DIGITS: [KeyCode; 5] =
    [KeyCode::Digit1, KeyCode::Digit2, KeyCode::Digit3, KeyCode::Digit4, KeyCode::Digit5];
const FIRST_PERSON: usize = 4;
/// Of the sprites, and of the picture when it is pixel art.
pub const PIXELS_PER_UNIT: f32 = 12.0;
const EYES: Vec3 = vec3(0.0, 1.3, 0.0);

#[derive(Resource)]
pub struct Views {
    pub all: Vec<(String, ViewSpec)>,
    pub current: usize,
}

/// Which of the views a shot shows.
#[derive(Component)]
pub struct Number(pub usize);

pub fn views() -> Vec<(String, ViewSpec)> {
    let eyes = ViewSpec::look_at(Vec3::Z * 3.0, Vec3::ZERO, Vec3::Y, Fov::Vertical(1.1), 1.0);
    vec![
        ("three_quarter".into(), ViewSpec::three_quarter().with_height(16.0)),
        ("cabinet".into(), ViewSpec::cabinet().with_height(10.0)),
        ("military".into(), ViewSpec::military().with_height(16.0)),
        // From the north-west, so that it shows the sides that the others hide.
        ("isometric".into(), ViewSpec::isometric_from(vec3(-1.0, 1.0, -1.0)).with_height(13.0)),
        ("first_person".into(), eyes),
    ]
}

/// What P turns on.
fn drawn_look(assets: &AssetServer) -> impl Bundle + use<> {
    let palette = PixelPalette::new(assets.load("palettes/dusk.hex"));
    (
        PixelArt::new(PIXELS_PER_UNIT),
        PixelOutlines::default(),
        LightBands::new(6).with_dither(0.4),
        palette,
    )
}

pub fn plugin(app: &mut App) {
    app.world_mut().spawn((
        PhigsCamera::default(),
        RigBindings::default(),
        Shake::default(),
        SeeThrough::default(),
    ));
    app.add_systems(Startup, spawn_shots)
        .add_systems(Update, (choose, toggle_pixel_art.run_if(input_just_pressed(KeyCode::KeyP))));
}

fn spawn_shots(
    mut commands: Commands,
    views: Res<Views>,
    level: Res<Level>,
    hero: Single<Entity, With<Player>>,
) {
    let follow = Follow::new(*hero).with_aim(EYES / 2.0).with_damping(0.15);
    // The wide margin leaves ground to click on ahead of the player.
    let bounded = follow.clone().with_soft_bounds(level.area(), 0.0).with_soft_margin(0.3);
    for (index, (_, view)) in views.all.iter().enumerate() {
        let shot = Shot::new(*view).with_priority(i32::from(index == FIRST_PERSON));
        let mut shot = commands
            .spawn((if index == views.current { shot } else { shot.lowered() }, Number(index)));
        match index {
            FIRST_PERSON => shot.insert(FirstPerson::riding(*hero, EYES).with_turning(true)),
            _ => shot.insert(bounded.clone()),
        };
    }
    // Among shots of one priority the last one raised wins, so a key still changes the view here.
    for roof in level.roofs() {
        let low = Shot::new(ViewSpec::axonometric(0.0, 0.35).with_height(8.0));
        commands.spawn((low, follow.clone(), Zone::new(*hero, roof)));
    }
}

fn choose(
    keys: Res<ButtonInput<KeyCode>>,
    mut views: ResMut<Views>,
    shots: Query<(&mut Shot, &Number)>,
) {
    let next = keys.just_pressed(KeyCode::Tab).then(|| (views.current + 1) % views.all.len());
    if let Some(chosen) = DIGITS.iter().position(|&key| keys.just_pressed(key)).or(next) {
        views.current = chosen;
        for (mut shot, number) in shots {
            if number.0 == chosen { shot.raise() } else { shot.lower() }
        }
    }
}

pub fn toggle_pixel_art(
    mut commands: Commands,
    assets: Res<AssetServer>,
    camera: Single<(Entity, Has<PixelArt>), With<PhigsCamera>>,
) {
    match *camera {
        (camera, true) => commands.entity(camera).remove::<PixelArt>(),
        (camera, false) => commands.entity(camera).insert(drawn_look(&assets)),
    };
}
