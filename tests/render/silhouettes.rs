//! Which meshes get a silhouette.

use bevy::{
    camera::visibility::{RenderLayers, VisibilityRange},
    mesh::PrimitiveTopology,
    prelude::*,
};
use bevy_phigs::prelude::*;

use crate::{
    render_test::{RenderTest, SIZE, pixel, unlit},
    see_through::{RED, WALL, solid},
    sprites::image,
};

const WHITE: Vec3 = Vec3::splat(255.0);

/// A wall that hides the half of the picture where x is positive, a hero with no mesh yet, and the view.
fn half_hidden(test: &mut RenderTest) -> (Entity, ViewSpec) {
    test.add(Cuboid::new(10.0, 20.0, 0.1), solid(WALL), vec3(5.0, 0.0, 3.0));
    let hero = (Silhouette::new(Color::WHITE), Transform::default(), Visibility::default());
    (test.world().spawn(hero).id(), ViewSpec::elevation(Side::Front).with_height(8.0))
}

#[test]
fn lines_and_strips_get_one_too() {
    let mut test = RenderTest::new();
    let (hero, view) = half_hidden(&mut test);
    let points = vec![
        vec3(-3.0, 0.01, 0.0),
        vec3(3.0, 0.01, 0.0),
        vec3(-3.0, 1.0, 0.0),
        vec3(3.0, 1.0, 0.0),
    ];
    use PrimitiveTopology::*;
    let bare = [LineList, LineStrip, TriangleStrip].map(|topology| {
        Mesh::new(topology, default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, points.clone())
    });
    for mesh in bare.into_iter().chain([Segment3d::new(points[0], points[1]).into()]) {
        let topology = mesh.primitive_topology();
        let rope = test.add(mesh, unlit(RED), Vec3::ZERO).insert(ChildOf(hero)).id();
        let picture = test.show(view, ());
        let [seen, hidden] = [RED, WHITE].map(|color| picture.extent_of(color).unwrap());
        assert!(
            seen.max.x <= 128.0 && hidden.min.x >= 128.0 && hidden.width() > 90.0,
            "{topology:?}"
        );
        assert!(test.offscreen.app.should_exit().is_none());
        test.world().despawn(rope);
    }
    let dots =
        Mesh::new(PointList, default()).with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, points);
    test.add(dots, unlit(RED), Vec3::ZERO).insert(ChildOf(hero));
    test.show(view, ());
    assert!(test.offscreen.app.should_exit().is_none());
}

#[test]
fn what_would_not_be_drawn_has_none() {
    let mut test = RenderTest::new();
    let (hero, view) = half_hidden(&mut test);
    let bare = test.show(view, ());
    let at = vec3(2.0, 0.0, 0.0);
    let part = |test: &mut RenderTest, material: StandardMaterial| {
        test.add(Cuboid::default(), material, at).insert(ChildOf(hero)).id()
    };
    let [hidden, far, other_layer, collider] = [(); 4].map(|()| part(&mut test, unlit(RED)));
    test.world().entity_mut(hidden).insert(Visibility::Hidden);
    test.world().entity_mut(far).insert(VisibilityRange::abrupt(0.0, 0.1));
    test.world().entity_mut(other_layer).insert(RenderLayers::layer(3));
    test.world().entity_mut(collider).remove::<MeshMaterial3d<StandardMaterial>>();
    part(&mut test, Color::NONE.into());
    let ghost =
        WorldSprite::new(image(&mut test, uvec2(16, 16), |_| Some(RED))).with_color(Color::NONE);
    test.world().spawn((ghost, Transform::from_translation(at), ChildOf(hero)));
    assert!(test.show(view, ()) == bare);

    test.world().entity_mut(far).remove::<VisibilityRange>();
    assert_eq!(test.show(view, ()).at(pixel(view, at, SIZE)), WHITE);
}

#[test]
fn only_scenery_brings_one_out_and_the_heros_is_on_top() {
    let mut test = RenderTest::new();
    let (_, view) = half_hidden(&mut test);
    let (green, blue) = (Vec3::Y * 255.0, Vec3::Z * 255.0);
    // Three bars, each behind the last, reach from the open half of the picture to behind the wall.
    let mut bar = |height: f32, z: f32, color: Vec3| {
        test.add(Cuboid::new(6.0, height, 0.1), unlit(color), Vec3::Z * z).id()
    };
    let [hero, near, far] = [bar(1.0, 2.0, RED), bar(2.0, 1.0, green), bar(3.0, 0.0, blue)];
    for member in [near, far] {
        test.world().entity_mut(member).insert(Silhouette::new(Color::WHITE));
    }
    let colors = |test: &mut RenderTest, x: f32| {
        let picture = test.show(view, Follow::new(hero));
        [0.0, 0.75, 1.25]
            .map(|y| picture.at(pixel(view.translated(Vec3::Z * 2.0), vec3(x, y, 0.0), SIZE)))
    };
    assert_eq!(colors(&mut test, -2.0), [RED, green, blue]);
    assert_eq!(colors(&mut test, 2.0), [WHITE; 3]);
    test.world().entity_mut(hero).insert(Silhouette::new(Color::srgb(0.0, 1.0, 0.0)));
    assert_eq!(colors(&mut test, 2.0), [green, WHITE, WHITE]);
}

#[test]
fn the_solid_middle_of_a_blended_sprite_gets_one() {
    let mut test = RenderTest::new();
    let view = ViewSpec::three_quarter().with_height(8.0);
    test.add(Sphere::new(0.5), unlit(RED), Vec3::Y).insert(Silhouette::new(Color::WHITE));
    let whole = test.show(view, ()).extent_of(RED);
    let leaves = crate::sprites::image_with_alpha(&mut test, uvec2(64, 64), |at| {
        WALL.extend(if at.x < 4 { 90.0 } else { 255.0 })
    });
    test.world()
        .spawn((WorldSprite::new(leaves).with_blending(true), Transform::from_xyz(0.0, 0.0, 1.0)));
    assert!(whole.is_some() && test.show(view, ()).extent_of(WHITE) == whole);
}
