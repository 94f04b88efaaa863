use bevy::{camera::RenderTargetInfo, prelude::*};
use bevy_phigs::prelude::*;

pub const SIZE: UVec2 = UVec2::new(800, 600);

/// An app with one camera, on a target of [`SIZE`].
pub struct Stage {
    pub app: App,
    pub camera: Entity,
}

impl Stage {
    pub fn new(view: ViewSpec) -> Self {
        Self::with(PhigsCamera::new(view))
    }

    pub fn with(bundle: impl Bundle) -> Self {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, TransformPlugin, PhigsPlugin));
        let camera = app.world_mut().spawn(bundle).id();
        let mut stage = Self { app, camera };
        stage.resize(SIZE);
        stage
    }

    /// Does what Bevy's renderer does when the target changes, and runs a frame.
    pub fn resize(&mut self, physical_size: UVec2) {
        self.get_mut::<Camera>().computed.target_info =
            Some(RenderTargetInfo { physical_size, scale_factor: 1.0 });
        self.app.update();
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
        self.assert_pixel(world, SIZE.as_vec2() / 2.0);
    }
}
