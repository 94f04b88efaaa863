//! A light for each object of the class `torch`.

use bevy::{light::NotShadowCaster, prelude::*};
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::MapObject;

use super::walking::Hero;

const LUMENS: f32 = 130_000.0;
/// The torches that are nearest the hero cast shadows. WebGL2 has room for only one such light.
const WITH_SHADOWS: usize = if cfg!(target_arch = "wasm32") { 1 } else { 6 };

/// The map gives each object its sprite again when its file is saved, so this runs for changed ones too.
pub fn light(
    mut commands: Commands,
    objects: Query<(Entity, Ref<MapObject>, &mut WorldSprite), Changed<MapObject>>,
) {
    for (torch, object, mut sprite) in objects {
        if object.properties().class() != "torch" {
            continue;
        }
        sprite.set_unlit(true);
        if object.is_added() {
            let light = PointLight { color: Color::srgb(1.0, 0.68, 0.36), range: 8.0, ..default() };
            let flame = (light, Transform::from_xyz(0.0, 1.5, 0.0));
            commands.entity(torch).insert(NotShadowCaster).with_child(flame);
        }
    }
}

pub fn flicker(
    time: Res<Time>,
    hero: Single<&Transform, With<Hero>>,
    mut lights: Query<(&mut PointLight, &GlobalTransform)>,
) {
    let mut lights: Vec<_> =
        lights.iter_mut().map(|(light, pose)| (light, pose.translation())).collect();
    lights.sort_by(|(_, a), (_, b)| {
        a.distance(hero.translation).total_cmp(&b.distance(hero.translation))
    });
    for (rank, (mut light, place)) in lights.into_iter().enumerate() {
        let phase = 9.0 * time.elapsed_secs() + place.x;
        light.intensity = LUMENS * (1.0 + 0.03 * (phase.sin() + (1.7 * phase).sin()));
        light.shadow_maps_enabled = rank < WITH_SHADOWS;
    }
}
