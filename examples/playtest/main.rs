//! Walks any hero round any level, to find the view for a game. The hero is a glTF model or a sprite
//! sheet, and the level is a glTF scene or a map from Tiled or LDtk.

mod as_drawn;
mod camera;
mod courtyard;
mod files;
mod level;
mod map;
mod overlay;
#[cfg(test)]
mod playthrough;
mod sheet;
mod start;
mod walking;

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_phigs::{PaletteAsset, phigs_palette::Palette, prelude::*};
use bevy_phigs_egui::{
    PhigsInspectorPlugin,
    bevy_egui::{EguiGlobalSettings, PrimaryEguiContext},
};
use phigs_demo::{ASSETS, Character, Flags, Hour, ViewFromFlag, arguments, demo_app, fail, views};

use self::{camera::Choices, level::Start, walking::Hero};

const KEYS: &str = "WASD: walk   Shift: run   Q, E: turn   wheel: zoom\n\
                    N, B: next and previous projection   T: see-through   P: pixel art\n\
                    K: knee-high walls   L: move the sun   O: what was inferred of a map\n\
                    I: inspector, to copy the camera   drop a file: another level";

/// Walk a hero round a level, in any projection.
#[derive(clap::Parser)]
struct Arguments {
    /// The level, as a .gltf or .glb file, or a .tmx, .tmj, .json, .world or .ldtk map [default: a courtyard]
    #[arg(long, value_name = "FILE")]
    scene: Option<PathBuf>,
    /// Show only this level of an LDtk project [default: the whole world]
    #[arg(long, value_name = "NAME", requires = "scene")]
    level: Option<String>,
    /// The hero, as a .gltf or .glb file, or a sprite sheet's .json file [default: a robot]
    #[arg(long, value_name = "FILE")]
    hero: Option<PathBuf>,
    /// Where the hero starts [default: free ground near the middle]
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    at: Option<Vec3>,
    /// Scale the hero to this height [default: its own, or 1.8 if that is under 0.3 or over 4]
    #[arg(long, value_name = "UNITS", value_parser = positive)]
    hero_height: Option<f32>,
    /// Start in pixel art, with this many pixels to a unit
    #[arg(long, value_name = "PIXELS_PER_UNIT", value_parser = positive)]
    pixel_art: Option<f32>,
    /// Start in pixel art, with outlines
    #[arg(long)]
    outlines: bool,
    /// Start in pixel art, with the light in this many bands
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..=32))]
    bands: Option<u32>,
    /// Mix this share of each band with the next, from 0 to 1 [default: 0]
    #[arg(long, value_name = "SHARE", requires = "bands", value_parser = share)]
    dither: Option<f32>,
    /// Start in pixel art, with the colours in this .hex, .gpl, .pal or .png file
    #[arg(long, value_name = "FILE")]
    palette: Option<PathBuf>,
    /// Cut the walls before the hero's room down to knee height
    #[arg(long)]
    knee_high: bool,
    /// Leave a map as its properties say, with nothing inferred
    #[arg(long)]
    flat: bool,
    /// The time of day, which places the sun
    #[arg(long, value_parser = Hour::parse)]
    hour: Option<f32>,
    /// Show only the map's tiles, unlit and one texel to a pixel, as its editor draws them
    #[arg(long, requires = "scene", conflicts_with_all = ["hero", "at", "pixel_art", "view"])]
    #[arg(conflicts_with_all = ["outlines", "bands", "palette"])]
    as_drawn: bool,
    #[command(flatten)]
    flags: Flags,
}

fn point(text: &str) -> Result<Vec3, &'static str> {
    let numbers: Option<Vec<f32>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
    let point = numbers.and_then(|numbers| numbers.try_into().ok()).map(Vec3::from_array);
    point.filter(|point| point.is_finite()).ok_or("give three numbers, as in 3,0,-1.5")
}

fn positive(text: &str) -> Result<f32, &'static str> {
    text.parse()
        .ok()
        .filter(|number| (1e-3..1e5).contains(number))
        .ok_or("give a number from 0.001 to 100000")
}

fn share(text: &str) -> Result<f32, &'static str> {
    text.parse()
        .ok()
        .filter(|number| (0.0..=1.0).contains(number))
        .ok_or("give a number from 0 to 1")
}

fn main() -> AppExit {
    let arguments: Arguments = arguments();
    let is_ldtk = arguments.scene.as_ref().is_some_and(|path| files::has_extension(path, "ldtk"));
    if arguments.level.is_some() && !is_ldtk {
        fail("--level names a level of LDtk; give --scene a .ldtk file");
    }
    if arguments.as_drawn {
        let map = arguments.scene.filter(|path| map::is_map(path));
        let map = map.unwrap_or_else(|| {
            fail("--as-drawn shows a map; give --scene a file of Tiled or of LDtk")
        });
        let mut app = demo_app("playtest", "", &arguments.flags);
        app.insert_resource(map::Options { infers: !arguments.flat, level: arguments.level });
        as_drawn::add(&mut app, map);
        return app.run();
    }
    let mut app = demo_app("playtest", KEYS, &arguments.flags);
    // A hero whom a wall hides is often in its shadow too.
    app.world_mut().resource_mut::<GlobalAmbientLight>().brightness = 800.0;
    add_playtest(&mut app, arguments);
    app.add_plugins(PhigsInspectorPlugin::default().with_toggle_key(KeyCode::KeyI));
    app.world_mut().resource_mut::<EguiGlobalSettings>().auto_create_primary_context = false;
    app.add_systems(Startup, draw_inspector_over_text).run()
}

fn draw_inspector_over_text(mut commands: Commands, text: Single<Entity, With<IsDefaultUiCamera>>) {
    commands.entity(*text).insert(PrimaryEguiContext);
}

fn add_playtest(app: &mut App, arguments: Arguments) {
    let file = arguments.hero.unwrap_or_else(|| format!("{ASSETS}/models/robot.glb").into());
    let world = app.world_mut();
    let (hero, height) = if files::has_extension(&file, "json") {
        let sprite = sheet::sprite(world.resource(), &file, arguments.hero_height);
        (world.spawn(children![sprite]).id(), arguments.hero_height.unwrap_or(sheet::HEIGHT))
    } else {
        let character = Character::open(file, arguments.hero_height);
        let character = character.unwrap_or_else(|failure| fail(failure.0));
        let height = character.height();
        (world.spawn(character).id(), height)
    };
    let mut views = views::presets(|view| view.with_height(camera::HEIGHTS_IN_VIEW * height));
    let first = arguments
        .flags
        .pick(&mut views)
        .or_else(|| views.iter().position(|(name, _)| name == "isometric"));
    let choices = Choices {
        views,
        view: first.unwrap_or_default(),
        art: PixelArt::new(arguments.pixel_art.unwrap_or(32.0 / height)),
        is_view_fixed: arguments.flags.view.is_some(),
        is_art_fixed: arguments.pixel_art.is_some(),
    };

    world.entity_mut(hero).insert(Hero::new(height));
    let palette = arguments.palette.map(|path| {
        let palette = Palette::read(path).unwrap_or_else(|error| fail(error));
        PixelPalette::new(world.add_asset(PaletteAsset::new(palette)))
    });
    let art = choices.art;
    let outdoors = AvoidObstacles::new(world.register_system(walking::keep_eye_outdoors));
    let mut eye = world.spawn((camera::camera(choices, hero, height), outdoors, ViewFromFlag));
    if arguments.outlines {
        eye.insert(PixelOutlines::default());
    }
    if let Some(count) = arguments.bands {
        eye.insert(LightBands::new(count).with_dither(arguments.dither.unwrap_or(0.0)));
    }
    if let Some(palette) = palette {
        eye.insert(palette);
    }
    // Each of those brings a `PixelArt` with it.
    if arguments.pixel_art.is_some() || eye.contains::<PixelArt>() {
        eye.insert(art);
    }
    app.insert_resource(Start(arguments.at))
        .insert_resource(level::KneeHigh(arguments.knee_high))
        .insert_resource(map::Options { infers: !arguments.flat, level: arguments.level })
        .insert_resource(Hour(arguments.hour))
        .add_plugins((Hour::plugin, overlay::plugin))
        .add_plugins((Character::plugin, files::plugin, map::plugin, sheet::plugin))
        .add_plugins(level::plugin(arguments.scene))
        .add_systems(Update, (camera::read_keys, walking::walk));
}
