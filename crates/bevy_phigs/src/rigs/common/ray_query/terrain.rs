//! The default ray query, which casts against the meshes that are marked as [`Terrain`].

use bevy::prelude::*;

use super::Sightline;

/// Makes this entity's mesh, and those of its descendants, the ground for every
/// [`Orbit`](crate::Orbit) that has no [query of its own](crate::Orbit::with_terrain). A default
/// [`AvoidObstacles`](crate::AvoidObstacles) avoids them even if they are hidden.
///
/// Bevy's `MeshRayCast` tries every triangle of a mesh whose box a ray meets, so split a large
/// landscape into tiles. The meshes must stay in the main world, as they do by default.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_hills(commands: &mut Commands, hills: Handle<Mesh>) {
///     commands.spawn((Mesh3d(hills), Terrain));
///     commands.spawn((Orbit::default(), RigBindings::default()));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[type_path = "bevy_phigs::rigs::terrain"]
pub struct Terrain;

/// The distance along a line to the first [`Terrain`] mesh.
pub(crate) fn cast(
    In(line): In<Sightline>,
    mut rays: MeshRayCast,
    marked: Query<(), With<Terrain>>,
    parents: Query<&ChildOf>,
) -> Option<f32> {
    let is_terrain = |entity| {
        std::iter::once(entity).chain(parents.iter_ancestors(entity)).any(|e| marked.contains(e))
    };
    let settings = MeshRayCastSettings::default()
        .with_filter(&is_terrain)
        .with_visibility(RayCastVisibility::Any);
    rays.cast_ray(line.ray, &settings).first().map(|(_, hit)| hit.distance)
}
