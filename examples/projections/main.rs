//! One scene under nine projections, each a camera with a viewport of its own.

use bevy::{camera::Viewport, prelude::*};
use bevy_phigs::prelude::*;
use phigs_demo::{Flags, Parser, ViewFromFlag, demo_app, label, scenery::hamlet, views};

const GRID: [&str; 9] = [
    "isometric",
    "engineering_dimetric",
    "military",
    "cavalier",
    "cabinet",
    "three_quarter",
    "one_point",
    "two_point",
    "three_point",
];
/// The logical pixels under the grid, where the keys are shown.
const FOOTER: f32 = 44.0;

/// A camera's place in the grid, and its label.
#[derive(Component)]
struct Cell(u32, Entity);

/// The cell that fills the window, if any.
#[derive(Resource)]
struct Enlarged(Option<u32>);

fn main() -> AppExit {
    let flags = Flags::parse();
    let mut views = views::presets(|view| views::framed(view, hamlet::BOUNDS));
    views.sort_by_key(|(name, _)| GRID.iter().position(|cell| cell == name).unwrap_or(GRID.len()));
    let picked = flags.pick(&mut views).map(|index| index as u32);

    let mut app = demo_app("projections", "Click: enlarge a view, or go back to the grid", &flags);
    for (index, (name, view)) in (0..).zip(views) {
        if index < 9 || picked == Some(index) {
            let world = app.world_mut();
            let label = world.spawn(label(name.replace('_', " "), Node::default())).id();
            let camera = Camera { order: index as isize, ..default() };
            let mut camera = world.spawn((PhigsCamera::new(view), camera, Cell(index, label)));
            if picked == Some(index) {
                camera.insert(ViewFromFlag);
            }
        }
    }
    app.insert_resource(Enlarged(picked))
        .add_systems(Startup, hamlet::spawn)
        .add_systems(Update, (enlarge, lay_out).chain())
        .run()
}

fn enlarge(
    mouse: Res<ButtonInput<MouseButton>>,
    window: Single<&Window>,
    mut enlarged: ResMut<Enlarged>,
) {
    if let Some(cursor) = window.cursor_position()
        && mouse.just_pressed(MouseButton::Left)
    {
        let cell = (cursor / (window.size() - Vec2::Y * FOOTER) * 3.0).as_uvec2().min(uvec2(2, 2));
        enlarged.0 = enlarged.0.is_none().then_some(cell.y * 3 + cell.x);
    }
}

fn lay_out(
    window: Single<&Window>,
    enlarged: Res<Enlarged>,
    mut cameras: Query<(&mut Camera, &Cell)>,
    mut labels: Query<&mut Node>,
) -> Result {
    let area = (window.size() - Vec2::Y * FOOTER).max(Vec2::splat(3.0));
    for (mut camera, &Cell(index, label)) in &mut cameras {
        let (corner, size) = match enlarged.0 {
            Some(_) => (Vec2::ZERO, area),
            None => (uvec2(index % 3, index / 3).as_vec2() * area / 3.0, area / 3.0),
        };
        camera.is_active = enlarged.0.map_or(index < 9, |only| only == index);
        camera.viewport = Some(Viewport {
            physical_position: (corner * window.scale_factor()).as_uvec2(),
            physical_size: (size * window.scale_factor()).as_uvec2(),
            ..default()
        });
        let mut node = labels.get_mut(label)?;
        node.display = if camera.is_active { Display::Flex } else { Display::None };
        (node.left, node.top) = (px(corner.x + 10.0), px(corner.y + 10.0));
    }
    Ok(())
}
