//! A bake never replaces what a user has made, or another model's sheet.

use std::{fs, path::Path, thread};

use phigs_bake::*;
use phigs_view::glam::*;
use serde_json::Value;

use crate::{
    files::{contents, small},
    support::*,
};

/// Bakes, and checks that the bake is refused with these words, before any frame is drawn or any file changed.
#[track_caller]
fn assert_refused(model: &Path, out: &Path, words: [&str; 2]) {
    let (before, progress) = (contents(out), Progress::default());
    let error = small().with_progress(progress.clone()).run(model, out).unwrap_err().to_string();
    assert!(words.iter().all(|word| error.contains(word)), "{error}");
    assert!(contents(out) == before && progress.fraction() == 0.0);
}

fn edit(path: &Path, old: &str, new: &str) {
    let text = fs::read_to_string(path).unwrap();
    assert!(text.contains(old), "{old}");
    fs::write(path, text.replacen(old, new, 1)).unwrap();
}

#[test]
fn an_edited_json_file_is_kept_whichever_release_wrote_it() {
    let edits = [("\"meta\": {", "\"meta\": {\"hitbox\": 3,"), ("\"duration\":", "\"duration\":9")];
    for (is_released, (old, new)) in edits.into_iter().flat_map(|it| [(false, it), (true, it)]) {
        let out = tempfile::tempdir().unwrap();
        if is_released {
            for (name, bytes) in contents(&data_folder().join("sheet_version_1")) {
                fs::write(out.path().join(name), bytes).unwrap();
            }
        } else {
            assert!(small().run(robot_file(), out.path()).unwrap().failed.is_empty());
        }
        edit(&out.path().join("robot.json"), old, new);
        assert_refused(&robot_file(), out.path(), ["robot.json", "edited"]);
    }
}

#[test]
fn a_copy_under_the_name_of_a_page_stays_and_new_line_endings_are_no_edit() {
    let out = tempfile::tempdir().unwrap();
    let [first, copy] = ["robot.json", "robot.2.json"].map(|name| out.path().join(name));
    assert!(small().run(robot_file(), out.path()).unwrap().failed.is_empty());
    let text = fs::read_to_string(&first).unwrap();
    fs::write(&first, text.replace('\n', "\r\n")).unwrap();
    for kept in [text.replacen("\"duration\":", "\"duration\":9", 1), text] {
        fs::write(&copy, &kept).unwrap();
        assert!(small().run(robot_file(), out.path()).unwrap().removed.is_empty());
        assert_eq!(fs::read_to_string(&copy).unwrap(), kept);
    }
}

#[test]
fn another_model_with_the_same_name_is_refused_but_an_edited_or_moved_model_is_not() {
    let project = tempfile::tempdir().unwrap();
    let out = project.path().join("sprites");
    let save = |folder: &str, model: Value| {
        let path = project.path().join(folder).join("scene.gltf");
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, model.to_string()).unwrap();
        path
    };
    let card = |width: f32| quads(&[quad(Vec3::ZERO, Vec3::X * width, Vec3::Y)]);
    assert!(small().with_depth(true).run(save("fox", cube()), &out).unwrap().failed.is_empty());
    assert_refused(&save("crypt", card(1.0)), &out, ["scene.json", "another folder"]);
    for folder in ["fox", "animals"] {
        assert!(small().run(save(folder, card(2.0)), &out).unwrap().failed.is_empty());
    }
}

#[test]
fn a_baked_picture_that_a_model_uses_as_its_texture_is_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join("box.gltf");
    fs::write(&model, cube().to_string()).unwrap();
    assert!(small().run(&model, folder.path()).unwrap().failed.is_empty());
    fs::write(&model, with_texture(cube(), "box.png").to_string()).unwrap();
    assert_refused(&model, folder.path(), ["box.png", "an input"]);
}

#[test]
fn two_bakes_at_once_leave_one_whole_sheet() {
    let folder = tempfile::tempdir().unwrap();
    let (model, out) = (folder.path().join("box.gltf"), folder.path().join("out"));
    fs::write(&model, cube().to_string()).unwrap();
    let tiny = || small().with_directions(1).with_scale(Scale::Fit(8));
    for _ in 0..300 {
        thread::scope(|scope| {
            for bake in [tiny(), tiny().with_normals(true)] {
                let (model, out) = (&model, &out);
                scope.spawn(move || assert!(bake.run(model, out).unwrap().failed.is_empty()));
            }
        });
        let files = contents(&out);
        let page: Value = serde_json::from_slice(&files["box.json"]).unwrap();
        let named = ["image", "normalMap"].map(|key| page["meta"][key].as_str());
        assert!(named.iter().flatten().all(|name| files.contains_key(*name)));
        assert_eq!(files.len(), 1 + named.iter().flatten().count());
    }
}
