//! Who gets which device, and what counts as a click.

use bevy::{
    camera::{RenderTarget, RenderTargetInfo},
    input::{
        gestures::PinchGesture,
        mouse::{MouseMotion, MouseScrollUnit},
        touch::TouchPhase::*,
    },
    prelude::*,
    window::{CursorGrabMode, CursorOptions, WindowRef},
};
use bevy_phigs::prelude::*;

use crate::{game::*, player::*};

const INSET: URect = URect { min: uvec2(900, 0), max: uvec2(1200, 300) };
const ON_INSET: Vec2 = vec2(1000.0, 100.0);
const BESIDE: Vec2 = vec2(400.0, 400.0);

fn with_inset() -> (Player, [Entity; 2]) {
    let mut player = Player::new(ViewSpec::isometric(), Orbit::default());
    let cameras = [player.camera, player.add_camera(1, INSET)];
    (player, cameras)
}

#[test]
fn the_topmost_camera_has_the_pointer_and_a_drag_stays_where_it_began() {
    let (mut player, cameras) = with_inset();
    assert_eq!(player.moves(cameras, |p| p.wheel(ON_INSET)), [false, true]);
    assert_eq!(player.moves(cameras, |p| p.wheel(BESIDE)), [true, false]);
    let across = |p: &mut Player| {
        p.button(MouseButton::Left, true);
        p.point(BESIDE);
        p.wheel(ON_INSET);
        p.drag(MouseButton::Left, &[ON_INSET + 9.0]);
    };
    assert_eq!(player.moves(cameras, across), [true, false]);

    // An inset hides what is under it with or without bindings. A UI's camera does not.
    player.world().entity_mut(cameras[1]).remove::<RigBindings>();
    assert_eq!(player.moves(cameras, |p| p.wheel(ON_INSET)), [false, false]);
    player.on::<Camera>(cameras[1]).viewport = None;
    assert_eq!(player.moves(cameras, |p| p.wheel(ON_INSET)), [true, false]);
}

#[test]
fn a_key_goes_to_one_camera_and_two_players_can_share_the_keyboard() {
    let (mut player, cameras) = with_inset();
    let press = |key| move |p: &mut Player| p.hold(key, 2);
    assert_eq!(player.moves(cameras, press(KeyCode::KeyW)), [true, false]);
    player.drag(MouseButton::Left, &[ON_INSET]);
    assert_eq!(player.moves(cameras, press(KeyCode::KeyW)), [false, true]);
    player.on::<RigBindings>(cameras[1]).forward = vec![KeyCode::KeyI];
    assert_eq!(player.moves(cameras, press(KeyCode::KeyW)), [true, false]);
    assert_eq!(player.moves(cameras, press(KeyCode::KeyI)), [false, true]);
    player.on::<RigBindings>(cameras[1]).keyboard = false;
    assert_eq!(player.moves(cameras, press(KeyCode::KeyS)), [true, false]);
}

#[test]
fn the_keyboard_goes_to_the_focused_window() {
    let (mut player, cameras) = with_inset();
    let (first, second) = (player.window, player.spawn(Window::default()));
    *player.on(cameras[1]) = RenderTarget::Window(WindowRef::Entity(second));
    for focused in [[true, false], [false, true]] {
        player.on::<Window>(first).focused = focused[0];
        player.on::<Window>(second).focused = focused[1];
        assert_eq!(player.moves(cameras, |p| p.hold(KeyCode::KeyW, 2)), focused);
    }
}

#[test]
fn sticks_and_triggers_that_come_to_rest_in_their_dead_zones_move_nothing() {
    use GamepadAxis::*;
    let mut player = Player::new(ViewSpec::isometric(), Orbit::default());
    let (camera, pad) = ([player.camera], player.spawn(Gamepad::default()));
    // Bevy drops the last step of the second, as it is under the threshold.
    for path in [[0.6, 0.3, 0.04], [0.6, 0.055, 0.048]] {
        for (axis, sign) in
            [(LeftStickX, 1.0), (LeftStickY, -1.0), (RightStickX, 1.0), (RightStickY, -1.0)]
        {
            assert_eq!(
                player.moves(camera, |p| path.into_iter().for_each(|v| p.tilt(
                    pad,
                    axis,
                    v * sign
                ))),
                [true]
            );
            assert_eq!(player.moves(camera, |p| p.run(10)), [false], "{axis:?}");
        }
        let trigger = GamepadButton::RightTrigger2;
        assert_eq!(
            player.moves(camera, |p| path.into_iter().for_each(|v| p.pull(pad, trigger, v))),
            [true]
        );
        assert_eq!(player.moves(camera, |p| p.run(10)), [false]);
    }
}

#[test]
fn an_assigned_gamepad_steers_its_camera_alone() {
    let (mut player, cameras) = with_inset();
    let pads = [(); 2].map(|()| player.spawn(Gamepad::default()));
    let nudge = |pad| {
        move |p: &mut Player| {
            [1.0, 0.0].into_iter().for_each(|v| p.tilt(pad, GamepadAxis::LeftStickX, v))
        }
    };
    assert_eq!(player.moves(cameras, nudge(pads[1])), [true, false]);
    player.on::<RigBindings>(cameras[1]).gamepad = Some(pads[1]);
    assert_eq!(player.moves(cameras, nudge(pads[1])), [false, true]);
    assert_eq!(player.moves(cameras, nudge(pads[0])), [true, false]);
}

#[test]
fn a_click_is_told_from_a_drag() {
    let (mut player, cameras) = with_inset();
    player.drag(MouseButton::Right, &[ON_INSET, ON_INSET + 2.0]);
    // One that comes back to where it began is a drag all the same.
    player.drag(MouseButton::Left, &[BESIDE, BESIDE + 30.0, BESIDE]);
    // In a slow frame the button is down and up again before the game looks.
    player.button(MouseButton::Left, true);
    player.button(MouseButton::Left, false);
    player.run(1);
    for (id, end, phase) in [(1, 8.0, Ended), (2, 40.0, Ended), (3, 0.0, Canceled)] {
        player.touch(id, Started, BESIDE);
        player.run(1);
        player.touch(id, phase, BESIDE + end);
        player.run(1);
    }
    let clicks: Vec<_> =
        player.seen().clicks.iter().map(|c| (c.camera, c.button, c.position)).collect();
    let expected = [
        (cameras[1], MouseButton::Right, ON_INSET + 2.0),
        (cameras[0], MouseButton::Left, BESIDE),
        (cameras[0], MouseButton::Left, BESIDE + 8.0),
    ];
    assert_eq!(clicks, expected);
}

#[test]
fn a_select_button_drags_out_a_box_and_leaves_the_view_alone() {
    let (mut player, cameras) = with_inset();
    player.get_mut::<RigBindings>().select = vec![MouseButton::Left];
    let drag =
        |p: &mut Player| p.drag(MouseButton::Left, &[BESIDE, BESIDE + 9.0, vec2(100.0, 500.0)]);
    assert_eq!(player.moves(cameras, drag), [false, false]);
    let seen = player.seen();
    assert_eq!(
        (seen.selection, seen.clicks.len()),
        (Some(Rect::new(100.0, 400.0, 400.0, 500.0)), 0)
    );
}

#[test]
fn a_small_image_shown_over_the_whole_window_scales_the_cursor() {
    let mut player = Player::new(ViewSpec::cavalier(), Orbit::default());
    *player.get_mut() = RenderTarget::Image(Handle::default().into());
    player.get_mut::<Camera>().computed.target_info =
        Some(RenderTargetInfo { physical_size: uvec2(320, 180), scale_factor: 1.0 });
    player.run(1);
    let held = player.ground(vec2(250.0, 150.0));
    player.drag(MouseButton::Left, &[vec2(1000.0, 600.0), vec2(800.0, 400.0)]);
    player.assert_pixel(held, vec2(200.0, 100.0));
}

#[test]
fn modifiers_zoom_controls_and_trackpads_do_what_they_are_bound_to() {
    let mut player = Player::new(ViewSpec::three_quarter(), Orbit::default());
    let mut bindings = player.get_mut::<RigBindings>();
    (bindings.drag, bindings.orbit) = (vec![MouseButton::Middle], vec![MouseButton::Middle]);
    (bindings.drag_modifier, bindings.zoom) = (vec![KeyCode::AltLeft], vec![MouseButton::Right]);
    (bindings.zoom_in, bindings.trackpad_pans) = (vec![KeyCode::Equal], true);

    let held = player.ground(BESIDE);
    player.key(KeyCode::AltLeft, true);
    player.drag(MouseButton::Middle, &[BESIDE, BESIDE + 50.0]);
    player.key(KeyCode::AltLeft, false);
    player.scroll(BESIDE, MouseScrollUnit::Pixel, vec2(10.0, -20.0));
    player.assert_pixel(held, BESIDE + vec2(60.0, 30.0));
    let center = player.center();
    player.drag(MouseButton::Middle, &[BESIDE, BESIDE + Vec2::X * 50.0]);
    player.assert_pixel(center, WIDE / 2.0);
    assert!(player.pixel(held).distance(BESIDE + vec2(60.0, 30.0)) > 20.0);

    player.drag(MouseButton::Right, &[BESIDE, BESIDE - Vec2::Y * 200.0]);
    assert!((player.height() - 5.0).abs() < 1e-3);
    player.hold(KeyCode::Equal, 40);
    player.send(PinchGesture(0.25));
    player.run(1);
    assert!((player.height() - 2.0).abs() < 1e-3);
}

fn is_grabbed(player: &mut Player) -> bool {
    let window = player.window;
    player.on::<CursorOptions>(window).grab_mode != CursorGrabMode::None
}

#[test]
fn an_orbiting_drag_can_hold_the_cursor() {
    let mut player = Player::new(ViewSpec::isometric(), Orbit::default());
    player.get_mut::<RigBindings>().grab_to_orbit = true;
    player.button(MouseButton::Right, true);
    [0.0, 20.0, 20.0].into_iter().for_each(|x| player.point(BESIDE + Vec2::X * x));
    assert!(is_grabbed(&mut player));
    player.send(MouseMotion { delta: Vec2::X * 30.0 });
    assert!(player.fastest(1) > 0.1);
    player.button(MouseButton::Right, false);
    player.run(2);
    assert!(!is_grabbed(&mut player));
}

#[test]
fn a_grab_that_is_always_refused_is_given_up_and_a_click_asks_again() {
    let mut player = Player::new(ViewSpec::three_point(), FirstPerson::default());
    let (window, mut tries) = (player.window, 0);
    for _ in 0..1000 {
        tries += u32::from(is_grabbed(&mut player));
        player.on::<CursorOptions>(window).grab_mode = CursorGrabMode::None;
        player.run(1);
    }
    assert!((4..=12).contains(&tries), "{tries}");
    player.drag(MouseButton::Left, &[BESIDE]);
    assert!(is_grabbed(&mut player));

    // A browser has let go unseen. Bevy asks it again only if the options are marked as changed.
    let before = player.on::<CursorOptions>(window).last_changed();
    player.run(3);
    assert_eq!(player.on::<CursorOptions>(window).last_changed(), before);
    player.drag(MouseButton::Left, &[BESIDE]);
    assert_ne!(player.on::<CursorOptions>(window).last_changed(), before);
}
