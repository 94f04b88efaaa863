//! A chase camera with blends, shake and a rail. This file can be pasted into a game.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

/// What the camera can do, and what the player has chosen.
#[derive(Component)]
pub struct Chase {
    pub target: Entity,
    pub rail: Rail,
    pub views: Vec<ViewSpec>,
    pub view: usize,
    pub damped: bool,
    pub on_rail: bool,
}

/// The eye is kept out of the meshes that are marked as `Terrain`.
pub fn chase_camera(chase: Chase) -> impl Bundle {
    let overlays = (AvoidObstacles::default(), Shake::default(), PixelSnap);
    (PhigsCamera::new(chase.views[chase.view]), follow(&chase), overlays, chase)
}

fn follow(chase: &Chase) -> Follow {
    let follow = Follow::behind(chase.target, 3.0, 2.0);
    if chase.damped { follow.with_damping(0.4).with_look_ahead(0.3) } else { follow }
}

/// Add this to `Update`.
pub fn read_keys(
    mut commands: Commands,
    keys: Res<ButtonInput<KeyCode>>,
    camera: Single<(Entity, &mut Chase, &mut Shake)>,
) {
    let (camera, mut chase, mut shake) = camera.into_inner();
    let (mut camera, count) = (commands.entity(camera), chase.views.len());
    for key in keys.get_just_pressed() {
        match key {
            KeyCode::ArrowRight => chase.view = (chase.view + 1) % count,
            KeyCode::ArrowLeft => chase.view = (chase.view + count - 1) % count,
            KeyCode::KeyD => chase.damped ^= true,
            KeyCode::KeyR => chase.on_rail ^= true,
            KeyCode::Space => {
                shake.kick(1.0);
                continue;
            }
            _ => continue,
        }
        camera.insert(Blend::to(chase.views[chase.view], 0.8));
        match key {
            KeyCode::KeyR if chase.on_rail => camera.remove::<Follow>().insert(chase.rail.clone()),
            KeyCode::KeyR | KeyCode::KeyD if !chase.on_rail => {
                camera.remove::<Rail>().insert(follow(&chase))
            }
            _ => continue,
        };
    }
}
