//! Sheets as Aseprite and TexturePacker export them.

use std::{fs, path::Path, thread, time::Duration};

use bevy::{prelude::*, render::render_resource::TextureFormat};
use bevy_phigs::{BakedSheet, prelude::*};

use crate::{
    baking::load,
    picture::Picture,
    render_test::{RenderTest, SIZE},
    sprites::image,
};

/// Every texel of the sheets' image has a colour that tells its place.
fn color(texel: UVec2) -> Vec3 {
    (texel * 8).extend(255).as_vec3()
}

fn write(test: &mut RenderTest, folder: &Path, json: &str) -> Result<Handle<BakedSheet>, String> {
    let picture = image(test, uvec2(32, 16), |at| Some(color(at)));
    let picture = test.world().resource::<Assets<Image>>().get(&picture).unwrap().clone();
    picture.try_into_dynamic().unwrap().save(folder.join("sheet.png")).unwrap();
    let path = folder.join(format!("{}.json", fs::read_dir(folder).unwrap().count()));
    fs::write(&path, json).unwrap();
    load(test, &path)
}

/// A sheet in Aseprite's hash layout, of 12 frames of 2 by 4 texels in a row. They are out of order, as
/// a program that sorts keys leaves them.
fn aseprite(tags: &str, slices: &str) -> String {
    let frame = |i: u32| {
        let duration = if i == 1 { 300 } else { 100 };
        format!(
            r#""a {i}.ase": {{"frame": {{"x": {}, "y": 0, "w": 2, "h": 4}}, "duration": {duration}}}"#,
            2 * i
        )
    };
    let frames = [0, 1, 10, 11, 2, 3, 4, 5, 6, 7, 8, 9].map(frame).join(",\r\n");
    let meta = format!(
        r#""app": "aseprite", "image": "C:\\art\\sheet.png", "frameTags": [{tags}], "slices": [{slices}]"#
    );
    format!("\u{feff}{{\"frames\": {{{frames}}}, \"meta\": {{{meta}}}}}")
}

fn tag(name: &str, from: u32, to: u32, direction: &str) -> String {
    format!(r#"{{"name": "{name}", "from": {from}, "to": {to}, "direction": "{direction}"}}"#)
}

fn sprite(player: BakedSprite) -> impl Bundle {
    (player, WorldSprite::default().with_pixels_per_unit(1.0).with_unlit(true))
}

/// It has 16 pixels to a unit, and the origin in its middle.
fn view() -> ViewSpec {
    ViewSpec::three_quarter().with_height(16.0)
}

/// The texel that is drawn so many texels right of and above the origin.
fn texel_at(picture: &Picture, place: Vec2) -> Option<UVec2> {
    let found = picture.at(SIZE.as_vec2() / 2.0 + place * vec2(16.0, -16.0));
    (found.z > 0.0).then(|| (found.xy() / 8.0).round().as_uvec2())
}

#[test]
fn aseprites_tags_play_with_their_durations_and_directions() {
    let (mut test, folder) = (RenderTest::new(), tempfile::tempdir().unwrap());
    let tags = [
        tag("idle", 0, 2, "pingpong"),
        tag("walk_down", 4, 5, "forward"),
        tag("walk_left", 9, 10, "reverse"),
        tag("walk_up", 7, 7, "forward"),
    ];
    let sheet = write(&mut test, folder.path(), &aseprite(&tags.join(","), "")).unwrap();
    let hero = test.world().spawn(sprite(BakedSprite::new(sheet))).id();
    test.camera(PhigsCamera::new(view()));
    let show = |test: &mut RenderTest, frames: u32| {
        test.world().resource_mut::<Time<Virtual>>().unpause();
        (0..frames).for_each(|_| test.offscreen.frame());
        test.world().resource_mut::<Time<Virtual>>().pause();
        texel_at(&test.capture(), vec2(-0.5, 0.5)).unwrap().x
    };
    // A frame of the game lasts 1/60 s, so these are at 50, 350, 450, 750 and 850 ms.
    assert_eq!([3, 18, 6, 18, 6].map(|frames| show(&mut test, frames)), [0, 2, 4, 2, 0]);

    test.world().get_mut::<BakedSprite>(hero).unwrap().play("walk");
    let mut facing = |way: Dir3, frames| {
        test.world().entity_mut(hero).insert(Transform::default().looking_to(way, Vec3::Y));
        show(&mut test, frames)
    };
    // The sheet has no right, so the left is mirrored, and its right column of texels is on the left.
    assert_eq!(
        [Dir3::Z, Dir3::NEG_X, Dir3::NEG_Z, Dir3::X].map(|way| facing(way, 0)),
        [8, 20, 14, 21]
    );
    assert_eq!([facing(Dir3::Z, 9), facing(Dir3::NEG_X, 0), facing(Dir3::NEG_Z, 0)], [10, 18, 14]);
}

#[test]
fn a_trimmed_and_rotated_frame_is_put_back_on_its_pivot() {
    let (mut test, folder) = (RenderTest::new(), tempfile::tempdir().unwrap());
    // Of a canvas of 8 by 6, 3 by 2 texels were kept. Turned clockwise, their top left is at (11, 4).
    let json = r#"{"frames": [{"filename": "run_01.png", "frame": {"x": 10, "y": 4, "w": 3, "h": 2},
        "rotated": true, "trimmed": true, "spriteSourceSize": {"x": 4, "y": 1, "w": 3, "h": 2},
        "sourceSize": {"w": 8, "h": 6}, "pivot": {"x": 0.25, "y": 0.5}}],
        "meta": {"app": "aseprite or texturepacker", "image": "sheet.png"}}"#;
    let player = BakedSprite::new(write(&mut test, folder.path(), json).unwrap()).playing("run");
    for (player, shape, top_left) in [
        (player.clone(), None, vec2(2.5, 1.5)),
        (player.clone(), Some(SpriteShape::floor(view())), vec2(2.5, 1.5)),
        (player.without_pivots(), None, vec2(0.5, 4.5)),
    ] {
        let entity = test.world().spawn(sprite(player)).id();
        test.world().get_mut::<WorldSprite>(entity).unwrap().set_shape(shape);
        let picture = test.show(view(), ());
        let found = [Vec2::ZERO, vec2(2.0, 0.0), vec2(0.0, -1.0), vec2(3.0, 0.0)]
            .map(|by| texel_at(&picture, top_left + by));
        assert_eq!(found, [Some(uvec2(11, 4)), Some(uvec2(11, 6)), Some(uvec2(10, 4)), None]);
        test.world().despawn(entity);
    }
}

#[test]
fn a_slice_gives_the_pivot_and_a_hit_box_from_its_frame_on() {
    let (mut test, folder) = (RenderTest::new(), tempfile::tempdir().unwrap());
    let slices = r#"{"name": "feet", "keys": [{"frame": 0, "bounds": {"x": 1, "y": 2, "w": 1, "h": 1}, "pivot": {"x": 1, "y": 1}}]},
        {"name": "hit", "keys": [{"frame": 5, "bounds": {"x": -1, "y": 0, "w": 2, "h": 1}}]}"#;
    let handle =
        write(&mut test, folder.path(), &aseprite(&tag("swing", 4, 6, "forward"), slices)).unwrap();
    let sheet = test.world().resource::<Assets<BakedSheet>>().get(&handle).unwrap();
    let hit = Some(Rect::new(-3.0, 2.0, -1.0, 3.0));
    assert_eq!([0, 1, 2].map(|step| sheet.slice("hit", "swing", step)), [None, hit, hit]);
    test.world().spawn(sprite(BakedSprite::new(handle).with_speed(0.0)));
    assert_eq!(texel_at(&test.show(view(), ()), vec2(-0.5, -0.5)), Some(uvec2(9, 3)));
}

#[test]
fn a_bad_sheet_names_its_cause_and_a_reload_keeps_the_last_good_one() {
    let (mut test, folder) = (RenderTest::new(), tempfile::tempdir().unwrap());
    let good = aseprite(&tag("a", 3, 3, "forward"), "");
    let outside = good.replace(r#""x": 22"#, r#""x": 31"#);
    for (json, cause) in [
        (&outside, r#"frame "a 11.ase" reaches outside"#),
        (&good.replace("sheet.png", "gone.png"), "gone.png\" cannot be read"),
        (
            &aseprite(&tag("a", 3, 12, "forward"), ""),
            "runs from frame 3 to 12, and its last frame is 11",
        ),
        (&aseprite(&tag("a", 3, 3, "sideways"), ""), "has the direction \"sideways\""),
    ] {
        let error = write(&mut test, folder.path(), json).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }

    let sheet = write(&mut test, folder.path(), &good).unwrap();
    let path = sheet.path().unwrap().clone();
    test.world().spawn(sprite(BakedSprite::new(sheet)));
    test.camera(PhigsCamera::new(view()));
    for (json, expected) in
        [(aseprite(&tag("a", 5, 5, "forward"), ""), 10), (outside, 10), (good, 6)]
    {
        fs::write(path.path(), json).unwrap();
        test.world().resource::<AssetServer>().reload(&path);
        let mut shows = || {
            thread::sleep(Duration::from_millis(100));
            texel_at(&test.capture(), vec2(-0.5, 0.5)).map(|texel| texel.x) == Some(expected)
        };
        assert!((0..100).any(|_| shows()) && shows(), "frame {expected} does not show");
    }
}

/// A sheet of Aseprite's with these frames, each a name and the column of an 8 by 4 rectangle. It names no image.
fn exported(frames: &[(&str, u32)], tags: &[String]) -> String {
    let frame = |(name, x): &(&str, u32)| {
        let kept = r#""spriteSourceSize": {"x": 0, "y": 0, "w": 6, "h": 2}, "sourceSize": {"w": 6, "h": 2}"#;
        format!(r#""{name}.aseprite": {{"frame": {{"x": {x}, "y": 0, "w": 8, "h": 4}}, {kept}}}"#)
    };
    let (frames, tags) = (Vec::from_iter(frames.iter().map(frame)).join(","), tags.join(","));
    format!(
        r#"{{"frames": {{{frames}}}, "meta": {{"app": "https://www.aseprite.org/", "frameTags": [{tags}]}}}}"#
    )
}

/// Saves a picture, which is clear where it has no colour.
fn save(test: &mut RenderTest, path: &Path, size: UVec2, color: impl Fn(UVec2) -> Option<Vec3>) {
    let picture = image(test, size, color);
    let picture = test.world().resource_mut::<Assets<Image>>().remove(&picture).unwrap();
    picture.try_into_dynamic().unwrap().save(path).unwrap();
}

/// The texel that an animation first shows at a place.
fn first_texel(
    test: &mut RenderTest,
    sheet: &Handle<BakedSheet>,
    name: &str,
    place: Vec2,
) -> Option<UVec2> {
    let entity = test
        .world()
        .spawn(sprite(BakedSprite::new(sheet.clone()).playing(name).with_speed(0.0)))
        .id();
    let picture = test.show(view(), ());
    test.world().despawn(entity);
    texel_at(&picture, place)
}

#[test]
fn an_export_with_no_image_name_padding_and_split_layers_plays_whole_and_by_layer() {
    let (mut test, folder) = (RenderTest::new(), tempfile::tempdir().unwrap());
    // The hat has only its right half. Each frame has one texel of Inner Padding.
    save(&mut test, &folder.path().join("hero.png"), uvec2(32, 4), |at| {
        (!(16..20).contains(&at.x)).then(|| color(at))
    });
    let frames = [
        ("hero (Body) #sit", 0),
        ("hero (Body) #sit_down", 8),
        ("hero (Hat) #sit", 16),
        ("hero (Hat) #sit_down", 24),
    ];
    fs::write(
        folder.path().join("hero.json"),
        exported(&frames, &[tag("sit", 4, 4, ""), tag("sit_down", 5, 5, "")]),
    )
    .unwrap();
    // A loading screen may have loaded the image already, with another filter.
    let _early: Handle<Image> =
        test.world().resource::<AssetServer>().load(folder.path().join("hero.png"));
    let sheet = load(&mut test, &folder.path().join("hero.json")).unwrap();
    // These places are near the edges of their texels, where a smooth filter would mix in the next.
    let (left, right) = (vec2(-2.05, 0.05), vec2(2.05, 0.05));
    for (name, place, expected) in [
        ("sit", left, Some(uvec2(1, 2))),
        ("sit", right, Some(uvec2(22, 2))),
        ("sit_down", left, Some(uvec2(25, 2))),
        ("Body/sit", right, Some(uvec2(6, 2))),
        ("Hat/sit", left, None),
    ] {
        assert_eq!(first_texel(&mut test, &sheet, name, place), expected, "{name}");
    }
}

#[test]
fn a_strip_that_is_wider_than_the_device_allows_plays_and_a_plain_image_of_that_size_is_only_not_drawn()
 {
    let (mut test, folder) = (RenderTest::new(), tempfile::tempdir().unwrap());
    let names: Vec<_> = (0..4200).map(|number| format!("strip {number}")).collect();
    let frames: Vec<_> =
        names.iter().zip(0..).map(|(name, number)| (name.as_str(), 8 * number)).collect();
    save(&mut test, &folder.path().join("strip.png"), uvec2(33_600, 4), |at| {
        Some(color(uvec2(at.x / 8 % 29, at.y)))
    });
    fs::write(folder.path().join("strip.json"), exported(&frames, &[tag("last", 4199, 4199, "")]))
        .unwrap();
    let sheet = load(&mut test, &folder.path().join("strip.json")).unwrap();
    let plain = image(&mut test, uvec2(33_600, 4), |_| Some(Vec3::ONE));
    test.world().spawn(WorldSprite::new(plain));
    assert_eq!(first_texel(&mut test, &sheet, "last", vec2(0.5, 0.5)), Some(uvec2(4199 % 29, 2)));
    assert!(test.offscreen.app.should_exit().is_none());
}

#[test]
fn a_picture_of_16_bits_has_its_own_colours_in_a_sheet_and_in_a_plain_sprite() {
    let (mut test, folder) = (RenderTest::new(), tempfile::tempdir().unwrap());
    let (path, orange) = (folder.path().join("deep.png"), vec3(200.0, 100.0, 50.0));
    let picture = image(&mut test, uvec2(8, 4), |_| Some(orange));
    let picture = test
        .world()
        .resource::<Assets<Image>>()
        .get(&picture)
        .unwrap()
        .clone()
        .try_into_dynamic()
        .unwrap();
    fs::write(folder.path().join("deep.json"), exported(&[("deep", 0)], &[])).unwrap();
    picture.to_rgba16().save(&path).unwrap();
    let sheet = load(&mut test, &folder.path().join("deep.json")).unwrap();
    let deep = Image::from_dynamic(picture.to_rgba16().into(), true, default());
    assert_eq!(deep.texture_descriptor.format, TextureFormat::Rgba16Unorm);
    let plain = WorldSprite::new(test.world().add_asset(deep)).with_pixels_per_unit(1.0);
    test.world().spawn(sprite(BakedSprite::new(sheet)));
    test.world().spawn((plain, Transform::from_xyz(0.0, 0.0, 6.0)));
    let shown = test.show(view(), ());
    assert_eq!([vec2(128.0, 112.0), vec2(128.0, 200.0)].map(|at| shown.at(at)), [orange; 2]);
}

#[test]
fn a_polygon_leaves_out_what_else_is_in_its_rectangle() {
    let (mut test, folder) = (RenderTest::new(), tempfile::tempdir().unwrap());
    let json = r#"{"frames": {"sail": {"frame": {"x": 8, "y": 4, "w": 4, "h": 4}, "verticesUV": [[8, 4], [8, 8], [12, 8]],
        "triangles": [[0, 1, 2]]}}, "meta": {"image": "sheet.png"}}"#;
    let sheet = write(&mut test, folder.path(), json).unwrap();
    let found = [vec2(-1.5, 0.5), vec2(1.5, 3.5)]
        .map(|place| first_texel(&mut test, &sheet, "sail", place));
    assert_eq!(found, [Some(uvec2(8, 7)), None]);
}

#[test]
fn tags_with_a_direction_inside_are_one_animation_and_a_smaller_image_does_not_replace_the_last() {
    let (mut test, folder) = (RenderTest::new(), tempfile::tempdir().unwrap());
    let tags = [
        tag("walk_down_fast", 0, 0, ""),
        tag("walk_up_fast", 9, 9, ""),
        tag("fall_down_stairs", 2, 2, ""),
    ];
    let sheet = write(&mut test, folder.path(), &aseprite(&tags.join(","), "")).unwrap();
    let names = Vec::from_iter(
        test.world()
            .resource::<Assets<BakedSheet>>()
            .get(&sheet)
            .unwrap()
            .animations()
            .map(String::from),
    );
    assert_eq!(names, ["walk_fast", "walk_down_fast", "walk_up_fast", "fall_down_stairs"]);
    save(&mut test, &folder.path().join("sheet.png"), uvec2(4, 4), |_| Some(Vec3::splat(255.0)));
    let server = test.world().resource::<AssetServer>().clone();
    server.reload(folder.path().join("sheet.png"));
    server.reload(sheet.path().unwrap());
    thread::sleep(Duration::from_millis(300));
    assert_eq!(first_texel(&mut test, &sheet, "walk_fast", vec2(-0.5, 0.5)), Some(uvec2(18, 3)));
}
