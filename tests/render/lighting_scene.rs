//! The conformance scene: 49 point and spot lights and a sun, over matte and metal shapes.

use std::f32::consts::PI;

use bevy::{
    light::{
        CascadeShadowConfig, CascadeShadowConfigBuilder, DirectionalLightShadowMap,
        PointLightShadowMap, cluster::GlobalClusterSettings,
    },
    prelude::*,
};
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    reference::{DISTANCE, reference},
    render_test::{RenderTest, from_below},
};

pub struct LightingScene {
    pub test: RenderTest,
    pub root: Entity,
    sun: Entity,
}

impl LightingScene {
    pub fn new() -> Self {
        Self::build(RenderTest::new())
    }

    pub fn build(mut test: RenderTest) -> Self {
        test.world().insert_resource(PointLightShadowMap { size: 256 });
        let root = test.world().spawn((Transform::default(), Visibility::default())).id();
        let surface = |base_color, metallic, perceptual_roughness| StandardMaterial {
            base_color,
            metallic,
            perceptual_roughness,
            ..default()
        };
        let floor = surface(Color::srgb(0.7, 0.7, 0.7), 0.0, 0.5);
        test.add(Plane3d::new(Vec3::Y, Vec2::splat(36.0)), floor, Vec3::ZERO).insert(ChildOf(root));
        let grid = |side: i32, spacing: f32| {
            let middle = (side - 1) as f32 / 2.0;
            (0..side * side).map(move |i| {
                (i, vec3((i % side) as f32 - middle, 0.0, (i / side) as f32 - middle) * spacing)
            })
        };
        for (i, at) in grid(4, 5.0) {
            let color = Color::hsl(i as f32 * 47.0 % 360.0, 0.4, 0.7);
            let material =
                if i % 3 == 0 { surface(color, 1.0, 0.45) } else { surface(color, 0.0, 0.8) };
            let mesh = if (i + i / 4) % 2 == 0 {
                Mesh::from(Sphere::new(1.1))
            } else {
                Cuboid::from_length(1.6).into()
            };
            test.add(mesh, material, at + Vec3::Y * 0.8).insert(ChildOf(root));
        }
        for (i, at) in grid(7, 2.9) {
            let (color, shadow_maps_enabled) =
                (Color::hsl(i as f32 * 83.0 % 360.0, 0.8, 0.6), matches!(i, 24 | 25 | 31));
            let aim = vec3((i as f32).sin(), -1.6, (i as f32 * 2.0).cos());
            let pose = Transform::from_translation(at + Vec3::Y * 2.4).looking_to(aim, Vec3::X);
            let mut light = test.world().spawn((pose, ChildOf(root)));
            if i % 2 == 0 {
                light.insert(PointLight {
                    color,
                    intensity: 90_000.0,
                    range: 4.0,
                    shadow_maps_enabled,
                    ..default()
                });
            } else {
                light.insert(SpotLight {
                    color,
                    intensity: 160_000.0,
                    range: 5.0,
                    outer_angle: 0.6,
                    shadow_maps_enabled,
                    ..default()
                });
            }
        }
        let sun = DirectionalLight { illuminance: 1100.0, shadow_maps_enabled: true, ..default() };
        let pose = Transform::default().looking_to(vec3(0.6, -0.7, -0.35), Vec3::Y);
        let sun = test.world().spawn((sun, pose, ChildOf(root))).id();
        Self { test, root, sun }
    }

    pub fn sun_shadows(&mut self, enabled: bool) {
        self.test.world().get_mut::<DirectionalLight>(self.sun).unwrap().shadow_maps_enabled =
            enabled;
    }

    pub fn clusters_on_the_gpu(&mut self) -> bool {
        self.test.world().resource::<GlobalClusterSettings>().gpu_clustering.is_some()
    }

    /// Turns the scene over for a view from below.
    pub fn face(&mut self, view: ViewSpec) {
        let angle = if from_below(view) { PI } else { 0.0 };
        let root = self.root;
        self.test.world().get_mut::<Transform>(root).unwrap().rotation =
            Quat::from_rotation_z(angle);
    }

    /// The picture from a `PhigsCamera`, with the sun's default cascades.
    pub fn show(&mut self, view: ViewSpec, extras: impl Bundle) -> Picture {
        self.face(view);
        self.test.show(view, extras)
    }

    /// The reference, with its cascades tuned to the scene.
    pub fn reference(&mut self, view: ViewSpec, distance: f32, extras: impl Bundle) -> Picture {
        self.face(view);
        let (sun, parallel) = (self.sun, view.kind() == ViewKind::Parallel);
        if parallel {
            let (minimum_distance, maximum_distance) = (distance - 28.0, distance + 28.0);
            let config = CascadeShadowConfigBuilder {
                num_cascades: 1,
                minimum_distance,
                maximum_distance,
                ..default()
            };
            self.test.world().entity_mut(sun).insert(config.build());
        } else {
            // The picture is a crop of a view over twice as wide, whose shadows would be blurrier.
            self.test.set_shadow_map(4096);
        }
        let picture = reference(&mut self.test, view, distance, extras);
        self.test.world().entity_mut(sun).insert(CascadeShadowConfig::default());
        self.test.world().insert_resource(DirectionalLightShadowMap::default());
        picture
    }

    pub fn pair(&mut self, view: ViewSpec, extras: impl Bundle + Clone) -> [Picture; 2] {
        [self.show(view, extras.clone()), self.reference(view, DISTANCE, extras)]
    }
}
