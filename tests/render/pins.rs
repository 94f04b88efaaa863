//! Pinned nodes that stay at the screen's edge.

use bevy::{camera::Viewport, prelude::*};
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    render_test::{RenderTest, views},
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
    let arrow = (node(0, 0, 10), OffScreenArrow::default(), children![tip]);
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
    for (name, view) in views().step_by(2) {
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
