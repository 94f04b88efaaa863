//! A hero who is never lost. This file can be pasted into a game.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

/// It opens holes for whatever it follows.
pub fn camera(view: ViewSpec, hero: Entity) -> impl Bundle {
    let follow = Follow::new(hero).with_damping(0.2);
    (PhigsCamera::new(view), follow, RigBindings::default(), SeeThrough::default())
}

/// Each of these counts for the entity's descendants too. Whatever else hides the hero shows his
/// silhouette.
pub fn mark(commands: &mut Commands, walls: Entity, roof: Entity, hero: Entity) {
    commands.entity(walls).insert(Occluder);
    commands.entity(roof).insert(Roof::default());
    commands.entity(hero).insert(Silhouette::default());
}
