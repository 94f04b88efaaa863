use bevy_transform_interpolation::prelude::*;

#[derive(Component)]
#[require(TransformInterpolation)]
struct Hero;

fn plugin(app: &mut App) {
    app.add_plugins(TransformInterpolationPlugin::default()).add_systems(FixedUpdate, walk);
}

fn walk(time: Res<Time>, mut hero: Single<&mut Transform, With<Hero>>) {
    hero.translation.x += 5.0 * time.delta_secs();
}
