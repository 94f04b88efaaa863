//! The options file.

use phigs_view::{ViewSpec, view_file};

use crate::{Folder, data};

fn stored() -> String {
    String::from_utf8(data("version_1.toml")).unwrap().replace("\r\n", "\n")
}

fn project(options: impl AsRef<[u8]>) -> Folder {
    let models = ["barrel", "crate", "heroes/knight", "heroes/mage"]
        .map(|name| format!("art/models/{name}.gltf"));
    let folder = Folder::with_figures(&models.each_ref().map(String::as_str));
    folder.write("art/views/mine.view.ron", view_file::to_string(ViewSpec::military()).unwrap());
    folder.write("art/phigs.toml", options);
    folder
}

#[test]
fn a_file_of_version_1_gives_each_model_the_sheets_that_its_flags_would() {
    let folder = project(stored());
    folder.run_in("art", "bake", 0);

    std::fs::remove_file(folder.path("art/phigs.toml")).unwrap();
    let all = "--rate 4 --edges hard --sun -1,2,0.5 --page-size 512 --frame-names words --self-shadows=false";
    let hero = "--out flags/heroes --layer Sword --in-place --once Hop --loop Sink --shadow";
    for flags in [
        "barrel.gltf --out flags --view cabinet --directions 2 --pixels-per-unit 8".to_owned(),
        format!("heroes/mage.gltf {hero} --view cabinet --directions 4 --pixels-per-unit 8"),
        format!("heroes/knight.gltf {hero} --view military --directions 3 --fit 20 --normals --depth"),
        "crate.gltf --out flags --view cabinet --directions 2 --hide * --keep Sword --animation mage_Sink \
            --animations-from art/models/heroes/mage.gltf --detect-loops=false --tile-width 16 --unlit"
            .into(),
    ] {
        folder.run(&format!("bake art/models/{flags} {all}"), 0);
    }
    let (found, expected) = (folder.files("sheets"), folder.files("flags"));
    assert!(found.len() == 16 && found.keys().eq(expected.keys()), "{:?}", found.keys());
    // The barrel and the mage share a pivot when they are baked together, so only their JSON differs.
    for (name, bytes) in found {
        let is_shared =
            name.ends_with("json") && (name.contains("barrel") || name.contains("mage"));
        assert!(is_shared || bytes == expected[&name], "{name}");
    }
    let pivot = |name: &str| folder.json(name)["frames"][0]["pivot"].clone();
    assert_eq!(pivot("sheets/barrel.json"), pivot("sheets/heroes/mage.json"));
}

#[test]
fn it_gives_the_same_sheets_from_any_folder_and_however_it_was_saved() {
    let folder = project(stored());
    folder.run_in("art", "bake", 0);
    let expected = folder.files("sheets");
    let windows = format!("\u{feff}{}", stored().replace('\n', "\r\n"));
    let utf_16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (bytes, within, arguments) in [
        (windows.into_bytes(), "", "bake --options art/phigs.toml"),
        (utf_16, "art/models/heroes", "bake"),
        (stored().into_bytes(), "", "bake art"),
    ] {
        let folder = project(bytes);
        folder.run_in(within, arguments, 0);
        assert!(folder.files("sheets") == expected, "{arguments}");
    }
}

#[test]
fn one_model_can_be_baked_again_and_a_flag_overrules_the_file() {
    let folder = project(stored());
    folder.run("bake art/models/heroes/knight.gltf --directions 5 --depth=false", 0);
    let meta = &folder.json("sheets/heroes/knight.json")["meta"];
    assert!(
        meta["phigs"]["directions"] == 5
            && meta["normalMap"].is_string()
            && meta["depthMap"].is_null()
    );
    assert_eq!(folder.files("sheets").len(), 6);
}

#[test]
fn a_fault_is_named_with_its_file_and_its_line() {
    for (old, new, words) in [
        ("version = 1", "version = 2\nnew = 1", "version 2 is newer than 1"),
        ("version = 1", "", "must start with `version = 1`"),
        ("rate = 4", "fps = 4", "line 9: unknown field `fps`"),
        ("rate = 4", "rate = \"4\"", "line 9: invalid type"),
        ("rate = 4", "fit = 4", "line 6: give only one of"),
        ("layer = \"Sword\"", "layer = 1", "line 19: invalid type: integer `1`, expected a name"),
        ("\"models\"", "\"art\\models\"", "write a path with /"),
        (
            "models.knight",
            "models.night",
            r#"line 25: no model matches "night"; choose from ["barrel.gltf""#,
        ),
    ] {
        let text = project(stored().replace(old, new)).run_in("art", "bake", 2);
        assert!(text.contains("phigs.toml: ") && text.contains(words), "{text}");
    }
    let text =
        project(stored().replace("directions = 3", "directions = 0")).run_in("art", "bake", 2);
    assert!(text.contains("knight.gltf, the number of directions is 0"), "{text}");
}

#[test]
fn the_pixel_art_flags_and_keys_agree_and_a_bad_palette_names_its_line() {
    let folder = Folder::with_figures(&["art/hero.gltf"]);
    folder.write("art/two.hex", "102030\nf0e0d0\n");
    folder.write("bad.hex", "102030\n\nf0e0\n");
    let bake = "bake art/hero.gltf --directions 1 --rate 1 --fit 24";
    folder.run(&format!("{bake} --out plain"), 0);
    let look = "--outline-color #102030 --bands 3 --dither 0.5 --palette art/two.hex";
    folder.run(&format!("{bake} --out flags {look}"), 0);
    assert!(folder.run(&format!("{bake} --palette bad.hex"), 2).contains("bad.hex: line 3"));
    assert!(folder.run(&format!("{bake} --dither 1"), 2).contains("number of bands"));
    assert!(folder.run(&format!("{bake} --outline-color red"), 2).contains("hexadecimal"));

    let keys =
        "outlines = true\noutline-color = '102030'\nbands = 3\ndither = 0.5\npalette = 'two.hex'";
    folder.write("art/phigs.toml", format!("version = 1\n[all]\n{keys}"));
    folder.run(&format!("{bake} --out keys"), 0);
    assert!(
        folder.files("keys") == folder.files("flags")
            && folder.files("keys") != folder.files("plain")
    );
}
