//! The corrections' switches, and Bevy releases whose shaders are not as the plugin expects.

use std::{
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
    lab::{LIMIT, Lab, SIZE, conform},
    reference::DISTANCE,
    yard::Yard,
};

/// The most frames that shaders are given to be loaded, tried and taken out again.
const PATIENCE: usize = 2000;
/// The corrections have come to rest when none has been waiting for this many frames.
const REST: usize = 12;

fn not_applied(lab: &mut Lab) -> Vec<(Correction, CorrectionState)> {
    let corrections = lab.world().resource::<Corrections>();
    let states = Correction::all().map(|which| (which, corrections.state(which).clone()));
    states.filter(|(_, state)| *state != CorrectionState::Applied).collect()
}

fn enable_all(lab: &mut Lab, enabled: bool) {
    let mut corrections = lab.world().resource_mut::<Corrections>();
    Correction::all().for_each(|which| corrections.set_enabled(which, enabled));
}

fn shader(lab: &mut Lab, name: &str) -> Handle<Shader> {
    let extension = if cfg!(bevy_0_20) { "wesl" } else { "wgsl" };
    lab.world().load_asset(format!("embedded://bevy_pbr/{name}.{extension}"))
}

fn text(lab: &mut Lab, shader: &Handle<Shader>) -> String {
    lab.world().resource::<Assets<Shader>>().get(shader).unwrap().source.as_str().to_owned()
}

/// Gives a shader the text that another release of Bevy might have.
fn rewrite(lab: &mut Lab, name: &str, change: impl FnOnce(String) -> String) {
    enable_all(lab, false);
    lab.offscreen.frame();
    let handle = shader(lab, name);
    let changed = change(text(lab, &handle));
    let mut shaders = lab.world().resource_mut::<Assets<Shader>>();
    if let Source::Wgsl(text) | Source::Wesl(text) = &mut shaders.get_mut(&handle).unwrap().source {
        *text = changed.into();
    }
    enable_all(lab, true);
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

fn run_until(lab: &mut Lab, mut done: impl FnMut(&mut Lab) -> bool) {
    let step = |_| {
        lab.offscreen.frame();
        done(lab)
    };
    assert!((0..PATIENCE).any(step), "it never happened");
}

/// Runs until the corrections have come to rest, and returns the plugin's warnings.
fn warnings(lab: &mut Lab) -> Vec<String> {
    lab.offscreen.app.edit_schedule(PostUpdate, |schedule| {
        schedule.set_executor(SingleThreadedExecutor::new());
    });
    let log = Log::default();
    let writer = log.clone();
    let subscriber = tracing_subscriber::fmt().with_writer(move || writer.clone()).finish();
    // With a single subscriber, tracing caches what other tests' threads say about a call site.
    let _second = tracing::Dispatch::new(tracing_subscriber::registry());
    tracing::subscriber::with_default(subscriber, || {
        let mut rested = 0;
        run_until(lab, |lab| {
            let waiting =
                not_applied(lab).iter().any(|(_, state)| *state == CorrectionState::Waiting);
            rested = if waiting { 0 } else { rested + 1 };
            rested == REST
        });
    });
    let text = String::from_utf8(log.0.lock().unwrap().clone()).unwrap();
    text.lines().filter(|line| line.contains("bevy_phigs cannot")).map(str::to_owned).collect()
}

/// A yard under a skewed camera, which is small until the picture is wanted.
struct Trial {
    yard: Yard,
    camera: Entity,
}

impl Trial {
    fn view() -> ViewSpec {
        ViewSpec::oblique(0.8, 2.0).with_height(16.0)
    }

    /// Nothing has been drawn yet, as when a game starts.
    fn new() -> Self {
        let mut lab = Lab::new();
        assert_eq!(warnings(&mut lab), [""; 0]);
        assert_eq!(not_applied(&mut lab), []);
        let mut yard = Yard::build(lab);
        yard.lab.offscreen.resize(UVec2::splat(32), 1.0);
        let camera = yard
            .lab
            .camera((PhigsCamera::new(Self::view()), Camera { is_active: false, ..default() }));
        Self { yard, camera }
    }

    fn play(&mut self) -> Vec<String> {
        self.yard.lab.world().get_mut::<Camera>(self.camera).unwrap().is_active = true;
        warnings(&mut self.yard.lab)
    }

    #[track_caller]
    fn assert_lit(&mut self) {
        self.yard.lab.offscreen.resize(SIZE, 1.0);
        let picture = self.yard.lab.capture();
        self.yard.lab.world().despawn(self.camera);
        let expected = self.yard.reference(Self::view(), DISTANCE, ());
        assert!(expected.iter().filter(|(_, color)| color.max_element() > 100.0).count() > 30_000);
        let mismatch = picture.mismatch(&expected);
        assert!(mismatch <= LIMIT, "{mismatch}% of the picture is wrong");
    }

    /// Only this correction has failed, for a reason that has `words`, and the log says so once.
    #[track_caller]
    fn assert_failure(&mut self, which: Correction, words: &str) {
        let warnings = self.play();
        let failed = not_applied(&mut self.yard.lab);
        let [(found, CorrectionState::Failed(reason))] = &failed[..] else { panic!("{failed:?}") };
        assert!(*found == which && reason.contains(words), "{failed:?}");
        let [warning] = &warnings[..] else { panic!("{warnings:?}") };
        assert!(warning.contains(&which.to_string()) && warning.contains(reason), "{warning}");
        self.assert_lit();
    }
}

#[test]
fn with_no_correction_oblique_views_are_lit_and_shadowed() {
    // The look has shaders of its own.
    let mut yard = Yard::build(Lab::with(PhigsPlugin));
    enable_all(&mut yard.lab, false);
    conform("no correction", |view| yard.pair(view, ()));
    assert!(!yard.clusters_on_the_gpu());
    let states = not_applied(&mut yard.lab);
    assert!(states.into_iter().eq(Correction::all().map(|which| (which, CorrectionState::Off))));
    let shaders = yard.lab.world().resource::<Assets<Shader>>();
    assert!(shaders.iter().all(|(_, shader)| !shader.source.as_str().contains("phigs")));

    enable_all(&mut yard.lab, true);
    let [picture, expected] = yard.pair(ViewSpec::cavalier().with_height(16.0), ());
    assert!(yard.clusters_on_the_gpu() && picture.mismatch(&expected) <= LIMIT);
}

#[test]
fn a_shader_that_is_reloaded_is_edited_again() {
    let mut lab = Lab::new();
    assert_eq!(warnings(&mut lab), [""; 0]);
    let handle = shader(&mut lab, "render/pbr_functions");
    let edited = text(&mut lab, &handle);
    assert!(edited.contains("phigs"));
    rewrite(&mut lab, "render/pbr_functions", |text| text + "// Before the reload.");
    lab.offscreen.frame();
    assert!(text(&mut lab, &handle).contains("Before the reload"));

    lab.world().resource::<AssetServer>().reload(handle.path().unwrap().clone());
    run_until(&mut lab, |lab| !text(lab, &handle).contains("Before the reload"));
    assert_eq!(warnings(&mut lab), [""; 0]);
    assert!(text(&mut lab, &handle) == edited);
    assert_eq!(not_applied(&mut lab), []);
}

#[test]
fn a_changed_line_in_bevy_costs_one_correction_and_no_light() {
    let mut trial = Trial::new();
    rewrite(&mut trial.yard.lab, "cluster/cluster_raster", |text| {
        text.replace(
            "if (!object_intersects_cluster_aabb) {",
            "if !object_intersects_cluster_aabb {",
        )
    });
    trial.assert_failure(Correction::GpuClustering, "lacks `if (!object_intersects_cluster_aabb)");
    assert!(!trial.yard.clusters_on_the_gpu());
}

#[test]
fn a_missing_shader_is_reported() {
    let mut trial = Trial::new();
    let handle = shader(&mut trial.yard.lab, "volumetric_fog/volumetric_fog");
    trial.yard.lab.world().resource_mut::<Assets<Shader>>().remove(&handle);
    trial.assert_failure(Correction::VolumetricFog, "volumetric_fog is missing");
}

/// Three corrections edit this shader, and nothing that is lit can be drawn without it.
#[test]
fn a_correction_that_no_longer_compiles_is_taken_out() {
    let mut trial = Trial::new();
    rewrite(&mut trial.yard.lab, "render/pbr_functions", |text| {
        text + "\nfn phigs_seek_light() {}\n"
    });
    trial.assert_failure(Correction::LightRange, "do not compile");
}

#[test]
fn a_shader_that_is_broken_anyway_costs_no_correction() {
    let mut trial = Trial::new();
    rewrite(&mut trial.yard.lab, "render/pbr", |text| text + "\nThis is no shader.\n");
    assert_eq!(trial.play(), [""; 0]);
    assert_eq!(not_applied(&mut trial.yard.lab), []);
    rewrite(&mut trial.yard.lab, "render/pbr", |text| text.replace("This is no shader.", ""));
    trial.assert_lit();
}
