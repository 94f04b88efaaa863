//! A small scene for one effect, which is judged by what it changes in the picture.
//!
//! A share of the whole picture would hide a small effect that is entirely wrong.

use std::f32::consts::PI;

use bevy::{
    light::{CascadeShadowConfig, CascadeShadowConfigBuilder, cluster::ClusterConfig},
    prelude::*,
};
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    reference::{Eye, FAR, warped},
    render_test::{RenderTest, SIZE, all_views, from_below, usual},
};

/// A change greater than this, in any channel, is part of the effect. So great an error is wrong.
const TOLERANCE: f32 = 12.0;
/// The most wrong pixels, as a percentage of the effect's area.
const LIMIT: f32 = 5.0;

/// These effects are slow, so they are judged in the other views only with `PHIGS_ALL_VIEWS` set.
const USUAL_VIEWS: &[&str] = &["cavalier 315"];

/// Turns the effect on or off, for this camera.
pub type Switch<'a> = &'a dyn Fn(&mut EntityWorldMut, bool);

pub struct EffectScene {
    pub test: RenderTest,
    pub sun: Entity,
    pub eye: Eye,
    /// How the reference's camera clusters its lights.
    pub clusters: ClusterConfig,
    /// How many pictures to average, for an effect that is noisy.
    pub frames: u32,
    root: Entity,
}

impl EffectScene {
    /// There is only a sun, which casts no shadows.
    pub fn new() -> Self {
        let mut test = RenderTest::new();
        let root = test.world().spawn((Transform::default(), Visibility::default())).id();
        let pose = Transform::default().looking_to(vec3(0.6, -0.7, -0.35), Vec3::Y);
        let light = DirectionalLight { illuminance: 2500.0, ..default() };
        let sun = test.world().spawn((light, pose, ChildOf(root))).id();
        Self { test, sun, eye: Eye::Far, clusters: default(), frames: 1, root }
    }

    pub fn sun(&mut self) -> Mut<'_, DirectionalLight> {
        let sun = self.sun;
        self.test.world().get_mut(sun).unwrap()
    }

    pub fn spawn(&mut self, thing: impl Bundle) -> Entity {
        let root = self.root;
        self.test.world().spawn((thing, ChildOf(root))).id()
    }

    pub fn add(
        &mut self,
        mesh: impl Into<Mesh>,
        material: impl Into<StandardMaterial>,
        at: Vec3,
    ) -> Entity {
        let root = self.root;
        self.test.add(mesh, material, at).insert(ChildOf(root)).id()
    }

    pub fn floor(&mut self, side: f32, material: impl Into<StandardMaterial>) {
        self.add(Plane3d::new(Vec3::Y, Vec2::splat(side / 2.0)), material, Vec3::ZERO);
    }

    /// Compares the effect with the reference's, in parallel views with and without F and B.
    pub fn judge(&mut self, effect: &str, extras: impl Bundle + Clone, switch: Switch) {
        let mut failed = Vec::new();
        for (name, view) in
            usual(USUAL_VIEWS, all_views().filter(|(_, view)| view.kind() == ViewKind::Parallel))
        {
            let expected = self.expected(view, extras.clone(), switch);
            keep(&expected, &format!("{effect} {name} reference"));
            // They lean in an oblique camera's space, and cut nothing off the floor.
            for (planes, view) in
                [("", view), (", F and B", view.with_front(22.0).with_back(-22.0))]
            {
                let found = self.change(SIZE, (PhigsCamera::new(view), extras.clone()), switch);
                keep(&found, &format!("{effect} {name}{planes}"));
                let (wrong, area) = compare(&found, &expected);
                let share = 100.0 * wrong as f32 / area as f32;
                println!("effect | {effect} | {name}{planes} | {share:.1} | of {area} pixels");
                assert!(area > 400, "{effect} hardly shows in the reference for {name}");
                if share > LIMIT {
                    failed.push(format!("{name}{planes}: {share:.1}%"));
                }
            }
        }
        assert!(failed.is_empty(), "{effect} is wrong in these shares of its area: {failed:?}");
    }

    /// Turns the scene to face `view`, and gives the reference one cascade round it.
    pub fn expected(&mut self, view: ViewSpec, extras: impl Bundle, switch: Switch) -> Picture {
        let (root, sun) = (self.root, self.sun);
        let turn = Quat::from_rotation_z(if from_below(view) { PI } else { 0.0 });
        let cascade = CascadeShadowConfigBuilder {
            num_cascades: 1,
            minimum_distance: FAR - 25.0,
            maximum_distance: FAR + 25.0,
            ..default()
        };
        self.test.world().entity_mut(root).insert(Transform::from_rotation(turn));
        self.test.world().entity_mut(sun).insert(cascade.build());
        let extras = (extras, self.clusters);
        let change =
            warped(view, self.eye, |size, camera| self.change(size, (camera, extras), switch));
        self.test.world().entity_mut(sun).insert(CascadeShadowConfig::default());
        change
    }

    /// The picture with the effect, less the picture without it.
    pub fn change(&mut self, size: UVec2, camera: impl Bundle, switch: Switch) -> Picture {
        self.test.offscreen.resize(size, 1.0);
        let camera = self.test.camera(camera);
        switch(&mut self.test.world().entity_mut(camera), false);
        let off = self.test.capture();
        switch(&mut self.test.world().entity_mut(camera), true);
        // Frames with the effect are slow, so it is left to settle only if it needs new shaders.
        let pipelines = self.test.offscreen.pipeline_count();
        self.test.offscreen.frame();
        if self.test.offscreen.pipeline_count() != pipelines {
            self.test.offscreen.settle();
        }
        // A larger picture is averaged by being warped, too.
        let frames = (self.frames * SIZE.element_product()).div_ceil(size.element_product());
        let shoot = |_| Picture::new(&self.test.offscreen.capture_next());
        let on: Vec<_> = (0..frames).map(shoot).collect();
        self.test.world().despawn(camera);
        Picture::from_fn(size, |at| {
            on.iter().map(|picture| picture.at(at)).sum::<Vec3>() / on.len() as f32 - off.at(at)
        })
    }
}

/// A switch for an effect that is a component of the camera.
pub fn component<C: Component + Clone>(effect: C) -> impl Fn(&mut EntityWorldMut, bool) {
    move |camera, on| {
        if on {
            camera.insert(effect.clone());
        } else {
            camera.remove::<C>();
        }
    }
}

/// A switch for an effect that is an entity in the scene.
pub fn showing(thing: Entity) -> impl Fn(&mut EntityWorldMut, bool) {
    move |camera, on| {
        let visibility = if on { Visibility::Visible } else { Visibility::Hidden };
        camera.world_scope(|world| {
            world.entity_mut(thing).insert(visibility);
        });
    }
}

/// The number of wrong pixels in the whole picture, and the number that the effect covers.
///
/// The reference was drawn on other pixels and warped, which moves its outlines. So a pixel is
/// compared with the range of the reference within one pixel of it.
pub fn compare(found: &Picture, expected: &Picture) -> (usize, usize) {
    let is_wrong = |&(at, color): &(Vec2, Vec3)| {
        let near = (0..9).map(|i| expected.at(at + ivec2(i % 3 - 1, i / 3 - 1).as_vec2()));
        let (least, most) = (near.clone().reduce(Vec3::min), near.reduce(Vec3::max));
        !color.abs_diff_eq(color.clamp(least.unwrap(), most.unwrap()), TOLERANCE)
    };
    let area = expected.iter().filter(|(_, change)| !change.abs_diff_eq(Vec3::ZERO, TOLERANCE));
    (found.iter().filter(is_wrong).count(), area.count())
}

/// No change is grey.
fn keep(change: &Picture, name: &str) {
    Picture::from_fn(change.size, |at| change.at(at) / 2.0 + 128.0).keep(name);
}
