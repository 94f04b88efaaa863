//! A camera that walks and flies. This file can be pasted into a game.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

pub fn eye_level() -> ViewSpec {
    let (eye, target) = (vec3(7.0, 1.7, 11.0), vec3(0.5, 2.0, 0.0));
    ViewSpec::look_at(eye, target, Vec3::Y, Fov::Vertical(1.0), 1.0)
}

/// The mouse looks round, and WASD walks.
pub fn walker(view: ViewSpec) -> impl Bundle {
    (PhigsCamera::new(view), FirstPerson::default(), RigBindings::default())
}

/// F starts and stops flying, and V keeps verticals vertical. Add this to `Update`.
pub fn toggle(keys: Res<ButtonInput<KeyCode>>, mut rig: Single<&mut FirstPerson>) {
    let flying = rig.is_flying() ^ keys.just_pressed(KeyCode::KeyF);
    let upright = rig.has_upright_verticals() ^ keys.just_pressed(KeyCode::KeyV);
    **rig = rig.with_flying(flying).with_upright_verticals(upright);
}
