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
    let hulls = solids.iter().flat_map(MapSolid::convex_parts).filter_map(Collider::convex_hull);
    let mut body = commands.spawn((MapColliders, RigidBody::Static, ChildOf(loaded.entity)));
    for collider in hulls.chain([Collider::half_space(Vec3::Y)]) {
        body.with_child(collider);
    }
    Ok(())
}
