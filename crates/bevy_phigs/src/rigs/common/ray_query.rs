//! Asking the game what a ray hits.

#[cfg(feature = "terrain")]
pub(crate) mod terrain;

use bevy::{
    ecs::system::{SystemId, SystemIdMarker},
    prelude::*,
};
use serde::{Deserialize, Serialize};

use crate::warnings::warn_in;

/// A ray, in the world, that a rig asks the game's ray query about. The query is a system that
/// takes it as `In<Sightline>`, and returns the distance to the first hit as `Option<f32>`.
///
/// A scene cannot hold a system. To have a saved rig find its query in a later run of the game,
/// give the system's entity a `Name`:
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn hit_ground(In(line): In<Sightline>) -> Option<f32> {
///     line.ray.intersect_plane(Vec3::ZERO, InfinitePlane3d::new(Vec3::Y))
/// }
///
/// fn spawn_camera(mut commands: Commands) {
///     let query = commands.register_system(hit_ground);
///     commands.entity(query.entity()).insert(Name::new("hit_ground"));
///     commands.spawn(Orbit::default().with_terrain(query));
/// }
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sightline {
    /// The camera that asks.
    pub camera: Entity,
    /// For [`AvoidObstacles`](crate::AvoidObstacles) it runs to the eye from a
    /// [`Follow`](crate::Follow)'s target, so leave the target out of the query. For an
    /// [`Orbit`](crate::Orbit) it runs towards the ground.
    pub ray: Ray3d,
    /// Hits beyond this distance do not matter.
    pub length: f32,
}

/// The game's ray query, or the default one for `Terrain` meshes.
#[derive(Clone, Copy, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[reflect(opaque, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Saved", into = "Saved")]
#[type_path = "bevy_phigs::rigs::rays"]
pub(crate) struct RayQuery {
    system: Option<SystemId<In<Sightline>, Option<f32>>>,
    /// A hash of the system's `Name`. Storing the name itself would keep the rigs from being
    /// `Copy`.
    name: Option<u64>,
}

/// A [`RayQuery`] as a scene stores it.
#[derive(Serialize, Deserialize)]
struct Saved {
    system: Option<u64>,
    name: Option<u64>,
}

impl From<RayQuery> for Saved {
    fn from(query: RayQuery) -> Self {
        Self { system: query.system.map(|system| system.entity().to_bits()), name: query.name }
    }
}

impl From<Saved> for RayQuery {
    fn from(saved: Saved) -> Self {
        let entity = saved.system.and_then(Entity::try_from_bits);
        Self { system: entity.map(SystemId::from_entity), name: saved.name }
    }
}

impl RayQuery {
    pub const MESHES: Self = Self { system: None, name: None };

    pub const fn new(system: SystemId<In<Sightline>, Option<f32>>) -> Self {
        Self { system: Some(system), name: None }
    }

    pub const fn is_custom(self) -> bool {
        self.system.is_some()
    }

    /// The distance to the first hit. A query that cannot run hits nothing.
    pub fn cast(&mut self, world: &mut World, line: Sightline) -> Option<f32> {
        let outcome = match self.find(world) {
            Ok(Some(system)) => world.run_system_with(system, line),
            #[cfg(feature = "terrain")]
            Ok(None) => world.run_system_cached_with(terrain::cast, line),
            #[cfg(not(feature = "terrain"))]
            Ok(None) => Ok(None),
            Err(()) => {
                let cure = "is missing; register a system with the `Name` that it was saved with";
                warn_in(world, "A rig's ray query", line.camera, cure);
                Ok(None)
            }
        };
        let hit = outcome.unwrap_or_else(|error| {
            let cure = format_args!(
                "did not run: {error}. If the rig was loaded from a scene, give the query's entity a \
                 `Name` before saving and loading"
            );
            warn_in(world, "A rig's ray query", line.camera, cure);
            None
        });
        hit.filter(|hit| (0.0..=line.length).contains(hit))
    }

    /// Finds the query's system. After a scene is loaded it is another entity, which is found by
    /// its name.
    fn find(
        &mut self,
        world: &mut World,
    ) -> Result<Option<SystemId<In<Sightline>, Option<f32>>>, ()> {
        let Some(system) = self.system else { return Ok(None) };
        let name = world.get::<Name>(system.entity()).map(digest);
        if self.name.is_some() && self.name != name {
            let mut systems = world.query_filtered::<(Entity, &Name), With<SystemIdMarker>>();
            let found = systems.iter(world).find(|(_, name)| Some(digest(name)) == self.name);
            self.system = Some(SystemId::from_entity(found.ok_or(())?.0));
        } else {
            self.name = name;
        }
        Ok(self.system)
    }
}

/// The FNV-1a hash of a name. Saved scenes hold it, so it must not change with a release of Bevy or
/// of Rust.
fn digest(name: &Name) -> u64 {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    name.bytes().fold(0xcbf2_9ce4_8422_2325, step)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// These are test vectors of the FNV specification.
    #[test]
    fn a_name_has_its_fnv_1a_hash() {
        assert_eq!(digest(&Name::new("a")), 0xaf63_dc4c_8601_ec8c);
        assert_eq!(digest(&Name::new("foobar")), 0x8594_4171_f739_67e8);
    }
}
