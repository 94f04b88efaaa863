use avian3d::prelude::*;
use bevy_phigs_tiled::{MapGrid, MapLoaded, MapSolid};

#[derive(Component)]
struct MapColliders;

fn add_colliders(
    loaded: On<MapLoaded>,
    mut commands: Commands,
    grids: Query<&MapGrid>,
    old: Query<(Entity, &ChildOf), With<MapColliders>>,
) -> Result {
    for (body, _) in old.iter().filter(|(_, parent)| parent.0 == loaded.entity) {
        commands.entity(body).despawn();
    }
    let solids = grids.get(loaded.entity)?.solids();
    let parts = solids.iter().flat_map(MapSolid::convex_parts);
    let hulls = parts.map(|points| ColliderConstructor::ConvexHull { points });
    let mut body = commands.spawn((MapColliders, RigidBody::Static, ChildOf(loaded.entity)));
    for collider in hulls.chain([ColliderConstructor::HalfSpace { outward_normal: Vec3::Y }]) {
        body.with_child(collider);
    }
    Ok(())
}
