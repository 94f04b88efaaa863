//! Two eyes side by side. This file can be pasted into a game.

use bevy::{camera::Viewport, prelude::*};
use bevy_phigs::prelude::*;

/// The view between the eyes. It draws nothing, and any rig can move it.
#[derive(Component)]
pub struct Stereo {
    pub separation: f32,
    pub crossed: bool,
}

/// 0 for the left half of the screen, 1 for the right.
#[derive(Component)]
struct Half(u32);

pub fn stereo_camera(view: ViewSpec) -> impl Bundle {
    let idle = Camera { is_active: false, ..default() };
    (PhigsCamera::new(view), idle, Stereo { separation: 0.8, crossed: false })
}

pub fn plugin(app: &mut App) {
    for half in 0..2 {
        let camera = Camera { order: half as isize, ..default() };
        app.world_mut().spawn((PhigsCamera::default(), camera, Half(half)));
    }
    app.add_systems(Update, place_eyes);
}

fn place_eyes(
    window: Single<&Window>,
    middle: Single<(&PhigsCamera, &Stereo), Without<Half>>,
    mut cameras: Query<(&mut PhigsCamera, &mut Camera, &Half)>,
) {
    let (middle, stereo) = *middle;
    let eyes = middle.view().stereo_pair(stereo.separation);
    let size = window.physical_size() / uvec2(2, 1);
    for (mut phigs, mut camera, &Half(half)) in &mut cameras {
        phigs.set_view(eyes[half as usize ^ usize::from(stereo.crossed)]);
        let physical_position = uvec2(half * size.x, 0);
        camera.viewport = Some(Viewport { physical_position, physical_size: size, ..default() });
    }
}
