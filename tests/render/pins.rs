//! Pinned nodes that stay at the screen's edge, hide with their targets, or shrink.

use bevy::{camera::Viewport, prelude::*};
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE, pixel, unlit, views},
};

const WHITE: Vec3 = Vec3::splat(255.0);
const RED: Vec3 = vec3(255.0, 0.0, 0.0);

/// A white square of 10 logical pixels, with an arrow in its middle whose red tip is 8 pixels from there.
fn marker(pin: PinnedTo) -> impl Bundle {
    let node = |left, top, side| Node {
        position_type: PositionType::Absolute,
        left: px(left),
        top: px(top),
        width: px(side),
        height: px(side),
        ..default()
    };
    let tip = (node(4, -4, 2), BackgroundColor(Color::srgb(1.0, 0.0, 0.0)));
    let arrow = (node(0, 0, 10), OffScreenArrow, children![tip]);
    (
        pin.with_pivot(Vec2::splat(0.5)),
        node(0, 0, 10),
        BackgroundColor(Color::WHITE),
        children![arrow],
    )
}

#[test]
fn a_node_waits_at_the_edge_and_points_at_a_target_that_is_off_screen() {
    let mut test = RenderTest::new();
    let target = test.world().spawn(Transform::default()).id();
    test.world().spawn(marker(PinnedTo::new(target).with_edge_margin(6.0)));
    test.offscreen.resize(uvec2(300, 200), 2.0);
    let (middle, half) = (vec2(180.0, 100.0), vec2(120.0, 80.0));
    let viewport =
        Viewport { physical_position: uvec2(60, 20), physical_size: uvec2(240, 160), ..default() };
    let camera = Camera { viewport: Some(viewport), ..default() };
    let eye = test.camera((PhigsCamera::default(), camera, IsDefaultUiCamera));
    test.capture();
    // The margin and half the node are 22 physical pixels.
    let room = half - 22.0;
    let mut look = |view: ViewSpec, point: Vec3| {
        test.world().get_mut::<PhigsCamera>(eye).unwrap().set_view(view);
        test.world().entity_mut(target).insert(Transform::from_translation(point));
        test.offscreen.frame();
        let picture = Picture::new(&test.offscreen.capture_next());
        let node = picture.extent_of(WHITE).expect("the node is on screen").center();
        (node - middle, picture.extent_of(RED).map(|tip| (tip.center() - node) / 16.0))
    };
    for (name, view) in views() {
        let matrices = view.matrices().unwrap();
        // The window is 16 units high, so a unit of it is 10 pixels.
        let at = |pixels: Vec2| {
            matrices.center()
                + matrices.world_from_vrc().transform_vector3(vec3(pixels.x, -pixels.y, 0.0) / 10.0)
        };
        let (node, tip) = look(view, at(vec2(30.0, -20.0)));
        assert!(node.abs_diff_eq(vec2(30.0, -20.0), 1.0) && tip.is_none(), "{name}: {node}");
        for (pixels, expected) in
            [(vec2(900.0, 0.0), vec2(room.x, 0.0)), (vec2(-300.0, -400.0), vec2(-60.0, -room.y))]
        {
            let (node, tip) = look(view, at(pixels));
            assert!(node.abs_diff_eq(expected, 1.0), "{name}: {node}");
            assert!(tip.unwrap().abs_diff_eq(pixels.normalize(), 0.1), "{name}: {tip:?}");
        }
    }
    let eyes = ViewSpec::look_at(Vec3::ZERO, Vec3::NEG_Z, Vec3::Y, Fov::Vertical(1.0), 1.5);
    let (node, tip) = look(eyes, vec3(-1.0, 0.0, 30.0));
    assert!(
        node.abs_diff_eq(vec2(-room.x, 0.0), 1.0) && tip.unwrap().abs_diff_eq(Vec2::NEG_X, 0.1)
    );
}

/// A white square of 20 pixels.
fn square(pin: PinnedTo) -> impl Bundle {
    let node =
        Node { position_type: PositionType::Absolute, width: px(20), height: px(20), ..default() };
    (pin, node, BackgroundColor(Color::WHITE))
}

#[test]
fn a_label_hides_while_a_wall_hides_its_target_unless_that_wall_is_low_or_opened() {
    let mut test = RenderTest::new();
    let foe = test.add(Cuboid::new(0.5, 2.0, 0.5), unlit(RED), Vec3::Y).id();
    let wall = test.add(Cuboid::new(20.0, 20.0, 0.2), unlit(Vec3::Z * 255.0), Vec3::Z * 1.0).id();
    let feet =
        test.world().spawn((Transform::default(), Visibility::default())).add_child(foe).id();
    test.world().spawn(square(PinnedTo::new(feet).with_offset(Vec3::Y * 2.2).with_occlusion(true)));
    let camera = test.camera((PhigsCamera::default(), IsDefaultUiCamera));
    let eyes = ViewSpec::look_at(vec3(0.0, 1.6, 6.0), Vec3::Y, Vec3::Y, Fov::Vertical(1.0), 1.0);
    for view in [ViewSpec::cabinet(), ViewSpec::three_quarter(), ViewSpec::isometric(), eyes] {
        test.world().get_mut::<PhigsCamera>(camera).unwrap().set_view(view);
        for (top, shows) in [(10.0, false), (1.0, true)] {
            test.world().get_mut::<Transform>(wall).unwrap().translation.y = top - 10.0;
            assert_eq!(test.capture().extent_of(WHITE).is_some(), shows);
        }
    }
    test.world().entity_mut(wall).insert((Transform::from_xyz(0.0, 0.0, 1.0), Occluder));
    test.world().entity_mut(camera).insert(SeeThrough::new([feet]).with_seconds(0.0));
    assert!(test.capture().extent_of(WHITE).is_some());
}

#[test]
fn a_label_shrinks_with_distance_only_in_perspective_and_keeps_its_foot_on_its_point() {
    let mut test = RenderTest::new();
    test.world().spawn(square(PinnedTo::point(Vec3::ZERO).with_shrinking_beyond(5.0)));
    let camera = test.camera((PhigsCamera::default(), IsDefaultUiCamera));
    let from = |distance: f32| {
        ViewSpec::look_at(Vec3::Z * distance, Vec3::ZERO, Vec3::Y, Fov::Vertical(1.0), 1.0)
    };
    for (view, side) in
        [(from(2.0), 20.0), (from(10.0), 10.0), (from(25.0), 4.0), (ViewSpec::cabinet(), 20.0)]
    {
        test.world().get_mut::<PhigsCamera>(camera).unwrap().set_view(view);
        let expected = Rect::new(128.0 - side / 2.0, 128.0 - side, 128.0 + side / 2.0, 128.0);
        let picture = test.capture();
        let lit = picture.iter().filter(|(_, color)| color.y > 128.0);
        let found =
            lit.fold(Rect::EMPTY, |all, (at, _)| all.union(Rect::from_center_size(at, Vec2::ONE)));
        assert_eq!(found, expected);
    }
}

#[test]
fn a_pin_can_be_given_another_target_and_offset_in_play() {
    let mut test = RenderTest::new();
    let [first, second] =
        [-4.0, 3.0].map(|x| test.world().spawn(Transform::from_xyz(x, 0.0, 0.0)).id());
    let node = test.world().spawn(marker(PinnedTo::new(first))).id();
    let view = ViewSpec::cabinet().with_height(16.0);
    test.camera((PhigsCamera::new(view), IsDefaultUiCamera));
    test.capture();
    let mut pin = test.world().get_mut::<PinnedTo>(node).unwrap();
    pin.set_target(second);
    pin.set_offset(Vec3::Y * 2.0);
    test.world().despawn(first);
    let found = test.capture().extent_of(WHITE).unwrap().center();
    assert!(found.abs_diff_eq(pixel(view, vec3(3.0, 2.0, 0.0), SIZE), 0.5), "{found}");
}
