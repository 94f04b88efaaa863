//! A camera that follows the hero, in any projection. This file can be pasted into a game.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

/// The picture is this many times as high as the hero.
pub const HEIGHTS_IN_VIEW: f32 = 6.0;

/// What the keys choose from.
#[derive(Component)]
pub struct Choices {
    pub views: Vec<(String, ViewSpec)>,
    pub view: usize,
    pub art: PixelArt,
    /// Whether the view and the pixel art were asked for, so that a map does not replace them with its own.
    pub is_view_fixed: bool,
    pub is_art_fixed: bool,
}

/// The `Orbit` turns and zooms it, and leaves the movement keys to the hero.
pub fn camera(choices: Choices, hero: Entity, height: f32) -> impl Bundle {
    let follow = Follow::new(hero).with_aim(Vec3::Y * height / 2.0).with_damping(0.15);
    let rigs = (follow, Orbit::default().with_pan_speed(0.0), RigBindings::default());
    (PhigsCamera::new(choices.views[choices.view].1), rigs, SeeThrough::default(), choices)
}

/// Add this to `Update`.
pub fn read_keys(
    mut commands: Commands,
    keys: Res<ButtonInput<KeyCode>>,
    pause: Res<RigInputPause>,
    camera: Single<(Entity, &mut Choices, Has<SeeThrough>, Has<PixelArt>)>,
) {
    let (camera, mut choices, sees_through, has_art) = camera.into_inner();
    let (mut camera, count) = (commands.entity(camera), choices.views.len());
    for key in keys.get_just_pressed().filter(|_| !pause.keyboard) {
        match key {
            KeyCode::KeyN | KeyCode::KeyB => {
                choices.view =
                    (choices.view + if *key == KeyCode::KeyN { 1 } else { count - 1 }) % count;
                camera.insert(Blend::to(choices.views[choices.view].1, 0.6))
            }
            KeyCode::KeyT if sees_through => camera.remove::<SeeThrough>(),
            KeyCode::KeyT => camera.insert(SeeThrough::default()),
            KeyCode::KeyP if has_art => camera.remove::<PixelArt>(),
            KeyCode::KeyP => camera.insert(choices.art),
            _ => continue,
        };
    }
}
