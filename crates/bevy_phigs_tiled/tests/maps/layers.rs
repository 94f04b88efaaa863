//! Naming, hiding and changing layers in play.

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapLoaded, MapObject, MapTile};

use crate::support::*;

#[test]
fn each_of_two_layers_with_one_name_can_be_read_changed_and_hidden() {
    let mut test = MapTest::with(&map(
        ORTHOGONAL,
        &(layer("Decor", "1,0,0,0,0,0") + &layer("Decor", "0,0,2,0,0,0")),
    ));
    assert_eq!(Vec::from_iter(test.tiled().layers().map(|(name, _)| name)), ["Decor", "Decor #2"]);
    test.tiled().set_tile("Decor #2", ivec2(1, 0), Some(MapTile::new(0, 3))).unwrap();
    assert_eq!(
        [test.ids("Decor"), test.ids("Decor #2")],
        [[0, -1, -1, -1, -1, -1], [-1, 3, 1, -1, -1, -1]]
    );
    test.tiled().set_layer_visible("Decor #1", false);
    test.app.update();
    assert_eq!(test.bounds(test.map).unwrap().map(|corner| corner.x.round()), [1.0, 3.0]);
}

#[test]
fn a_layer_of_any_kind_shows_while_it_and_its_groups_do() {
    let secret = layer("Secret", "1,0,0,0,0,0").replace("<layer", r#"<layer visible="0""#);
    let things = r#"<objectgroup name="Things"><object id="1" name="a"/><object id="2" name="taken"/></objectgroup>"#;
    let mut test =
        MapTest::with(&map(ORTHOGONAL, &format!(r#"<group name="G">{secret}{things}</group>"#)));
    let objects = ["a", "taken"].map(|name| test.object(name).unwrap().0);
    test.app.world_mut().entity_mut(objects[1]).insert(Visibility::Hidden);
    for (name, is_visible, expected) in [
        ("G", false, [false; 3]),
        ("G", true, [false, true, false]),
        ("Secret", true, [true, true, false]),
        ("G/Things", false, [true, false, false]),
        ("G", false, [false; 3]),
        ("Things", true, [false; 3]),
        ("G", true, [true, true, false]),
    ] {
        test.tiled().set_layer_visible(name, is_visible);
        test.app.update();
        let [a, taken] =
            objects.map(|it| test.app.world().get::<Visibility>(it) != Some(&Visibility::Hidden));
        assert_eq!([test.bounds(test.map).is_some(), a, taken], expected, "{name} {is_visible}");
    }
}

#[test]
fn an_observer_of_the_load_finds_each_object_at_its_place() {
    #[derive(Resource)]
    struct Seen(Vec3);

    let mut test = MapTest::new();
    test.app.add_observer(
        |_: On<MapLoaded>,
         pose: Single<&GlobalTransform, With<MapObject>>,
         mut commands: Commands| {
            commands.insert_resource(Seen(pose.translation()));
        },
    );
    test.save(map(ORTHOGONAL, r#"<objectgroup><object id="1" x="32" y="8"/></objectgroup>"#))
        .unwrap();
    assert!(test.app.world().resource::<Seen>().0.abs_diff_eq(vec3(2.0, 0.0, 0.5), 1e-5));
}

#[test]
fn roofs_that_the_game_joins_parts_or_erases_are_those_that_the_file_would_give() {
    let roofs =
        with_properties(layer("R", "1,0,1,0,0,0"), &[("roof", "true"), ("elevation", "16")]);
    let mut test = MapTest::with(&map(ORTHOGONAL, &roofs));
    let tile = Some(MapTile::new(0, 0));
    for (x, tile, expected) in [
        (1, tile, &[[0, 3]][..]),
        (1, None, &[[0, 1], [2, 3]]),
        (0, None, &[[2, 3]]),
        (32, tile, &[[2, 3], [32, 33]]),
        (31, tile, &[[2, 3], [31, 33]]),
    ] {
        test.tiled().set_tile("R", ivec2(x, 0), tile).unwrap();
        test.app.update();
        let all = Vec::from_iter(
            test.app.world_mut().query_filtered::<Entity, With<Roof>>().iter(test.app.world()),
        );
        let mut spans: Vec<_> = all
            .iter()
            .map(|&roof| test.bounds(roof).unwrap().map(|it| it.x.round() as i32))
            .collect();
        spans.sort_unstable();
        assert_eq!(spans, expected, "after {x}");
    }
}
