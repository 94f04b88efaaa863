//! One plugin is enough, the plugins go in any order, and what a game does not use costs it nothing.

use std::{thread, time::Duration};

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use bevy_phigs_egui::PhigsInspectorPlugin;
use bevy_phigs_tiled::{MapLoaded, PhigsTiledPlugin, TiledMap};
use phigs_demo::Offscreen;

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE},
};

/// Runs frames until all the maps have loaded, and each sheet shows its image.
pub fn load(offscreen: &mut Offscreen) {
    let has_loaded = (0..6000).any(|_| {
        offscreen.frame();
        thread::sleep(Duration::from_millis(2));
        let world = offscreen.app.world_mut();
        let maps = world.query_filtered::<Has<bevy_phigs_tiled::MapGrid>, With<TiledMap>>();
        let mut sheets = world.query_filtered::<&WorldSprite, With<BakedSprite>>();
        let images = world.resource::<Assets<Image>>();
        { maps }.iter(world).all(|has_grid| has_grid)
            && sheets.iter(world).all(|it| it.image().is_strong() && images.contains(it.image()))
    });
    assert!(has_loaded);
}

#[test]
fn the_plugins_draw_the_same_in_any_order_and_before_bevys() {
    type Add = fn(&mut App);
    let picture = |before: Add, after: Add| {
        let mut app = Offscreen::app_after(before, SIZE, false);
        after(&mut app);
        app.add_observer(|map: On<MapLoaded>, mut camera: Single<&mut PhigsCamera>| {
            camera.set_view(map.view.with_height(24.0));
        });
        let mut offscreen = Offscreen::start(app);
        let world = offscreen.app.world_mut();
        let assets = world.resource::<AssetServer>().clone();
        world.spawn(TiledMap::new(assets.load("village/village.tmx")));
        world.spawn(BakedSprite::new(assets.load("village/hero.json")));
        world.spawn((PhigsCamera::default(), PixelArt::new(8.0)));
        world.resource_mut::<Time<Virtual>>().pause();
        load(&mut offscreen);
        Picture::new(&offscreen.capture())
    };
    fn inspector() -> PhigsInspectorPlugin {
        PhigsInspectorPlugin::default().with_toggle_key(KeyCode::F1)
    }
    let expected = picture(|_| {}, |app| _ = app.add_plugins((PhigsPlugin, PhigsTiledPlugin)));
    expected.keep("plugins");
    assert!(expected.iter().filter(|(_, color)| color.y > color.z + 20.0).count() > 5000);
    let backwards: Add = |app| _ = app.add_plugins((inspector(), PhigsTiledPlugin, PhigsPlugin));
    assert!(picture(|_| {}, backwards) == expected);
    assert!(picture(backwards, |_| {}) == expected);
}

#[test]
fn features_that_are_not_used_compile_no_pipeline_and_change_no_pixel() {
    let [without, with] = [RenderTest::with(()), RenderTest::new()].map(|mut test| {
        test.add(Cuboid::default(), Color::srgb(0.8, 0.3, 0.2), Vec3::ZERO);
        test.add(Sphere::new(0.4), crate::render_test::unlit(Vec3::splat(255.0)), Vec3::X);
        test.add(Plane3d::new(Vec3::Y, Vec2::splat(3.0)), Color::WHITE, Vec3::Y * -0.5);
        let looking = |at: Vec3| Transform::from_translation(at).looking_at(Vec3::ZERO, Vec3::Y);
        let sun = DirectionalLight { shadow_maps_enabled: true, ..default() };
        test.world().spawn((sun, looking(vec3(-2.0, 4.0, 3.0))));
        let camera = test.world().spawn((Camera3d::default(), looking(Vec3::splat(3.0)))).id();
        let plain = test.capture();
        test.world().entity_mut(camera).insert((bevy::camera::Hdr, DistanceFog::default()));
        (plain, test.capture(), test.offscreen.pipeline_count())
    });
    assert_eq!(with.2, without.2);
    assert!(with == without);
}
