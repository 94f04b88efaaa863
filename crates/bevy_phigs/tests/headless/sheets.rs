//! Loading sheets under the settings that Bevy's assets can have.

use std::{fs, path::Path, thread, time::Duration};

use bevy::{
    asset::{
        AssetLoader, LoadContext, LoadState,
        io::Reader,
        processor::{AssetProcessor, FileTransactionLogFactory},
    },
    prelude::*,
};
use bevy_phigs::{BakedSheet, prelude::*};

const SHEET: &str =
    r#"{"frames": {"a": {"frame": {"x": 0, "y": 0, "w": 1, "h": 1}}}, "meta": {"image": "a.gif"}}"#;

fn app(folder: &Path, settings: AssetPlugin, before: fn(&mut App)) -> App {
    let (file_path, processed_file_path) =
        (folder.display().to_string(), folder.join("../done").display().to_string());
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, AssetPlugin { file_path, processed_file_path, ..settings }));
    app.init_asset::<Image>().add_plugins((before, PhigsPlugin)).finish();
    app
}

fn processing(folder: &Path, files: &[(&str, &str)], before: fn(&mut App)) -> App {
    let assets = folder.join("assets");
    fs::create_dir(&assets).unwrap();
    for (name, text) in files.iter().chain([&("a.gif", "GIF89a")]) {
        fs::write(assets.join(name), text).unwrap();
    }
    let settings = AssetPlugin {
        mode: AssetMode::Processed,
        use_asset_processor_override: Some(true),
        ..default()
    };
    let app = app(&assets, settings, before);
    let log = FileTransactionLogFactory { file_path: folder.join("log") };
    app.world().resource::<AssetProcessor>().data().set_log_factory(Box::new(log)).unwrap();
    app
}

fn load<A: Asset>(app: &App, path: &'static str) -> Handle<A> {
    app.world().resource::<AssetServer>().load(path)
}

fn comes_to<A: Asset>(app: &mut App, asset: &Handle<A>, state: fn(&LoadState) -> bool) -> bool {
    (0..5000).any(|_| {
        thread::sleep(Duration::from_millis(2));
        app.update();
        state(&app.world().resource::<AssetServer>().load_state(asset))
    })
}

#[test]
fn a_sheet_whose_image_was_missing_loads_once_that_is_there() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.json"), SHEET).unwrap();
    let settings = AssetPlugin { watch_for_changes_override: Some(true), ..default() };
    let mut app = app(folder.path(), settings, |_| {});
    let sheet = load::<BakedSheet>(&app, "a.json");
    assert!(comes_to(&mut app, &sheet, LoadState::is_failed));
    fs::write(folder.path().join("a.gif"), "GIF89a").unwrap();
    assert!(comes_to(&mut app, &sheet, LoadState::is_loaded));
}

#[test]
fn a_sheet_loads_through_bevys_asset_processor_and_a_json_map_is_told_what_to_do() {
    let folder = tempfile::tempdir().unwrap();
    let files = [("a.json", SHEET), ("map.json", r#"{"layers": [], "tilewidth": 16}"#)];
    let mut app = processing(folder.path(), &files, |_| {});
    let [sheet, map] = files.map(|(name, _)| load::<BakedSheet>(&app, name));
    assert!(comes_to(&mut app, &sheet, LoadState::is_loaded));
    assert!(comes_to(&mut app, &map, |state| {
        matches!(state, LoadState::Failed(error) if error.to_string().contains("`.tmj`"))
    }));
}

#[derive(Asset, TypePath, Default)]
struct Quests;

impl AssetLoader for Quests {
    type Asset = Self;
    type Settings = ();
    type Error = BevyError;

    async fn load(&self, _: &mut dyn Reader, _: &(), _: &mut LoadContext<'_>) -> Result<Self> {
        Ok(Self)
    }

    fn extensions(&self) -> &[&str] {
        &["json"]
    }
}

#[test]
fn under_the_processor_a_games_own_loader_keeps_its_json_files() {
    let folder = tempfile::tempdir().unwrap();
    let files = [("quests.json", "[]"), ("a.sheet.json", SHEET)];
    let mut app = processing(folder.path(), &files, |app| {
        app.init_asset::<Quests>().register_asset_loader(Quests);
    });
    let (quests, sheet) = (load::<Quests>(&app, files[0].0), load::<BakedSheet>(&app, files[1].0));
    assert!(comes_to(&mut app, &quests, LoadState::is_loaded));
    assert!(comes_to(&mut app, &sheet, LoadState::is_loaded));
}
