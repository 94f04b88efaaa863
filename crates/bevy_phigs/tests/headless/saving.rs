//! Saving the components in scenes, and loading them again.

use std::{any::TypeId, path::PathBuf};

use bevy::{
    ecs::entity::EntityHashMap,
    prelude::*,
    scene::ScenePlugin,
    world_serialization::{WorldFilter, serde::WorldDeserializer},
};
use bevy_phigs::{ViewAsset, prelude::*};
use serde::de::DeserializeSeed;

use crate::{game::*, random_games::Game, support::*};

/// The folder of the tests' files. The manifest for Bevy 0.20 is not beside it, unless it has been packaged.
fn data_folder() -> PathBuf {
    let manifest = PathBuf::from(env!("CARGO_MANIFEST_DIR"));
    let own = manifest.join("tests/data");
    if own.is_dir() { own } else { manifest.join("../../crates/bevy_phigs/tests/data") }
}

fn asset_plugin() -> AssetPlugin {
    AssetPlugin {
        file_path: data_folder().display().to_string(),
        watch_for_changes_override: Some(false),
        ..default()
    }
}

fn add_assets(test: &mut CameraTest) {
    test.app.add_plugins((asset_plugin(), ScenePlugin)).finish();
}

/// Every entity with a `Transform` or a shot, with the plugin's components and those that place it.
fn save(test: &mut CameraTest) -> String {
    let world = test.world();
    let entities: Vec<_> =
        world.query_filtered::<Entity, Or<(With<Transform>, With<Shot>)>>().iter(world).collect();
    let registry = world.resource::<AppTypeRegistry>().read();
    let ours =
        registry.iter().filter(|kind| kind.type_info().type_path().starts_with("bevy_phigs"));
    let kinds =
        ours.map(|kind| kind.type_id()).chain([TypeId::of::<Transform>(), TypeId::of::<Camera>()]);
    let scene = DynamicWorldBuilder::from_world(world, &registry)
        .with_component_filter(WorldFilter::Allowlist(kinds.collect()))
        .extract_entities(entities.into_iter())
        .build();
    scene.serialize(&registry).unwrap()
}

/// A new app, whose entities are all others than those that were saved.
pub fn blank() -> CameraTest {
    let mut test = CameraTest::wide(PhigsCamera::default());
    add_assets(&mut test);
    (0..50).for_each(|_| _ = test.spawn(()));
    test.entity().despawn();
    test
}

fn write_scene(test: &mut CameraTest, text: &str, map: &mut EntityHashMap<Entity>) {
    let world = test.world();
    let (registry, mut assets) =
        (world.resource::<AppTypeRegistry>().clone(), world.resource::<AssetServer>().clone());
    let reader = WorldDeserializer { type_registry: &registry.read(), load_from_path: &mut assets };
    let scene = reader.deserialize(&mut ron::Deserializer::from_str(text).unwrap()).unwrap();
    scene.write_to_world(world, map).unwrap();
}

fn load(test: &mut CameraTest, text: &str, map: &mut EntityHashMap<Entity>) {
    write_scene(test, text, map);
    let world = test.world();
    let cameras = world.query_filtered::<Entity, With<PhigsCamera>>().single(world).unwrap();
    test.camera = cameras;
}

/// A random game that has been played for a while, so that it is in the middle of anything.
pub fn played(seed: u64) -> Game {
    let mut game = Game::new(seed);
    for _ in 0..8 + seed % 9 {
        game.event();
        (0..8).for_each(|_| game.frame(60));
    }
    game.test.pause(false);
    game
}

/// The pictures of the next frames, in which nothing happens but the rigs' own motion.
pub fn sequel(test: &mut CameraTest) -> Vec<Picture> {
    (0..20)
        .map(|_| {
            test.run(1);
            test.picture()
        })
        .collect()
}

#[track_caller]
pub fn assert_same(expected: &[Picture], test: &mut CameraTest, case: impl std::fmt::Debug) {
    for (frame, (a, b)) in expected.iter().zip(sequel(test)).enumerate() {
        assert!(a.distance(&b) < 1e-3, "frame {frame} is off by {}: {case:?}", a.distance(&b));
    }
}

#[test]
fn a_scene_goes_on_where_it_was_saved_in_another_app_or_in_place() {
    for seed in 0..40 {
        let mut game = played(seed);
        add_assets(&mut game.test);
        let text = save(&mut game.test);
        let expected = sequel(&mut game.test);

        let (mut other, mut map) = (blank(), default());
        load(&mut other, &text, &mut map);
        assert_same(&expected, &mut other, (seed, &game.log));
        // A quick load writes over the entities that are there.
        load(&mut other, &text, &mut map);
        assert_same(&expected, &mut other, ("again", seed, &game.log));
    }
}

#[test]
fn a_named_ray_query_is_found_again_in_another_run() {
    let register = |test: &mut CameraTest| {
        let decoy = test.app.register_system(|_: In<Sightline>| Some(1.0));
        let wall = test.app.register_system(|_: In<Sightline>| Some(5.0));
        test.world().entity_mut(decoy.entity()).insert(Name::new("decoy"));
        test.world().entity_mut(wall.entity()).insert(Name::new("wall"));
        wall
    };
    let mut test = CameraTest::wide(PhigsCamera::new(ViewSpec::three_point()));
    let wall = register(&mut test);
    test.entity().insert((AvoidObstacles::new(wall), PixelSnap, RealTime, RigBindings::default()));
    test.run(1);
    let (text, expected) = (save(&mut test), sequel(&mut test));

    let mut other = blank();
    load(&mut other, &text, &mut default());
    other.run(200);
    assert!((other.eye().length() - 15.0).abs() < 0.01, "a missing query is no obstacle");
    register(&mut other);
    assert_same(&expected, &mut other, ());
}

/// A `PixelSnap` moves the picture by up to half a pixel.
#[track_caller]
pub fn assert_snapped_to_middle(test: &CameraTest, point: Vec3) {
    assert!(test.pixel(point).abs_diff_eq(WIDE / 2.0, 0.5), "{}", test.pixel(point));
}

fn wait_for_file(test: &mut CameraTest) {
    for _ in 0..2000 {
        test.run(1);
        if !test.world().resource::<Assets<ViewAsset>>().is_empty() {
            return test.run(2);
        }
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    panic!("the view file did not load");
}

#[test]
fn a_camera_that_has_moved_on_from_its_view_file_is_loaded_where_it_was() {
    let mut test = blank();
    test.camera =
        test.world().spawn_scene(bsn! { ViewFile::new("version_1.view.ron") }).unwrap().id();
    test.resize(WIDE.as_uvec2());
    wait_for_file(&mut test);
    assert_ne!(*test.get::<PhigsCamera>(), PhigsCamera::default());
    test.get_mut::<PhigsCamera>().edit(|view| view.translated(Vec3::X * 9.0));
    test.run(1);
    let (text, expected) = (save(&mut test), sequel(&mut test));

    let mut other = blank();
    load(&mut other, &text, &mut default());
    wait_for_file(&mut other);
    assert_same(&expected, &mut other, ());
}

#[test]
fn a_sprite_keeps_its_shape() {
    let app = || {
        let mut test = blank();
        test.app
            .register_type::<WorldSprite>()
            .init_asset::<Image>()
            .register_asset_reflect::<Image>();
        test
    };
    let (mut test, mut other) = (app(), app());
    let sprite =
        WorldSprite::default().with_shape(SpriteShape::cuboid(ViewSpec::cabinet(), Vec3::ONE));
    test.spawn(sprite.clone());
    write_scene(&mut other, &save(&mut test), &mut default());
    let world = other.world();
    assert_eq!(world.query::<&WorldSprite>().single(world).unwrap(), &sprite);
}

#[test]
fn a_baked_sprite_is_loaded_in_the_middle_of_its_animation() {
    let app = || {
        let mut test = CameraTest::wide(PhigsCamera::default());
        test.app.add_plugins((asset_plugin(), ImagePlugin::default())).finish();
        test
    };
    // The frame that shows once the sheet has loaded, and so many frames after that.
    let frame = |test: &mut CameraTest, frames| {
        for _ in 0..6000 {
            test.run(1);
            let world = test.world();
            let sheet = world.query::<&BakedSprite>().single(world).unwrap().sheet().id();
            if world.resource::<AssetServer>().is_loaded(sheet) {
                test.run(frames);
                let world = test.world();
                return world.query::<&WorldSprite>().single(world).unwrap().frame();
            }
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        panic!("the sheet never loaded");
    };
    let mut test = app();
    let sheet = test.world().resource::<AssetServer>().load("sheet_version_1/robot.json");
    test.spawn(BakedSprite::new(sheet).playing("wave"));
    // It has two steps in a second, of four directions each.
    assert_eq!(frame(&mut test, 40), 4);

    let mut other = app();
    other.entity().despawn();
    load(&mut other, &save(&mut test), &mut default());
    assert_eq!([5, 25].map(|frames| frame(&mut other, frames)), [4, 0]);
}

#[test]
fn a_scene_that_the_first_release_saved_still_loads() {
    let mut test = blank();
    load(&mut test, include_str!("../data/release_0_1.scn.ron"), &mut default());
    test.resize(WIDE.as_uvec2());
    let follow = test.get::<Follow>();
    assert_eq!((follow.damping(), follow.bounds()), (0.3, Some((LEVEL, 0.0))));
    assert_eq!(test.get::<Orbit>().pan_speed(), 2.0);
    test.run(120);
    assert_snapped_to_middle(&test, vec3(3.0, 0.0, 4.0));
}

/// Release 69bf101 saved this scene during a blend, a shake and three animations. The expected numbers are
/// those that it went on to.
#[test]
#[cfg(all(feature = "gizmos", feature = "sprite_sheets", feature = "terrain", feature = "ui"))]
fn a_scene_with_every_component_of_the_second_release_goes_on_where_it_was() {
    let text = include_str!("../data/release_69bf101.scn.ron");
    let mut test = CameraTest::wide(PhigsCamera::default());
    test.app.add_plugins((asset_plugin(), ImagePlugin::default())).finish();
    test.entity().despawn();
    let server = test.world().resource::<AssetServer>().clone();
    let sheet = server.load::<bevy_phigs::BakedSheet>("sheet_version_1/robot.json");
    let has_loaded = (0..6000).any(|_| {
        test.run(1);
        std::thread::sleep(std::time::Duration::from_millis(5));
        server.is_loaded(&sheet)
    });
    assert!(has_loaded);
    write_scene(&mut test, text, &mut default());
    let world = test.world();
    test.camera = world.query_filtered::<Entity, With<SeeThrough>>().single(world).unwrap();
    test.resize(WIDE.as_uvec2());
    test.run(29);

    // Pixel art may now move the view by one of its pixels, to keep the hero still.
    assert_near(test.center(), vec3(1.7937, -0.0065, 0.7219), 1.0 / 7.0);
    assert!((test.height() - 11.4286).abs() < 1e-3);
    let see_through = test.get::<SeeThrough>();
    assert_eq!((see_through.size(), see_through.seconds()), (2.0, 0.5));
    let world = test.world();
    let mut sprites: Vec<_> = world.query::<&WorldSprite>().iter(world).cloned().collect();
    sprites.sort_by_key(WorldSprite::frame);
    assert_eq!(sprites.iter().map(WorldSprite::frame).collect::<Vec<_>>(), [0, 3, 4]);
    let expected = WorldSprite::new(server.load("sheet_version_1/robot.png"))
        .with_directions([0, 4])
        .with_pixels_per_unit(12.0)
        .with_pivot(vec2(0.5, 0.1))
        .with_color(Color::srgba(1.0, 0.5, 0.25, 0.75))
        .with_unlit(true)
        .with_flip_x(true)
        .with_frame(3);
    assert_eq!(sprites[1], expected);
    assert_has_every_component_of(text, &mut test);
}

/// Release 4bae448 saved this scene 0.2 seconds into a blend of 0.7 to a shot of the origin. The camera's own view was
/// on its way to the hero, with a damping of 0.3.
#[test]
#[cfg(feature = "ui")]
fn a_scene_of_the_third_release_goes_on_where_it_was() {
    let text = include_str!("../data/release_4bae448.scn.ron");
    let mut test = CameraTest::wide(PhigsCamera::default());
    test.app.add_plugins((asset_plugin(), ImagePlugin::default())).finish();
    test.entity().despawn();
    load(&mut test, text, &mut default());
    test.resize(WIDE.as_uvec2());
    let (start, hero) = (vec3(1.416161, 0.0, 1.8882146), vec3(3.0, 0.0, 4.0));
    for (frames, total) in [(9, 10.0), (10, 20.0), (11, 31.0)] {
        test.run(frames);
        let (seconds, done) = (total / 60.0, (0.2 + total / 60.0) / 0.7);
        let own = hero.lerp(start, (-seconds / 0.3f32).exp());
        // Pixel art moves the view by up to one of its pixels.
        assert_near(
            test.center(),
            own * (1.0 - EaseFunction::SmoothStep.sample_clamped(done)),
            0.03,
        );
    }
    assert_eq!(test.get::<PhigsView>().spec().vpn(), Vec3::Y);
    assert_eq!((*test.get(), *test.get()), (RangeByZoom::default(), SkyFov::new(1.0)));
    assert_eq!(test.get::<Follow>().teleport_distance(), 10.0);
    assert_has_every_component_of(text, &mut test);
}

/// Saves the app's scene, and checks that it has each of the plugin's components as often as `text` has.
#[track_caller]
fn assert_has_every_component_of(text: &str, test: &mut CameraTest) {
    let again = save(test);
    for name in text.split('"').filter(|name| name.starts_with("bevy_phigs::")) {
        assert_eq!(again.matches(name).count(), text.matches(name).count(), "{name}");
    }
}

#[test]
fn the_look_of_a_game_is_saved_and_needs_no_renderer() {
    let mut test = CameraTest::wide(PhigsCamera::new(ViewSpec::cabinet()));
    add_assets(&mut test);
    let (roof, outline) = (
        Roof::default().with_zone(Vec3::ZERO, Vec3::ONE).with_shadow(false),
        Silhouette::new(Color::BLACK),
    );
    let hero = test.spawn((Transform::default(), outline, OnPixelGrid));
    test.spawn((Transform::default(), roof, CutStyle::KneeHigh));
    let through = |hero| {
        let edge = OpeningEdge::Rim(Color::WHITE);
        SeeThrough::new([hero]).with_size(2.0).with_edge(edge).with_storey(Storey::Below(2.0))
    };
    test.entity().insert((through(hero), PixelArt::new(7.0)));
    test.run(2);
    let (text, view) = (save(&mut test), test.get::<PhigsView>().spec());

    let mut map = EntityHashMap::default();
    let mut later = CameraTest::wide(PhigsCamera::default());
    add_assets(&mut later);
    later.entity().despawn();
    load(&mut later, &text, &mut map);
    later.run(2);
    assert_eq!(later.get::<SeeThrough>(), &through(map[&hero]));
    assert_eq!(later.get::<PhigsView>().spec(), view);
    let world = later.world();
    assert_eq!(world.get(map[&hero]), Some(&outline));
    assert_eq!(world.query_filtered::<&Roof, With<Occluder>>().single(world).unwrap(), &roof);
}

#[test]
fn a_drawn_look_a_sky_and_a_listener_are_saved() {
    let new_app = || {
        let mut test = CameraTest::wide(PhigsCamera::default());
        add_assets(&mut test);
        test.entity().despawn();
        test
    };
    let mut test = new_app();
    test.camera =
        test.world().spawn_scene(bsn! { PixelPalette::new("two_colors.hex") }).unwrap().id();
    let look = (
        PixelOutlines::new().with_shade(0.1),
        LightBands::new(5).with_dither(0.3),
        SkyFov::new(1.0),
    );
    test.entity().insert(look).with_child(ViewListener);
    let unit = test.spawn((Transform::default(), OutlineOverride::new(Color::BLACK)));
    test.run(2);

    let (text, mut map, mut later) = (save(&mut test), EntityHashMap::default(), new_app());
    load(&mut later, &text, &mut map);
    assert_eq!((*later.get(), *later.get(), *later.get()), look);
    assert_eq!(later.get::<PixelPalette>().handle().path().unwrap().to_string(), "two_colors.hex");
    let world = later.world();
    assert_eq!(world.get(map[&unit]), Some(&OutlineOverride::new(Color::BLACK)));
    assert_eq!(world.query::<&ViewListener>().iter(world).count(), 1);
}
