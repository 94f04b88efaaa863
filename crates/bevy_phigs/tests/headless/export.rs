//! SVG export from a running app.

use std::{fs, sync::mpsc, thread, time::Duration};

use bevy::{camera::visibility::RenderLayers, prelude::*};
use bevy_phigs::{SvgExport, SvgExported, prelude::*};

use crate::support::*;

/// The report, as text.
fn export(test: &mut CameraTest, export: SvgExport) -> Result<String, String> {
    let (sender, receiver) = mpsc::channel();
    test.entity().insert(export).observe(move |done: On<SvgExported>| {
        let _ =
            sender.send(done.result.as_ref().map(ToString::to_string).map_err(ToString::to_string));
    });
    for _ in 0..6000 {
        test.run(1);
        if let Ok(report) = receiver.try_recv() {
            assert!(!test.entity().contains::<SvgExport>());
            return report;
        }
        thread::sleep(Duration::from_millis(10));
    }
    panic!("no report came");
}

#[test]
fn an_export_has_what_the_camera_sees_and_says_what_it_lacks() {
    let mut test = CameraTest::new(ViewSpec::cabinet());
    let world = test.app.init_resource::<Assets<Mesh>>().world_mut();
    let cube = Mesh3d(world.resource_mut::<Assets<Mesh>>().add(Cuboid::default()));
    world.spawn((Name::new("crate & barrel"), Transform::default(), children![cube.clone()]));
    world.spawn((
        Name::new("hidden"),
        cube.clone(),
        Transform::from_xyz(2.0, 0.0, 0.0),
        InheritedVisibility::HIDDEN,
    ));
    world.spawn((
        Name::new("elsewhere"),
        cube,
        Transform::from_xyz(-2.0, 0.0, 0.0),
        RenderLayers::layer(3),
    ));
    world.spawn(Mesh3d::default());

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("view.svg");
    assert!(export(&mut test, SvgExport::new(&path)).unwrap().starts_with("skipped 1 meshes"));
    let svg = fs::read_to_string(path).unwrap();
    assert!(svg.contains(r#"width="200mm" height="150mm""#) && svg.contains("crate &amp; barrel"));
    assert!(!svg.contains(">hidden<") && !svg.contains("elsewhere"));
}

#[test]
fn the_drawing_is_handed_over_with_a_file_without_one_and_when_it_cannot_be_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("view.svg");
    let mut test = CameraTest::new(ViewSpec::cabinet());
    let world = test.app.init_resource::<Assets<Mesh>>().world_mut();
    let cube = Mesh3d(world.resource_mut::<Assets<Mesh>>().add(Cuboid::default()));
    world.spawn(cube);
    let (sender, drawings) = mpsc::channel();
    world.add_observer(move |done: On<SvgExported>| sender.send(done.svg.clone()).unwrap());

    export(&mut test, SvgExport::new(&path)).unwrap();
    export(&mut test, SvgExport::in_memory()).unwrap();
    export(&mut test, SvgExport::new(path.join("below_a_file.svg"))).unwrap_err();
    let file = fs::read_to_string(path).unwrap();
    let (drawing, _checksum) = file.rsplit_once("<!--").unwrap();
    assert!(drawing.contains("<polyline"));
    assert_eq!(drawings.try_iter().collect::<Vec<_>>(), vec![Some(drawing.into()); 3]);
}

#[test]
fn a_failed_export_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    let mut test = CameraTest::new(ViewSpec::two_point());
    let error = export(&mut test, SvgExport::new(folder.path().join("no/such.svg"))).unwrap_err();
    assert!(error.contains("cannot write") && error.contains("such.svg"), "{error}");

    let to_scale = bevy_phigs::phigs_drawing::Style::default().with_scale(10.0);
    let attempt = SvgExport::new(folder.path().join("a.svg"));
    assert!(
        export(&mut test, attempt.clone().with_style(to_scale))
            .unwrap_err()
            .contains("no true scale")
    );
    assert!(
        export(&mut CameraTest::with(Camera3d::default()), attempt)
            .unwrap_err()
            .contains("PhigsCamera")
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}
