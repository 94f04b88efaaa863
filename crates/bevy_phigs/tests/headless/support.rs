//! An app with one camera and no renderer, which the tests step frame by frame.

use std::time::Duration;

use bevy::{
    camera::RenderTargetInfo, ecs::schedule::SingleThreadedExecutor, prelude::*,
    time::TimeUpdateStrategy,
};
use bevy_phigs::prelude::*;

pub const SIZE: UVec2 = UVec2::new(800, 600);

pub const MIDDLE: Vec2 = vec2(400.0, 300.0);

/// One of each family of views, all looking down at the ground.
pub fn families() -> [ViewSpec; 7] {
    [
        ViewSpec::isometric(),
        ViewSpec::cavalier(),
        ViewSpec::military(),
        ViewSpec::leaning_top_down(),
        ViewSpec::three_point(),
        ViewSpec::two_point().with_prp(vec3(0.0, 12.0, 15.0)),
        ViewSpec::one_point().with_prp(vec3(7.0, 12.0, 15.0)),
    ]
}

/// An app with one camera, on a target of [`SIZE`].
pub struct CameraTest {
    pub app: App,
    pub camera: Entity,
}

impl CameraTest {
    pub fn new(view: ViewSpec) -> Self {
        Self::with(PhigsCamera::new(view))
    }

    pub fn with(bundle: impl Bundle) -> Self {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, TransformPlugin, PhigsPlugin));
        // Handing such small systems to other threads would take most of each frame.
        for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
            schedule.set_executor(SingleThreadedExecutor::new());
        }
        let camera = app.world_mut().spawn(bundle).id();
        let mut test = Self { app, camera };
        test.set_rate(60);
        test.resize(SIZE);
        test
    }

    /// Does what Bevy's renderer does when the target changes, and runs a frame.
    pub fn resize(&mut self, physical_size: UVec2) {
        self.get_mut::<Camera>().computed.target_info =
            Some(RenderTargetInfo { physical_size, scale_factor: 1.0 });
        self.app.update();
    }

    pub fn set_rate(&mut self, frames_a_second: u32) {
        let frame = Duration::from_secs(1) / frames_a_second;
        self.app.insert_resource(TimeUpdateStrategy::ManualDuration(frame));
    }

    pub fn run(&mut self, frames: u32) {
        for _ in 0..frames {
            self.app.update();
        }
    }

    /// Runs a frame with this intent.
    pub fn intend(&mut self, set: impl FnOnce(&mut RigIntent)) {
        set(&mut self.get_mut());
        self.app.update();
    }

    pub fn spawn_at(&mut self, position: Vec3) -> Entity {
        self.app.world_mut().spawn(Transform::from_translation(position)).id()
    }

    /// Moves an entity, and runs a frame.
    pub fn place(&mut self, entity: Entity, position: Vec3) {
        self.app.world_mut().get_mut::<Transform>(entity).unwrap().translation = position;
        self.app.update();
    }

    pub fn eye(&self) -> Vec3 {
        self.get::<GlobalTransform>().translation()
    }

    /// The ground under a pixel, by Bevy's own ray.
    pub fn ground(&self, pixel: Vec2) -> Vec3 {
        let ray = self.get::<Camera>().viewport_to_world(self.get(), pixel).unwrap();
        ray.plane_intersection_point(Vec3::ZERO, InfinitePlane3d::new(Vec3::Y)).unwrap()
    }

    pub fn show(&mut self, view: ViewSpec) {
        self.get_mut::<PhigsCamera>().set_view(view);
        self.app.update();
    }

    pub fn get<C: Component>(&self) -> &C {
        self.app.world().get(self.camera).unwrap()
    }

    pub fn get_mut<C: Component<Mutability = bevy::ecs::component::Mutable>>(
        &mut self,
    ) -> Mut<'_, C> {
        self.app.world_mut().get_mut(self.camera).unwrap()
    }

    pub fn entity(&mut self) -> EntityWorldMut<'_> {
        self.app.world_mut().entity_mut(self.camera)
    }

    pub fn ndc(&self, world: Vec3) -> Vec3 {
        self.get::<Camera>().world_to_ndc(self.get(), world).unwrap()
    }

    pub fn pixel(&self, world: Vec3) -> Vec2 {
        self.get::<Camera>().world_to_viewport(self.get(), world).unwrap()
    }

    #[track_caller]
    pub fn assert_pixel(&self, world: Vec3, expected: Vec2) {
        let found = self.pixel(world);
        assert!(found.abs_diff_eq(expected, 0.05), "{world} is at {found}, not {expected}");
    }

    #[track_caller]
    pub fn assert_centered(&self, world: Vec3) {
        self.assert_pixel(world, MIDDLE);
    }
}

#[track_caller]
pub fn assert_near(found: Vec3, expected: Vec3, tolerance: f32) {
    assert!(found.abs_diff_eq(expected, tolerance), "{found} is not {expected}");
}
