use bevy::{
    input::mouse::{AccumulatedMouseMotion, AccumulatedMouseScroll},
    prelude::*,
    window::{CursorGrabMode, CursorOptions, PrimaryWindow},
};
use bevy_phigs::prelude::*;

use crate::support::*;

/// A stage with a window, whose devices the test sets by hand.
struct Desk {
    stage: Stage,
    window: Entity,
}

impl Desk {
    fn new(view: ViewSpec, rig: impl Bundle) -> Self {
        let mut stage = Stage::with((PhigsCamera::new(view), RigBindings::default(), rig));
        stage
            .app
            .init_resource::<ButtonInput<KeyCode>>()
            .init_resource::<ButtonInput<MouseButton>>()
            .init_resource::<AccumulatedMouseMotion>()
            .init_resource::<AccumulatedMouseScroll>();
        let window = stage.app.world_mut().spawn((Window::default(), PrimaryWindow)).id();
        Self { stage, window }
    }

    fn resource<R: Resource + Component<Mutability = bevy::ecs::component::Mutable>>(
        &mut self,
    ) -> Mut<'_, R> {
        self.stage.app.world_mut().resource_mut()
    }

    fn window(&mut self) -> Mut<'_, Window> {
        self.stage.app.world_mut().get_mut(self.window).unwrap()
    }

    fn cursor(&mut self) -> Mut<'_, CursorOptions> {
        self.stage.app.world_mut().get_mut(self.window).unwrap()
    }

    fn frame(&mut self) {
        self.stage.run(1);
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
    let mut desk = Desk::new(ViewSpec::three_point(), FirstPerson::default());
    for _ in 0..3 {
        assert!(desk.grabbed_after_a_frame());
        // What Bevy does when X11 refuses.
        desk.cursor().grab_mode = CursorGrabMode::None;
    }
    desk.window().focused = false;
    assert!(!desk.grabbed_after_a_frame());
    desk.window().focused = true;
    assert!(desk.grabbed_after_a_frame());

    desk.resource::<ButtonInput<KeyCode>>().press(KeyCode::Escape);
    desk.resource::<AccumulatedMouseMotion>().delta = Vec2::X * 50.0;
    assert!(!desk.grabbed_after_a_frame() && !desk.grabbed_after_a_frame());
    desk.stage.assert_centered(Vec3::ZERO);
    desk.resource::<ButtonInput<MouseButton>>().press(MouseButton::Left);
    assert!(desk.grabbed_after_a_frame());
    assert!(
        desk.stage.pixel(Vec3::ZERO).x < MIDDLE.x - 50.0,
        "the mouse did not turn the view right"
    );

    desk.stage.entity().remove::<FirstPerson>();
    assert!(!desk.grabbed_after_a_frame());
}

#[test]
fn a_drag_that_starts_on_a_ui_never_moves_the_camera_and_one_that_crosses_it_goes_on() {
    for starts_on_ui in [true, false] {
        let mut desk = Desk::new(ViewSpec::cabinet(), Orbit::default());
        desk.resource::<RigInputPause>().pointer = starts_on_ui;
        desk.resource::<ButtonInput<MouseButton>>().press(MouseButton::Left);
        desk.point_at(MIDDLE);
        desk.resource::<RigInputPause>().pointer = !starts_on_ui;
        desk.point_at(MIDDLE + 40.0);
        desk.stage.assert_pixel(Vec3::ZERO, if starts_on_ui { MIDDLE } else { MIDDLE + 40.0 });
    }
}

#[test]
fn keys_and_the_wheel_work_unless_paused_or_rebound() {
    let mut desk = Desk::new(ViewSpec::cabinet(), Orbit::default());
    desk.resource::<ButtonInput<KeyCode>>().press(KeyCode::KeyD);
    desk.resource::<AccumulatedMouseScroll>().delta.y = 5.0;
    let mut pause = desk.resource::<RigInputPause>();
    (pause.pointer, pause.keyboard) = (true, true);
    desk.point_at(MIDDLE);
    assert_eq!(desk.stage.get::<PhigsCamera>().view(), ViewSpec::cabinet());

    *desk.resource::<RigInputPause>() = default();
    desk.stage.get_mut::<RigBindings>().right = vec![KeyCode::KeyL];
    desk.frame();
    desk.stage.assert_pixel(Vec3::X, MIDDLE + Vec2::X * 120.0);
    desk.resource::<ButtonInput<KeyCode>>().press(KeyCode::KeyL);
    desk.frame();
    assert!(desk.stage.pixel(Vec3::ZERO).x < MIDDLE.x - 5.0);
}

#[test]
fn a_gamepad_moves_and_looks() {
    let mut desk = Desk::new(
        ViewSpec::elevation(Side::Front).with_kind(ViewKind::Perspective),
        FirstPerson::default(),
    );
    let mut gamepad = Gamepad::default();
    gamepad.analog_mut().set(GamepadAxis::LeftStickY, 0.5);
    gamepad.analog_mut().set(GamepadAxis::RightStickY, 0.1);
    desk.stage.app.world_mut().spawn(gamepad);
    desk.stage.run(60);
    assert_near(desk.stage.eye(), Vec3::Z * 13.0, 1e-3);
    assert!((desk.stage.get::<GlobalTransform>().forward().y - 0.25f32.sin()).abs() < 1e-3);
}
