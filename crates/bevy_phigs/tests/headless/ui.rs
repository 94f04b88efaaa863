//! `bevy_ui` under the pointer, laid out by Bevy itself.

#![allow(deprecated, reason = "`Interaction` still works in Bevy 0.20, and games use it")]

use bevy::{
    camera::{RenderTarget, RenderTargetInfo},
    input::touch::TouchPhase,
    picking::hover::Hovered,
    prelude::*,
    render::render_resource::TextureFormat,
    ui::{UiPlugin, VisualBox},
};
use bevy_phigs::prelude::*;

use crate::{game::*, player::*};

const ON_NODE: Vec2 = vec2(150.0, 150.0);
const BESIDE: Vec2 = vec2(500.0, 400.0);

fn with_node(extra: impl Bundle) -> (Player, Entity) {
    let mut player = Player::new(ViewSpec::isometric(), Orbit::default());
    player
        .app
        .add_plugins((AssetPlugin::default(), bevy::text::TextPlugin, ImagePlugin::default()))
        .add_plugins((bevy::image::TextureAtlasPlugin, DefaultPickingPlugins, UiPlugin))
        .add_message::<bevy::window::WindowEvent>();
    let root = Node { width: percent(100), height: percent(100), ..default() };
    let root = player.spawn(root);
    let node = Node { left: px(100), top: px(100), width: px(200), height: px(100), ..default() };
    // Bevy's visibility systems need its renderer.
    let node = player.spawn((node, ChildOf(root), extra, InheritedVisibility::VISIBLE));
    *player.on(root) = InheritedVisibility::VISIBLE;
    player.run(2);
    (player, node)
}

/// Whether the wheel, a drag, a swipe and a click each reach the camera.
fn reaches(player: &mut Player, at: Vec2) -> [bool; 4] {
    let camera = [player.camera];
    let swipe = |p: &mut Player| {
        p.touch(1, TouchPhase::Started, at);
        p.run(1);
        p.touch(1, TouchPhase::Ended, at + 300.0);
        p.run(1);
    };
    let [wheel] = player.moves(camera, |p| p.wheel(at));
    let [drag] = player.moves(camera, |p| p.drag(MouseButton::Left, &[at, at + 300.0]));
    let [swipe] = player.moves(camera, swipe);
    player.drag(MouseButton::Left, &[at]);
    [wheel, drag, swipe, !player.seen().clicks.is_empty()]
}

#[test]
fn a_node_that_can_be_seen_or_used_takes_the_pointer() {
    let panel = BackgroundColor(Color::BLACK);
    let hoverable = with_node(Hovered::default());
    for (mut player, _) in
        [with_node(Interaction::None), hoverable, with_node(panel), with_node(ImageNode::default())]
    {
        assert_eq!(reaches(&mut player, ON_NODE), [false; 4]);
        assert_eq!(reaches(&mut player, BESIDE), [true; 4]);
    }
    let (mut hidden, node) = with_node(Interaction::None);
    *hidden.on(node) = InheritedVisibility::HIDDEN;
    for mut player in [with_node(()).0, with_node((panel, Pickable::IGNORE)).0, hidden] {
        assert_eq!(reaches(&mut player, ON_NODE), [true; 4]);
    }
}

#[test]
fn the_part_of_a_node_that_its_parent_clips_takes_nothing() {
    let (mut player, node) = with_node(BackgroundColor(Color::BLACK));
    let parent = player.world().get::<ChildOf>(node).unwrap().parent();
    *player.on(parent) =
        Node { width: px(400), height: px(140), overflow: Overflow::clip(), ..default() };
    player.run(2);
    assert_eq!(reaches(&mut player, ON_NODE), [true; 4]);
    assert_eq!(reaches(&mut player, ON_NODE - 20.0), [false; 4]);
}

#[test]
fn a_drag_goes_on_across_a_button() {
    let (mut player, _) = with_node(Interaction::None);
    let held = player.ground(BESIDE);
    player.drag(MouseButton::Left, &[BESIDE, ON_NODE, ON_NODE + 5.0]);
    player.assert_pixel(held, ON_NODE + 5.0);
}

#[test]
fn a_node_that_shows_a_cameras_image_hands_it_the_pointer() {
    let (mut player, node) = with_node(());
    let image = player.world().resource_mut::<Assets<Image>>().add(Image::default());
    player
        .world()
        .entity_mut(node)
        .insert(ImageNode::new(image.clone()).with_mode(NodeImageMode::Stretch));
    let cameras = [player.camera, player.add_camera(-1, URect::new(0, 0, 400, 200))];
    *player.on(cameras[1]) = RenderTarget::Image(image.into());
    player.on::<Camera>(cameras[1]).computed.target_info =
        Some(RenderTargetInfo { physical_size: uvec2(400, 200), scale_factor: 1.0 });
    player.run(2);
    assert_eq!(player.moves(cameras, |p| p.wheel(ON_NODE)), [false, true]);
    assert_eq!(player.moves(cameras, |p| p.wheel(WIDE / 2.0)), [true, false]);
    player.drag(MouseButton::Left, &[ON_NODE]);
    assert!(player.seen().clicks[0].position.abs_diff_eq(vec2(100.0, 100.0), 1e-3));
}

#[test]
fn a_click_is_mapped_through_the_rectangle_in_which_bevy_draws_the_image() {
    let (mut player, node) = with_node(());
    let square = Image::new_target_texture(400, 400, TextureFormat::Rgba8UnormSrgb, None);
    let image = player.world().resource_mut::<Assets<Image>>().add(square);
    let camera = player.add_camera(-1, URect::new(0, 0, 400, 400));
    *player.on(camera) = RenderTarget::Image(image.clone().into());
    player.on::<Camera>(camera).computed.target_info =
        Some(RenderTargetInfo { physical_size: uvec2(400, 400), scale_factor: 1.0 });
    let plain = || ImageNode::new(image.clone());
    // The node is 200 by 100 pixels, with its middle at (200, 150).
    for (picture, padding, expected) in [
        (plain(), 0, vec2(280.0, 160.0)),
        (plain(), 10, vec2(300.0, 150.0)),
        (plain().with_flip_x(), 0, vec2(120.0, 160.0)),
        (plain().with_mode(NodeImageMode::Stretch), 0, vec2(240.0, 160.0)),
        (plain().with_rect(Rect::new(0.0, 200.0, 400.0, 400.0)), 0, vec2(240.0, 280.0)),
    ] {
        let picture = ImageNode { visual_box: VisualBox::ContentBox, ..picture };
        player.world().entity_mut(node).insert(picture);
        player.on::<Node>(node).padding = UiRect::all(px(padding));
        player.run(2);
        player.drag(MouseButton::Left, &[vec2(220.0, 140.0)]);
        let position = player.seen().clicks[0].position;
        assert!(position.abs_diff_eq(expected, 1e-3), "{position} is not {expected}");
    }
    player.world().entity_mut(node).insert(plain());
    player.drag(MouseButton::Left, &[vec2(120.0, 140.0)]);
    assert!(player.seen().clicks.is_empty(), "there is no picture beside the square");
}

#[test]
fn a_pin_goes_with_its_target_unless_the_game_keeps_it() {
    let mut test = crate::support::CameraTest::new(ViewSpec::cabinet());
    let nodes = |world: &mut World| world.query::<&Node>().iter(world).count();
    for _ in 0..200 {
        let enemy = test.spawn_at(Vec3::ZERO);
        test.spawn((PinnedTo::new(enemy), children![Node::default()]));
        test.run(1);
        assert_eq!(nodes(test.world()), 2);
        test.world().despawn(enemy);
        test.run(1);
    }
    let enemy = test.spawn_at(Vec3::ZERO);
    test.spawn(PinnedTo::new(enemy).with_despawn(false));
    test.spawn(PinnedTo::new(Entity::PLACEHOLDER));
    test.spawn(PinnedTo::point(Vec3::ZERO));
    test.world().despawn(enemy);
    test.run(2);
    assert_eq!(nodes(test.world()), 3);
}
