//! The game, played without a GPU through a simulated mouse.

use std::time::Duration;

use bevy::{
    input::{ButtonState, mouse::MouseButtonInput},
    prelude::*,
    time::TimeUpdateStrategy,
};
use bevy_phigs::prelude::*;
use phigs_demo::{Offscreen, app_without_gpu};

use super::{
    MainCamera, camera,
    minimap::{self, Minimap},
    orders::{self, Unit},
    scenery::{self, on_ground},
};

struct Game(App);

impl Game {
    fn run(&mut self, frames: u32) {
        (0..frames).for_each(|_| self.0.update());
    }

    /// Where the camera that is marked with `C` draws `point`.
    fn pixel<C: Component>(&mut self, point: Vec3) -> Vec2 {
        let world = self.0.world_mut();
        let mut cameras = world.query_filtered::<(&Camera, &GlobalTransform), With<C>>();
        let (camera, pose) = cameras.single(world).unwrap();
        camera.world_to_viewport(pose, point).unwrap()
    }

    fn drag(&mut self, button: MouseButton, from: Vec2, to: Vec2) {
        for (at, state) in [(from, ButtonState::Pressed), (to, ButtonState::Released)] {
            let world = self.0.world_mut();
            let (window, mut pane) =
                world.query::<(Entity, &mut Window)>().single_mut(world).unwrap();
            pane.set_cursor_position(Some(at));
            world.write_message(MouseButtonInput { button, state, window });
            self.run(1);
        }
    }

    fn selected(&mut self) -> Vec<Vec3> {
        let world = self.0.world_mut();
        let mut units = world.query::<(&Unit, &Transform)>();
        units.iter(world).filter(|(unit, _)| unit.selected).map(|(_, at)| at.translation).collect()
    }
}

#[test]
fn units_are_selected_and_sent_up_a_hill_and_the_minimap_moves_the_view() {
    for view in [ViewSpec::isometric(), ViewSpec::military(), ViewSpec::three_point()] {
        let mut app = app_without_gpu(uvec2(1280, 720));
        app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 10))
            .add_plugins((camera::plugin, minimap::plugin, orders::plugin, scenery::plugin));
        app.world_mut().spawn(camera::strategy_camera(view.with_height(40.0)));
        let mut game = Game(Offscreen::start(app).app);
        game.run(10);

        game.drag(MouseButton::Left, vec2(300.0, 100.0), vec2(1000.0, 650.0));
        assert_eq!(game.selected().len(), 18);
        let first = game.selected()[0];
        let head = game.pixel::<MainCamera>(first + Vec3::Y * 1.5);
        game.drag(MouseButton::Left, head, head);
        assert_eq!(game.selected(), [first]);

        let hillside = on_ground(vec2(-10.0, -6.0));
        let pixel = game.pixel::<MainCamera>(hillside);
        game.drag(MouseButton::Right, pixel, pixel);
        game.run(30);
        assert!(hillside.y > 4.0 && game.selected()[0].distance(hillside) < 0.3);

        let far = on_ground(vec2(30.0, -28.0));
        let pixel = game.pixel::<Minimap>(far);
        game.drag(MouseButton::Left, pixel, pixel);
        game.run(10);
        assert!(game.pixel::<MainCamera>(far).distance(vec2(640.0, 360.0)) < 1.0);
        assert_eq!(game.selected().len(), 1);
    }
}
