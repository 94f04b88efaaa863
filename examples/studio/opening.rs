//! Opening scenes and view files.

use std::path::Path;

use bevy::prelude::*;
use bevy_phigs::{prelude::*, view_file};
use phigs_demo::{Shown, Subject, SubjectFailed, fail, show_subjects};

use super::{Inside, Status, framing};

pub fn plugin(first: Subject) -> impl Plugin {
    move |app: &mut App| {
        let frame = (framing::frame, report_warnings).run_if(resource_exists_and_changed::<Shown>);
        app.add_plugins(show_subjects(first.clone()))
            .add_systems(Update, (open_dropped_files, report_failures, frame));
    }
}

fn open_dropped_files(
    mut drops: MessageReader<FileDragAndDrop>,
    mut subjects: MessageWriter<Subject>,
    mut camera: Single<&mut PhigsCamera, With<Inside>>,
    mut status: ResMut<Status>,
) {
    for drop in drops.read() {
        let FileDragAndDrop::DroppedFile { path_buf: path, .. } = drop else { continue };
        status.0 = Ok(format!("Opened {}.", path.display()));
        if has_extension(path, "ron") {
            match view_file::load(path) {
                Ok(view) => camera.set_view(view),
                Err(error) => status.0 = Err(error.to_string()),
            }
        } else {
            subjects.write(Subject::File(path.clone()));
        }
    }
}

pub fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

fn report_warnings(shown: Res<Shown>, mut status: ResMut<Status>) {
    if let Some([first, others @ ..]) = shown.model.as_ref().map(|model| model.warnings()) {
        let more = if others.is_empty() { "" } else { " More is left out too." };
        status.0 = Ok(format!("Opened {}, but {first}.{more}", shown.subject));
    }
}

/// With no scene yet, the one that failed came from the command line.
fn report_failures(
    mut failures: MessageReader<SubjectFailed>,
    shown: Option<Res<Shown>>,
    mut status: ResMut<Status>,
) {
    for SubjectFailed(cause) in failures.read() {
        if shown.is_none() {
            fail(cause);
        }
        status.0 = Err(cause.clone());
    }
}

#[cfg(test)]
mod tests {
    use std::{fs, thread::sleep, time::Duration};

    use phigs_demo::{ASSETS, Moment, Offscreen, PoseFlags, StartingPose, app_without_gpu};

    use super::*;
    use crate::{Outside, viewports::Crop};

    /// It has everything that adds a component: names, extras, a skin, a morph, an animation, a
    /// camera and a light.
    const MODEL: &str = include_str!("../../tests/data/two_triangles.gltf");

    fn run_until(app: &mut App, done: impl Fn(&World) -> bool) {
        for _ in 0..6000 {
            app.update();
            if done(app.world()) {
                return;
            }
            sleep(Duration::from_millis(5));
        }
        panic!("it never happened; the status is {:?}", app.world().resource::<Status>().0);
    }

    fn drop_file(app: &mut App, path: &Path, text: Option<&str>) {
        if let Some(text) = text {
            fs::write(path, text).unwrap();
        }
        let (window, path_buf) = (Entity::PLACEHOLDER, path.to_owned());
        app.world_mut().write_message(FileDragAndDrop::DroppedFile { window, path_buf });
    }

    /// The app, once it shows its scene, and its camera.
    fn studio(scene: Subject, flags: PoseFlags) -> (App, Entity) {
        let mut app = app_without_gpu(uvec2(400, 300));
        app.add_plugins(plugin(scene))
            .insert_resource(StartingPose(flags))
            .insert_resource(framing::Start::Preset(ViewSpec::cabinet()))
            .insert_resource(Crop(false))
            .insert_resource(Status(Ok(String::new())));
        let camera = app.world_mut().spawn((Inside, PhigsCamera::default())).id();
        app.world_mut().spawn((Outside, PhigsCamera::default()));
        let mut app = Offscreen::start(app).app;
        run_until(&mut app, World::contains_resource::<Shown>);
        (app, camera)
    }

    #[test]
    fn a_model_starts_in_its_pose_and_from_its_camera_and_can_go_back_to_rest() {
        let flags = PoseFlags {
            animation: Some("Walk".into()),
            time: Some(0.25),
            camera: Some("portrait".into()),
        };
        let (mut app, camera) =
            studio(Subject::File(format!("{ASSETS}/models/robot.glb").into()), flags);
        let eye = app.world().get::<PhigsView>(camera).unwrap().matrices().prp();
        assert!(eye.abs_diff_eq(vec3(2.2, 2.2, 3.8), 1e-4), "{eye}");
        let swing = |app: &mut App| {
            let mut nodes = app.world_mut().query::<(&Name, &Transform)>();
            let (_, arm) =
                nodes.iter(app.world()).find(|(name, _)| name.as_str() == "arm.L").unwrap();
            arm.rotation.to_scaled_axis().x
        };
        assert!((swing(&mut app) - 0.7).abs() < 1e-4);
        let root = app.world().resource::<Shown>().root;
        app.world_mut().entity_mut(root).insert(Moment(Some((1, 0.25))));
        app.update();
        assert_eq!(swing(&mut app), 0.0);
    }

    #[test]
    fn a_dropped_model_is_framed_and_a_broken_one_leaves_it_on_show() {
        let (mut app, camera) = studio(Subject::House, default());
        let folder = tempfile::tempdir().unwrap();
        let model = folder.path().join("Model #1.GLTF");
        drop_file(&mut app, &model, Some(MODEL));
        let is_shown =
            |world: &World| world.resource::<Shown>().subject == Subject::File(model.clone());
        run_until(&mut app, is_shown);
        let view = app.world().get::<PhigsView>(camera).unwrap().spec();
        let [left, right] =
            [vec3(100.0, 0.0, 3.0), vec3(106.0, 1.0, 0.0)].map(|at| view.project(at).unwrap().x);
        assert!((0.0..0.2).contains(&left) && (0.8..1.0).contains(&right), "{left}, {right}");

        let texture = r#"{"images": [{"uri": "lost.png"}], "textures": [{"source": 0}],"#;
        let bare = folder.path().join("bare.gltf");
        drop_file(&mut app, &bare, Some(&MODEL.replacen('{', texture, 1)));
        run_until(&mut app, |world| {
            let is_told =
                world.resource::<Status>().0.as_ref().is_ok_and(|text| text.contains("lost.png"));
            is_told && world.resource::<Shown>().subject == Subject::File(bare.clone())
        });
        drop_file(&mut app, &model, None);
        run_until(&mut app, is_shown);

        for (name, text, cause) in [
            ("missing.glb", None, "there is no file"),
            ("cut.gltf", Some(&MODEL[..100]), "invalid glTF file"),
            ("marked.gltf", Some("\u{feff}{}"), "its version is not 2"),
            ("typo.view.ron", Some("(version: 1, knid: Parallel)"), "knid"),
        ] {
            drop_file(&mut app, &folder.path().join(name), text);
            run_until(&mut app, |world| {
                let status = &world.resource::<Status>().0;
                status.as_ref().is_err_and(|error| error.contains(name) && error.contains(cause))
            });
            assert!(is_shown(app.world()));
        }
    }
}
