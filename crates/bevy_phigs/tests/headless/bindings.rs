//! The default controls, on one camera.

use bevy::{
    input::mouse::{AccumulatedMouseMotion, AccumulatedMouseScroll},
    prelude::*,
    window::{CursorGrabMode, CursorOptions, PrimaryWindow},
};
use bevy_phigs::prelude::*;

use crate::support::*;

/// A test app with a window, whose devices the test sets by hand.
struct InputTest {
    test: CameraTest,
    window: Entity,
}

impl InputTest {
    fn new(view: ViewSpec, rig: impl Bundle) -> Self {
        let mut test = CameraTest::with((PhigsCamera::new(view), RigBindings::default(), rig));
        test.app
            .init_resource::<ButtonInput<KeyCode>>()
            .init_resource::<ButtonInput<MouseButton>>()
            .init_resource::<AccumulatedMouseMotion>()
            .init_resource::<AccumulatedMouseScroll>();
        let window = test.app.world_mut().spawn((Window::default(), PrimaryWindow)).id();
        Self { test, window }
    }

    fn resource<R: Resource + Component<Mutability = bevy::ecs::component::Mutable>>(
        &mut self,
    ) -> Mut<'_, R> {
        self.test.app.world_mut().resource_mut()
    }

    fn window(&mut self) -> Mut<'_, Window> {
        self.test.app.world_mut().get_mut(self.window).unwrap()
    }

    fn cursor(&mut self) -> Mut<'_, CursorOptions> {
        self.test.app.world_mut().get_mut(self.window).unwrap()
    }

    fn frame(&mut self) {
        self.test.run(1);
        self.resource::<ButtonInput<KeyCode>>().clear();
        self.resource::<ButtonInput<MouseButton>>().clear();
    }

    fn point_at(&mut self, at: Vec2) {
        self.window().set_cursor_position(Some(at));
        self.frame();
    }

    fn grabbed_after_a_frame(&mut self) -> bool {
        self.frame();
        let cursor = self.cursor();
        assert_eq!(cursor.visible, cursor.grab_mode == CursorGrabMode::None);
        !cursor.visible
    }
}

#[test]
fn the_grab_survives_refusal_escape_and_lost_focus() {
    let mut input = InputTest::new(ViewSpec::three_point(), FirstPerson::default());
    for _ in 0..3 {
        assert!(input.grabbed_after_a_frame());
        // What Bevy does when X11 refuses.
        input.cursor().grab_mode = CursorGrabMode::None;
    }
    input.window().focused = false;
    assert!(!input.grabbed_after_a_frame());
    input.window().focused = true;
    assert!(input.grabbed_after_a_frame());

    input.resource::<ButtonInput<KeyCode>>().press(KeyCode::Escape);
    input.resource::<AccumulatedMouseMotion>().delta = Vec2::X * 50.0;
    assert!(!input.grabbed_after_a_frame() && !input.grabbed_after_a_frame());
    input.test.assert_centered(Vec3::ZERO);
    input.resource::<ButtonInput<MouseButton>>().press(MouseButton::Left);
    assert!(input.grabbed_after_a_frame());
    assert!(
        input.test.pixel(Vec3::ZERO).x < MIDDLE.x - 50.0,
        "the mouse did not turn the view right"
    );

    input.test.entity().remove::<FirstPerson>();
    assert!(!input.grabbed_after_a_frame());
}

#[test]
fn a_drag_that_starts_on_a_ui_never_moves_the_camera_and_one_that_crosses_it_goes_on() {
    for starts_on_ui in [true, false] {
        let mut input = InputTest::new(ViewSpec::cabinet(), Orbit::default());
        input.resource::<RigInputPause>().pointer = starts_on_ui;
        input.resource::<ButtonInput<MouseButton>>().press(MouseButton::Left);
        input.point_at(MIDDLE);
        input.resource::<RigInputPause>().pointer = !starts_on_ui;
        input.point_at(MIDDLE + 40.0);
        input.test.assert_pixel(Vec3::ZERO, if starts_on_ui { MIDDLE } else { MIDDLE + 40.0 });
    }
}

#[test]
fn keys_and_the_wheel_work_unless_paused_or_rebound() {
    let mut input = InputTest::new(ViewSpec::cabinet(), Orbit::default());
    input.resource::<ButtonInput<KeyCode>>().press(KeyCode::KeyD);
    input.resource::<AccumulatedMouseScroll>().delta.y = 5.0;
    let mut pause = input.resource::<RigInputPause>();
    (pause.pointer, pause.keyboard) = (true, true);
    input.point_at(MIDDLE);
    assert_eq!(input.test.get::<PhigsCamera>().view(), ViewSpec::cabinet());

    *input.resource::<RigInputPause>() = default();
    input.test.get_mut::<RigBindings>().right = vec![KeyCode::KeyL];
    input.frame();
    input.test.assert_pixel(Vec3::X, MIDDLE + Vec2::X * 120.0);
    input.resource::<ButtonInput<KeyCode>>().press(KeyCode::KeyL);
    input.frame();
    assert!(input.test.pixel(Vec3::ZERO).x < MIDDLE.x - 5.0);
}

#[test]
fn a_gamepad_moves_and_looks() {
    let mut input = InputTest::new(
        ViewSpec::elevation(Side::Front).with_kind(ViewKind::Perspective),
        FirstPerson::default(),
    );
    let mut gamepad = Gamepad::default();
    gamepad.analog_mut().set(GamepadAxis::LeftStickY, 0.5);
    gamepad.analog_mut().set(GamepadAxis::RightStickY, 0.1);
    input.test.app.world_mut().spawn(gamepad);
    input.test.run(60);
    assert_near(input.test.eye(), Vec3::Z * 13.0, 1e-3);
    assert!((input.test.get::<GlobalTransform>().forward().y - 0.25f32.sin()).abs() < 1e-3);
}
