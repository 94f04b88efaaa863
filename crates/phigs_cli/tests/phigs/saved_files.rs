//! Files and folders as people and their tools leave them.

use std::fs;

use serde_json::{Value, json};

use crate::{Folder, data};

fn figure() -> Value {
    serde_json::from_slice(&data("figure.gltf")).unwrap()
}

#[test]
fn an_output_that_cannot_be_written_is_reported_before_any_model_is_read() {
    let folder = Folder::with_figures(&["good.gltf"]);
    folder.write("bad.gltf", "{");
    assert!(
        folder
            .run("bake bad.gltf --out good.gltf/sprites", 2)
            .contains("good.gltf is not a folder")
    );
    assert!(
        folder
            .run("draw good.gltf --animation none --svg bad.gltf/a.svg", 2)
            .contains("cannot write")
    );
}

#[cfg(unix)]
#[test]
fn a_linked_subfolder_is_baked_with_its_table_and_other_links_are_passed_over() {
    let folder = Folder::with_figures(&["kit/hero.gltf", "art/crate.gltf"]);
    for (target, link) in [("../kit", "art/heroes"), (".", "art/again"), ("gone", "art/notes")] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    folder.write(
        "art/phigs.toml",
        "version = 1\nout = '../out'\n[all]\nfit = 8\n[models.'heroes/*']\ndirections = 2",
    );
    folder.run_in("art", "bake", 0);
    assert_eq!(
        Vec::from_iter(folder.files("out").into_keys()),
        ["crate.json", "crate.png", "heroes/hero.json", "heroes/hero.png"]
    );
    assert_eq!(folder.json("out/heroes/hero.json")["meta"]["phigs"]["directions"], 2);
}

#[test]
fn a_byte_order_mark_and_what_a_killed_bake_left_do_not_outlast_the_next() {
    let folder = Folder::with_figures(&["hero.gltf"]);
    folder.run("bake hero.gltf --fit 8", 0);
    let clean = folder.files("sprites");
    folder.write("sprites/hero.json", ["\u{feff}".as_bytes(), &clean["hero.json"]].concat());
    ["sprites/.bevy_phigs.lock", "sprites/.bevy_phigs.tmpA1b2C3"]
        .iter()
        .for_each(|name| folder.write(name, "\n"));
    folder.run("bake hero.gltf --fit 8", 0);
    assert_eq!(folder.files("sprites"), clean);
}

#[test]
fn a_path_whose_backslash_toml_reads_as_an_escape_is_refused() {
    let folder = Folder::with_figures(&["hero.gltf"]);
    for line in [r#"out = "out\new""#, "[all]\npalette = \"art\\tones.hex\""] {
        folder.write("phigs.toml", format!("version = 1\n{line}"));
        let error = folder.run("bake", 2);
        assert!(error.contains("line 2") && error.contains("with / between"), "{error}");
    }
}

#[test]
fn scenes_are_listed_and_chosen_and_a_file_is_attached_from_the_options() {
    let (folder, mut file) = (Folder::with_figures(&["art/parts/hat.gltf"]), figure());
    file["scenes"].as_array_mut().unwrap().push(json!({ "name": "Empty", "nodes": [] }));
    folder.write("art/hero.gltf", file.to_string());
    assert!(folder.run("info art/hero.gltf", 0).contains("Empty  choose it with --gltf-scene"));
    assert!(folder.run("draw art/hero.gltf --gltf-scene empty", 2).contains("no mesh"));
    assert!(folder.run("bake art/hero.gltf --gltf-scene empty", 2).contains("no triangles"));
    let options = "version = 1\n[models.hero]\nattach = 'Sword=parts/hat.gltf@0,1,0,0,90,0'\nlayer = 'hat'\nfit = 8";
    folder.write("art/phigs.toml", options);
    let output = folder.run("bake art/hero.gltf", 0);
    assert!(output.contains("hero-hat.json") && output.contains("\"Empty\""), "{output}");
    assert!(
        folder
            .run("bake art/hero.gltf --attach Sword=art/parts/hat.gltf@1,2", 2)
            .contains("write it as in")
    );
}

#[test]
fn a_sheets_title_is_the_files_name_and_fits_the_page() {
    let name = format!("{}.gltf", "W".repeat(120));
    let folder = Folder::with_figures(&[&format!("deep/folder/{name}")]);
    folder.run(&format!("draw deep/folder/{name} --sheet third"), 0);
    let svg = fs::read_to_string(folder.path("drawing.svg")).unwrap();
    let title = svg.lines().find(|line| line.ends_with(&format!(">{name}</text>"))).unwrap();
    let height: f32 =
        title.split("font-size=\"").nth(1).unwrap().split('"').next().unwrap().parse().unwrap();
    // A W is 0.94 of its height wide in Helvetica, and the page is 200 wide.
    assert!(height * 0.94 * 120.0 < 200.0 && height > 1.0, "{height}");
}
