//! Each block of Rust in the manual, with the names that it takes for granted. It is compiled, and never run.

#![allow(dead_code, unused_variables, reason = "the code only has to compile")]

use bevy::{core_pipeline::tonemapping::Tonemapping, post_process::dof::DepthOfField, prelude::*};
use bevy_phigs::{SvgExport, phigs_bake::{Bake, Scale}, phigs_drawing::{Part, Scene, Style}, prelude::*};
#[cfg(bevy_0_20)]
use bevy_phigs::with_entity;
use bevy_phigs_egui::PhigsInspectorPlugin;
use bevy_phigs_tiled::{
    CellTints, LayerRole, MapGrid, MapLoaded, MapObject, MapRules, MapTile, TileSettings, TileShape, TiledMap, Walker,
};

type MyMaterial = StandardMaterial;

fn readme(app: &mut App, commands: &mut Commands, assets: &AssetServer, hero: Entity, room: Rect, view: ViewSpec) {
    use bevy_phigs::prelude::*;
    app.add_plugins(PhigsPlugin);
    commands.spawn(PhigsCamera::new(ViewSpec::cabinet()));
    commands.spawn((PhigsCamera::new(view), Follow::new(hero).with_damping(0.15)));
    commands.spawn(Follow::new(hero).with_scroll_x(ScrollLimit::default().forward_only()));
    commands.spawn((WorldSprite::new(assets.load("hero.png")), BlobShadow::default()));
    commands.spawn((Orbit::default(), RigBindings::default()));
    commands.spawn((PhigsCamera::new(view), FirstPerson::riding(hero, Vec3::Y * 1.6)));
    commands.spawn((Shot::new(ViewSpec::military()), Zone::new(hero, room)));
    commands.spawn((Follow::new(hero), SeeThrough::default()));
    commands.spawn(WorldSprite::new(assets.load("tree.png")));
    commands.spawn(WorldSprite::new(assets.load("rug.png")).with_shape(SpriteShape::floor(view)));
    commands.spawn(TiledMap::new(assets.load("village.tmx")));
    commands.spawn((Sprite::from_image(assets.load("hero.png")), SpriteInWorld));
    commands.spawn(BakedSprite::new(assets.load("hero.json")).playing("walk"));
    commands.spawn((PhigsCamera::new(view), PixelArt::new(16.0)));
    commands.spawn(ViewFile::new(assets.load("camera.view.ron")));
    commands.spawn((PhigsCamera::new(view), SvgExport::new("view.svg")));
    app.add_plugins(PhigsInspectorPlugin::default());
}

fn bevy_phigs_readme(commands: &mut Commands, hero: Entity) {
    let view = ViewSpec::cabinet().centered_on(Vec3::ZERO).with_height(6.0);
    commands.spawn((PhigsCamera::new(view), Follow::new(hero).with_damping(0.15)));
}

fn bevy_phigs_egui_readme(app: &mut App) {
    app.add_plugins(bevy_phigs_egui::PhigsInspectorPlugin::default());
}

fn phigs_bake_readme() -> Result {
    let bake = Bake::new(ViewSpec::military()).with_scale(Scale::PixelsPerUnit(32.0));
    let report = bake.run("models", "assets/sprites")?;
    Ok(())
}

fn phigs_drawing_readme() -> Result {
    let corners = [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z];
    let faces = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
    let drawing = Scene::new([Part::triangles(corners, faces)]).draw(ViewSpec::isometric())?;
    let svg = drawing.to_svg(&Style::default().with_hidden_lines(true))?;
    Ok(())
}

fn phigs_view_readme() -> Result {
    let view = ViewSpec::cabinet().centered_on(Vec3::ZERO).with_height(20.0);
    let in_picture = view.project(Vec3::new(5.0, 0.0, 0.0))?;
    Ok(())
}

fn baking_1(commands: &mut Commands, assets: &AssetServer) {
    commands.spawn(BakedSprite::new(assets.load("sprites/hero.json")).playing("walk"));
}

fn baking_2() -> Result {
    use bevy_phigs::phigs_bake::{Bake, Scale};

    let bake = Bake::new(ViewSpec::military()).with_scale(Scale::PixelsPerUnit(32.0));
    let report = bake.run("models", "assets/sprites")?;
    Ok(())
}

fn drawings(commands: &mut Commands, camera: Entity) {
    commands.entity(camera).insert(SvgExport::new("view.svg"));
}

fn pixel_art(commands: &mut Commands) {
    commands.spawn((PhigsCamera::new(ViewSpec::pixel_dimetric()), PixelArt::new(16.0)));
}

fn projections(player: Vec3, min: Vec3, max: Vec3) -> Result {
    let view = ViewSpec::military().centered_on(player).with_height(20.0);
    let tight = ViewSpec::isometric().fit_box(min, max)?;
    Ok(())
}

fn rendering_1(commands: &mut Commands, view: ViewSpec) {
    commands.spawn((PhigsCamera::new(view), DepthOfField { aperture_f_stops: 0.02, ..default() }));
}

fn rendering_2() {
    use bevy_phigs::{Correction, Corrections};

    fn keep_bevys_own_fog(mut corrections: ResMut<Corrections>) {
        corrections.set_enabled(Correction::DistanceFog, false);
    }
}

fn rigs_1(commands: &mut Commands, hero: Entity, level: Rect) {
    commands.spawn((
        PhigsCamera::new(ViewSpec::three_quarter().with_height(16.0)),
        Follow::new(hero).with_damping(0.15).with_soft_bounds(level, 0.0),
        RigBindings::default(),
    ));
}

fn rigs_2(commands: &mut Commands, level: Rect) {
    let orbit = Orbit::default()
        .with_soft_bounds(level)
        .with_zoom_limits(8.0, 70.0)
        .with_edge_pan(12.0)
        .with_smoothing(0.1)
        .with_glide(0.3);
    let bindings = RigBindings { select: vec![MouseButton::Left], ..default() };
    commands.spawn((PhigsCamera::new(ViewSpec::isometric().with_height(26.0)), orbit, bindings));
}

fn rigs_3(commands: &mut Commands, hero: Entity) {
    let follow = Follow::new(hero)
        .with_framing(vec2(-0.15, -0.2))
        .with_damping(0.1)
        .with_look_ahead(0.3)
        .with_lane(Vec3::ZERO, Dir3::X)
        .with_scroll_x(ScrollLimit::between(Vec3::X * -8.0, Vec3::X * 60.0).forward_only())
        .with_scroll_y(ScrollLimit::fixed(Vec3::ZERO));
    commands.spawn((PhigsCamera::new(ViewSpec::cabinet().with_height(9.0)), follow));
}

fn rigs_4(commands: &mut Commands, hero: Entity) {
    let follow = Follow::behind(hero, 6.0, 2.5).with_facing(true).with_damping(0.3);
    commands.spawn((PhigsCamera::new(ViewSpec::three_point()), follow, AvoidObstacles::default()));
}

fn rigs_5(commands: &mut Commands, hero: Entity) {
    let view = ViewSpec::look_at(Vec3::Z, Vec3::ZERO, Vec3::Y, Fov::Vertical(1.1), 1.0);
    let eyes = FirstPerson::riding(hero, Vec3::Y * 1.6).with_turning(true);
    commands.spawn((PhigsCamera::new(view), eyes, RigBindings::default()));
}

#[cfg(bevy_0_20)]
fn rigs_6() -> impl SceneList {
    bsn_list! {
        #Hero Transform
        --
        PhigsCamera::new(ViewSpec::cabinet())
        Shake::default().with_strength(0.05)
        with_entity(#Hero, |hero| Follow::new(hero).with_damping(0.2))
    }
}

fn see_through_2(commands: &mut Commands, hero: Entity, roof: Entity, level: Entity) {
    commands.spawn((Follow::new(hero), SeeThrough::default()));
    commands.entity(level).insert(Occluder);
    commands.entity(roof).insert(Roof::default());
    commands.entity(hero).insert(Silhouette::default());
}

fn see_through_styles(commands: &mut Commands, hero: Entity, dungeon: Entity, tree: Entity) {
    commands.entity(dungeon).insert(CutStyle::KneeHigh);
    commands.entity(tree).insert(CutStyle::Fade);
    commands.spawn((Follow::new(hero), SeeThrough::default().with_reach(2.0).with_edge(OpeningEdge::Soft)));
}

fn storeys(app: &mut App, commands: &mut Commands, hero: Entity) {
    app.add_observer(|changed: On<StoreyChanged>| match changed.cut_height {
        Some(height) => info!("indoors, under a ceiling at about {height}"),
        None => info!("outdoors"),
    });
    commands.spawn((Follow::new(hero), SeeThrough::default().with_storey_shadows(true)));
}

fn choose_storey(keys: Res<ButtonInput<KeyCode>>, mut camera: Single<&mut SeeThrough>, mut storey: Local<f32>) {
    for (key, change) in [(KeyCode::PageUp, 1.0), (KeyCode::PageDown, -1.0)] {
        if keys.just_pressed(key) {
            *storey = (*storey + change).max(0.0);
            camera.set_storey(Storey::Below(*storey * 3.0 + 2.5));
        }
    }
}

fn see_through_3(app: &mut App) {
    app.add_plugins(bevy_phigs::see_through_material::<MyMaterial>);
}

fn shots(commands: &mut Commands, hero: Entity, foe: Entity) {
    commands.spawn(PhigsCamera::default());

    // The map is military, this room is in cabinet, and the duel is a close-up.
    commands.spawn((Shot::new(ViewSpec::military()), Follow::new(hero)));
    commands.spawn((
        Shot::new(ViewSpec::cabinet()).with_priority(1),
        Follow::new(hero),
        Zone::new(hero, Rect::new(0.0, 0.0, 8.0, 6.0)),
    ));
    commands.spawn((
        Shot::new(ViewSpec::two_point()).with_priority(2),
        Follow::group([(hero, 1.0), (foe, 1.0)]).with_zoom_to_fit(1.0, 3.0),
        Zone::new(hero, Rect::new(20.0, 0.0, 26.0, 6.0)),
    ));
}

fn sprites_1(commands: &mut Commands, assets: &AssetServer) {
    commands.spawn((WorldSprite::new(assets.load("tree.png")), Transform::from_xyz(3.0, 0.0, 1.0)));
}

fn sprites_2(commands: &mut Commands, assets: &AssetServer) {
    let layout = assets.add(TextureAtlasLayout::from_grid(uvec2(12, 18), 4, 4, None, None));
    let sprite = WorldSprite::from_atlas(assets.load("hero.png"), layout.into())
        .with_pixels_per_unit(12.0)
        .with_directions([0, 4, 8, 12]);
    commands.spawn((sprite, SpriteAnimation::new(0..4, 8.0)));
}

fn sprites_3(commands: &mut Commands, body: WorldSprite, armour: WorldSprite, sword: WorldSprite, cape: WorldSprite) {
    commands.spawn((body, children![armour, sword, cape.with_order(-1)]));
}

fn sprites_4() {
    let attack = SpriteAnimation::new(8..12, 10.0).with_durations([0.2, 0.05, 0.05, 0.3]).once();
    let flame = SpriteAnimation::new(0..3, 6.0).ping_pong();
}

fn sprites_5(commands: &mut Commands, sparks: WorldSprite, attack: SpriteAnimation) {
    commands.spawn((sparks, attack)).observe(|end: On<SpriteAnimationFinished>, mut commands: Commands| {
        commands.entity(end.entity).despawn();
    });
}

fn sprites_6(commands: &mut Commands, hero: Entity) {
    commands.spawn((Text::new("Hero"), PinnedTo::new(hero).with_lift(1.6)));
}

fn studio_1(app: &mut App) {
    app.add_plugins(bevy_phigs_egui::PhigsInspectorPlugin::default());
}

fn studio_2(commands: &mut Commands, assets: &AssetServer) {
    commands.spawn((Camera3d::default(), ViewFile::new(assets.load("views/cabinet.view.ron"))));
}

fn flat_art(commands: &mut Commands, assets: &AssetServer) {
    let shape = SpriteShape::wall(ViewSpec::pixel_dimetric(), Vec3::X);
    commands.spawn(WorldSprite::new(assets.load("fence.png")).with_pivot(vec2(0.5, 0.3)).with_shape(shape));
    let sprite = WorldSprite::default().with_pixels_per_unit(24.0);
    commands.spawn((BakedSprite::new(assets.load("hero.json")).playing("walk"), sprite));
    commands.spawn(TiledMap::new(assets.load("village.tmx"))).observe(
        |map: On<MapLoaded>, mut camera: Single<&mut PhigsCamera>| camera.set_view(map.view),
    );
}

fn light_torches(mut commands: Commands, new: Query<(Entity, &MapObject), Added<MapObject>>) {
    for (torch, _) in new.iter().filter(|(_, object)| object.properties().class() == "torch") {
        commands.entity(torch).with_child((PointLight::default(), Transform::from_xyz(0.0, 1.5, 0.0)));
    }
}

fn dig(map: Single<(&mut TiledMap, &MapGrid)>, view: Single<&PhigsView>, window: Single<&Window>) -> Result {
    let (mut map, grid) = map.into_inner();
    if let Some(cell) = window.cursor_position().and_then(|cursor| grid.cell_under(&view, cursor)) {
        map.set_tile("Ground", cell, Some(MapTile::new(0, 12)))?;
    }
    Ok(())
}

fn overruling(commands: &mut Commands, assets: &AssetServer) {
    let rules = MapRules::default()
        .with_role("Layer 4", LayerRole::Overhead)
        .with_layer("Water", TileSettings { is_solid: Some(true), ..TileShape::Floor.into() })
        .with_class("lamp", TileShape::Upright);
    commands.spawn(TiledMap::new(assets.load("town.tmx")).with_rules(rules));
}

fn walk_east(time: Res<Time>, grid: Single<&MapGrid>, mut hero: Single<&mut Transform, With<BakedSprite>>) {
    hero.translation = grid.walk(Walker::default(), hero.translation, Vec3::X * 3.0 * time.delta_secs());
}

fn highlight(mut commands: Commands, cursor: CursorQuery, map: Single<(Entity, &MapGrid)>) {
    let cell = cursor.hit().map(|hit| map.1.cell_of(hit).cell);
    let tints = cell.map(|cell| (cell, Color::srgba(1.0, 1.0, 1.0, 0.4)));
    commands.entity(map.0).insert(CellTints(tints.into_iter().collect()));
}

/// The workspace leaves out Bevy's audio. `tests/companions` has the real one.
#[derive(Component)]
struct SpatialListener;

impl SpatialListener {
    fn new(gap: f32) -> Self {
        Self
    }
}

fn a_finished_picture(commands: &mut Commands, assets: &AssetServer, [hero, grass, camera]: [Entity; 3], view: ViewSpec) {
    commands.spawn((PixelOutlines::default(), LightBands::new(4), PixelPalette::new(assets.load("a.hex"))));
    let skybox = bevy::light::Skybox::default();
    commands.spawn((PhigsCamera::new(view), skybox));
    commands.spawn((PhigsCamera::new(view), SpatialListener::new(4.0)));
    commands.spawn((
        PixelArt::new(16.0),
        PixelOutlines::default(),
        LightBands::new(4).with_dither(0.25),
        PixelPalette::new(assets.load("palettes/hamlet.hex")),
        Tonemapping::None,
    ));
    commands.entity(hero).insert(OutlineOverride::new(Color::srgb(1.0, 0.9, 0.2)));
    commands.entity(grass).insert(OutlineOverride::NONE);
    let arrow = (ImageNode::new(assets.load("arrow.png")), OffScreenArrow);
    commands.spawn((PinnedTo::new(hero).with_edge_margin(12.0), arrow));
    commands.spawn((PhigsCamera::new(view), SkyFov::new(60f32.to_radians())));
    commands.spawn((PhigsCamera::new(view), children![(ViewListener, SpatialListener::new(4.0))]));
}

fn phigs_palette_readme() -> Result {
    use bevy_phigs::phigs_palette::Palette;
    let palette = Palette::parse(b"#1a1c2c\n#f4f4f4\n")?;
    assert_eq!(palette.nearest([200, 190, 210]), [0xf4; 3]);
    Ok(())
}

mod states {
    use super::*;

    #[derive(States, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    enum Screen {
        #[default]
        Title,
        Game,
    }

    fn plugin(app: &mut App) {
        app.init_state::<Screen>()
            .add_systems(OnEnter(Screen::Title), spawn_title)
            .add_systems(OnEnter(Screen::Game), spawn_game);
    }

    fn spawn_title(mut commands: Commands) {
        commands.spawn((Camera2d, DespawnOnExit(Screen::Title)));
    }

    fn spawn_game(mut commands: Commands) {
        let hero = commands.spawn((Transform::default(), DespawnOnExit(Screen::Game))).id();
        let camera = PhigsCamera::new(ViewSpec::cabinet());
        commands.spawn((camera, Follow::new(hero), DespawnOnExit(Screen::Game)));
    }

    fn toggle_pause(keys: Res<ButtonInput<KeyCode>>, mut time: ResMut<Time<Virtual>>) {
        if keys.just_pressed(KeyCode::Escape) {
            time.toggle();
        }
    }

    fn restart(keys: Res<ButtonInput<KeyCode>>, mut next: ResMut<NextState<Screen>>) {
        if keys.just_pressed(KeyCode::KeyR) {
            next.set(Screen::Game);
        }
    }
}

mod queries {
    use super::*;

    #[derive(Component)]
    struct Foe;

    fn shoot(cursor: CursorQuery, buttons: Res<ButtonInput<MouseButton>>, foes: Query<(), With<Foe>>) {
        if buttons.pressed(MouseButton::Left) && let Some(hit) = cursor.hit() {
            let foe = cursor.owner(hit, |entity| foes.contains(entity));
            info!("aiming at {}, on {foe:?}", hit.point);
        }
    }

    fn fight(commands: &mut Commands, view: &PhigsView, hero: &mut Transform) {
        hero.translation = view.nearest_on_screen(hero.translation, 0.5);
        if let Some(entrance) = view.point_off_screen(hero.translation, Dir3::X, 1.0) {
            commands.spawn((Foe, Transform::from_translation(entrance)));
        }
    }

    fn shadow(commands: &mut Commands, hero: Entity) {
        commands.entity(hero).insert(BlobShadow::default());
    }
}

mod pipelines {
    use bevy::sprite::Anchor;
    use bevy_phigs::with_asset;
    use bevy_phigs_tiled::TileGrid;

    use super::*;

    fn spawn(commands: &mut Commands, assets: &AssetServer, tiles: Handle<Image>) {
        commands.spawn(TiledMap::from_image(tiles, TileGrid::isometric(uvec2(32, 16))));
        commands.spawn(TiledMap::new(assets.load("game.ldtk")));
        commands.spawn(TiledMap::new(assets.load("game.ldtk#Cave")));
        commands.spawn((Sprite::from_image(assets.load("hero.png")), Anchor::BOTTOM_CENTER, SpriteInWorld));
    }

    fn scene() -> impl bevy::prelude::Scene {
        bsn! {
            WorldSprite::new("tree.png")
            Children [with_asset("bird.json", |sheet| BakedSprite::new(sheet).playing("sing"))]
        }
    }

    fn spawn_hills(mut commands: Commands, assets: Res<AssetServer>) -> Result {
        let (grass, earth) = (MapTile::new(0, 0), MapTile::new(0, 3));
        let grid = TileGrid::isometric(uvec2(32, 16)).with_tile_size(uvec2(32, 24));
        let hill = |cell: IVec2| Some(grass.with_height(1 + (cell.x + cell.y) as u8 / 8));
        let map = TiledMap::from_image(assets.load("blocks.png"), grid)
            .with_rules(MapRules::default().with_fill(grass, earth))
            .with_layer("Ground", IRect::new(0, 0, 31, 31), hill)?;
        commands.spawn(map);
        Ok(())
    }

    fn move_on(map: &mut TiledMap, ahead: IRect, behind: IRect, tile_of: fn(IVec2) -> Option<MapTile>) -> Result {
        map.fill("Ground", ahead, tile_of)?;
        Ok(map.clear("Ground", behind)?)
    }

    fn open_secret_door(mut map: Single<&mut TiledMap>) -> Result {
        if map.int_grid_value("Collisions", ivec2(4, 7)) == 2 {
            map.set_int_grid_value("Collisions", ivec2(4, 7), 0)?;
        }
        Ok(())
    }
}
