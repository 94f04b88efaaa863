//! The corrections' switches, and Bevy releases whose shaders are not as the plugin expects.

use std::{
    collections::BTreeSet,
    io::{self, Write},
    sync::{Arc, Mutex},
};

use bevy::{
    ecs::schedule::SingleThreadedExecutor,
    log::{tracing, tracing_subscriber},
    prelude::*,
    shader::Source,
};
use bevy_phigs::{Correction, CorrectionState, Corrections, prelude::*};

use crate::{
    lighting_scene::LightingScene,
    reference::DISTANCE,
    render_test::{LIMIT, RenderTest, SIZE, conform},
    see_through::{MIDDLE, WALL, block, hero},
};

/// The most frames that shaders are given to be loaded, tried and taken out again.
const MAX_FRAMES: usize = 2000;
/// The corrections have come to rest when none has been waiting for this many frames.
const REST: usize = 12;

fn not_applied(test: &mut RenderTest) -> Vec<(Correction, CorrectionState)> {
    let corrections = test.world().resource::<Corrections>();
    let states = Correction::all().map(|which| (which, corrections.state(which).clone()));
    states.filter(|(_, state)| *state != CorrectionState::Applied).collect()
}

fn enable_all(test: &mut RenderTest, enabled: bool) {
    let mut corrections = test.world().resource_mut::<Corrections>();
    Correction::all().for_each(|which| corrections.set_enabled(which, enabled));
}

fn shader(test: &mut RenderTest, name: &str) -> Handle<Shader> {
    let extension = if cfg!(bevy_0_20) { "wesl" } else { "wgsl" };
    test.world().load_asset(format!("embedded://bevy_pbr/{name}.{extension}"))
}

fn text(test: &mut RenderTest, shader: &Handle<Shader>) -> String {
    test.world().resource::<Assets<Shader>>().get(shader).unwrap().source.as_str().to_owned()
}

/// Gives a shader the text that another release of Bevy might have.
fn rewrite(test: &mut RenderTest, name: &str, change: impl FnOnce(String) -> String) {
    enable_all(test, false);
    test.offscreen.frame();
    let handle = shader(test, name);
    let changed = change(text(test, &handle));
    let mut shaders = test.world().resource_mut::<Assets<Shader>>();
    if let Source::Wgsl(text) | Source::Wesl(text) = &mut shaders.get_mut(&handle).unwrap().source {
        *text = changed.into();
    }
    enable_all(test, true);
}

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<u8>>>);

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn run_until(test: &mut RenderTest, mut done: impl FnMut(&mut RenderTest) -> bool) {
    let step = |_| {
        test.offscreen.frame();
        done(test)
    };
    assert!((0..MAX_FRAMES).any(step), "it never happened");
}

/// Runs until the corrections have come to rest, and returns the plugin's warnings.
fn warnings(test: &mut RenderTest) -> Vec<String> {
    test.offscreen.app.edit_schedule(PostUpdate, |schedule| {
        schedule.set_executor(SingleThreadedExecutor::new());
    });
    let log = Log::default();
    let writer = log.clone();
    let subscriber = tracing_subscriber::fmt().with_writer(move || writer.clone()).finish();
    // With a single subscriber, tracing caches what other tests' threads say about a call site.
    let _second = tracing::Dispatch::new(tracing_subscriber::registry());
    tracing::subscriber::with_default(subscriber, || {
        let mut rested = 0;
        run_until(test, |test| {
            let waiting =
                not_applied(test).iter().any(|(_, state)| *state == CorrectionState::Waiting);
            rested = if waiting { 0 } else { rested + 1 };
            rested == REST
        });
    });
    let text = String::from_utf8(log.0.lock().unwrap().clone()).unwrap();
    text.lines().filter(|line| line.contains("bevy_phigs cannot")).map(str::to_owned).collect()
}

/// A scene under a skewed camera, which is small until the picture is wanted.
struct Trial {
    scene: LightingScene,
    camera: Entity,
}

impl Trial {
    fn view() -> ViewSpec {
        ViewSpec::oblique(0.8, 2.0).with_height(16.0)
    }

    /// Nothing has been drawn yet, as when a game starts.
    fn new() -> Self {
        let mut test = RenderTest::new();
        assert_eq!(warnings(&mut test), [""; 0]);
        assert_eq!(not_applied(&mut test), []);
        let mut scene = LightingScene::build(test);
        scene.test.offscreen.resize(UVec2::splat(32), 1.0);
        let camera = scene
            .test
            .camera((PhigsCamera::new(Self::view()), Camera { is_active: false, ..default() }));
        Self { scene, camera }
    }

    fn play(&mut self) -> Vec<String> {
        self.scene.test.world().get_mut::<Camera>(self.camera).unwrap().is_active = true;
        warnings(&mut self.scene.test)
    }

    #[track_caller]
    fn assert_lit(&mut self) {
        self.scene.test.offscreen.resize(SIZE, 1.0);
        let picture = self.scene.test.capture();
        self.scene.test.world().despawn(self.camera);
        let expected = self.scene.reference(Self::view(), DISTANCE, ());
        assert!(expected.iter().filter(|(_, color)| color.max_element() > 100.0).count() > 30_000);
        let mismatch = picture.mismatch(&expected);
        assert!(mismatch <= LIMIT, "{mismatch}% of the picture is wrong");
    }

    /// Only this correction has failed, for a reason that has `words`, and the log says so once.
    #[track_caller]
    fn assert_failure(&mut self, which: Correction, words: &str) {
        let warnings = self.play();
        let failed = not_applied(&mut self.scene.test);
        let [(found, CorrectionState::Failed(reason))] = &failed[..] else { panic!("{failed:?}") };
        assert!(*found == which && reason.contains(words), "{failed:?}");
        let [warning] = &warnings[..] else { panic!("{warnings:?}") };
        assert!(warning.contains(&which.to_string()) && warning.contains(reason), "{warning}");
        self.assert_lit();
    }
}

#[test]
fn with_no_correction_oblique_views_are_lit_and_shadowed() {
    let mut scene = LightingScene::new();
    enable_all(&mut scene.test, false);
    conform("no correction", |view| scene.pair(view, ()));
    assert!(!scene.clusters_on_the_gpu());
    let states = not_applied(&mut scene.test);
    assert!(states.into_iter().eq(Correction::all().map(|which| (which, CorrectionState::Off))));
    let shaders = scene.test.world().resource::<Assets<Shader>>();
    // The plugin's own shaders have UUIDs.
    let bevys = shaders.iter().filter(|(id, _)| matches!(id, AssetId::Index { .. }));
    let edited: Vec<_> = bevys.map(|(_, it)| it.source.as_str().contains("phigs")).collect();
    assert!(!edited.is_empty() && !edited.contains(&true));

    enable_all(&mut scene.test, true);
    let [picture, expected] = scene.pair(ViewSpec::cavalier().with_height(16.0), ());
    assert!(scene.clusters_on_the_gpu() && picture.mismatch(&expected) <= LIMIT);
}

#[test]
fn a_shader_that_is_reloaded_is_edited_again() {
    let mut test = RenderTest::new();
    assert_eq!(warnings(&mut test), [""; 0]);
    let handle = shader(&mut test, "render/pbr_functions");
    let edited = text(&mut test, &handle);
    assert!(edited.contains("phigs"));
    rewrite(&mut test, "render/pbr_functions", |text| text + "// Before the reload.");
    test.offscreen.frame();
    assert!(text(&mut test, &handle).contains("Before the reload"));

    test.world().resource::<AssetServer>().reload(handle.path().unwrap().clone());
    run_until(&mut test, |test| !text(test, &handle).contains("Before the reload"));
    assert_eq!(warnings(&mut test), [""; 0]);
    assert!(text(&mut test, &handle) == edited);
    assert_eq!(not_applied(&mut test), []);
}

#[test]
fn the_drawn_look_fits_bevys_lighting_and_edits_it_only_once_a_game_uses_it() {
    let mut test = RenderTest::new();
    assert_eq!(warnings(&mut test), [""; 0]);
    let handle = shader(&mut test, "render/pbr_functions");
    assert!(!text(&mut test, &handle).contains("phigs_in_bands"));
    test.add(Sphere::new(3.0), Color::WHITE, Vec3::ZERO)
        .insert(OutlineOverride::new(LinearRgba::RED.into()));
    test.world().spawn(DirectionalLight::default());
    test.offscreen.resize(UVec2::splat(64), 1.0);
    test.camera((PixelArt::new(3.0), LightBands::new(2), PixelOutlines::new().with_highlight(1.0)));
    assert_eq!(warnings(&mut test), [""; 0]);
    // These are the background, the outline and two bands.
    let colors =
        BTreeSet::from_iter(test.capture().iter().map(|(_, color)| color.as_uvec3().to_array()));
    assert!(colors.len() == 4 && colors.contains(&[255, 0, 0]), "{colors:?}");
}

#[test]
fn a_changed_line_in_bevy_costs_one_correction_and_no_light() {
    let mut trial = Trial::new();
    rewrite(&mut trial.scene.test, "cluster/cluster_raster", |text| {
        text.replace(
            "if (!object_intersects_cluster_aabb) {",
            "if !object_intersects_cluster_aabb {",
        )
    });
    trial.assert_failure(Correction::GpuClustering, "lacks `if (!object_intersects_cluster_aabb)");
    assert!(!trial.scene.clusters_on_the_gpu());
}

#[test]
fn a_missing_shader_is_reported() {
    let mut trial = Trial::new();
    let handle = shader(&mut trial.scene.test, "volumetric_fog/volumetric_fog");
    trial.scene.test.world().resource_mut::<Assets<Shader>>().remove(&handle);
    trial.assert_failure(Correction::VolumetricFog, "volumetric_fog is missing");
}

/// Five corrections edit this shader, and nothing that is lit can be drawn without it.
#[test]
fn a_correction_that_no_longer_compiles_is_taken_out() {
    let mut trial = Trial::new();
    rewrite(&mut trial.scene.test, "render/pbr_functions", |text| {
        text + "\nfn phigs_seek_light() {}\n"
    });
    trial.assert_failure(Correction::LightRange, "do not compile");
}

#[test]
fn a_shader_that_is_broken_anyway_costs_no_correction() {
    let mut trial = Trial::new();
    rewrite(&mut trial.scene.test, "render/pbr", |text| text + "\nThis is no shader.\n");
    assert_eq!(trial.play(), [""; 0]);
    assert_eq!(not_applied(&mut trial.scene.test), []);
    rewrite(&mut trial.scene.test, "render/pbr", |text| text.replace("This is no shader.", ""));
    trial.assert_lit();
}

/// One release of Bevy has lost the line that the cut looks for. In another, the cut no longer compiles.
#[test]
fn a_wall_is_drawn_whole_if_the_cut_does_not_fit_bevys_shader() {
    for (line, words) in [
        ("apply_decals( &pbr_input );", "lacks `apply_decals"),
        ("for (apply_decals(&pbr_input); false;) {}", "do not compile"),
    ] {
        let mut test = RenderTest::new();
        assert_eq!(warnings(&mut test), [""; 0]);
        rewrite(&mut test, "render/pbr", |text| text.replace("apply_decals(&pbr_input);", line));
        let hero = hero(&mut test, Vec3::ZERO);
        block(&mut test, vec3(12.0, 8.0, 0.5), vec3(0.0, 2.0, 1.1), WALL);
        let view = ViewSpec::cabinet().with_height(7.0).centered_on(MIDDLE);
        test.camera((PhigsCamera::new(view), SeeThrough::new([hero])));

        let found: Vec<_> = (0..4).flat_map(|_| warnings(&mut test)).collect();
        let [warning] = &found[..] else { panic!("{found:?}") };
        assert!(warning.contains("cannot cut openings") && warning.contains(words), "{warning}");
        assert_eq!(not_applied(&mut test), []);
        assert!(test.capture().at(SIZE.as_vec2() / 2.0).abs_diff_eq(WALL, 8.0));
    }
}

#[test]
fn lights_out_of_range_are_skipped_and_no_pixel_changes() {
    let mut scene = LightingScene::new();
    scene.sun_shadows(false);
    let skipping = scene.show(Trial::view(), ());
    let handle = shader(&mut scene.test, "render/pbr_functions");
    assert!(text(&mut scene.test, &handle).contains("phigs_seek_light(&i"));
    scene.test.world().resource_mut::<Corrections>().set_enabled(Correction::LightRange, false);
    assert_eq!(scene.show(Trial::view(), ()).mismatch(&skipping), 0.0);
}

/// The plugin keeps a style of outline in the other five bits.
#[test]
fn bevys_deferred_prepass_has_only_its_three_flags() {
    let mut test = RenderTest::with(());
    let name = if cfg!(bevy_0_20) { "deferred/types" } else { "deferred/pbr_deferred_types" };
    let handle = shader(&mut test, name);
    run_until(&mut test, |test| test.world().resource::<Assets<Shader>>().contains(&handle));
    let text = text(&mut test, &handle);
    let flags = text.lines().filter(|line| line.starts_with("const DEFERRED_"));
    let bits = flags.map(|line| line.split_once("= ").unwrap().1);
    assert_eq!(Vec::from_iter(bits), ["1u << 0u;", "1u << 1u;", "1u << 2u;"]);
}
