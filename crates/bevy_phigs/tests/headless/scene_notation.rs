//! The components in Bevy's `bsn!` notation.

use bevy::prelude::*;
use bevy_phigs::{BakedSheet, prelude::*, with_asset, with_entity};

use crate::{
    game::*,
    saving::{assert_snapped_to_middle, blank},
};

#[test]
fn every_component_can_be_written_in_bsn() {
    let mut test = blank();
    #[cfg(bevy_0_20)]
    let scene = bsn_list! {
        #Hero Transform::from_xyz(3.0, 0.0, 4.0) Billboard
        --
        PhigsCamera::new(ViewSpec::cabinet()) PhigsView LiveShot
        Follow Rail Orbit FirstPerson AvoidObstacles Shake PixelSnap RealTime RigBindings RigIntent
        Blend::new(0.1) RangeByZoom
        --
        Shot Zone
        --
        Shot::new(ViewSpec::military()).with_priority(1)
        with_entity(#Hero, |hero| Follow::new(hero).with_damping(0.2))
        with_entity(#Hero, |hero| Zone::new(hero, LEVEL))
    };
    #[cfg(not(bevy_0_20))]
    let scene = bsn_list![
        (#Hero Transform::from_xyz(3.0, 0.0, 4.0) Billboard),
        (
            PhigsCamera::new(ViewSpec::cabinet()) PhigsView LiveShot
            Follow Rail Orbit FirstPerson AvoidObstacles Shake PixelSnap RealTime RigBindings RigIntent
            Blend::new(0.1) RangeByZoom
        ),
        (Shot Zone),
        (
            template_value(Shot::new(ViewSpec::military()).with_priority(1))
            with_entity(#Hero, |hero| Follow::new(hero).with_damping(0.2))
            with_entity(#Hero, |hero| Zone::new(hero, LEVEL))
        ),
    ];
    test.camera = test.world().spawn_scene_list(scene).unwrap()[1];
    test.resize(WIDE.as_uvec2());
    test.run(10);
    assert_eq!(test.get::<PhigsView>().spec().class(), ViewSpec::military().class());
    assert_snapped_to_middle(&test, vec3(3.0, 0.0, 4.0));
}

#[test]
fn a_path_stands_for_an_asset_and_a_name_for_an_entity() {
    let mut test = blank();
    test.app.init_asset::<Image>().init_asset::<BakedSheet>();
    let scene = bsn! {
        #Tree
        WorldSprite::new("tree.png")
        Children [
            BakedSprite::new("bird.json")
            with_asset("a.png", |image| WorldSprite::new(image).with_order(2))
            with_entity(#Tree, PinnedTo::new)
        ]
    };
    let tree = test.world().spawn_scene(scene).unwrap().id();
    let world = test.world();
    let bird = world.entity(world.get::<Children>(tree).unwrap()[0]);
    let sprites = [world.get::<WorldSprite>(tree).unwrap(), bird.get().unwrap()];
    assert_eq!(
        sprites.map(|it| (it.image().path().unwrap().to_string(), it.order())),
        [("tree.png".into(), 0), ("a.png".into(), 2)]
    );
    assert_eq!(bird.get::<BakedSprite>().unwrap().sheet().path(), Some(&"bird.json".into()));
    assert_eq!(bird.get::<PinnedTo>().unwrap().target(), Some(tree));
}
