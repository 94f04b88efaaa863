use bevy_phigs_tiled::{MapGrid, MapLoaded, MapSolid};
use bevy_rapier3d::prelude::*;

#[derive(Component)]
struct MapCollider;

fn add_colliders(
    loaded: On<MapLoaded>,
    mut commands: Commands,
    grids: Query<&MapGrid>,
    old: Query<(Entity, &ChildOf), With<MapCollider>>,
) -> Result {
    for (collider, _) in old.iter().filter(|(_, parent)| parent.0 == loaded.entity) {
        commands.entity(collider).despawn();
    }
    let solids = grids.get(loaded.entity)?.solids();
    let parts = solids.iter().flat_map(MapSolid::convex_parts);
    let hulls = parts.filter_map(|points| Collider::convex_hull(&points));
    for collider in hulls.chain(Collider::halfspace(Vec3::Y)) {
        commands.spawn((MapCollider, collider, Transform::IDENTITY, ChildOf(loaded.entity)));
    }
    Ok(())
}
