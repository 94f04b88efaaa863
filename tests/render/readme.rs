//! The README's program, with what a game adds in its first week and no line more for the camera.

use bevy::{camera::visibility::VisibilityRange, light::CascadeShadowConfigBuilder, prelude::*};
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{PhigsTiledPlugin, TiledMap};

use crate::{
    picture::Picture,
    plugins::load,
    render_test::{RenderTest, pixel, unlit, usual},
    sky::skybox,
};

#[expect(dead_code, reason = "its `main` would open a window")]
mod program {
    include!("readme/program.rs");

    pub fn plugin(app: &mut App) {
        app.add_systems(Startup, setup);
    }
}

const SIZE: UVec2 = uvec2(480, 480);
const NEAR_DETAIL: Vec3 = vec3(0.0, 0.0, 255.0);
const FAR_DETAIL: Vec3 = vec3(255.0, 0.0, 255.0);
const BALL: Vec3 = vec3(-2.2, 0.0, 2.2);
const HERO: Vec3 = vec3(0.0, 1.5, 0.0);

/// Has the path and the fields of Bevy's component, whose crate needs a system library.
#[derive(Component, Reflect)]
#[reflect(Component, no_auto_register)]
#[type_path = "bevy_audio::audio"]
struct SpatialListener {
    left_ear_offset: Vec3,
    right_ear_offset: Vec3,
}

mod other_crate {
    /// Has only the name of Bevy's component.
    #[derive(bevy::prelude::Reflect)]
    pub struct SpatialListener;
}

/// Where Bevy's audio finds the left ear and the right one.
#[derive(Resource, Default)]
struct Ears([Vec3; 2]);

fn read_ears(listener: Single<(&GlobalTransform, &SpatialListener)>, mut found: ResMut<Ears>) {
    let (pose, ears) = *listener;
    found.0 = [ears.left_ear_offset, ears.right_ear_offset].map(|ear| pose.transform_point(ear));
}

/// The pixels in which two pictures differ.
fn difference(a: &Picture, b: &Picture) -> Vec<Vec2> {
    a.iter().filter(|&(at, color)| !b.at(at).abs_diff_eq(color, 12.0)).map(|(at, _)| at).collect()
}

#[test]
fn the_readmes_program_needs_no_further_line_for_what_a_game_adds() {
    assert!(include_str!("../../README.md").contains(include_str!("readme/program.rs")));
    let mut test = RenderTest::with((PhigsPlugin, PhigsTiledPlugin, |app: &mut App| {
        app.register_type::<(SpatialListener, other_crate::SpatialListener)>()
            .init_resource::<Ears>()
            .add_plugins(program::plugin)
            .add_systems(PostUpdate, read_ears.after(TransformSystems::Propagate));
    }));
    test.offscreen.resize(SIZE, 1.0);
    let sky = skybox(&mut test);
    for (color, distances) in [(NEAR_DETAIL, 0.0..30.0), (FAR_DETAIL, 30.0..80.0)] {
        let range = VisibilityRange::abrupt(distances.start, distances.end);
        test.add(Sphere::new(0.5), unlit(color), BALL).insert(range);
    }
    let world = test.world();
    let assets = world.resource::<AssetServer>().clone();
    let camera = world.query_filtered::<Entity, With<PhigsCamera>>().single(world).unwrap();
    let sun = world.query_filtered::<Entity, With<DirectionalLight>>().single(world).unwrap();
    let ears = SpatialListener { left_ear_offset: Vec3::NEG_X, right_ear_offset: Vec3::X };
    world.entity_mut(camera).insert((sky, ears, IsDefaultUiCamera));
    let cascades = CascadeShadowConfigBuilder { maximum_distance: 50.0, ..default() }.build();
    world.entity_mut(sun).insert(cascades);
    let sheet = BakedSprite::new(assets.load("village/hero.json"));
    let hero = world.spawn((sheet, Transform::from_translation(HERO))).id();
    let label = world.spawn((Text::new("Hero"), PinnedTo::new(hero).with_lift(1.7))).id();
    let map = TiledMap::new(assets.load("village/village.tmx"));
    let beside = Transform::from_xyz(1.0, -0.72, -3.0).with_scale(Vec3::splat(0.25));
    let map = world.spawn((map, beside)).id();
    world.resource_mut::<Time<Virtual>>().pause();
    load(&mut test.offscreen);

    let presets = ["cabinet", "military", "isometric"];
    for (name, view) in
        usual(&["cabinet"], ViewSpec::presets().filter(|(name, _)| presets.contains(name)))
    {
        let view = view.centered_on(Vec3::ZERO).with_size(Vec2::splat(12.0));
        test.world().entity_mut(camera).insert(PhigsCamera::new(view));
        let picture = test.capture();
        picture.keep(&format!("readme {name}"));
        let ball = picture.at(pixel(view, BALL + Vec3::Y * 0.2, SIZE));
        assert!(
            ball.z > 150.0 && ball.x < 100.0,
            "{name} lacks the nearer level of detail: {ball}"
        );
        let sky = [vec2(5.0, 5.0), vec2(5.0, 475.0)].map(|corner| picture.at(corner));
        assert!(!sky[0].abs_diff_eq(sky[1], 20.0), "{name} has a flat sky");
        let [left, right] = test.world().resource::<Ears>().0;
        assert!(left.midpoint(right).length() < 0.01, "{name} is heard from {left}");
        assert!(pixel(view, left, SIZE).x < pixel(view, right, SIZE).x - 40.0, "{name}");

        let mut drawn_by = |entity: Entity| {
            test.world().entity_mut(entity).insert(Visibility::Hidden);
            let without = test.capture();
            test.world().entity_mut(entity).insert(Visibility::Inherited);
            difference(&picture, &without)
        };
        let feet = pixel(view, HERO, SIZE);
        let is_at = |pixels: &[Vec2], up: f32| {
            pixels.iter().any(|at| at.distance(feet - Vec2::Y * up) < 5.0)
        };
        assert!(is_at(&drawn_by(label), 80.0), "{name} lacks the label");
        assert!(is_at(&drawn_by(hero), 30.0), "{name} lacks the hero");
        assert!(drawn_by(map).len() > 2000, "{name} lacks the map");

        // The sun shines from (−2, 4, 3), so the cube's shadow lies to the right of it.
        let [shaded, lit] = [1.3, 2.7].map(|x| picture.at(pixel(view, vec3(x, -0.5, -0.3), SIZE)));
        assert!(shaded.y < 0.6 * lit.y, "{name} lacks the shadow: {shaded} beside {lit}");
    }
}
