//! Each command, with its flags.

use std::fs;

use phigs_bake::{Bake, Model, Scale};
use phigs_view::{ViewSpec, glam::*, view_file};
use serde_json::json;

use crate::Folder;

#[test]
fn info_lists_the_size_the_nodes_the_animations_and_the_cameras() {
    let text = Folder::with_figures(&["hero.gltf"]).run("info hero.gltf", 0);
    for line in [
        "hero.gltf has 24 triangles.",
        "Its size at rest is 1.75 x 1 x 1, from (-0.5, 0, -0.5) to (1.25, 1, 0.5).",
        "  Body      12 triangles",
        "    Sword   12 triangles",
        "  Hop   1.00 s, loops, moves 2.00 along the ground",
        "  Sink  1.00 s, plays once",
        "  Portrait  one-point perspective",
    ] {
        assert!(text.lines().any(|printed| printed == line), "{line}\n{text}");
    }
}

#[test]
fn bake_gives_the_library_every_flag() {
    let folder = Folder::with_figures(&["hero.gltf"]);
    let flags = "--view Military --directions 3 --rate 2 --pixels-per-unit 9 --edges hard --sun -1,2,3 --shadow \
        --normals --depth --page-size 64 --animation h* --in-place --once hop --layer sword";
    folder.run(&format!("bake --scene hero.gltf {flags}"), 0);
    let bake = Bake::new(ViewSpec::military())
        .with_directions(3)
        .with_rate(2.0)
        .with_scale(Scale::PixelsPerUnit(9.0))
        .with_smooth_edges(false)
        .with_sun(vec3(-1.0, 2.0, 3.0))
        .with_shadow(true)
        .with_normals(true)
        .with_depth(true)
        .with_page_size(64)
        .with_animations(["Hop"])
        .with_in_place(true)
        .with_once(["Hop"])
        .with_layers(["Sword"]);
    let expected = bake.run_in_memory(&Model::open(folder.path("hero.gltf")).unwrap()).unwrap();
    assert!(folder.files("sprites") == expected.into_iter().collect());

    assert!(folder.run("bake hero.gltf --fit 16 --rate 2 --animation sink", 0).contains("removed"));
    let page = folder.json("sprites/hero.json");
    assert_eq!(
        page["meta"]["phigs"]["animations"],
        json!([{ "name": "Sink", "steps": 3, "loop": false }])
    );
    assert_eq!(page["frames"][5]["filename"], "5");
}

#[test]
fn bake_with_no_flags_writes_what_the_librarys_defaults_give() {
    let folder = Folder::with_figures(&["hero.gltf"]);
    folder.run("bake hero.gltf --view cabinet", 0);
    let model = Model::open(folder.path("hero.gltf")).unwrap();
    let expected = Bake::new(ViewSpec::cabinet()).run_in_memory(&model).unwrap();
    assert!(folder.files("sprites") == expected.into_iter().collect());
}

#[test]
fn draw_replaces_only_a_file_that_was_named_or_its_own_unchanged_drawing() {
    let folder = Folder::with_figures(&["hero.gltf"]);
    let drawing = || fs::read_to_string(folder.path("drawing.svg")).unwrap();
    folder.run("draw hero.gltf", 0);
    let ours = drawing();
    // Release 0.1 wrote the same lines, and no checksum after them.
    let released = ours.rsplit_once("<!--").unwrap().0;
    for unchanged in [&ours, &ours.replace('\n', "\r\n"), released] {
        folder.write("drawing.svg", unchanged);
        folder.run("draw hero.gltf --view cabinet", 0);
        assert!(drawing() != unchanged);
    }
    let noted = |svg: &str| svg.replace("</svg>", "<circle r=\"3\"/>\n</svg>");
    for precious in ["<svg/>".into(), String::new(), noted(&ours), noted(released)] {
        folder.write("drawing.svg", &precious);
        let text = folder.run("draw hero.gltf", 2);
        assert!(text.contains("drawing.svg") && text.contains("move it"), "{text}");
        assert_eq!(drawing(), precious);
    }
    folder.run("draw hero.gltf --svg drawing.svg", 0);
    assert_eq!(drawing(), ours);
}

#[test]
fn draw_never_writes_to_an_input_under_any_name() {
    let folder = Folder::with_figures(&["m.gltf"]);
    let mut model = folder.json("m.gltf");
    model["buffers"].as_array_mut().unwrap().push(json!({ "uri": "m.bin", "byteLength": 4 }));
    folder.write("m.gltf", model.to_string());
    folder.write("m.bin", [0; 4]);
    fs::hard_link(folder.path("m.bin"), folder.path("link.svg")).unwrap();
    view_file::save(folder.path("my.view.ron"), ViewSpec::cabinet()).unwrap();
    let before = folder.files(".");
    for name in ["m.gltf", "./m.bin", "link.svg", "my.view.ron"] {
        let text = folder.run(&format!("draw m.gltf --view my.view.ron --svg {name}"), 2);
        assert!(text.contains(name) && text.contains("an input"), "{text}");
    }
    assert!(folder.files(".") == before);
}

#[test]
fn draw_has_the_lines_of_two_cubes_under_a_preset_a_view_file_and_a_camera() {
    let folder = Folder::with_figures(&["hero.gltf"]);
    view_file::save(folder.path("my.view.ron"), ViewSpec::cabinet().with_height(9.0)).unwrap();
    // The length of the lines that are drawn, in millimetres.
    let length = |flags: &str| {
        assert!(folder.run(&format!("draw hero.gltf {flags}"), 0).starts_with("wrote drawing.svg"));
        let svg = fs::read_to_string(folder.path("drawing.svg")).unwrap();
        let lines = svg.split(" points=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
        let length = |line: &str| {
            let numbers: Vec<f32> =
                line.split([' ', ',']).map(|word| word.parse().unwrap()).collect();
            let points: Vec<_> = numbers.chunks(2).map(Vec2::from_slice).collect();
            points.array_windows().map(|[from, to]| from.distance(*to)).sum::<f32>()
        };
        lines.map(length).sum::<f32>()
    };
    // Under a cabinet view a cube has eight edges at their true length, and four at half of it.
    for view in ["cabinet", "my.view.ron"] {
        let found =
            length(&format!("--view {view} --hidden --scale 10 --animation sink --time 0.5"));
        assert!((found - 150.0).abs() < 0.1, "{view}: {found}");
    }
    assert!(length("--camera portrait") != length("--size 300x300 --sheet third"));
}

#[test]
fn bad_input_is_named_and_writes_nothing() {
    let folder = Folder::with_figures(&["kit/hero.gltf"]);
    folder.write("kit/cut.glb", "glTF\x02");
    for (arguments, words) in [
        ("bake", "name a .gltf or .glb file"),
        ("bake lost.glb", "lost.glb: it cannot be read"),
        ("bake kit/hero.gltf --hide hat", r#"choose from ["Body", "Portrait", "Sword"]"#),
        (
            "bake kit/hero.gltf --animation hop --animation run",
            r#""run"; choose from ["Hop", "Sink"]"#,
        ),
        ("bake kit/hero.gltf --animations-from lost.glb", "cannot take animations from lost.glb"),
        ("bake kit/hero.gltf --view iso", "Known views: isometric"),
        ("bake kit/hero.gltf --fit 9 --tile-width 9", "cannot be used with"),
        ("draw kit/cut.glb", "cut.glb: it is an invalid glTF file"),
        ("draw kit/hero.gltf --animation run", r#"choose from ["Hop", "Sink"]"#),
        ("draw kit/hero.gltf --view lost.view.ron", "lost.view.ron: cannot read it"),
        ("info kit", "not an ordinary file"),
    ] {
        let text = folder.run(arguments, 2);
        assert!(text.contains(words), "{arguments}: {text}");
    }
    assert_eq!(folder.files(".").len(), 2);
    assert!(folder.run("bake kit --fit 8", 1).contains("cut.glb"));
    assert_eq!(folder.files("sprites").len(), 2);
}
