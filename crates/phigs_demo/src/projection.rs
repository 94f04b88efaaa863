//! A Bevy projection with a fixed matrix, which tests and benchmarks compare the plugin with.

use bevy::{
    camera::{CameraProjection, SubCameraView},
    math::Vec3A,
    prelude::*,
};

/// Any `clip_from_view` matrix, as a custom projection.
#[derive(Clone, Debug)]
pub struct FixedProjection(pub Mat4);

impl CameraProjection for FixedProjection {
    fn get_clip_from_view(&self) -> Mat4 {
        self.0
    }

    fn get_clip_from_view_for_sub(&self, _sub_view: &SubCameraView) -> Mat4 {
        self.0
    }

    fn update(&mut self, _width: f32, _height: f32) {}

    fn far(&self) -> f32 {
        1e9
    }

    fn get_frustum_corners(&self, z_near: f32, z_far: f32) -> [Vec3A; 8] {
        let corners = [vec2(1.0, -1.0), Vec2::ONE, vec2(-1.0, 1.0), Vec2::NEG_ONE];
        std::array::from_fn(|i| {
            let depth = self.0.project_point3(Vec3::Z * if i < 4 { z_near } else { z_far }).z;
            self.0.inverse().project_point3(corners[i % 4].extend(depth)).into()
        })
    }
}
