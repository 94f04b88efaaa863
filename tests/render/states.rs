//! A game with a title screen, which is started again and again.

use bevy::{
    asset::ReflectAsset,
    pbr::PreparedMaterial,
    prelude::*,
    render::{RenderApp, erased_render_asset::ErasedRenderAssets},
};
use bevy_phigs::prelude::*;
use bevy_phigs_egui::{
    PhigsInspectorPlugin,
    bevy_egui::{EguiGlobalSettings, PrimaryEguiContext},
};

use crate::render_test::RenderTest;

#[derive(States, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Screen {
    #[default]
    Title,
    Game,
}

fn enter(test: &mut RenderTest, screen: Screen) {
    test.world().resource_mut::<NextState<Screen>>().set(screen);
    (0..3).for_each(|_| test.offscreen.frame());
}

fn spawn_title(mut commands: Commands) {
    commands.spawn((Camera2d, Msaa::Off, DespawnOnExit(Screen::Title)));
}

/// A hero behind a wall, with one of everything that keeps entities or assets of its own.
fn spawn_game(
    mut commands: Commands,
    assets: Res<AssetServer>,
    cameras: Query<(), With<PhigsCamera>>,
) {
    let scoped = DespawnOnExit(Screen::Game);
    let block = |size: Vec3, at: Vec3| {
        let material = MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into()));
        (
            Mesh3d(assets.add(Cuboid::from_size(size).into())),
            material,
            Transform::from_translation(at),
        )
    };
    commands.spawn((scoped.clone(), block(vec3(9.0, 1.0, 9.0), Vec3::NEG_Y)));
    commands.spawn((scoped.clone(), block(vec3(4.0, 4.0, 0.2), Vec3::Z), Occluder));
    commands.spawn((scoped.clone(), block(Vec3::ONE, Vec3::Y * 3.0), Roof::default()));
    let marks = (BlobShadow::default(), Silhouette::default());
    let hero = commands.spawn((scoped.clone(), block(Vec3::ONE, Vec3::ZERO), marks)).id();
    let sprite = WorldSprite::new(assets.add(Image::default()));
    commands.spawn((scoped.clone(), sprite, marks));
    commands.spawn((Node::default(), PinnedTo::new(hero).with_occlusion(true)));
    commands.spawn((scoped.clone(), Shot::new(ViewSpec::cabinet()), Follow::new(hero)));
    commands.spawn((
        scoped.clone(),
        Shot::default().lowered(),
        FirstPerson::riding(hero, Vec3::ZERO),
    ));
    if cameras.is_empty() {
        commands.spawn((scoped, camera()));
    }
}

fn camera() -> impl Bundle {
    (Camera { order: 1, ..default() }, SeeThrough::default(), RigBindings::default(), Msaa::Off)
}

fn game(app: &mut App) {
    app.add_plugins(PhigsInspectorPlugin::default())
        .init_state::<Screen>()
        .add_systems(OnEnter(Screen::Title), spawn_title)
        .add_systems(OnEnter(Screen::Game), spawn_game);
}

/// The numbers of entities in both worlds, of materials, and of each kind of asset that Bevy reflects.
fn counts(test: &mut RenderTest) -> Vec<usize> {
    let app = &test.offscreen.app;
    let (world, render) = (app.world(), app.sub_app(RenderApp).world());
    let registry = world.resource::<AppTypeRegistry>().read();
    let mut kinds: Vec<_> = registry.iter_with_data::<ReflectAsset>().collect();
    kinds.sort_by_key(|(registration, _)| registration.type_info().type_path());
    let materials = render.resource::<ErasedRenderAssets<PreparedMaterial>>().iter().count();
    let entities = [world, render].map(|world| world.entities().count_spawned() as usize);
    entities
        .into_iter()
        .chain([materials])
        .chain(kinds.iter().map(|(_, kind)| kind.len(world)))
        .collect()
}

#[test]
fn twenty_restarts_leave_the_counts_of_entities_and_assets_as_they_were() {
    for camera_lives_on in [false, true] {
        let mut test = RenderTest::with(game);
        test.offscreen.resize(UVec2::splat(32), 1.0);
        if camera_lives_on {
            test.world().spawn(camera());
        }
        let mut play = |rounds: u32| {
            for round in 0..rounds {
                if round % 2 == 0 {
                    enter(&mut test, Screen::Title);
                }
                enter(&mut test, Screen::Game);
            }
            test.offscreen.settle();
            (0..12).for_each(|_| test.offscreen.frame());
            counts(&mut test)
        };
        play(2);
        let before = play(2);
        assert_eq!(play(20), before);
    }
}

#[test]
fn the_inspector_is_drawn_by_whichever_camera_is_on_top_and_gives_way_to_the_games_own_context() {
    let mut test = RenderTest::with(game);
    test.offscreen.resize(uvec2(600, 100), 1.0);
    let has_inspector = |test: &mut RenderTest| {
        (0..10).for_each(|_| test.offscreen.frame());
        let picture = test.capture();
        // The inspector's title bar is at the top left, where the scene has only its background.
        picture.at(vec2(60.0, 8.0)) != picture.at(vec2(595.0, 8.0))
    };
    assert!(has_inspector(&mut test));
    enter(&mut test, Screen::Game);
    assert!(has_inspector(&mut test));
    let cover = test.camera(Camera { order: 5, ..default() });
    assert!(has_inspector(&mut test));
    test.world().get_mut::<Camera>(cover).unwrap().is_active = false;
    assert!(has_inspector(&mut test));

    test.world().resource_mut::<EguiGlobalSettings>().auto_create_primary_context = false;
    test.world().entity_mut(cover).insert(PrimaryEguiContext);
    assert!(!has_inspector(&mut test));
}
