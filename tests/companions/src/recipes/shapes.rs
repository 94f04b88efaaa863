use bevy_vector_shapes::prelude::*;

fn health_bar(size: Vec2) -> impl Bundle {
    (ShapeBundle::rect(&ShapeConfig::default_3d(), size).insert_3d(), Billboard::default().flat())
}
