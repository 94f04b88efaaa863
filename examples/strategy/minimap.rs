//! A second camera in a corner, which shows the ground in view and takes clicks.

use bevy::{
    camera::{Viewport, visibility::RenderLayers},
    prelude::*,
};
use bevy_phigs::prelude::*;

use super::{MAP, MainCamera, orders::Unit};

/// The minimap sees only this layer, which has the land and the marks.
pub const LAYER: usize = 1;

#[derive(Component)]
pub struct Minimap;

#[derive(Default, Reflect, GizmoConfigGroup)]
pub struct Marks;

pub fn plugin(app: &mut App) {
    // With bindings and no rig, it takes the pointer and only reports it.
    let bindings = RigBindings { keyboard: false, gamepads: false, ..default() };
    let view = ViewSpec::elevation(Side::Top).with_height(MAP.height() + 3.0);
    let camera = Camera { order: 1, ..default() };
    app.world_mut().spawn((
        Minimap,
        camera,
        PhigsCamera::new(view),
        bindings,
        RenderLayers::layer(LAYER),
    ));
    let render_layers = RenderLayers::layer(LAYER);
    app.insert_gizmo_config(Marks, GizmoConfig { render_layers, depth_bias: -1.0, ..default() })
        .add_systems(Update, (place, fly));
}

/// Keeps it in the top right corner, whatever the window's size.
fn place(window: Single<&Window>, mut camera: Single<&mut Camera, With<Minimap>>) {
    let size = window.physical_size();
    let (side, gap) = ((size.min_element() * 3 / 10).max(1), size.min_element() / 40);
    let physical_position = uvec2(size.x.saturating_sub(side + gap), gap);
    camera.viewport =
        Some(Viewport { physical_position, physical_size: UVec2::splat(side), ..default() });
}

/// A click flies the main camera there, and a drag leads it along.
fn fly(
    mut clicks: MessageReader<RigClick>,
    minimap: Single<(Entity, &PhigsView, &RigIntent), With<Minimap>>,
    mut orbit: Single<&mut Orbit, With<MainCamera>>,
) {
    let (minimap, view, intent) = *minimap;
    let clicks = clicks.read().filter(|c| c.camera == minimap && c.button == MouseButton::Left);
    let click = clicks.last().map(|click| (click.position, 0.5));
    let drag = intent.pointer.filter(|_| intent.drag != Vec2::ZERO).map(|at| (at, 0.0));
    if let Some((at, seconds)) = click.or(drag)
        && let Some(point) = view.ground_point(at, 0.0)
    {
        orbit.fly_to(super::scenery::on_ground(point.xz()), seconds);
    }
}

pub fn draw(
    mut marks: Gizmos<Marks>,
    view: Single<&PhigsView, With<MainCamera>>,
    units: Query<(&Unit, &Transform)>,
) {
    if let Some([a, b, c, d]) = view.ground_area(view.matrices().center().y) {
        marks.linestrip([a, b, c, d, a], Color::WHITE);
    }
    for (unit, transform) in units {
        let color =
            if unit.selected { Color::srgb(1.0, 0.86, 0.3) } else { Color::srgb(0.1, 0.25, 0.9) };
        marks.cross(transform.translation, 0.8, color);
    }
}
