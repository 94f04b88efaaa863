//! A baked sprite lies over the live model.

use std::{f32::consts::TAU, fs, path::Path, thread, time::Duration};

use bevy::{asset::RecursiveDependencyLoadState, gltf::GltfLoaderSettings, prelude::*};
use bevy_phigs::{
    BakedSheet,
    phigs_bake::{Bake, Scale},
    prelude::*,
};
use phigs_demo::ASSETS;

use crate::{
    lab::{Lab, parallel_views},
    picture::Picture,
};

const PIXELS: f32 = 48.0;
/// Each direction has a square of this side.
const SIDE: u32 = 240;

fn robot() -> String {
    format!("{ASSETS}/models/robot.glb")
}

/// Waits for an asset, and returns why it did not load.
fn failure<A: Asset>(lab: &mut Lab, handle: &Handle<A>) -> Option<String> {
    for _ in 0..6000 {
        lab.offscreen.frame();
        match lab.world().resource::<AssetServer>().recursive_dependency_load_state(handle) {
            RecursiveDependencyLoadState::Loaded => return None,
            RecursiveDependencyLoadState::Failed(error) => return Some(error.to_string()),
            _ => thread::sleep(Duration::from_millis(2)),
        }
    }
    panic!("it neither loaded nor failed");
}

fn load(lab: &mut Lab, path: &Path) -> Result<Handle<BakedSheet>, String> {
    let handle = lab.world().resource::<AssetServer>().load(path.to_owned());
    failure(lab, &handle).map_or(Ok(handle), Err)
}

/// Unlit robots as Bevy loads them.
struct Live {
    roots: Vec<Entity>,
    file: Handle<Gltf>,
}

impl Live {
    fn new(lab: &mut Lab, count: usize) -> Self {
        let no_camera = |settings: &mut GltfLoaderSettings| settings.load_cameras = false;
        let assets = lab.world().resource::<AssetServer>();
        let file: Handle<Gltf> = assets.load_builder().with_settings(no_camera).load(robot());
        assert_eq!(failure(lab, &file), None);
        let world = lab.world();
        let scene = world.resource::<Assets<Gltf>>().get(&file).unwrap().scenes[0].clone();
        let roots = (0..count).map(|_| world.spawn(WorldAssetRoot(scene.clone())).id()).collect();
        world
            .resource_mut::<Assets<StandardMaterial>>()
            .iter_mut()
            .for_each(|(_, one)| one.unlit = true);
        lab.offscreen.frame();
        Self { roots, file }
    }

    fn pose(&self, lab: &mut Lab, animation: &str, seconds: f32) {
        let world = lab.world();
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
        lab: &mut Lab,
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
            (0..count).map(|turn| lab.world().spawn((sprite.clone(), pose(turn))).id()).collect();
        (0..frames).for_each(|_| lab.offscreen.frame());
        lab.world().resource_mut::<Time<Virtual>>().pause();
        self.roots
            .iter()
            .for_each(|&root| _ = lab.world().entity_mut(root).insert(Visibility::Hidden));
        let baked = lab.shoot(size, PhigsCamera::new(view));
        sprites.into_iter().for_each(|sprite| assert!(lab.world().despawn(sprite)));
        for (turn, &root) in (0..).zip(&self.roots) {
            lab.world().entity_mut(root).insert((pose(turn), Visibility::Visible));
        }
        lab.world().resource_mut::<Time<Virtual>>().unpause();
        [lab.shoot(size, PhigsCamera::new(view)), baked]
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
fn lab() -> Lab {
    let mut lab = Lab::new();
    let unlit = |sprites: Query<&mut WorldSprite>| {
        sprites.into_iter().for_each(|mut one| one.set_unlit(true))
    };
    lab.offscreen.app.add_systems(Update, unlit);
    lab
}

#[test]
fn in_each_direction_a_sprite_is_within_a_pixel_of_the_model() {
    let (mut lab, out, mut worst) = (lab(), tempfile::tempdir().unwrap(), 0f32);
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
        let sheet = load(&mut lab, report.written.last().unwrap()).unwrap();
        // Bevy leaves what one animation has moved, if the next does not move it.
        let live = Live::new(&mut lab, 8);
        live.pose(&mut lab, animation, step as f32 / 4.0);
        let sprite = BakedSprite::new(sheet).playing(animation);
        let pictures = live.beside(
            &mut lab,
            view,
            sprite.with_speed(7.5),
            2 * step as u32 + u32::from(step > 0),
        );
        worst = worst.max(assert_alike(name, &pictures));
        live.roots.into_iter().for_each(|root| assert!(lab.world().despawn(root)));
    }
    println!("baking | share of pixels with another colour | {worst:.4}");
}

#[test]
fn a_sprite_turns_with_the_camera_and_holds_in_perspective() {
    let (mut lab, out) = (lab(), tempfile::tempdir().unwrap());
    let live = Live::new(&mut lab, 1);
    live.pose(&mut lab, "walk", 0.0);
    let perspective = ViewSpec::three_point().with_height(SIDE as f32 / PIXELS);
    for (name, view) in [("turned", ViewSpec::cabinet()), ("perspective", perspective)] {
        let report = plain(view, 3).run(robot(), out.path().join(name)).unwrap();
        let sprite = BakedSprite::new(load(&mut lab, report.written.last().unwrap()).unwrap());
        for turn in 0..3 {
            let view =
                view.rotated_around(Vec3::ZERO, Quat::from_rotation_y(TAU * turn as f32 / 3.0));
            let pictures = live.beside(&mut lab, view, sprite.clone().with_speed(0.0), 0);
            assert_alike(&format!("{name} {turn}"), &pictures);
        }
    }
}

/// It was baked with `--view cabinet --directions 4 --rate 2 --pixels-per-unit 48 --edges hard --unlit
/// --normals --depth --page-size 256`.
#[test]
fn a_sheet_of_version_1_plays_and_a_damaged_one_is_refused_with_its_cause() {
    let mut lab = lab();
    let stored = Path::new(ASSETS).join("../tests/data/sheet_version_1").canonicalize().unwrap();
    let live = Live::new(&mut lab, 4);
    live.pose(&mut lab, "wave", 0.5);
    let mut sprite =
        BakedSprite::new(load(&mut lab, &stored.join("robot.json")).unwrap()).with_speed(30.0);
    sprite.play_once("wave");
    assert_alike("version 1", &live.beside(&mut lab, ViewSpec::cabinet(), sprite.clone(), 5));
    let entity = lab.world().spawn(sprite).id();
    let finished = [(); 4].map(|()| {
        lab.offscreen.frame();
        lab.world().get::<BakedSprite>(entity).unwrap().is_finished()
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
        let error = load(&mut lab, &path).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}
