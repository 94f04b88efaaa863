//! What the ground and the solids both need to spawn their meshes.

use bevy::{ecs::system::SystemParam, material::OpaqueRendererMethod, prelude::*};
use bevy_phigs::OutlineOverride;

use super::material::GroundMaterial;
use crate::{cells::Cell, contents::Contents, plan::Plan, terrain::Terrain};

/// A new mesh or texture is copied several times on its way to the device. So a huge map is built in several frames,
/// with about this many bytes of ground and as many of solids in each.
pub(super) const BYTES_IN_FRAME: usize = 8_000_000;

/// Marks an entity that was spawned to draw a map's tiles, or to group those of a building. Tiles are drawings
/// already, so they get no outlines.
#[derive(Component)]
#[require(Transform, Visibility, OutlineOverride)]
pub(super) struct MapPart;

/// One map as it is in this frame.
pub(super) struct Source<'a> {
    pub map: Entity,
    pub contents: &'a Contents,
    pub plan: &'a Plan,
    pub terrain: &'a Terrain,
    /// The tile that is painted behind a standing one that has no ground under it.
    pub usual_ground: Option<Cell>,
    pub is_unlit: bool,
    /// The colour that shows through the ground where that is translucent.
    pub backdrop: Srgba,
    /// How long its tiles have been playing their animations, in milliseconds.
    pub time: u64,
}

#[derive(SystemParam)]
pub(super) struct Spawner<'w, 's> {
    pub commands: Commands<'w, 's>,
    pub visibility: Query<'w, 's, &'static ViewVisibility>,
    pub meshes: ResMut<'w, Assets<Mesh>>,
    pub images: ResMut<'w, Assets<Image>>,
    pub ground_materials: ResMut<'w, Assets<GroundMaterial>>,
    pub solid_materials: ResMut<'w, Assets<StandardMaterial>>,
}

impl Spawner<'_, '_> {
    /// The game may have despawned it already.
    pub fn despawn(&mut self, part: Entity) {
        if let Ok(mut part) = self.commands.get_entity(part) {
            part.try_despawn();
        }
    }
}

/// `bevy_phigs` keeps tone mapping off an unlit material that has an attenuation distance. Deferred rendering
/// would lose that flag.
pub(super) fn set_unlit(material: &mut StandardMaterial, is_unlit: bool) {
    (material.unlit, material.attenuation_distance, material.opaque_render_method) = match is_unlit
    {
        true => (true, 1.0, OpaqueRendererMethod::Forward),
        false => (false, f32::INFINITY, OpaqueRendererMethod::Auto),
    };
}
