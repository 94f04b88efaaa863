//! The files in `assets/views`.

use std::{fs, path::Path};

use bevy_phigs::view_file;
use phigs_demo::{ASSETS, views};

#[test]
fn the_shipped_views_are_the_presets_and_the_books() {
    let folder = Path::new(ASSETS).join("views");
    let all = [views::presets(|view| view), views::book(), views::stages()].concat();
    for (name, view) in &all {
        assert_eq!(view_file::load(folder.join(format!("{name}.view.ron"))), Ok(*view));
    }
    assert_eq!(fs::read_dir(folder).unwrap().count(), all.len());
}
