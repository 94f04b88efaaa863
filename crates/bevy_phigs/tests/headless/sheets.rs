//! Loading sheets under the settings that Bevy's assets can have.

use std::{fs, path::Path, thread, time::Duration};

use bevy::{
    asset::{
        LoadState,
        processor::{AssetProcessor, FileTransactionLogFactory},
    },
    prelude::*,
};
use bevy_phigs::{BakedSheet, prelude::*};

const SHEET: &str =
    r#"{"frames": {"a": {"frame": {"x": 0, "y": 0, "w": 1, "h": 1}}}, "meta": {"image": "a.gif"}}"#;

fn app(folder: &Path, settings: AssetPlugin) -> (App, Handle<BakedSheet>) {
    let (file_path, processed_file_path) =
        (folder.display().to_string(), folder.join("../done").display().to_string());
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, AssetPlugin { file_path, processed_file_path, ..settings }));
    app.init_asset::<Image>().add_plugins(PhigsPlugin).finish();
    let sheet = app.world().resource::<AssetServer>().load("a.json");
    (app, sheet)
}

fn comes_to(app: &mut App, sheet: &Handle<BakedSheet>, state: fn(&LoadState) -> bool) -> bool {
    (0..5000).any(|_| {
        thread::sleep(Duration::from_millis(2));
        app.update();
        state(&app.world().resource::<AssetServer>().load_state(sheet))
    })
}

#[test]
fn a_sheet_whose_image_was_missing_loads_once_that_is_there() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.json"), SHEET).unwrap();
    let (mut app, sheet) =
        app(folder.path(), AssetPlugin { watch_for_changes_override: Some(true), ..default() });
    assert!(comes_to(&mut app, &sheet, LoadState::is_failed));
    fs::write(folder.path().join("a.gif"), "GIF89a").unwrap();
    assert!(comes_to(&mut app, &sheet, LoadState::is_loaded));
}

#[test]
fn a_sheet_loads_through_bevys_asset_processor() {
    let folder = tempfile::tempdir().unwrap();
    let assets = folder.path().join("assets");
    fs::create_dir(&assets).unwrap();
    fs::write(assets.join("a.json"), SHEET).unwrap();
    fs::write(assets.join("a.gif"), "GIF89a").unwrap();
    let settings = AssetPlugin {
        mode: AssetMode::Processed,
        use_asset_processor_override: Some(true),
        ..default()
    };
    let (mut app, sheet) = app(&assets, settings);
    let log = FileTransactionLogFactory { file_path: folder.path().join("log") };
    app.world().resource::<AssetProcessor>().data().set_log_factory(Box::new(log)).unwrap();
    assert!(comes_to(&mut app, &sheet, LoadState::is_loaded));
}
