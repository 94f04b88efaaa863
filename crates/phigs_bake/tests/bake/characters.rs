//! Choosing a model's parts and animations.

use std::{collections::BTreeSet, fs};

use phigs_bake::*;
use phigs_view::{ViewSpec, glam::*};
use serde_json::{Value, json};

use crate::support::*;

/// Five squares in a row, of which the first is at x = 0. The gem is the child of a sword.
fn knight() -> Value {
    let mut file = square();
    let node = |name: &str, x: i32| json!({ "name": name, "mesh": 0, "translation": [x, 0, 0] });
    file["nodes"] = json!([
        node("Body", 0),
        node("Short_Sword", 1),
        node("Gem", 1),
        node("Long_Sword", 3),
        node("Cape", 4)
    ]);
    file["nodes"][1]["children"] = json!([2]);
    file["scenes"][0]["nodes"] = json!([0, 1, 3, 4]);
    file
}

/// The squares that show, by their places in the row.
fn shown(pixels: &Pixels) -> Vec<i32> {
    BTreeSet::from_iter(pixels.keys().map(|at| (at.x + 8).div_euclid(16))).into_iter().collect()
}

/// The sheet whose files start with this stem.
fn only(all: &Sheet, stem: &str) -> Sheet {
    let own = all.0.iter().filter(|(name, _)| name.split('.').next() == Some(stem));
    Sheet(own.map(|(name, bytes)| (name.clone(), bytes.clone())).collect())
}

/// Where the middle of each frame of an animation is, in units to the right of the pivot.
fn course(sheet: &Sheet, name: &str) -> Vec<f32> {
    let frames = sheet.frames("image");
    (0..)
        .map_while(|step| Some(mass(frames.get(&format!("{name}_0_{step}"))?).1.x / PIXELS))
        .collect()
}

fn refusal(bake: &Bake, file: &Value) -> String {
    bake.run_in_memory(&read(file).unwrap()).unwrap_err().to_string()
}

#[test]
fn nodes_are_hidden_and_kept_by_name_or_by_pattern_with_their_children() {
    for (hidden, kept, expected) in [
        (&["short_sword"][..], &[][..], &[0, 3, 4][..]),
        (&["*sword", "C?pe"], &[], &[0]),
        (&["*sword"], &["Short_Sword"], &[0, 1, 2, 4]),
        (&["*sword"], &["Gem"], &[0, 2, 4]),
        (&[], &["Body", "Short*"], &[0, 1, 2]),
        (&["Long_Sword"], &["*_Sword"], &[1, 2]),
    ] {
        let bake = front().with_hidden(hidden.iter().copied()).with_kept(kept.iter().copied());
        assert_eq!(
            shown(&Sheet::of(&bake, &knight()).rest("image")),
            expected,
            "{hidden:?} {kept:?}"
        );
    }
}

#[test]
fn a_name_that_matches_nothing_lists_what_there_is() {
    let file = with_animation(knight(), "walk", "LINEAR", &[0.0, 1.0], &[Vec3::ZERO; 2]);
    let nodes = r#"["Body", "Cape", "Gem", "Long_Sword", "Short_Sword"]"#;
    for (bake, list) in [
        (front().with_hidden(["Cape", "nope"]), nodes),
        (front().with_kept(["nope"]), nodes),
        (front().with_layers(["nope"]), nodes),
        (front().with_once(["nope"]), r#"["walk"]"#),
        (front().with_loops(["nope"]), r#"["walk"]"#),
        (front().with_animations(["w*", "nope"]).with_strict_animations(true), r#"["walk"]"#),
    ] {
        let error = refusal(&bake, &file);
        assert!(error.contains("\"nope\"") && error.contains(list), "{error}");
    }
    assert!(refusal(&front().with_hidden(["*"]), &file).contains("all its meshes are hidden"));
}

#[test]
fn in_a_folder_a_name_has_to_match_in_one_model_only() {
    let (models, out) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let walking = with_animation(knight(), "walk", "LINEAR", &[0.0, 1.0], &[Vec3::ZERO; 2]);
    fs::write(models.path().join("knight.gltf"), walking.to_string()).unwrap();
    fs::write(models.path().join("prop.gltf"), cube().to_string()).unwrap();
    assert!(front().with_hidden(["Hat"]).run(models.path(), out.path()).is_err());
    assert_eq!(fs::read_dir(out.path()).unwrap().count(), 0);

    let bake = front().with_hidden(["Cape"]).with_animations(["walk", "run"]);
    assert!(bake.run(models.path(), out.path()).is_err());
    let bake = bake.with_strict_animations(false);
    let report = bake.run(models.path(), out.path()).unwrap();
    assert!(report.failed.is_empty() && report.written.len() == 4);
    assert!(
        matches!(&report.warnings[..], [one] if one.contains("\"run\"") && one.contains("walk"))
    );
}

#[test]
fn a_joint_of_a_skin_has_no_mesh_to_hide_or_to_make_a_layer_of() {
    let out = tempfile::tempdir().unwrap();
    let report =
        front().with_hidden(["head"]).with_layers(["arm.L"]).run(robot_file(), out.path()).unwrap();
    let [hidden, layer] = &report.warnings[..] else { panic!("{report:?}") };
    assert!(
        hidden.contains("\"head\" hides nothing") && layer.contains("\"arm.L\" has no triangles")
    );
}

#[test]
fn a_layer_over_the_body_is_the_picture_of_both_from_every_side() {
    let mut file = cube();
    file["materials"] = json!([file["materials"][0], { "pbrMetallicRoughness": { "baseColorFactor": [1, 0, 0, 1] } }]);
    file["meshes"] = json!([file["meshes"][0], file["meshes"][0]]);
    file["meshes"][1]["primitives"][0]["material"] = 1.into();
    file["nodes"] = json!([
        { "name": "Body", "mesh": 0, "children": [1] },
        { "name": "Sword: 1/2", "mesh": 1, "translation": [0.6, 0.4, 0], "scale": [1, 0.2, 0.2] },
    ]);
    let bake = Bake::new(ViewSpec::isometric())
        .with_scale(Scale::Fit(48))
        .with_smooth_edges(false)
        .with_self_shadows(false)
        .with_shadow(true);
    let whole = Sheet::of(&bake, &file).frames("image");
    let both = Sheet::of(&bake.with_hidden(["Sword*"]).with_layers(["Sword*"]), &file);
    let [body, sword] = ["model", "model-Sword__1_2"].map(|stem| only(&both, stem).frames("image"));
    let solid = |pixels: &Pixels| pixels.values().filter(|pixel| pixel[3] == 255).count();
    for (name, expected) in &whole {
        let mut layered = body[name].clone();
        layered.extend(&sword[name]);
        assert!(layered == *expected, "{name}");
        assert!(body[name].values().all(|pixel| pixel[0] == pixel[1]));
    }
    let [least, most] =
        [usize::min, usize::max].map(|pick| sword.values().map(solid).reduce(pick).unwrap());
    assert!(whole.len() == 8 && most > 30 && least * 2 < most, "{least} {most}");
}

#[test]
fn layers_hide_each_other_unless_they_are_hidden_as_alternatives() {
    let mut file = cube();
    file["materials"] = json!([file["materials"][0], { "pbrMetallicRoughness": { "baseColorFactor": [1, 0, 0, 1] } }]);
    file["meshes"] = json!([file["meshes"][0], file["meshes"][0]]);
    file["meshes"][1]["primitives"][0]["material"] = 1.into();
    file["nodes"] = json!([
        { "name": "Body", "mesh": 0, "children": [1, 2] },
        { "name": "Sword", "mesh": 1, "translation": [0.9, 0.4, 0], "scale": [0.2, 0.2, 2] },
        { "name": "Shield", "mesh": 0, "translation": [0.9, 0.2, 0.3], "scale": [0.6, 0.8, 0.1] },
    ]);
    let bake = Bake::new(ViewSpec::isometric()).with_scale(Scale::Fit(48)).with_smooth_edges(false);
    // A layer casts no shadow on the body.
    let bake = bake.with_self_shadows(false);
    let layered = bake.clone().with_layers(["Sword", "Shield"]);
    let (worn, spare) =
        (Sheet::of(&layered, &file), Sheet::of(&layered.with_hidden(["Shield"]), &file));
    let count = |sheet: &Sheet| {
        only(sheet, "model-Sword").frames("image").values().map(Pixels::len).sum::<usize>()
    };
    assert!(count(&spare) > count(&worn));

    let sheets =
        ["model", "model-Sword", "model-Shield"].map(|stem| only(&worn, stem).frames("image"));
    for (name, expected) in &Sheet::of(&bake, &file).frames("image") {
        for order in [[0, 1, 2], [0, 2, 1]] {
            let stacked =
                Pixels::from_iter(order.into_iter().flat_map(|i| sheets[i][name].clone()));
            assert!(stacked == *expected, "{name} {order:?}");
        }
    }
}

#[test]
fn animations_from_another_file_bake_as_they_would_in_one() {
    let folder = tempfile::tempdir().unwrap();
    let glb = Model::open(robot_file()).unwrap().to_glb();
    let glb = gltf::Glb::from_slice(&glb).unwrap();
    let mut character: Value = serde_json::from_slice(&glb.json).unwrap();
    character["buffers"][0]["uri"] = uri(&glb.bin.unwrap()).into();

    // The library has no mesh and no scene, and its joints have a prefix and are in the opposite order.
    let mut library =
        json!({ "animations": character.as_object_mut().unwrap().remove("animations") });
    for key in ["asset", "accessors", "bufferViews", "buffers"] {
        library[key] = character[key].clone();
    }
    let nodes = character["nodes"].as_array().unwrap();
    let renamed =
        |node: &Value| json!({ "name": format!("rig:{}", node["name"].as_str().unwrap()) });
    library["nodes"] = nodes.iter().rev().map(renamed).collect();
    for animation in library["animations"].as_array_mut().unwrap() {
        for channel in animation["channels"].as_array_mut().unwrap() {
            let node = &mut channel["target"]["node"];
            *node = (nodes.len() as u64 - 1 - node.as_u64().unwrap()).into();
        }
    }
    let [robot, moves] = ["robot.gltf", "moves.gltf"].map(|name| folder.path().join(name));
    fs::write(&robot, character.to_string()).unwrap();
    fs::write(&moves, library.to_string()).unwrap();

    let (bake, out) = (front().with_directions(2), folder.path().join("out"));
    let report = bake.clone().with_animations_from([&moves]).run(folder.path(), &out).unwrap();
    assert!(
        report.failed.is_empty() && report.warnings.is_empty() && report.written.len() == 2,
        "{report:?}"
    );
    for (name, bytes) in bake.run_in_memory(&Model::open(robot_file()).unwrap()).unwrap() {
        assert!(
            without_source(&fs::read(out.join(&name)).unwrap()) == without_source(&bytes),
            "{name}"
        );
    }

    assert!(
        refusal(&bake.clone().with_animations_from([&moves]), &square()).contains("move no node")
    );
    assert!(
        refusal(&bake.with_animations_from([&robot]), &knight())
            .contains("robot.gltf: it has none")
    );
}

#[test]
fn an_animation_with_the_exporters_name_takes_its_files_and_missing_joints_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let mut file =
        with_animation(knight(), "mixamo.com", "LINEAR", &[0.0, 1.0], &[Vec3::ZERO, Vec3::X]);
    let mut tail = file["animations"][0]["channels"][0].clone();
    tail["target"]["node"] = 4.into();
    file["animations"][0]["channels"].as_array_mut().unwrap().push(tail);
    let mut character = square();
    character["nodes"][0]["name"] = "body".into();
    let [hero, run] = ["hero.gltf", "Run.gltf"].map(|name| folder.path().join(name));
    fs::write(&hero, character.to_string()).unwrap();
    fs::write(&run, file.to_string()).unwrap();

    let bake = front().with_animations_from([run]);
    assert_eq!(course(&Sheet::of(&bake, &character), "Run"), [0.0, 0.25, 0.5, 0.75, 1.0]);
    let warnings = bake.run(hero, folder.path()).unwrap().warnings;
    assert!(
        matches!(&warnings[..], [one] if one.contains("lacks 1") && one.contains("Cape")),
        "{warnings:?}"
    );
}

#[test]
fn an_animation_that_does_not_loop_ends_on_its_last_pose() {
    let (zero, x) = (Vec3::ZERO, Vec3::X);
    let file = with_animation(square(), "fall", "LINEAR", &[0.0, 0.5, 1.1], &[zero, x, x * 4.0]);
    let file = with_animation(file, "sway", "LINEAR", &[0.0, 0.5, 1.0], &[zero, x, zero]);
    // This loop lacks its last key, which would be 1/30 of a second later.
    let file =
        with_animation(file, "cut", "LINEAR", &[0.0, 0.5, 29.0 / 30.0], &[zero, x, x / 15.0]);
    let bake = front().with_loop_detection(true);
    let sheet = Sheet::of(&bake, &file);
    assert_eq!(course(&sheet, "fall"), [0.0, 0.5, 1.0, 2.25, 4.0]);
    assert_eq!(course(&sheet, "sway"), [0.0, 0.5, 1.0, 0.5]);
    let page = &sheet.pages()[0];
    let loops = [0, 1, 2].map(|at| page["meta"]["phigs"]["animations"][at]["loop"].clone());
    assert_eq!(loops, [false, true, true]);

    let overruled = Sheet::of(&bake.with_once(["*"]).with_loops(["fall"]), &file);
    assert_eq!(course(&overruled, "fall"), [0.0, 0.5, 1.0, 2.25]);
    assert_eq!(course(&overruled, "sway"), [0.0, 0.5, 1.0, 0.5, 0.0]);
}

#[test]
fn a_root_on_the_ground_stays_on_the_pivot_and_still_jumps() {
    let keys = [Vec3::ZERO, vec3(3.0, 1.0, 0.0), vec3(4.0, 0.0, 0.0)];
    let file = with_animation(square(), "leap", "LINEAR", &[0.0, 0.5, 1.0], &keys);
    let sheet = Sheet::of(&front().with_in_place(true).with_loop_detection(true), &file);
    assert_eq!(course(&sheet, "leap"), [0.0; 4]);
    assert_eq!(mass(&sheet.frames("image")["leap_0_2"]).1.y / PIXELS, -1.5);
    assert_eq!(read(&file).unwrap().travels(), [Vec3::X * 4.0]);
}

#[test]
fn hips_that_carry_the_model_keep_their_sway_and_those_that_fall_or_sit_are_left_alone() {
    // The node is in the middle of a figure that is 4 units high.
    let hips = |x: f32| vec3(x, 2.0, 0.0);
    let mut file = quads(&[quad(Vec3::ZERO, Vec3::X, Vec3::Y * 4.0)]);
    file["nodes"][0]["translation"] = json!([0, 2, 0]);
    let file = with_animation(
        file,
        "walk",
        "LINEAR",
        &[0.0, 0.5, 1.0],
        &[hips(0.0), hips(2.125), hips(4.0)],
    );
    let file =
        with_animation(file, "fall", "LINEAR", &[0.0, 1.0], &[hips(0.0), vec3(2.0, 0.5, 0.0)]);
    let mut file = with_animation(file, "sit", "LINEAR", &[0.0, 1.0], &[hips(0.0), hips(1.0)]);
    // It leans as it sits, so that its feet stay where they are.
    let lean = [Quat::IDENTITY, Quat::from_rotation_z(-0.5)].map(|turn| turn.to_array());
    let output = accessor(&mut file, "VEC4", 4, lean.as_flattened());
    let sit = &mut file["animations"][2];
    sit["samplers"] =
        json!([sit["samplers"][0], { "input": sit["samplers"][0]["input"], "output": output }]);
    sit["channels"] =
        json!([sit["channels"][0], { "sampler": 1, "target": { "node": 0, "path": "rotation" } }]);

    let [kept, free] =
        [true, false].map(|in_place| Sheet::of(&front().with_in_place(in_place), &file));
    assert_eq!(course(&kept, "walk"), [0.0, 0.0625, 0.125, 0.0625]);
    assert_eq!(course(&kept, "fall"), [0.0, 0.5, 1.0, 1.5, 2.0]);
    assert_eq!(course(&kept, "sit"), course(&free, "sit"));
}
