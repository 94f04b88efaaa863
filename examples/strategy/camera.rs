//! The camera, and the keys that are the game's own.

// Bevy 0.20 has this in its prelude.
#[cfg(not(bevy_0_20))]
use bevy::math::bounding::Aabb3d;
use bevy::prelude::*;
use bevy_phigs::prelude::*;

use super::{MAP, MainCamera, orders::Unit};

/// This is all of it. The hills are its ground because they are marked as `Terrain`.
pub fn strategy_camera(view: ViewSpec) -> impl Bundle {
    let orbit = Orbit::default()
        .with_soft_bounds(MAP.inflate(-4.0))
        .with_zoom_limits(8.0, 70.0)
        .with_elevation_limits(0.4, 1.5)
        .with_edge_pan(12.0)
        .with_smoothing(0.1)
        .with_glide(0.3);
    let bindings = RigBindings { select: vec![MouseButton::Left], ..default() };
    (MainCamera, PhigsCamera::new(view), orbit, bindings)
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (show_selected, next_view, pause));
}

fn show_selected(
    keys: Res<ButtonInput<KeyCode>>,
    mut orbit: Single<&mut Orbit>,
    units: Query<(&Unit, &Transform)>,
) {
    let selected = units.iter().filter(|(unit, _)| unit.selected);
    let mut places = selected.map(|(_, transform)| transform.translation).peekable();
    if keys.just_pressed(KeyCode::KeyF) && places.peek().is_some() {
        let mut bounds = Aabb3d::from_point_cloud(Isometry3d::IDENTITY, places);
        (bounds.min, bounds.max) = (bounds.min - 2.0, bounds.max + 2.0);
        orbit.fly_to_box(bounds, 0.6);
    }
}

fn next_view(
    mut commands: Commands,
    keys: Res<ButtonInput<KeyCode>>,
    camera: Single<(Entity, &PhigsCamera), With<MainCamera>>,
    mut count: Local<usize>,
) -> Result {
    if keys.just_pressed(KeyCode::Tab) {
        let views = [
            ViewSpec::military,
            ViewSpec::three_quarter,
            ViewSpec::three_point,
            ViewSpec::isometric,
        ];
        let (entity, now) = (camera.0, camera.1.view());
        let view = views[*count % views.len()]().with_height(now.window().size().y);
        commands.entity(entity).insert(Blend::to(view.centered_on(now.matrices()?.center()), 0.7));
        *count += 1;
    }
    Ok(())
}

fn pause(keys: Res<ButtonInput<KeyCode>>, mut time: ResMut<Time<Virtual>>) {
    if keys.just_pressed(KeyCode::KeyP) {
        time.toggle();
    }
}
