//! A component that has no effect where it is says so, once.

use bevy::{
    ecs::schedule::SingleThreadedExecutor,
    log::{tracing, tracing_subscriber},
    prelude::*,
};
use bevy_phigs::prelude::*;

use crate::{invalid_views::Log, support::*};

/// The warnings of the first frames of a game that `set_up` has added to.
fn warnings(set_up: impl FnOnce(&mut CameraTest)) -> Vec<String> {
    let log = Log::default();
    let writer = log.clone();
    let subscriber = tracing_subscriber::fmt().with_writer(move || writer.clone()).finish();
    // With a single subscriber, tracing caches what other tests' threads say about a call site.
    let _second = tracing::Dispatch::new(tracing_subscriber::registry());
    let mut test = CameraTest::new(ViewSpec::cabinet());
    for (_, schedule) in test.world().resource_mut::<Schedules>().iter_mut() {
        schedule.set_executor(SingleThreadedExecutor::new());
    }
    tracing::subscriber::with_default(subscriber, || {
        set_up(&mut test);
        test.run(20);
    });
    log.text().lines().map(String::from).collect()
}

#[track_caller]
fn assert_warns(bundle: impl Bundle, component: &str, cure: &str) {
    let mut entity = Entity::PLACEHOLDER;
    let found = warnings(|test| entity = test.spawn((Name::new("thing"), bundle)));
    let start = format!("{component} on {entity} (thing)");
    assert!(
        matches!(&found[..], [only] if only.contains(&start) && only.contains(cure)),
        "{found:?}"
    );
}

#[test]
fn each_misplaced_component_gets_one_warning_with_its_entity_and_the_cure() {
    let shot = || Shot::new(ViewSpec::military());
    assert_warns((shot(), PixelArt::default()), "PixelArt", "put it on the camera");
    assert_warns((SeeThrough::default(), shot()), "SeeThrough", "put it on the camera");
    assert_warns((shot(), RangeByZoom::default()), "RangeByZoom", "put it on the camera");
    assert_warns((Mesh3d::default(), SeeThrough::new([])), "SeeThrough", "camera's own entity");
    assert_warns(PixelArt::new(0.0), "PixelArt", "set a positive number");
    assert_warns(LightBands::new(1), "LightBands", "2 to 32");
    assert_warns(SkyFov::new(60.0), "SkyFov", "radians");
    assert_warns((shot(), SkyFov::default()), "SkyFov", "put it on the camera");
    assert_warns(ViewListener, "ViewListener", "a child of a PhigsCamera");
    assert_warns(OutlineOverride::NONE, "OutlineOverride", "an ancestor");
    assert_warns(
        (Mesh3d::default(), OutlineOverride::new(Color::WHITE)),
        "OutlineOverride",
        "no camera has PixelArt",
    );
    assert_warns((Mesh3d::default(), OnPixelGrid), "OnPixelGrid", "no camera has PixelArt");
    #[cfg(feature = "ui")]
    assert_warns((PinnedTo::point(Vec3::ZERO), OffScreenArrow), "OffScreenArrow", "edge margin");
    assert_warns(Zone::default(), "Zone", "Shot");
    assert_warns(RealTime, "RealTime", "PhigsCamera");
    assert_warns(RigBindings::default(), "RigBindings", "PhigsCamera");
    assert_warns(SpriteAnimation::new(0..2, 1.0), "SpriteAnimation", "WorldSprite");
    assert_warns((WorldSprite::default(), Billboard::default()), "Billboard", "remove it");
    assert_warns(
        (Billboard::default(), children![Mesh3d::default()]),
        "Billboard",
        "has the Mesh3d",
    );
    assert_warns((PhigsCamera::default(), Occluder), "Occluder", "an ancestor");
    let material = MeshMaterial3d::<StandardMaterial>::default();
    assert_warns((WorldSprite::default(), material), "WorldSprite", "entity of its own");
    #[cfg(feature = "ui")]
    assert_warns((Mesh3d::default(), PinnedTo::point(Vec3::ZERO)), "PinnedTo", "UI node");
    assert_warns(Roof::default(), "Roof", "an ancestor");
    assert_warns(Silhouette::default(), "Silhouette", "an ancestor");
    assert_warns((OnPixelGrid, PixelArt::default()), "OnPixelGrid", "an ancestor");
}

#[test]
fn components_in_their_places_get_none_even_while_a_scene_loads() {
    let found = warnings(|test| {
        test.app.register_type::<WorldAssetRoot>();
        let hero = test.spawn((
            WorldSprite::default(),
            SpriteAnimation::new(0..2, 1.0),
            Silhouette::default(),
        ));
        test.spawn((WorldAssetRoot::default(), Occluder));
        test.spawn((Roof::default(), children![children![Mesh3d::default()]]));
        test.spawn((
            Shot::new(ViewSpec::military()),
            Follow::new(hero),
            RigBindings::default(),
            Zone::default(),
        ));
        test.entity().insert((SeeThrough::default(), PixelArt::default(), RealTime));
    });
    assert_eq!(found, [""; 0]);
}

#[test]
fn one_rigs_bad_setting_does_not_hide_anothers() {
    let mut cameras = Vec::new();
    let found = warnings(|test| {
        let hero = test.spawn_at(Vec3::ZERO);
        let bad = || (PhigsCamera::new(ViewSpec::three_point()), Follow::offset(hero, Vec3::ZERO));
        cameras.extend([test.spawn(bad()), test.spawn(bad())]);
    });
    let count =
        |camera| found.iter().filter(|line| line.contains(&format!("Follow on {camera} "))).count();
    assert_eq!(cameras.iter().map(count).collect::<Vec<_>>(), [1, 1], "{found:?}");
}

#[test]
fn see_through_with_nothing_to_cut_warns_once_but_waits_for_a_scene_that_is_loading() {
    let after_ten_seconds = |level: fn(&mut CameraTest)| {
        warnings(|test| {
            let hero = test.spawn_at(Vec3::ZERO);
            test.entity().insert(SeeThrough::new([hero]));
            test.spawn((PhigsCamera::default(), SeeThrough::new([hero])));
            test.run(30);
            level(test);
            test.run(600);
        })
    };
    let found = after_ten_seconds(|test| _ = test.spawn(Mesh3d::default()));
    assert!(matches!(&found[..], [only] if only.contains("put an Occluder on")), "{found:?}");
    let with_roof = after_ten_seconds(|test| _ = test.spawn((Mesh3d::default(), Roof::default())));
    assert_eq!(with_roof, [""; 0]);
    let while_loading = after_ten_seconds(|test| {
        test.app.register_type::<WorldAssetRoot>();
        test.spawn(WorldAssetRoot::default());
    });
    assert_eq!(while_loading, [""; 0]);
}

#[test]
fn see_through_warns_of_no_target_in_a_game_and_of_nothing_on_a_title_screen() {
    for (has_level, moves, expected) in [(false, false, 0), (true, false, 0), (true, true, 1)] {
        let found = warnings(|test| {
            test.entity().insert(SeeThrough::default());
            if has_level {
                test.spawn((Occluder, Mesh3d::default()));
            }
            for frame in 0..250 {
                test.show(
                    ViewSpec::cabinet()
                        .translated(Vec3::X * if moves { frame as f32 } else { 0.0 }),
                );
            }
        });
        assert!(
            found.len() == expected && found.iter().all(|it| it.contains("add a Follow")),
            "{found:?}"
        );
    }
}
