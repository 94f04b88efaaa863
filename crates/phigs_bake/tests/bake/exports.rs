//! Meshes, scenes and animations in the forms that exporters and optimisers write.

use std::fs;

use phigs_bake::*;
use phigs_view::{ViewSpec, glam::*};
use serde_json::{Value, json};

use crate::support::*;

const SQUARE: Option<[Vec3; 2]> = Some([vec3(-0.5, 0.0, 0.0), vec3(0.5, 1.0, 0.0)]);

/// Adds an accessor of unsigned bytes, and returns its number.
fn bytes(file: &mut Value, kind: &str, width: usize, values: &[u8]) -> usize {
    let number = accessor(file, kind, width, &vec![0.0; values.len()]);
    file["accessors"][number]["componentType"] = 5121.into();
    file["buffers"][number]["uri"] = uri(&values.repeat(4)).into();
    number
}

fn primitive(file: &mut Value) -> &mut Value {
    &mut file["meshes"][0]["primitives"][0]
}

#[test]
fn an_animation_runs_from_its_first_key() {
    let hop = |first_frame: f32| {
        let times = [0.0, 12.0, 24.0].map(|frame| (first_frame + frame) / 24.0);
        with_animation(square(), "hop", "LINEAR", &times, &[Vec3::ZERO, Vec3::Y, Vec3::ZERO])
    };
    for first_frame in [1.0, 101.0] {
        let (model, frames) = (
            read(&hop(first_frame)).unwrap(),
            Sheet::of(&front(), &hop(first_frame)).frames("image"),
        );
        assert!(
            (model.animations().next().unwrap().1 - 1.0).abs() < 1e-5 && model.loops() == [true]
        );
        let heights =
            [0, 1, 2, 3].map(|step| -mass(&frames[&format!("hop_0_{step}")]).1.y / PIXELS);
        assert_eq!((frames.len(), heights), (4, [0.5, 1.0, 1.5, 1.0]));
    }
}

/// The files are `robot.glb` after `gltf-transform draco`, `gltfpack -cc` and `gltfpack`.
#[test]
fn compressed_and_quantised_files_bake_as_the_plain_one_and_are_handed_to_bevy_plain() {
    let bake = Bake::new(ViewSpec::isometric())
        .with_directions(1)
        .with_rate(2.0)
        .with_numbered_frames(false);
    let frames = |model: &Model| {
        let files =
            bake.clone().with_scale(Scale::PixelsPerUnit(24.0)).run_in_memory(model).unwrap();
        Sheet(files.into_iter().collect()).frames("image")
    };
    let plain = frames(&Model::open(robot_file()).unwrap());
    for kind in ["draco", "meshopt", "quantized"] {
        let model = Model::open(data_folder().join(format!("robot.{kind}.glb"))).unwrap();
        assert_eq!([model.warnings(), &model.bake_warnings()].concat(), [""; 0]);
        let found = frames(&model);
        assert_eq!(found.len(), plain.len());
        for (name, pixels) in &plain {
            let is_wrong = |(at, pixel): &(&IVec2, &[u8; 4])| {
                let other = found[name].get(*at).copied().unwrap_or_default();
                pixel[3] == 255 && (0..4).any(|part| pixel[part].abs_diff(other[part]) > 24)
            };
            assert!(pixels.iter().filter(is_wrong).count() * 50 < pixels.len(), "{kind}, {name}");
        }
        let glb = gltf::Gltf::from_slice(&model.to_glb()).unwrap();
        let mut positions = glb
            .meshes()
            .flat_map(|it| it.primitives())
            .filter_map(|it| it.get(&gltf::Semantic::Positions));
        assert!(
            positions
                .all(|it| it.data_type() == gltf::accessor::DataType::F32 && it.view().is_some())
        );
    }
}

#[test]
fn every_joint_of_a_vertex_counts() {
    let mut file = square();
    for set in 0..2 {
        let joints =
            bytes(&mut file, "VEC4", 4, &[0, 1, 2, 3].map(|joint| joint + 4 * set).repeat(6));
        let weights = accessor(&mut file, "VEC4", 4, &[0.125; 24]);
        primitive(&mut file)["attributes"][format!("JOINTS_{set}")] = joints.into();
        primitive(&mut file)["attributes"][format!("WEIGHTS_{set}")] = weights.into();
    }
    // Only the last joint has moved, and it has an eighth of the weight.
    let joints =
        (0..8).map(|joint| json!({ "translation": [0, 0, if joint == 7 { 8 } else { 0 }] }));
    file["nodes"] = [json!({ "mesh": 0, "skin": 0 })].into_iter().chain(joints).collect();
    (file["skins"], file["scenes"][0]["nodes"]) =
        (json!([{ "joints": Vec::from_iter(1..9) }]), (0..9).collect());
    let model = read(&file).unwrap();
    assert_eq!(model.bounds(None), SQUARE.map(|corners| corners.map(|corner| corner + Vec3::Z)));
    assert_eq!(model.bake_warnings(), [""; 0]);
}

#[test]
fn only_the_vertices_that_a_primitive_indexes_count_and_a_fan_is_triangles() {
    let mut file =
        quads(&[quad(Vec3::X * 90.0, Vec3::X, Vec3::Y), quad(Vec3::Y / 2.0, Vec3::X, Vec3::Y)]);
    for (mode, indices) in [(4, &[6, 7, 8, 9, 10, 11][..]), (6, &[6, 7, 8, 11])] {
        let indices = bytes(&mut file, "SCALAR", 1, indices);
        (primitive(&mut file)["indices"], primitive(&mut file)["mode"]) =
            (indices.into(), mode.into());
        assert_eq!(read(&file).unwrap().bounds(None), SQUARE);
        assert_eq!(mass(&Sheet::of(&front(), &file).rest("image")).0, PIXELS * PIXELS);
    }
}

#[test]
fn a_nodes_weights_visibility_and_instances_are_obeyed() {
    let mut file = square();
    let raised = accessor(&mut file, "VEC3", 3, &[0.0, 2.0, 0.0].repeat(6));
    let places = accessor(&mut file, "VEC3", 3, &[0.0, 0.0, -3.0, 4.0, 0.0, 0.0]);
    primitive(&mut file)["targets"] = json!([{ "POSITION": raised }]);
    file["meshes"][0]["weights"] = json!([0]);
    let hidden =
        json!({ "extensions": { "KHR_node_visibility": { "visible": false } }, "children": [2] });
    let copied = json!({ "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": places } } });
    file["extensionsRequired"] = json!(["KHR_node_visibility", "EXT_mesh_gpu_instancing"]);
    for (first, [min, max]) in [
        (json!({ "mesh": 0, "weights": [0.5] }), [Vec3::Y, Vec3::Y]),
        (json!({ "mesh": 0, "extensions": copied }), [Vec3::Z * -3.0, Vec3::X * 4.0]),
    ] {
        file["nodes"] = json!([first, hidden, { "mesh": 0, "translation": [9, 9, 9] }]);
        file["scenes"][0]["nodes"] = json!([0, 1]);
        assert_eq!(
            read(&file).unwrap().bounds(None),
            SQUARE.map(|own| [own[0] + min, own[1] + max])
        );
    }
}

#[test]
fn a_damaged_animation_or_primitive_is_left_out_alone() {
    let sound = with_animation(square(), "sound", "LINEAR", &[0.0, 1.0], &[Vec3::ZERO, Vec3::X]);
    let both = with_animation(sound, "bad", "LINEAR", &[0.0, 1.0], &[Vec3::ZERO, Vec3::X]);
    for (pointer, value) in [
        ("/animations/1/samplers/0/input", json!(99)),
        ("/animations/1/channels/0/sampler", json!("x")),
        ("/accessors/5/count", json!(1)),
        ("/accessors/5/bufferView", json!(99)),
        ("/bufferViews/5/byteLength", json!(9999)),
    ] {
        let mut file = both.clone();
        *file.pointer_mut(pointer).unwrap() = value;
        file["meshes"][0]["primitives"]
            .as_array_mut()
            .unwrap()
            .insert(0, json!({ "attributes": { "TEXCOORD_0": 1 } }));
        let model = read(&file).unwrap();
        assert_eq!(
            (Vec::from_iter(model.animations()), model.bounds(None)),
            (vec![("sound", 1.0)], SQUARE)
        );
        let [primitive, animation] = model.warnings() else { panic!("{:?}", model.warnings()) };
        assert!(
            primitive.contains("no positions") && animation.contains("\"bad\" is left out"),
            "{pointer}"
        );
        assert_eq!(gltf::Gltf::from_slice(&model.to_glb()).unwrap().animations().len(), 1);
    }
}

#[test]
fn a_byte_order_mark_changes_nothing() {
    let text = format!("\u{feff}{:#}", square()).replace('\n', "\r\n");
    for bytes in [text.encode_utf16().flat_map(u16::to_le_bytes).collect(), text.into_bytes()] {
        assert_eq!(Model::read("a.gltf", |_| Ok(bytes.clone())).unwrap().bounds(None), SQUARE);
    }
}

#[test]
fn another_scene_is_chosen_by_its_name_or_its_number() {
    let mut file = square();
    file["nodes"] = json!([{ "mesh": 0 }, { "mesh": 0, "translation": [3, 0, 0] }]);
    file["scenes"] = json!([{ "nodes": [0] }, { "name": "Night", "nodes": [1] }]);
    assert_eq!(read(&file).unwrap().scenes(), ["0", "Night"]);
    let middle = |bake: Bake| mass(&Sheet::of(&bake, &file).rest("image")).1.x / PIXELS;
    assert_eq!(
        [front(), front().with_scene("night"), front().with_scene("1")].map(middle),
        [0.0, 3.0, 3.0]
    );
    let error = front().with_scene("Day").run_in_memory(&read(&file).unwrap()).unwrap_err();
    assert!(
        error.to_string().contains(r#"no scene matches "Day"; choose from ["0", "Night"]"#),
        "{error}"
    );
}

#[test]
fn an_attached_file_moves_with_its_node_as_a_part_or_as_a_layer() {
    let (folder, mut sword) = (tempfile::tempdir().unwrap(), square());
    sword["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = json!([1, 0, 0, 1]);
    fs::write(folder.path().join("sword.gltf"), sword.to_string()).unwrap();
    let mut hero = with_animation(square(), "go", "STEP", &[0.0, 0.25], &[Vec3::X, Vec3::X]);
    hero["nodes"][0]["name"] = "Hand".into();
    let pose = Affine3A::from_translation(Vec3::X * 2.0);
    let bake =
        front().with_unlit(true).with_attachment("hand", folder.path().join("sword.gltf"), pose);
    let red = |sheet: &Sheet, name: &str| {
        let own = sheet.0.iter().filter(|(file, _)| file.split('.').next() == Some(name));
        let mut pixels = Sheet(own.map(|(a, b)| (a.clone(), b.clone())).collect()).frames("image")
            ["go_0_0"]
            .clone();
        pixels.retain(|_, pixel| *pixel == [255, 0, 0, 255]);
        (!pixels.is_empty()).then(|| mass(&pixels))
    };
    let expected = Some((PIXELS * PIXELS, vec2(3.0, -0.5) * PIXELS));
    assert_eq!(red(&Sheet::of(&bake, &hero), "model"), expected);
    let layered = Sheet::of(&bake.with_layers(["sword"]), &hero);
    assert_eq!([red(&layered, "model"), red(&layered, "model-sword")], [None, expected]);
}

#[test]
fn layers_whose_names_differ_only_in_marks_or_case_each_get_their_files() {
    let mut file = square();
    file["nodes"] = ["Sword.L", "Sword L", "Sword_L", "sword_l"]
        .map(|name| json!({ "name": name, "mesh": 0 }))
        .into();
    file["scenes"][0]["nodes"] = (0..4).collect();
    let mut names: Vec<_> = Sheet::of(&front().with_layers(["*"]), &file).0.into_keys().collect();
    names.retain(|name| name.ends_with("png"));
    names.sort();
    assert_eq!(
        names,
        ["model-Sword_L-3.png", "model-Sword_L-4.png", "model-Sword_L.png", "model-sword_l-2.png"]
    );
}

#[test]
fn instances_past_the_limit_are_refused_before_any_is_posed() {
    let mut file = quads(&[quad(Vec3::ZERO, Vec3::X, Vec3::Y); 5000]);
    (file["nodes"], file["scenes"][0]["nodes"]) =
        (vec![json!({ "mesh": 0 }); 30_000].into(), (0..30_000).collect());
    let error = front().run_in_memory(&read(&file).unwrap()).unwrap_err().to_string();
    assert!(error.contains("300000000 triangles in a frame, and the limit is 5000000"), "{error}");
}
