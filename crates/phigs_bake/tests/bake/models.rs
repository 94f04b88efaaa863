//! Reading glTF files, sound and damaged.

use std::f32::consts::FRAC_PI_2;

use image::{Rgba, RgbaImage};
use phigs_bake::*;
use phigs_view::{ViewSpec, glam::*};
use serde_json::{Value, json};

use crate::support::*;

fn changed(pointer: &str, key: &str, value: Value) -> Value {
    let mut file = cube();
    file.pointer_mut(pointer).unwrap()[key] = value;
    file
}

#[test]
fn what_cannot_be_loaded_gets_one_sentence_with_the_cause_and_the_cure() {
    let needs = |name: &str| changed("", "extensionsRequired", json!([name]));
    let primitive = "/meshes/0/primitives/0";
    for (file, cause, cure) in [
        (needs("ACME_voxels"), "ACME_voxels", "without that"),
        (changed(primitive, "indices", 1.into()), "wrong type", "export it again"),
        (changed(primitive, "attributes", json!({ "POSITION": 9 })), "accessor", "export it again"),
        (changed(primitive, "material", 4.into()), "material", "export it again"),
        (
            changed("/buffers/0", "uri", "lost%20file.bin".into()),
            "lost%20file.bin",
            "beside the model",
        ),
        (changed("/buffers/0", "uri", uri(&[0; 8]).into()), "cut short", "export it again"),
        (changed("/accessors/0", "count", u64::MAX.into()), "cut short", "export it again"),
        (changed("/accessors/1", "count", 3.into()), "differ in length", "export it again"),
        (changed("/nodes/0", "children", json!([0])), "its own", "export it again"),
        (changed("", "scenes", json!([])), "no scene", "with one"),
        (changed("/asset", "version", "1.0".into()), "version", "2.0"),
    ] {
        let error = read(&file).unwrap_err().to_string();
        let (found_cause, found_cure) = error.split_once("; ").unwrap();
        assert!(found_cause.contains(cause) && found_cure.contains(cure), "{error}");
        assert!(!error.contains('\n') && !error.contains(". "), "{error}");
    }
}

#[test]
fn a_texture_that_cannot_be_used_is_named_and_left_out() {
    let red = png(&RgbaImage::from_pixel(4, 4, Rgba([255, 0, 0, 255])));
    let mut by_extension = with_texture(cube(), &uri(b"\xabKTX 20\xbb"));
    by_extension["textures"][0] =
        json!({ "extensions": { "KHR_texture_basisu": { "source": 0 } } });
    by_extension["extensionsRequired"] = json!(["KHR_texture_basisu"]);
    let bake = Bake::new(ViewSpec::cabinet()).with_directions(1).with_scale(Scale::Fit(16));
    for (mut file, cause) in [
        (with_texture(cube(), "lost.png"), "\"lost.png\" cannot be read"),
        (with_texture(cube(), &uri(b"GIF89a")), "not PNG, JPEG or WebP"),
        (with_texture(cube(), &uri(&red[..50])), "damaged"),
        (by_extension, "gltf-transform ktxdecompress"),
    ] {
        file["materials"][0]["emissiveTexture"] = json!({ "index": 0 });
        file["materials"][0]["emissiveFactor"] = json!([1, 1, 1]);
        let model = read(&file).unwrap();
        assert!(matches!(model.warnings(), [one] if one.contains(cause)), "{:?}", model.warnings());
        let [found, plain] = [&file, &cube()].map(|file| Sheet::of(&bake, file).0);
        for name in ["model.png", "model.json"] {
            assert_eq!(without_source(&found[name]), without_source(&plain[name]));
        }
        gltf::Gltf::from_slice(&model.to_glb()).unwrap();
    }
    let textured = with_texture(cube(), &uri(&red));
    assert!(read(&textured).unwrap().warnings().is_empty());
    assert!(Sheet::of(&bake, &textured).rest("image").values().all(|pixel| pixel[1] < 60));
}

#[test]
fn a_whole_number_may_have_a_point_and_an_unused_accessor_may_be_empty() {
    let mut file = changed("/accessors/0", "count", 36.0.into());
    let unused = accessor(&mut file, "SCALAR", 1, &[0.0]);
    file["accessors"][unused]["count"] = 0.into();
    assert_eq!(
        read(&file).unwrap().bounds(None),
        Some([vec3(-0.5, 0.0, -0.5), vec3(0.5, 1.0, 0.5)])
    );
}

#[test]
fn no_change_to_one_value_of_a_file_makes_a_bake_panic() {
    let glb = Model::open(robot_file()).unwrap().to_glb();
    let glb = gltf::Glb::from_slice(&glb).unwrap();
    let mut whole: Value = serde_json::from_slice(&glb.json).unwrap();
    whole["buffers"][0]["uri"] = "data.bin".into();
    fn pointers(value: &Value, at: String, all: &mut Vec<String>) {
        match value {
            Value::Array(items) => (items.iter().enumerate().take(2))
                .for_each(|(i, item)| pointers(item, format!("{at}/{i}"), all)),
            Value::Object(items) => {
                items.iter().for_each(|(key, item)| pointers(item, format!("{at}/{key}"), all))
            }
            _ => {}
        }
        all.push(at);
    }
    let mut all = Vec::new();
    pointers(&whole, String::new(), &mut all);
    let bake = Bake::new(ViewSpec::three_point())
        .with_directions(1)
        .with_rate(1.0)
        .with_scale(Scale::Fit(8))
        .with_shadow(true)
        .with_self_shadows(true)
        .with_in_place(true)
        .with_loop_detection(true);
    let mut outcomes = [0; 2];
    for (pointer, value) in all.iter().flat_map(|at| {
        [json!(0), json!(7), json!(4e9 as u64), json!(-1e38), json!("x"), json!([])]
            .map(|value| (at, value))
    }) {
        let mut file = whole.clone();
        *file.pointer_mut(pointer).unwrap() = value;
        let bytes = |is_data| {
            if is_data {
                glb.bin.as_deref().unwrap().to_vec()
            } else {
                file.to_string().into_bytes()
            }
        };
        let model = Model::read("a.gltf", |path| Ok(bytes(path.ends_with("data.bin"))));
        let is_baked = model
            .is_ok_and(|model| model.cameras(None).len() < 9 && bake.run_in_memory(&model).is_ok());
        outcomes[usize::from(is_baked)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

#[test]
fn a_camera_sees_what_the_specification_says() {
    let mut file =
        with_animation(cube(), "slide", "LINEAR", &[0.0, 1.0], &[Vec3::ZERO, Vec3::Y * 2.0]);
    file["cameras"] = json!([
        { "type": "perspective", "perspective": { "yfov": FRAC_PI_2, "aspectRatio": 2, "znear": 1, "zfar": 9 } },
        { "type": "orthographic", "name": "plan", "orthographic": { "xmag": 8, "ymag": 4, "znear": 1, "zfar": 9 } },
    ]);
    // Both stand on the X axis and look back along it, and move with the cube.
    let camera = |number| json!({ "camera": number, "translation": [5, 0, 0], "rotation": Quat::from_rotation_y(FRAC_PI_2).to_array() });
    file["nodes"] = json!([{ "mesh": 0, "children": [1, 2] }, camera(0), camera(1)]);
    let model = read(&file).unwrap();
    assert_eq!(model.bounds(Some((0, 0.5))), Some([vec3(-0.5, 1.0, -0.5), vec3(0.5, 2.0, 0.5)]));
    let cameras = model.cameras(Some((0, 0.5)));
    assert_eq!([&cameras[0].0, &cameras[1].0], ["camera 0", "plan"]);
    for (_, view) in cameras {
        let npc = |point| view.project(point).unwrap();
        assert!(npc(vec3(1.0, 3.0, -8.0)).xy().abs_diff_eq(vec2(1.0, 0.75), 1e-5));
        assert!((npc(Vec3::X * 4.0).z - 1.0).abs() < 1e-5 && npc(Vec3::X * -4.0).z.abs() < 1e-5);
    }
}

#[test]
fn an_attribute_of_the_files_own_and_an_accessor_with_no_data_are_read() {
    let mut file = changed("/meshes/0/primitives/0/attributes", "_ID", 1.into());
    let zeros = json!({ "componentType": 5126, "count": 36, "type": "VEC3", "min": [0, 0, 0], "max": [0, 0, 0] });
    file["accessors"].as_array_mut().unwrap().push(zeros);
    file["meshes"][0]["primitives"][0]["targets"] = json!([{ "POSITION": 2 }]);
    file["meshes"][0]["weights"] = json!([1]);
    assert_eq!(
        read(&file).unwrap().bounds(None),
        Some([vec3(-0.5, 0.0, -0.5), vec3(0.5, 1.0, 0.5)])
    );
}

#[test]
fn what_is_not_drawn_as_the_file_asks_gets_a_warning() {
    let extension = |name: &str, settings: Value| {
        changed("/materials/0", "extensions", json!({ name: settings }))
    };
    let folder = tempfile::tempdir().unwrap();
    let bake = |file: &Value| {
        let (path, bake) = (folder.path().join("model.gltf"), Bake::new(ViewSpec::cabinet()));
        std::fs::write(&path, file.to_string()).unwrap();
        bake.with_scale(Scale::Fit(8)).run(path, folder.path()).unwrap().warnings
    };
    for (file, words) in [
        (changed("", "extensionsUsed", json!(["MSFT_lod"])), "MSFT_lod"),
        (
            extension("KHR_materials_transmission", json!({ "transmissionFactor": 1 })),
            "transmission",
        ),
        (
            changed("", "extensionsUsed", json!(["KHR_animation_pointer"])),
            "animations of materials",
        ),
    ] {
        let warnings = bake(&file);
        assert!(
            matches!(&warnings[..], [one] if one.contains(words) && one.contains("model.gltf")),
            "{warnings:?}"
        );
    }
    assert_eq!(bake(&extension("KHR_materials_clearcoat", json!({}))), [""; 0]);
}
