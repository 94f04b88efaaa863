//! Objects as entities.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::support::*;

fn objects(body: &str) -> String {
    format!(r#"<objectgroup name="Things">{body}</objectgroup>"#)
}

#[test]
fn objects_are_at_their_places_with_their_names_and_properties() {
    let body = objects(
        r##"<object id="1" name="start" x="32" y="8"><point/></object>
        <object id="2" name="zone" class="trigger" x="16" y="0" width="32" height="16"><properties>
        <property name="count" type="int" value="3"/><property name="tint" type="color" value="#ff00ff00"/>
        </properties></object>
        <object id="3" name="path" x="16" y="16"><polyline points="0,0 16,-8"/></object>"##,
    );
    // Both kinds of map measure objects in sixteenths of a cell here.
    for kind in [ORTHOGONAL, ISOMETRIC] {
        let mut test = MapTest::with(&map(kind, &body));
        let [start, zone, path] = ["start", "zone", "path"].map(|name| test.object(name).unwrap());
        assert!(start.2.translation().abs_diff_eq(vec3(2.0, 0.0, 0.5), 1e-5));
        assert!(path.1.outline()[1].abs_diff_eq(vec3(1.0, 0.0, -0.5), 1e-5));
        let (_, zone, pose) = zone;
        let inside =
            [vec3(1.1, 5.0, 0.1), vec3(2.9, 0.0, 0.9), vec3(0.9, 0.0, 0.5), vec3(2.0, 0.0, 1.1)];
        assert_eq!(inside.map(|point| zone.contains(&pose, point)), [true, true, false, false]);
        let Rect { min, max } = zone.area(&pose);
        assert!(min.abs_diff_eq(Vec2::X, 1e-5) && max.abs_diff_eq(vec2(3.0, 1.0), 1e-5));
        let properties = zone.properties();
        assert_eq!((zone.id(), zone.layer(), properties.class()), (2, "Things", "trigger"));
        assert_eq!(properties.number("count"), Some(3.0));
        assert_eq!(properties.color("tint"), Some(Color::srgb(0.0, 1.0, 0.0)));
    }
}

#[test]
fn a_tile_object_from_a_template_stands_on_its_foot_with_its_tiles_properties() {
    let mut test = MapTest::new();
    let template = r#"<template><tileset firstgid="1" source="blocks.tsx"/><object name="gate" gid="2" width="32" height="32"/></template>"#;
    test.write("sets/gate.tx", template);
    test.save(map(
        ORTHOGONAL,
        &objects(r#"<object id="1" template="../sets/gate.tx" x="16" y="32"/>"#),
    ))
    .unwrap();
    let (entity, gate, pose) = test.object("gate").unwrap();
    assert_eq!((gate.properties().class(), gate.properties().flag("locked")), ("door", Some(true)));
    assert!(pose.translation().abs_diff_eq(vec3(2.0, 0.0, 2.0), 1e-5));
    assert!(
        (test.app.world().get::<WorldSprite>(entity).unwrap().pixels_per_unit() - 8.0).abs() < 1e-4
    );
}

#[test]
fn a_reload_keeps_what_the_game_has_done_to_objects_that_the_file_has_not_changed() {
    let object =
        |id: u32, name: &str, x: u32| format!(r#"<object id="{id}" name="{name}" x="{x}" y="0"/>"#);
    let mut test = MapTest::with(&map(
        ORTHOGONAL,
        &objects(&[object(1, "hero", 0), object(2, "lamp", 0), object(3, "old", 0)].concat()),
    ));
    let [hero, lamp] = ["hero", "lamp"].map(|name| test.object(name).unwrap().0);
    test.app.world_mut().entity_mut(hero).insert(Transform::from_xyz(9.0, 0.0, 0.0));
    let own = test.app.world_mut().spawn((Transform::default(), ChildOf(test.map))).id();

    test.save(map(
        ORTHOGONAL,
        &objects(&[object(1, "hero", 0), object(2, "lamp", 32), object(4, "new", 16)].concat()),
    ))
    .unwrap();
    let found =
        ["hero", "lamp"].map(|name| test.object(name).map(|it| (it.0, it.2.translation().x)));
    assert_eq!(found, [Some((hero, 9.0)), Some((lamp, 2.0))]);
    assert!(test.object("old").is_none() && test.object("new").is_some());

    test.app.world_mut().entity_mut(test.map).remove::<bevy_phigs_tiled::TiledMap>();
    test.app.update();
    assert_eq!(test.app.world().get::<Children>(test.map).unwrap().to_vec(), [own]);
}

#[test]
fn an_object_has_its_size_rotation_tile_text_and_layer() {
    let mut test = MapTest::with(&map(
        ORTHOGONAL,
        &format!(
            r##"<objectgroup name="In/out"><properties><property name="music" value="calm"/></properties>
            <object name="door" gid="{}" x="0" y="16" width="32" height="24" rotation="90"/>
            <object name="sign" width="40" height="10"><text pixelsize="9" bold="1" color="#ff0000">A &lt;b&gt; inn</text></object>
            <object name="path"><polyline points="0,0 9,9 0,9"/></object></objectgroup>"##,
            2u32 | 1 << 31
        ),
    ));
    let [door, sign, path] = ["door", "sign", "path"].map(|name| test.object(name).unwrap().1);
    assert_eq!((door.size(), door.rotation()), (vec2(32.0, 24.0), std::f32::consts::FRAC_PI_2));
    assert_eq!(
        door.tile(),
        Some(bevy_phigs_tiled::MapTile::new(0, 1).with_flips(true, false, false))
    );
    assert_eq!((door.layer(), door.layer_properties().text("music")), ("In/out", Some("calm")));
    let text = sign.text().unwrap();
    assert_eq!(
        (&*text.text, text.font_size, text.is_bold, text.color),
        ("A <b> inn", 9.0, true, Color::srgb(1.0, 0.0, 0.0))
    );
    assert_eq!([door, sign, path].map(|it| it.is_closed()), [false, true, false]);
}

#[test]
fn a_translucent_black_object_darkens_as_much_as_it_does_in_tiled() {
    let layer = r##"<objectgroup opacity="0.4" tintcolor="#000000"><object name="shade" gid="1"/></objectgroup>"##;
    let mut test = MapTest::with(&map(ORTHOGONAL, layer));
    let (shade, ..) = test.object("shade").unwrap();
    let left = 1.0 - test.app.world().get::<WorldSprite>(shade).unwrap().color().alpha();
    for behind in [0.3, 0.6, 0.9] {
        let shaded = Srgba::gamma_function_inverse(Srgba::gamma_function(behind) * left);
        assert!((shaded - 0.6 * behind).abs() < 0.02, "{behind} becomes {shaded}");
    }
}
