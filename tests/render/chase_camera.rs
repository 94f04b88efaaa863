//! `AvoidObstacles` with its default settings, in a level that has no markers.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    render_test::RenderTest,
    see_through::{FLOOR, RED, WALL, solid},
    sprite_looks::plain,
};

fn red_pixels(picture: &Picture) -> usize {
    picture.iter().filter(|(_, color)| color.x > 100.0 && color.z < 60.0 && color.y < 60.0).count()
}

#[test]
fn the_hero_is_seen_before_a_wall_and_the_eye_stays_back_where_nothing_hides_him() {
    let mut test = RenderTest::new();
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(30.0)), solid(FLOOR), Vec3::ZERO);
    let mesh = test.add(Capsule3d::new(0.3, 1.0), solid(RED), Vec3::Y * 0.8).id();
    let sprite = plain(&mut test, uvec2(10, 26), RED);
    let sprite = test.world().spawn(sprite).id();
    let glass = StandardMaterial::from(Color::srgba(1.0, 1.0, 1.0, 0.1));
    for body in [mesh, sprite] {
        let other = if body == mesh { sprite } else { mesh };
        test.world().entity_mut(other).insert(Visibility::Hidden);
        test.world().entity_mut(body).insert(Visibility::Inherited);
        let hero =
            test.world().spawn((Transform::default(), Visibility::default())).add_child(body).id();
        let rig = (Follow::behind(hero, 5.0, 2.0), AvoidObstacles::default());
        let camera = test.world().spawn((PhigsCamera::new(ViewSpec::three_point()), rig)).id();
        let in_the_open = red_pixels(&test.capture());
        assert!(in_the_open > 300);
        for (size, material, hides) in [
            (vec3(9.0, 0.2, 0.2), solid(WALL), false),
            (vec3(9.0, 12.0, 0.2), glass.clone(), false),
            (vec3(9.0, 12.0, 0.2), solid(WALL), true),
        ] {
            let wall = test.add(Cuboid::from_size(size), material, Vec3::Z * 2.5).id();
            let picture = test.capture();
            let eye = test.world().get::<GlobalTransform>(camera).unwrap().translation();
            if hides {
                assert!((2.0..2.4).contains(&eye.z) && red_pixels(&picture) > in_the_open, "{eye}");
            } else {
                assert!(eye.abs_diff_eq(vec3(0.0, 2.0, 5.0), 1e-3), "{eye}");
            }
            test.world().despawn(wall);
        }
        test.world().despawn(camera);
    }
}
