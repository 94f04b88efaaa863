//! A player at a window, whose devices send the messages that real ones do.

use bevy::{
    camera::{RenderTargetInfo, Viewport},
    input::{
        ButtonState, InputPlugin,
        gamepad::{RawGamepadAxisChangedEvent, RawGamepadButtonChangedEvent, RawGamepadEvent},
        keyboard::{Key, KeyboardInput},
        mouse::{MouseButtonInput, MouseScrollUnit, MouseWheel},
        touch::TouchPhase,
    },
    prelude::*,
    window::PrimaryWindow,
};
use bevy_phigs::prelude::*;

use crate::{game::*, support::*};

#[derive(Deref, DerefMut)]
pub struct Player {
    #[deref]
    pub test: CameraTest,
    pub window: Entity,
}

/// What a game's `Update` has seen.
#[derive(Resource, Default)]
pub struct Seen {
    pub clicks: Vec<RigClick>,
    pub selection: Option<Rect>,
}

fn watch(mut seen: ResMut<Seen>, mut clicks: MessageReader<RigClick>, intents: Query<&RigIntent>) {
    seen.clicks.extend(clicks.read());
    seen.selection = intents.iter().find_map(|intent| intent.selection).or(seen.selection);
}

impl Player {
    pub fn new(view: ViewSpec, rig: impl Bundle) -> Self {
        let mut test = CameraTest::wide((PhigsCamera::new(view), RigBindings::default(), rig));
        test.app.add_plugins(InputPlugin).init_resource::<Seen>().add_systems(Update, watch);
        let window = test.spawn((Window::default(), PrimaryWindow));
        test.run(1);
        Self { test, window }
    }

    /// Another camera with an `Orbit` and bindings, over `area` of the window.
    pub fn add_camera(&mut self, order: isize, area: URect) -> Entity {
        let viewport =
            Viewport { physical_position: area.min, physical_size: area.size(), ..default() };
        let mut camera = Camera { order, viewport: Some(viewport), ..default() };
        camera.computed.target_info =
            Some(RenderTargetInfo { physical_size: WIDE.as_uvec2(), scale_factor: 1.0 });
        let entity = self.spawn((camera, Orbit::default(), RigBindings::default()));
        self.run(1);
        entity
    }

    /// Which of `cameras` change their view during `act`.
    pub fn moves<const N: usize>(
        &mut self,
        cameras: [Entity; N],
        act: impl FnOnce(&mut Self),
    ) -> [bool; N] {
        let before = cameras.map(|camera| *self.on::<PhigsCamera>(camera));
        act(self);
        std::array::from_fn(|i| *self.on::<PhigsCamera>(cameras[i]) != before[i])
    }

    pub fn seen(&mut self) -> Seen {
        std::mem::take(&mut *self.world().resource_mut::<Seen>())
    }

    pub fn send(&mut self, message: impl Message) {
        self.world().write_message(message);
    }

    pub fn key(&mut self, key_code: KeyCode, down: bool) {
        let (logical_key, state, window) = (Key::Dead(None), state(down), self.window);
        self.send(KeyboardInput {
            key_code,
            logical_key,
            state,
            text: None,
            repeat: false,
            window,
        });
    }

    pub fn hold(&mut self, key: KeyCode, frames: u32) {
        self.key(key, true);
        self.run(frames);
        self.key(key, false);
        self.run(1);
    }

    pub fn point(&mut self, at: Vec2) {
        let window = self.window;
        self.on::<Window>(window).set_cursor_position(Some(at));
        self.run(1);
    }

    pub fn button(&mut self, button: MouseButton, down: bool) {
        self.send(MouseButtonInput { button, state: state(down), window: self.window });
    }

    /// Presses at the first point, and lets go at the last, with a frame for each.
    pub fn drag(&mut self, button: MouseButton, path: &[Vec2]) {
        self.button(button, true);
        path.iter().for_each(|&at| self.point(at));
        self.button(button, false);
        self.run(1);
    }

    pub fn scroll(&mut self, at: Vec2, unit: MouseScrollUnit, by: Vec2) {
        let (window, phase) = (self.window, TouchPhase::Moved);
        self.send(MouseWheel { unit, x: by.x, y: by.y, window, phase });
        self.point(at);
    }

    pub fn wheel(&mut self, at: Vec2) {
        self.scroll(at, MouseScrollUnit::Line, Vec2::Y * 5.0);
    }

    pub fn touch(&mut self, id: u64, phase: TouchPhase, position: Vec2) {
        self.send(TouchInput { phase, position, window: self.window, force: None, id });
    }

    pub fn tilt(&mut self, gamepad: Entity, axis: GamepadAxis, value: f32) {
        self.send(RawGamepadEvent::Axis(RawGamepadAxisChangedEvent::new(gamepad, axis, value)));
        self.run(1);
    }

    pub fn pull(&mut self, gamepad: Entity, button: GamepadButton, value: f32) {
        self.send(RawGamepadEvent::Button(RawGamepadButtonChangedEvent::new(
            gamepad, button, value,
        )));
        self.run(1);
    }
}

fn state(down: bool) -> ButtonState {
    if down { ButtonState::Pressed } else { ButtonState::Released }
}
