//! A grid of nine cameras, where a click enlarges one. This file can be pasted into a game.

use bevy::{camera::Viewport, prelude::*};
use bevy_phigs::prelude::*;

/// The logical pixels that are left free under the grid.
const FOOTER: f32 = 44.0;

/// A camera's place in the grid. From 9 on, it shows only while it is enlarged.
#[derive(Component)]
pub struct Cell(u32);

/// The cell that fills the window, if any.
#[derive(Resource, Default)]
pub struct Enlarged(pub Option<u32>);

/// With bindings and no rig, a camera reports a click or a tap and stays still.
pub fn cell(index: u32, view: ViewSpec) -> impl Bundle {
    let camera = Camera { order: index as isize, ..default() };
    (Cell(index), PhigsCamera::new(view), camera, RigBindings::default())
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Enlarged>().add_systems(Update, (enlarge, lay_out).chain());
}

fn enlarge(
    mut clicks: MessageReader<RigClick>,
    cells: Query<&Cell>,
    mut enlarged: ResMut<Enlarged>,
) {
    for click in clicks.read().filter(|click| click.button == MouseButton::Left) {
        let clicked = cells.get(click.camera).ok().map(|cell| cell.0);
        enlarged.0 = clicked.filter(|_| enlarged.0.is_none());
    }
}

fn lay_out(window: Single<&Window>, enlarged: Res<Enlarged>, cameras: Query<(&mut Camera, &Cell)>) {
    let area = (window.size() - Vec2::Y * FOOTER).max(Vec2::splat(3.0));
    for (mut camera, &Cell(index)) in cameras {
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
    }
}
