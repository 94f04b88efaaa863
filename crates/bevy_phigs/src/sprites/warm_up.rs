//! Compiling a sprite's pipelines before it changes to them, so that it does not blink.

use bevy::{camera::visibility::RenderLayers, ecs::system::SystemParam, prelude::*};

use super::material::{SpriteKey, SpriteMaterial};
use crate::materials::{
    Proxy,
    compilation::{Compilation, Spawned},
    extension::{Extended, PhigsExtension},
};

/// Compiles sprite pipelines by drawing an empty proxy for each key that a sprite has changed to.
/// There are few keys, so the proxies are never despawned.
#[derive(SystemParam)]
pub(super) struct WarmUps<'w, 's> {
    commands: Commands<'w, 's>,
    compilation: Res<'w, Compilation>,
    layers: Query<'w, 's, &'static RenderLayers>,
    alive: Query<'w, 's, (), With<Proxy>>,
    proxies: Local<'s, Vec<((SpriteKey, RenderLayers), Entity, Spawned)>>,
}

impl WarmUps<'_, '_> {
    /// Whether `sprite` can be drawn with `key`. If that is not known, this starts to find out.
    pub fn is_ready(
        &mut self,
        sprite: Entity,
        key: SpriteKey,
        (quad, instances): (&Handle<Mesh>, Handle<Image>),
        materials: &mut Assets<Extended<SpriteMaterial>>,
    ) -> bool {
        let kind = (key, self.layers.get(sprite).cloned().unwrap_or_default());
        let now = self.compilation.now();
        // A game may despawn every mesh when it changes level.
        self.proxies.retain(|&(_, proxy, spawned)| spawned == now || self.alive.contains(proxy));
        if let Some(&(.., spawned)) = self.proxies.iter().find(|known| known.0 == kind) {
            return self.compilation.has_ours_for(spawned);
        }
        let base = SpriteMaterial::new(default(), instances, key);
        let extension = PhigsExtension { group: default(), key: default() };
        let material = MeshMaterial3d(materials.add(Extended { base, extension }));
        let proxy = self.commands.spawn((Proxy, Mesh3d(quad.clone()), material, kind.1.clone()));
        self.proxies.push((kind, proxy.id(), now));
        false
    }
}
