//! Reading and writing `.view.ron` files.

use std::{fs, path::Path, thread, time::Duration};

use bevy::{asset::AssetLoadFailedEvent, prelude::*};
use bevy_phigs::{ViewAsset, prelude::*, view_file};

/// The file as a release wrote it, whatever line endings the checkout has.
fn version_1() -> String {
    include_str!("../data/version_1.view.ron").replace("\r\n", "\n")
}

fn expected() -> ViewSpec {
    ViewSpec::perspective()
        .with_vrp(vec3(16.0, 0.0, 54.0))
        .with_vpn(vec3(1.0, 0.0, 1.0))
        .with_prp(vec3(0.0, 25.0, 28.28))
        .with_window(-20.0, 20.0, -5.0, 35.0)
        .with_view_plane(0.5)
        .with_front(1.0)
        .with_back(-30.0)
}

fn edited(old: &str, new: &str) -> Vec<u8> {
    assert!(version_1().contains(old), "{old}");
    version_1().replace(old, new).into()
}

#[test]
fn version_1_loads_however_it_is_typed_or_saved() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let marked = format!("\u{feff}{}", version_1());
    let text = version_1();
    let mut fields: Vec<_> = text.lines().filter(|line| line.starts_with(' ')).collect();
    fields.reverse();
    for bytes in [
        version_1().into_bytes(),
        format!("({})// no newline", fields.join("\n")).into(),
        edited("front: 1", "front: Some(1.0)"),
        edited("Perspective", "pERSPECTIVE"),
        edited("(16, 0, 54)", "(+16., /* y */ 0, 5.4e1,)"),
        edited("\n", "\r\n"),
        edited("\n", "\r"),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&version_1(), u16::to_le_bytes),
        [b"// Fa\xe7ade, 30\xb0\x85\n", version_1().as_bytes()].concat(),
    ] {
        assert_eq!(view_file::parse(&bytes), Ok(expected()), "{}", String::from_utf8_lossy(&bytes));
    }
    assert_eq!(view_file::parse(&edited("back: -30", "back: None")), Ok(expected().without_back()));
    assert_eq!(
        view_file::parse(&edited("view_plane: 0.5,", "")),
        Ok(expected().with_view_plane(0.0))
    );
}

#[test]
fn a_mistake_is_named_with_its_line_or_field() {
    for (old, new, words) in [
        ("vup:", "vupp:", ["line 7", "`vupp`"]),
        ("v_max", "vmax", ["line 9", "`vmax`"]),
        ("Perspective", "Prespective", ["line 4", "Parallel or Perspective"]),
        ("28.28", "28,28", ["line 8", "decimal comma"]),
        ("0.5", "0,5", ["line 10", "decimal comma"]),
        ("0.5", "0,123456", ["line 10", "decimal comma"]),
        ("(1, 0, 1)", "(1,0,1) x", ["line 6", "Expected"]),
        ("u_max: 20", "u_max: 20,5", ["line 9", "decimal comma"]),
        ("front: 1", "front: Some(1,5)", ["line 11", "decimal comma"]),
        ("(1, 0, 1)", "(1, 0)", ["line 6", "fewer than three"]),
        ("    vrp: (16, 0, 54),\n", "", ["`vrp`", "missing"]),
        ("back: -30", "front: 2", ["`front`", "duplicate"]),
        ("version: 1,", "version: 2, lens: Fisheye(x: [1]),", ["version 2", "upgrade"]),
        ("vpn: (1, 0, 1)", "vpn: (0, 2, 0)", ["vup", "parallel to vpn"]),
        ("back: -30", "back: NaN", ["back", "NaN"]),
    ] {
        let message = view_file::parse(&edited(old, new)).unwrap_err().to_string();
        assert!(words.iter().all(|word| message.contains(word)), "{new}: {message}");
    }
}

#[test]
fn huge_and_deeply_nested_files_are_refused() {
    let message = |bytes: &[u8]| view_file::parse(bytes).unwrap_err().to_string();
    assert!(message(&edited("// optional", &"/".repeat(1 << 20))).contains("1 MiB"));
    for bracket in ["(", "[", "{", "Some("] {
        let nested = edited("version: 1,", &format!("junk: {}", bracket.repeat(200_000)));
        assert!(message(&nested).starts_with("line 3"), "{}", message(&nested));
    }
    assert!(message(b"").contains("starts with `(`"));
}

#[test]
fn saving_and_loading_gives_the_identical_view() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.view.ron");
    let mut rng = fastrand::Rng::with_seed(9);
    let mut number = || (rng.f32() - 0.5) * 10f32.powi(rng.i32(-30..9));
    for (_, view) in ViewSpec::presets() {
        let view =
            view.with_vrp(vec3(number(), number(), number())).with_back(-1.0 - number().abs());
        view_file::save(&path, view).unwrap();
        assert_eq!(view_file::load(&path), Ok(view));
    }
}

#[test]
fn a_failed_save_leaves_the_old_file_whole_and_no_litter() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.view.ron");
    fs::write(&path, version_1()).unwrap();
    let invalid = view_file::save(&path, expected().with_vpn(Vec3::ZERO)).unwrap_err().to_string();
    assert!(invalid.contains("a.view.ron") && invalid.contains("vpn is zero"), "{invalid}");

    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    for path in [&path, folder.path(), &folder.path().join("no/such.view.ron")] {
        assert!(view_file::save(path, ViewSpec::cabinet()).is_err());
    }
    assert_eq!(fs::read_to_string(&path).unwrap(), version_1());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_save_replaces_the_file_in_one_step_and_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (path, link) = (folder.path().join("a.view.ron"), folder.path().join("link.view.ron"));
    fs::write(&path, version_1()).unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&path, &link).unwrap();
    let reader = fs::File::open(&path).unwrap();
    view_file::save(&link, ViewSpec::cabinet()).unwrap();
    assert_eq!(std::io::read_to_string(reader).unwrap(), version_1());
    assert_eq!(view_file::load(&path), Ok(ViewSpec::cabinet()));
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
}

fn run_until(app: &mut App, done: impl Fn(&World) -> bool) {
    for _ in 0..6000 {
        app.update();
        if done(app.world()) {
            return;
        }
        thread::sleep(Duration::from_millis(10));
    }
    panic!("it never happened");
}

#[test]
fn a_camera_follows_its_asset_and_keeps_its_view_through_a_bad_edit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.view.ron");
    fs::write(&path, version_1()).unwrap();
    let file_path = folder.path().to_str().unwrap().into();
    let assets = AssetPlugin { file_path, watch_for_changes_override: Some(true), ..default() };
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, TransformPlugin, assets, PhigsPlugin));
    let server = app.world().resource::<AssetServer>().clone();
    let camera = app.world_mut().spawn(ViewFile::new(server.load("a.view.ron"))).id();
    let shows = |view| move |world: &World| world.get::<PhigsView>(camera).unwrap().spec() == view;
    // The workspace builds with `file_watcher`. This crate alone does not.
    let watched = server
        .get_source(bevy::asset::io::AssetSourceId::Default)
        .unwrap()
        .event_receiver()
        .is_some();
    let touch = || (!watched).then(|| server.reload(Path::new("a.view.ron")));
    run_until(&mut app, shows(expected()));

    fs::write(&path, edited("vup:", "vupp:")).unwrap();
    touch();
    run_until(&mut app, |world| {
        let failures = world.resource::<Messages<AssetLoadFailedEvent<ViewAsset>>>();
        failures
            .iter_current_update_messages()
            .any(|failure| failure.error.to_string().contains("a.view.ron: line 7"))
    });
    assert!(shows(expected())(app.world()));

    view_file::save(&path, ViewSpec::military()).unwrap();
    touch();
    run_until(&mut app, shows(ViewSpec::military()));
}

#[test]
fn saving_keeps_a_files_comments_and_changes_only_the_values_that_differ() {
    let old = "// The café's view.\r\n(\r\n  version: 1,\r\n  kind: Parallel, /* not /* ever */ perspective */\r\n  \
               vrp: (0, 0, 0),\r\n  vpn: (0, 0, 1), // vpn: (1, 1, 1),\r\n  vup: (0, 1, 0),\r\n  prp: (1, 1, 10),\r\n  \
               window: (u_min: -4, u_max: 4, v_min: -3, v_max: 3),\r\n  front: Some(5) // the sign\r\n) // end";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my.view.ron");
    let saved = |view: ViewSpec| {
        fs::write(&path, old).unwrap();
        view_file::save(&path, view).unwrap();
        assert_eq!(view_file::load(&path), Ok(view));
        fs::read_to_string(&path).unwrap()
    };
    let view = view_file::parse(old.as_bytes()).unwrap();
    assert_eq!(saved(view), old);
    assert_eq!(saved(view.with_prp(vec3(1.0, 2.5, 10.0))), old.replace("1, 1, 10", "1, 2.5, 10"));
    for other in [expected(), ViewSpec::isometric()] {
        let text = saved(other);
        for comment in ["café's view", "/* ever */", "// vpn: (1, 1, 1),", "// the sign", "// end"]
        {
            assert_eq!(text.matches(comment).count(), 1, "{text}");
        }
    }
}
