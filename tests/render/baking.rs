//! A baked sprite lies over the live model.

use std::{
    f32::consts::TAU,
    fs,
    path::{Path, PathBuf},
    thread,
    time::Duration,
};

use bevy::{
    asset::RecursiveDependencyLoadState,
    gltf::GltfLoaderSettings,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};
use bevy_phigs::{
    BakedSheet,
    phigs_bake::{Bake, Scale},
    prelude::*,
};
use phigs_demo::ASSETS;

use crate::{
    picture::Picture,
    render_test::{RenderTest, parallel_views},
};

const PIXELS: f32 = 48.0;
/// Each direction has a square of this side.
const SIDE: u32 = 240;

pub fn robot() -> String {
    format!("{ASSETS}/models/robot.glb")
}

/// Waits for an asset, and returns why it did not load.
fn failure<A: Asset>(test: &mut RenderTest, handle: &Handle<A>) -> Option<String> {
    for _ in 0..6000 {
        test.offscreen.frame();
        match test.world().resource::<AssetServer>().recursive_dependency_load_state(handle) {
            RecursiveDependencyLoadState::Loaded => return None,
            RecursiveDependencyLoadState::Failed(error) => return Some(error.to_string()),
            _ => thread::sleep(Duration::from_millis(2)),
        }
    }
    panic!("it neither loaded nor failed");
}

pub fn load(test: &mut RenderTest, path: &Path) -> Result<Handle<BakedSheet>, String> {
    let handle = test.world().resource::<AssetServer>().load(path.to_owned());
    failure(test, &handle).map_or(Ok(handle), Err)
}

/// Unlit copies of a model as Bevy loads it.
pub struct Live {
    pub roots: Vec<Entity>,
    file: Handle<Gltf>,
}

impl Live {
    fn new(test: &mut RenderTest, count: usize) -> Self {
        Self::of(test, robot().as_ref(), count)
    }

    pub fn of(test: &mut RenderTest, path: &Path, count: usize) -> Self {
        let no_camera = |settings: &mut GltfLoaderSettings| settings.load_cameras = false;
        let assets = test.world().resource::<AssetServer>();
        let file: Handle<Gltf> =
            assets.load_builder().with_settings(no_camera).load(path.to_owned());
        assert_eq!(failure(test, &file), None);
        let world = test.world();
        let scene = world.resource::<Assets<Gltf>>().get(&file).unwrap().scenes[0].clone();
        let roots = (0..count).map(|_| world.spawn(WorldAssetRoot(scene.clone())).id()).collect();
        world
            .resource_mut::<Assets<StandardMaterial>>()
            .iter_mut()
            .for_each(|(_, one)| one.unlit = true);
        test.offscreen.frame();
        Self { roots, file }
    }

    pub fn pose(&self, test: &mut RenderTest, animation: &str, seconds: f32) {
        let world = test.world();
        let clip =
            &world.resource::<Assets<Gltf>>().get(&self.file).unwrap().named_animations[animation];
        let (graph, node) = AnimationGraph::from_clip(clip.clone());
        let graph = AnimationGraphHandle(world.add_asset(graph));
        let mut player = AnimationPlayer::default();
        player.play(node).pause().set_seek_time(seconds);
        let players: Vec<_> =
            world.query_filtered::<Entity, With<AnimationPlayer>>().iter(world).collect();
        assert_eq!(players.len(), self.roots.len());
        players
            .into_iter()
            .for_each(|one| _ = world.entity_mut(one).insert((player.clone(), graph.clone())));
    }

    /// The pictures of the robots, and of sprites in their places, after `frames` of the sprites' clock.
    fn beside(
        &self,
        test: &mut RenderTest,
        view: ViewSpec,
        sprite: BakedSprite,
        frames: u32,
    ) -> [Picture; 2] {
        let count = self.roots.len() as u32;
        let size = uvec2(count * SIDE, SIDE);
        let view = view.with_size(size.as_vec2() / PIXELS).centered_on(Vec3::ZERO);
        let right = view.vup().cross(view.vpn()).normalize();
        let pose = |turn: u32| {
            let at = right * (turn as f32 + 0.5 - count as f32 / 2.0) * SIDE as f32 / PIXELS;
            Transform::from_translation(at)
                .with_rotation(Quat::from_rotation_y(TAU * turn as f32 / count as f32))
        };
        let sprites: Vec<_> =
            (0..count).map(|turn| test.world().spawn((sprite.clone(), pose(turn))).id()).collect();
        (0..frames).for_each(|_| test.offscreen.frame());
        test.world().resource_mut::<Time<Virtual>>().pause();
        self.roots
            .iter()
            .for_each(|&root| _ = test.world().entity_mut(root).insert(Visibility::Hidden));
        let baked = test.shoot(size, PhigsCamera::new(view));
        sprites.into_iter().for_each(|sprite| assert!(test.world().despawn(sprite)));
        for (turn, &root) in (0..).zip(&self.roots) {
            test.world().entity_mut(root).insert((pose(turn), Visibility::Visible));
        }
        test.world().resource_mut::<Time<Virtual>>().unpause();
        [test.shoot(size, PhigsCamera::new(view)), baked]
    }
}

/// Each picture's outline must be within a pixel of the other's. Returns the share of the model's pixels
/// whose colour is not within a pixel either, which only details thinner than a pixel have.
#[track_caller]
fn assert_alike(name: &str, pictures: &[Picture; 2]) -> f32 {
    pictures[0].keep(&format!("live {name}"));
    pictures[1].keep(&format!("baked {name}"));
    let (mut shown, mut wrong) = (0, 0);
    for (one, other) in [(&pictures[0], &pictures[1]), (&pictures[1], &pictures[0])] {
        for (at, color) in one.iter().filter(|(_, color)| *color != Vec3::ZERO) {
            let near =
                [-1.0, 0.0, 1.0].map(|x| [-1.0, 0.0, 1.0].map(|y| other.at(at + vec2(x, y))));
            assert!(near.as_flattened() != [Vec3::ZERO; 9], "{name}: nothing is near {at}");
            shown += 1;
            wrong +=
                u32::from(!near.as_flattened().iter().any(|near| near.abs_diff_eq(color, 2.0)));
        }
    }
    assert!(shown > 2000 && wrong * 500 < shown, "{name}: {wrong} of {shown} pixels differ");
    wrong as f32 / shown as f32
}

fn plain(view: ViewSpec, directions: u32) -> Bake {
    let bake = Bake::new(view).with_directions(directions).with_rate(4.0).with_smooth_edges(false);
    bake.with_scale(Scale::PixelsPerUnit(PIXELS)).with_unlit(true)
}

/// A sheet with no light of its own is lit by the game, so this has the sprites say that they are not.
fn test() -> RenderTest {
    let mut test = RenderTest::new();
    let unlit = |sprites: Query<&mut WorldSprite>| {
        sprites.into_iter().for_each(|mut one| one.set_unlit(true))
    };
    test.offscreen.app.add_systems(Update, unlit);
    test
}

#[test]
fn in_each_direction_a_sprite_is_within_a_pixel_of_the_model() {
    let (mut test, out, mut worst) = (test(), tempfile::tempdir().unwrap(), 0f32);
    let views =
        parallel_views().filter(|(name, _)| !name.contains("cavalier") && *name != "depth scale 2");
    let more =
        [("pixel dimetric", ViewSpec::pixel_dimetric()), ("top", ViewSpec::elevation(Side::Top))];
    for (number, (name, view)) in views.chain(more).enumerate() {
        // The first has linear keys. The second has a spline, and steps of a morph.
        let (animation, step) =
            if number < 3 { ("walk", number + 1) } else { ("wave", number % 4) };
        let report =
            plain(view, 8).with_page_size(512).run(robot(), out.path().join(name)).unwrap();
        let sheet = load(&mut test, report.written.last().unwrap()).unwrap();
        // Bevy leaves what one animation has moved, if the next does not move it.
        let live = Live::new(&mut test, 8);
        live.pose(&mut test, animation, step as f32 / 4.0);
        let sprite = BakedSprite::new(sheet).playing(animation);
        let pictures = live.beside(
            &mut test,
            view,
            sprite.with_speed(7.5),
            2 * step as u32 + u32::from(step > 0),
        );
        worst = worst.max(assert_alike(name, &pictures));
        live.roots.into_iter().for_each(|root| assert!(test.world().despawn(root)));
    }
    println!("baking | share of pixels with another colour | {worst:.4}");
}

#[test]
fn a_sprite_turns_with_the_camera_and_holds_in_perspective() {
    let (mut test, out) = (test(), tempfile::tempdir().unwrap());
    let live = Live::new(&mut test, 1);
    live.pose(&mut test, "walk", 0.0);
    let perspective = ViewSpec::three_point().with_height(SIDE as f32 / PIXELS);
    for (name, view) in [("turned", ViewSpec::cabinet()), ("perspective", perspective)] {
        let report = plain(view, 3).run(robot(), out.path().join(name)).unwrap();
        let sprite = BakedSprite::new(load(&mut test, report.written.last().unwrap()).unwrap());
        for turn in 0..3 {
            let view =
                view.rotated_around(Vec3::ZERO, Quat::from_rotation_y(TAU * turn as f32 / 3.0));
            let pictures = live.beside(&mut test, view, sprite.clone().with_speed(0.0), 0);
            assert_alike(&format!("{name} {turn}"), &pictures);
        }
    }
}

/// A square whose colour is a factor times its vertices' colours times a texture that is moved, turned
/// and mirrored. `filter` is glTF's number for a sampler's.
fn painted_square(folder: &Path, filter: u32) -> PathBuf {
    let corners: [[f32; 8]; 4] = [
        [-2.0, -2.0, 0.0, 0.0, 1.0, 1.0, 0.6, 0.3],
        [2.0, -2.0, 0.0, 1.0, 1.0, 0.3, 1.0, 0.6],
        [-2.0, 2.0, 0.0, 0.0, 0.0, 0.6, 0.3, 1.0],
        [2.0, 2.0, 0.0, 1.0, 0.0, 1.0, 1.0, 1.0],
    ];
    let bytes: Vec<_> =
        corners.as_flattened().iter().flat_map(|value| value.to_le_bytes()).collect();
    fs::write(folder.join("square.bin"), bytes).unwrap();
    // A GPU weighs texels in steps of 1/256. Beside a dark texel, one such step is several values of sRGB, and Bevy's
    // picture would be too coarse to compare with.
    let texels =
        (0..64_u8).map(|byte| if byte % 4 == 3 { 255 } else { 96 + byte.wrapping_mul(89) % 160 });
    let size = Extent3d { width: 4, height: 4, depth_or_array_layers: 1 };
    let texture = Image::new(
        size,
        TextureDimension::D2,
        texels.collect(),
        TextureFormat::Rgba8UnormSrgb,
        default(),
    );
    texture.try_into_dynamic().unwrap().save(folder.join("texture.png")).unwrap();
    let text = r#"{
        "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"mode": 5, "material": 0,
            "attributes": {"POSITION": 0, "NORMAL": 2, "TEXCOORD_0": 1, "COLOR_0": 2}}]}],
        "materials": [{"pbrMetallicRoughness": {"baseColorFactor": [0.9, 0.7, 0.8, 1],
            "baseColorTexture": {"index": 0, "extensions": {"KHR_texture_transform":
                {"offset": [0.2, 0.4], "rotation": 0.3, "scale": [0.7, 0.9]}}}}}],
        "textures": [{"source": 0, "sampler": 0}], "images": [{"uri": "texture.png"}],
        "samplers": [{"magFilter": FILTER, "minFilter": FILTER, "wrapS": 33648, "wrapT": 10497}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3", "min": [-2, -2, 0], "max": [2, 2, 0]},
            {"bufferView": 0, "byteOffset": 12, "componentType": 5126, "count": 4, "type": "VEC2"},
            {"bufferView": 0, "byteOffset": 20, "componentType": 5126, "count": 4, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": 128, "byteStride": 32}],
        "buffers": [{"uri": "square.bin", "byteLength": 128}]
    }"#;
    let path = folder.join("square.gltf");
    fs::write(&path, text.replace("FILTER", &filter.to_string())).unwrap();
    path
}

#[test]
fn unlit_colours_are_within_2_of_bevys_with_either_filter_and_either_edges() {
    let (mut test, folder, view) = (test(), tempfile::tempdir().unwrap(), ViewSpec::cabinet());
    for (filter, is_smooth) in [(9728, false), (9728, true), (9729, false), (9729, true)] {
        // Bevy keeps the sampler that a texture's path was first loaded with.
        let (name, own) = (format!("{filter} {is_smooth}"), tempfile::tempdir().unwrap());
        let path = painted_square(own.path(), filter);
        let report = plain(view, 1)
            .with_smooth_edges(is_smooth)
            .run(&path, folder.path().join(&name))
            .unwrap();
        let sprite = BakedSprite::new(load(&mut test, report.written.last().unwrap()).unwrap());
        let live = Live::of(&mut test, &path, 1);
        let [model, baked] = live.beside(&mut test, view, sprite, 0);
        live.roots.into_iter().for_each(|root| assert!(test.world().despawn(root)));

        let shown = model.iter().filter(|(_, color)| *color != Vec3::ZERO);
        let errors: Vec<_> =
            shown.map(|(at, color)| (baked.at(at) - color).abs().max_element()).collect();
        let wrong = errors.iter().filter(|&&error| error > 2.0).count();
        println!(
            "baking | unlit pixels that differ by over 2, of {} | {name} | {wrong}",
            errors.len()
        );
        // A pixel whose centre is on the border of two unfiltered texels may take either.
        assert!(
            errors.len() > 36_000 && wrong * 1000 < errors.len(),
            "{name}: {wrong} of {}",
            errors.len()
        );
    }
}

#[test]
fn a_layer_that_is_the_child_of_the_bodys_sprite_completes_the_model() {
    let (mut test, out, view) = (test(), tempfile::tempdir().unwrap(), ViewSpec::cabinet());
    // The badge is turned about Y, so that half of it is behind the body.
    let nodes = r#"[{"mesh": 0, "children": [1]},
        {"name": "badge", "mesh": 0, "scale": [0.4, 0.4, 0.4], "rotation": [0, 0.28, 0, 0.96]}]"#;
    let path = painted_square(out.path(), 9729);
    fs::write(&path, fs::read_to_string(&path).unwrap().replace(r#"[{"mesh": 0}]"#, nodes))
        .unwrap();
    let report = plain(view, 1).with_layers(["badge"]).run(&path, out.path()).unwrap();
    let [badge, body] = [1, 3].map(|at| load(&mut test, &report.written[at]).unwrap());
    let body_id = body.id();
    let add_badge = move |new: Query<(Entity, &BakedSprite), Added<BakedSprite>>,
                          mut commands: Commands| {
        for (entity, _) in new.iter().filter(|(_, sprite)| sprite.sheet().id() == body_id) {
            commands.spawn((BakedSprite::new(badge.clone()), ChildOf(entity)));
        }
    };
    test.offscreen.app.add_systems(PreUpdate, add_badge);
    let live = Live::of(&mut test, &path, 1);
    assert_alike("layers", &live.beside(&mut test, view, BakedSprite::new(body), 2));
}

/// It was baked with `--view cabinet --directions 4 --rate 2 --pixels-per-unit 48 --edges hard --unlit
/// --normals --depth --page-size 256`.
#[test]
fn a_sheet_of_version_1_plays_and_a_damaged_one_is_refused_with_its_cause() {
    let mut test = test();
    let stored = Path::new(ASSETS).join("../tests/data/sheet_version_1").canonicalize().unwrap();
    let live = Live::new(&mut test, 4);
    live.pose(&mut test, "wave", 0.5);
    let mut sprite =
        BakedSprite::new(load(&mut test, &stored.join("robot.json")).unwrap()).with_speed(30.0);
    sprite.play_once("wave");
    assert_alike("version 1", &live.beside(&mut test, ViewSpec::cabinet(), sprite.clone(), 5));
    let entity = test.world().spawn(sprite).id();
    let finished = [(); 4].map(|()| {
        test.offscreen.frame();
        test.world().get::<BakedSprite>(entity).unwrap().is_finished()
    });
    assert!(!finished[0] && finished[3]);

    let text = fs::read_to_string(stored.join("robot.json")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let alone = text.replace("\"robot.json\",", "");
    for (number, (text, cause)) in [
        (text[..500].to_owned(), "not JSON"),
        ("{\"frames\": []}".into(), "not a sheet"),
        (text.replace("\"version\": 1", "\"version\": 2"), "its version is 2"),
        (text.replace("\"robot.json\"", "\"../robot.json\""), "not in its own folder"),
        (text.clone(), "its page \"robot.json\" cannot be read"),
        (alone.replace("\"directions\": 4", "\"directions\": 0"), "0 directions"),
        (alone, "it lacks frame 0 of \"wave\""),
    ]
    .into_iter()
    .enumerate()
    {
        let path = folder.path().join(format!("{number}.json"));
        fs::write(&path, text).unwrap();
        let error = load(&mut test, &path).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_sheet_with_a_baked_shadow_has_only_that_one_under_a_sun() {
    let (mut test, folder) = (test(), tempfile::tempdir().unwrap());
    let view = ViewSpec::isometric().with_height(4.0);
    let bake = Bake::new(view)
        .with_directions(1)
        .with_rate(0.1)
        .with_animations(["walk"])
        .with_depth(true);
    let _ = bake
        .with_scale(Scale::PixelsPerUnit(64.0))
        .with_shadow(true)
        .run(robot(), folder.path())
        .unwrap();
    let text = fs::read_to_string(folder.path().join("robot.json")).unwrap();
    // Earlier releases did not write the key.
    fs::write(folder.path().join("old.json"), text.replace("\"shadow\": true,", "")).unwrap();
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(9.0)), Color::WHITE, Vec3::ZERO);
    let sun =
        test.world().spawn(Transform::default().looking_to(vec3(1.0, -1.0, 0.3), Vec3::Y)).id();
    for name in ["robot.json", "old.json"] {
        let sheet = load(&mut test, &folder.path().join(name)).unwrap();
        let robot = test.world().spawn(BakedSprite::new(sheet).with_speed(0.0)).id();
        let [with, without] = [true, false].map(|shadow_maps_enabled| {
            test.world()
                .entity_mut(sun)
                .insert(DirectionalLight { shadow_maps_enabled, ..default() });
            test.show(view, ())
        });
        with.keep("baked shadow");
        assert!(with == without, "{name}");
        test.world().despawn(robot);
    }
}
