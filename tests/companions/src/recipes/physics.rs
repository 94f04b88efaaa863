use avian3d::prelude::*;

fn hero() -> impl Bundle {
    (RigidBody::Dynamic, Collider::sphere(0.5), TransformInterpolation)
}

/// Hits only static bodies, so the hero is never in the camera's way.
fn hit_level(
    In(line): In<Sightline>,
    space: SpatialQuery,
    colliders: Query<&ColliderOf, Without<Sensor>>,
    bodies: Query<&RigidBody>,
) -> Option<f32> {
    let body = |collider| bodies.get(colliders.get(collider).ok()?.body).ok();
    let is_level = |collider| body(collider).is_some_and(RigidBody::is_static);
    let (ray, all) = (line.ray, SpatialQueryFilter::default());
    let hit =
        space.cast_ray_predicate(ray.origin, ray.direction, line.length, true, &all, &is_level);
    hit.map(|hit| hit.distance)
}

fn chase_camera(commands: &mut Commands, hero: Entity) -> impl Bundle + use<> {
    (Follow::behind(hero, 6.0, 2.5), AvoidObstacles::new(commands.register_system(hit_level)))
}

fn strategy_camera(commands: &mut Commands) -> impl Bundle + use<> {
    (Orbit::default().with_terrain(commands.register_system(hit_level)), RigBindings::default())
}
