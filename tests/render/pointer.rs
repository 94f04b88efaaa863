//! What the pointer reaches behind sprites and labels.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::{
    openings::{families, toward},
    render_test::{RenderTest, SIZE, pixel},
    see_through::{RED, WALL},
    sprite_looks::plain,
    sprites::image,
};

#[test]
fn a_hero_is_picked_through_the_clear_part_of_a_tree() {
    let mut test = RenderTest::new();
    let trunk = image(&mut test, uvec2(64, 96), |at| (at.x < 8).then_some(WALL));
    let tree = test.world().spawn((WorldSprite::new(trunk), Pickable::default())).id();
    let hero = plain(&mut test, uvec2(16, 24), RED);
    let hero = test.world().spawn((hero, Pickable::default())).id();
    let camera = test.world().spawn(PhigsCamera::default()).id();
    for (name, view) in families() {
        let view = view.with_height(16.0);
        test.world().entity_mut(camera).insert(PhigsCamera::new(view));
        let before_him = toward(view).with_y(0.0).normalize();
        test.world().entity_mut(tree).insert(Transform::from_translation(before_him));
        let picture = test.capture();
        for (color, entity) in [(RED, hero), (WALL, tree)] {
            let middle = picture.extent_of(color).expect(name).center();
            assert_eq!(test.hovered_at(middle), [entity], "{name}");
        }
    }
}

#[test]
fn a_unit_is_picked_through_a_name_but_not_through_one_that_the_game_observes() {
    let mut test = RenderTest::new();
    let unit = plain(&mut test, uvec2(64, 64), RED);
    let unit = test.world().spawn((unit, Pickable::default())).id();
    let view = ViewSpec::cabinet().with_height(16.0);
    test.world().spawn((PhigsCamera::new(view), IsDefaultUiCamera));
    let pin = PinnedTo::point(Vec3::Y).with_pivot(Vec2::splat(0.5));
    let label = test.world().spawn((pin, children![Text::new("Another")])).id();
    let on_the_label = pixel(view, Vec3::Y, SIZE);
    test.offscreen.settle();
    assert_eq!(test.hovered_at(on_the_label), [unit]);

    test.world().entity_mut(label).observe(|_: On<Pressed>| {});
    test.offscreen.settle();
    let hovered = test.hovered_at(on_the_label);
    assert!(!hovered.is_empty() && !hovered.contains(&unit));
}

#[derive(EntityEvent)]
struct Pressed(Entity);
