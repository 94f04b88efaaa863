//! The files that a bake writes, replaces and leaves alone.

use std::{collections::HashMap, fs, path::Path, thread};

use phigs_bake::*;
use phigs_view::{ViewSpec, glam::*};
use serde_json::{Value, json};

use crate::support::*;

pub fn small() -> Bake {
    Bake::new(ViewSpec::military())
        .with_directions(4)
        .with_rate(4.0)
        .with_scale(Scale::Fit(32))
        .with_numbered_frames(false)
}

/// Every file under a folder, by its path from there.
pub fn contents(folder: &Path) -> HashMap<String, Vec<u8>> {
    let entries =
        walkdir::WalkDir::new(folder).into_iter().flatten().filter(|one| !one.path().is_dir());
    let name =
        |path: &Path| path.strip_prefix(folder).unwrap().to_str().unwrap().replace('\\', "/");
    entries.map(|one| (name(one.path()), fs::read(one.path()).unwrap())).collect()
}

fn robot(bake: &Bake) -> Sheet {
    Sheet(bake.run_in_memory(&Model::open(robot_file()).unwrap()).unwrap().into_iter().collect())
}

#[test]
fn the_files_are_the_same_on_any_number_of_threads() {
    let bake = small().with_shadow(true).with_normals(true).with_depth(true).with_page_size(80);
    let [one, five] = [1, 5].map(|threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| robot(&bake).0)
    });
    assert!(one.len() > 8 && one == five);
}

#[test]
fn pages_hold_the_same_frames_with_their_tags_however_small_they_are() {
    let bake = small().with_rate(7.0);
    let whole = robot(&bake);
    assert_eq!((whole.pages().len(), whole.frames("image").len()), (1, 2 * 7 * 4));
    for side in [40, 90, 130] {
        let sheet = robot(&bake.clone().with_page_size(side));
        assert!(
            sheet.pages().len() > 1 && sheet.frames("image") == whole.frames("image"),
            "{side}"
        );
        let mut lengths = HashMap::<String, u64>::new();
        for page in sheet.pages() {
            let (meta, frames) = (&page["meta"], page["frames"].as_array().unwrap());
            let size = UVec2::from(sheet.image(&page, "image").dimensions());
            assert!(
                size.max_element() <= side && size == pair(&meta["size"], ["w", "h"]).as_uvec2()
            );
            assert_eq!(
                meta["related_multi_packs"].as_array().unwrap().len(),
                sheet.pages().len() - 1
            );
            for tag in meta["frameTags"].as_array().unwrap() {
                let (name, [from, to]) = (
                    tag["name"].as_str().unwrap(),
                    ["from", "to"].map(|end| tag[end].as_u64().unwrap() as usize),
                );
                for frame in &frames[from..=to] {
                    assert!(frame["filename"].as_str().unwrap().starts_with(name));
                    assert!(pair(&frame["sourceSize"], ["w", "h"]).max_element() <= 32.0);
                    *lengths.entry(name.into()).or_default() += frame["duration"].as_u64().unwrap();
                }
            }
        }
        assert!(lengths.len() == 8 && lengths.values().all(|&ms| ms == 1000), "{lengths:?}");
    }
}

#[test]
fn a_frame_that_just_fits_a_page_gets_one() {
    let square = quads(&[quad(Vec3::ZERO, Vec3::X, Vec3::Y)]);
    let bake = Bake::new(ViewSpec::cabinet()).with_directions(1).with_page_size(32);
    let sheet = Sheet::of(&bake.with_scale(Scale::PixelsPerUnit(30.0)), &square);
    assert_eq!(sheet.rest("image").len(), 30 * 30);
}

#[test]
fn a_frame_is_trimmed_to_what_shows() {
    let sheet = robot(&small());
    let pixels = sheet.frames("image");
    for frame in sheet.pages()[0]["frames"].as_array().unwrap() {
        let places = || pixels[frame["filename"].as_str().unwrap()].keys().copied();
        let size = places().reduce(IVec2::max).unwrap() - places().reduce(IVec2::min).unwrap() + 1;
        assert_eq!(size, pair(&frame["frame"], ["w", "h"]).as_ivec2());
    }
}

#[test]
fn every_key_of_the_first_version_is_still_written() {
    fn keys(value: &Value, at: &str) -> Vec<String> {
        match value {
            Value::Array(items) => {
                items.iter().take(1).flat_map(|item| keys(item, &format!("{at}/0"))).collect()
            }
            Value::Object(items) => {
                items.iter().flat_map(|(key, item)| keys(item, &format!("{at}/{key}"))).collect()
            }
            _ => vec![at.into()],
        }
    }
    let stored = data_folder().join("sheet_version_1/robot.json");
    let stored: Value = serde_json::from_slice(&fs::read(stored).unwrap()).unwrap();
    let page = &robot(&small().with_normals(true).with_depth(true).with_page_size(90)).pages()[0];
    let lost: Vec<_> =
        keys(&stored, "").into_iter().filter(|key| page.pointer(key).is_none()).collect();
    assert!(lost.is_empty() && keys(&stored, "").len() > 40, "{lost:?}");
}

#[test]
fn a_folders_models_share_a_scale_and_a_pivot_and_the_bad_ones_are_named() {
    let (models, out) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let hostile = "../../up/\"x\"\n";
    let moving = with_animation(cube(), hostile, "LINEAR", &[0.0, 0.5], &[Vec3::ZERO, Vec3::Y]);
    let mut moving = with_animation(moving, hostile, "STEP", &[0.0], &[Vec3::ZERO]);
    moving["images"] = json!([{ "name": hostile }]);
    fs::create_dir(models.path().join("deep")).unwrap();
    for (name, text) in [
        ("box.gltf", cube().to_string()),
        ("Box.GLB", cube().to_string()),
        ("cut.glb", "glTF\x02".into()),
        ("._box.gltf", "junk".into()),
        ("notes.txt", "junk".into()),
        ("deep/moving #1.gltf", moving.to_string()),
    ] {
        fs::write(models.path().join(name), text).unwrap();
    }
    let report = small().run(models.path(), out.path().join("new")).unwrap();
    let failed: Vec<_> = report.failed.iter().map(ToString::to_string).collect();
    assert!(
        matches!(&failed[..], [a, b] if a.contains("cut.glb") && b.contains("box.gltf") && b.contains("rename")),
        "{failed:?}"
    );
    let files = contents(out.path());
    let mut names: Vec<_> = files.keys().collect();
    names.sort();
    assert_eq!(
        names,
        ["new/Box.json", "new/Box.png", "new/deep/moving #1.json", "new/deep/moving #1.png"]
    );

    let [still, moving] = ["Box.", "moving"].map(|stem| {
        let own = files.iter().filter(|(name, _)| name.contains(stem));
        Sheet(
            own.map(|(name, bytes)| (name.rsplit('/').next().unwrap().into(), bytes.clone()))
                .collect(),
        )
    });
    assert_eq!(moving.frames("image").len(), 4 * 4);
    assert_eq!(still.rest("image"), moving.frames("image")[&format!("{hostile}_0_0")]);
    for key in ["pivot", "sourceSize"] {
        assert_eq!(still.pages()[0]["frames"][0][key], moving.pages()[0]["frames"][5][key]);
    }
}

#[test]
fn a_failure_or_a_stop_leaves_the_earlier_sheet_whole() {
    let out = tempfile::tempdir().unwrap();
    assert!(small().run(robot_file(), out.path()).unwrap().failed.is_empty());
    let before = contents(out.path());

    let progress = Progress::default();
    let long = small().with_directions(60).with_rate(200.0).with_progress(progress.clone());
    thread::scope(|scope| {
        let baking = scope.spawn(|| long.run(robot_file(), out.path()));
        while progress.fraction() == 0.0 && !baking.is_finished() {
            thread::yield_now();
        }
        progress.cancel();
        assert!(matches!(baking.join().unwrap(), Err(BakeError::Cancelled)));
    });
    fs::create_dir(out.path().join("robot.depth.png")).unwrap();
    let error =
        small().with_directions(2).with_depth(true).run(robot_file(), out.path()).unwrap_err();
    assert!(error.to_string().contains("robot.depth.png"), "{error}");
    assert!(contents(out.path()) == before);

    let progress = Progress::default();
    let bake = small().with_directions(2).with_progress(progress.clone());
    assert!(bake.run(robot_file(), out.path()).unwrap().failed.is_empty());
    assert!(
        progress.fraction() == 1.0
            && contents(out.path()).len() == 2
            && contents(out.path()) != before
    );
}

#[test]
fn a_models_own_texture_is_not_written_over() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("box.gltf"), with_texture(cube(), "box.png").to_string()).unwrap();
    fs::write(folder.path().join("box.png"), "precious").unwrap();
    let error = small().run(folder.path().join("box.gltf"), folder.path()).unwrap_err().to_string();
    assert!(error.contains("box.png") && error.contains("another folder"), "{error}");
    assert_eq!(fs::read(folder.path().join("box.png")).unwrap(), b"precious");
}

#[test]
fn a_users_file_beside_an_earlier_sheet_is_not_written_over() {
    let everything = small().with_normals(true).with_depth(true).with_page_size(90);
    for name in ["robot.normal.png", "robot.depth.png", "robot.2.png", "robot.2.json", "robot.png"]
    {
        let out = tempfile::tempdir().unwrap();
        assert!(small().run(robot_file(), out.path()).unwrap().failed.is_empty());
        fs::write(out.path().join(name), "precious").unwrap();
        let before = contents(out.path());
        let error = everything.run(robot_file(), out.path()).unwrap_err().to_string();
        assert!(error.contains(name) && error.contains("not from a bake"), "{error}");
        assert!(contents(out.path()) == before, "{name}");
    }
}

#[test]
fn the_files_of_earlier_bakes_are_replaced_even_if_left_over_or_unsigned() {
    let out = tempfile::tempdir().unwrap();
    let released = data_folder().join("sheet_version_1");
    let released = contents(&released);
    for (name, bytes) in &released {
        fs::write(out.path().join(name), bytes).unwrap();
    }
    let everything = small().with_normals(true).with_depth(true).with_page_size(90);
    for bake in [&everything, &small(), &everything] {
        assert!(bake.run(robot_file(), out.path()).unwrap().failed.is_empty());
    }
    let after = contents(out.path());
    assert!(released.iter().all(|(name, bytes)| after[name] != *bytes));
}

#[test]
fn a_job_that_is_too_large_or_wrong_is_refused_before_a_frame_is_drawn() {
    let (out, progress) = (tempfile::tempdir().unwrap(), Progress::default());
    let bake = || small().with_progress(progress.clone());
    for (bake, words) in [
        (bake().with_directions(0), "1 and 360"),
        (bake().with_directions(u32::MAX), "1 and 360"),
        (bake().with_rate(f32::NAN), "rate is NaN"),
        (bake().with_directions(360).with_rate(1000.0), "720000 frames, and the limit is 65536"),
        (bake().with_scale(Scale::PixelsPerUnit(1e5)), "the limit is 8190"),
        (bake().with_scale(Scale::Fit(8000)).with_rate(30.0), "the limit is 268435456"),
        (bake().with_page_size(16), "the limit is 14"),
        (bake().with_page_size(34).with_rate(500.0), "pages or more, and the limit is 256"),
        (bake().with_animations(["run"]), r#"choose from ["walk", "wave"]"#),
        (bake().with_sun(Vec3::X).with_shadow(true), "too low"),
        (Bake::new(ViewSpec::two_point()).with_scale(Scale::TileWidth(32)), "parallel"),
        (Bake::new(ViewSpec::cabinet().with_vpn(Vec3::ZERO)), "the view's"),
    ] {
        let error = bake.run(robot_file(), out.path()).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    assert!(progress.fraction() == 0.0 && contents(out.path()).is_empty());
}

#[test]
fn stale_pages_and_pictures_go_and_every_other_file_stays() {
    let everything = small().with_normals(true).with_depth(true).with_page_size(60);
    let out = tempfile::tempdir().unwrap();
    let path = |name: &str| out.path().join(name);
    assert!(everything.run(robot_file(), out.path()).unwrap().written.len() > 12);
    // A paint program that keeps text chunks has changed one picture, and there are copies of others.
    let mut edited = fs::read(path("robot.2.png")).unwrap();
    edited[60] ^= 1;
    fs::write(path("robot.2.png"), edited).unwrap();
    fs::copy(path("robot.3.png"), path("robot.30.png")).unwrap();
    fs::copy(path("robot.json"), path("copy.json")).unwrap();

    let report = small().run(robot_file(), out.path()).unwrap();
    let mut names = Vec::from_iter(contents(out.path()).into_keys());
    names.sort();
    assert_eq!(names, ["copy.json", "robot.2.png", "robot.30.png", "robot.json", "robot.png"]);
    assert!(report.removed.contains(&path("robot.3.depth.png")));
    assert!(
        everything.run(robot_file(), out.path()).unwrap_err().to_string().contains("robot.2.png")
    );
}

#[test]
fn a_sheet_that_has_the_name_of_a_page_is_neither_removed_nor_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let second = folder.path().join("robot.2.gltf");
    fs::write(&second, cube().to_string()).unwrap();
    let own = small().run(&second, folder.path()).unwrap().written;
    let before = contents(folder.path());

    assert!(small().run(robot_file(), folder.path()).unwrap().removed.is_empty());
    assert!(small().with_page_size(60).run(robot_file(), folder.path()).is_err());
    let after = contents(folder.path());
    assert!(own.len() == 2 && before.iter().all(|(name, bytes)| after[name] == *bytes));
}

#[test]
fn the_stale_pages_of_an_earlier_release_go_unless_they_have_another_size() {
    let out = tempfile::tempdir().unwrap();
    for (name, bytes) in contents(&data_folder().join("sheet_version_1")) {
        fs::write(out.path().join(name), bytes).unwrap();
    }
    fs::write(out.path().join("robot.2.png"), png(&image::RgbaImage::new(3, 3))).unwrap();
    assert!(!small().run(robot_file(), out.path()).unwrap().removed.is_empty());
    let mut names = Vec::from_iter(contents(out.path()).into_keys());
    names.sort();
    assert_eq!(names, ["robot.2.png", "robot.json", "robot.png"]);
}

#[test]
fn models_with_many_textures_of_one_size_each_get_their_own() {
    let (models, out) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let color = |number: u8| [number % 20 * 12, 0, 200, 255];
    for number in 0..45 {
        let texture = png(&image::RgbaImage::from_pixel(2, 2, color(number).into()));
        let file = with_texture(cube(), &uri(&texture));
        fs::write(models.path().join(format!("{number:02}.gltf")), file.to_string()).unwrap();
    }
    let written = small().with_unlit(true).run(models.path(), out.path()).unwrap().written;
    assert_eq!(written.len(), 90);
    for (number, picture) in (0..).zip(written.iter().step_by(2)) {
        let image = image::open(picture).unwrap().into_rgba8();
        assert_eq!(image.pixels().find(|pixel| pixel[3] == 255).unwrap().0, color(number));
    }
}
