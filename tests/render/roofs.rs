//! When a roof fades, and what goes with it.

use bevy::{
    pbr::{ExtendedMaterial, MaterialExtension},
    prelude::*,
    render::render_resource::AsBindGroup,
};
use bevy_phigs::prelude::*;

use crate::{
    openings::families,
    picture::Picture,
    render_test::{RenderTest, unlit},
    see_through::{BEHIND, FLOOR, MIDDLE, WALL, hero, share, solid},
    sprites::image,
};

fn roof(test: &mut RenderTest, pose: Transform, slabs: &[(Vec3, Vec3)]) -> Entity {
    let roof = test.world().spawn((Roof::default(), pose, Visibility::default())).id();
    for &(size, at) in slabs {
        test.add(Cuboid::from_size(size), solid(WALL), at).insert(ChildOf(roof));
    }
    roof
}

fn place(test: &mut RenderTest, hero: Entity, feet: Vec3) {
    test.world().get_mut::<Transform>(hero).unwrap().translation = feet + MIDDLE;
}

#[test]
fn a_roof_of_any_shape_and_turn_fades_only_for_a_hero_who_is_under_it() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test, Vec3::ZERO);
    let pose = Transform::from_rotation(Quat::from_rotation_y(0.6));
    // Two wings in an L, on a post that reaches the ground, and with a crack in one.
    let slabs = [
        (vec3(6.0, 0.2, 0.98), vec3(0.0, 3.0, -2.51)),
        (vec3(6.0, 0.2, 0.98), vec3(0.0, 3.0, -1.49)),
        (vec3(2.0, 0.2, 6.0), vec3(-2.0, 3.0, 0.0)),
        (vec3(0.2, 3.0, 0.2), vec3(-2.9, 1.5, -2.9)),
    ];
    roof(&mut test, pose, &slabs);
    let places =
        [(vec3(0.0, 0.0, 0.0), false), (vec3(2.0, 0.0, -2.0), true), (vec3(-2.0, 0.0, 2.0), true)];
    let places =
        places.into_iter().chain([(vec3(3.4, 0.0, -2.0), false), (vec3(-2.0, 3.1, 0.0), false)]);
    for (at, fades) in places {
        place(&mut test, hero, pose * at);
        for (name, view) in families().map(|(name, view)| (name, view.with_height(14.0))) {
            let picture = test.show(view, SeeThrough::new([hero]));
            let is_right = if fades {
                picture.extent_of(WALL).is_none()
            } else {
                picture == test.show(view, ())
            };
            assert!(is_right, "{name} at {at}");
        }
    }
}

#[test]
fn a_roof_settles_while_the_hero_sways_at_its_edge() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test, Vec3::X * 4.0);
    let roof = roof(&mut test, Transform::IDENTITY, &[(vec3(4.0, 0.2, 4.0), vec3(-2.0, 3.0, 0.0))]);
    test.camera((
        PhigsCamera::new(ViewSpec::military().with_height(14.0)),
        SeeThrough::new([hero]),
    ));
    let whole = test.capture();
    for settings in
        [Roof::default(), Roof::default().with_zone(vec3(-4.0, 0.0, -2.0), vec3(0.0, 3.0, 2.0))]
    {
        test.world().entity_mut(roof).insert(settings);
        let mut stand = |x: f32| {
            place(&mut test, hero, Vec3::X * x);
            (0..16).for_each(|_| test.offscreen.frame());
            share(&Picture::new(&test.offscreen.capture_next()), &whole, WALL)
        };
        assert_eq!(
            [0.03, -0.03, 0.03, -0.03, 0.03, 0.5].map(&mut stand),
            [1.0, 0.0, 0.0, 0.0, 0.0, 1.0]
        );
    }
}

#[derive(Asset, AsBindGroup, Clone, TypePath)]
struct Unregistered {}

impl MaterialExtension for Unregistered {}

#[test]
fn everything_that_belongs_to_a_roof_goes_with_it_for_one_camera() {
    type Own = ExtendedMaterial<StandardMaterial, Unregistered>;
    let mut test = RenderTest::with((PhigsPlugin, MaterialPlugin::<Own>::default()));
    let hero = hero(&mut test, Vec3::ZERO);
    let view = ViewSpec::isometric().with_height(14.0);
    test.add(Cuboid::new(3.0, 3.0, 0.1), solid(FLOOR), vec3(0.0, 5.0, 5.0));
    let without = test.show(view, ());

    let roof = roof(&mut test, Transform::IDENTITY, &[(vec3(4.0, 0.2, 4.0), Vec3::Y * 3.0)]);
    let flag = WorldSprite::new(image(&mut test, uvec2(16, 16), |_| Some(BEHIND))).with_unlit(true);
    test.world().spawn((flag, Transform::from_xyz(-1.5, 3.1, 1.5), ChildOf(roof)));
    let chimney = (Roof::default(), Silhouette::default(), ChildOf(roof));
    test.add(Cuboid::default(), solid(BEHIND), vec3(-3.0, 3.5, 1.5)).insert(chimney);
    let own = MeshMaterial3d(
        test.world().add_asset::<Own>(Own { base: unlit(BEHIND), extension: Unregistered {} }),
    );
    test.add(Cuboid::default(), solid(BEHIND), vec3(2.0, 3.5, -2.0))
        .remove::<MeshMaterial3d<StandardMaterial>>()
        .insert((own, ChildOf(roof)));
    let whole = test.show(view, ());
    assert!(whole.extent_of(BEHIND).is_some() && whole != without);
    assert!(test.show(view, SeeThrough::new([hero])) == without);
    assert!(test.show(view, ()) == whole);
}

#[test]
fn a_sprite_that_is_a_roof_fades_when_it_covers_the_hero() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test, Vec3::ZERO);
    let canopy = WorldSprite::new(image(&mut test, uvec2(48, 32), |_| Some(WALL))).with_unlit(true);
    test.world().spawn((canopy, Roof::default(), Transform::from_xyz(0.0, 2.0, 2.0)));
    let view = ViewSpec::three_quarter().with_height(14.0);
    let fades = [0.0, 4.0].map(|x| {
        place(&mut test, hero, Vec3::X * x);
        test.show(view, SeeThrough::new([hero])).extent_of(WALL).is_none()
    });
    assert_eq!(fades, [true, false]);
}

#[test]
fn a_closed_roof_fades_for_a_hero_on_the_floor_of_its_attic() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test, Vec3::ZERO);
    test.add(Cuboid::new(9.0, 0.2, 9.0), solid(FLOOR), Vec3::Y * -0.1);
    test.add(Cone::new(4.0, 6.0), solid(WALL), Vec3::Y * 3.0).insert(Roof::default());
    for (name, view) in families() {
        assert_eq!(
            test.show(view.with_height(14.0), SeeThrough::new([hero])).extent_of(WALL),
            None,
            "{name}"
        );
    }
}
