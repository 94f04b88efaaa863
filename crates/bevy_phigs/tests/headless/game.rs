//! A test app as a game has it: 1280×720, with a hero and a level.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::support::*;

pub const WIDE: Vec2 = vec2(1280.0, 720.0);
pub const LEVEL: Rect = Rect { min: Vec2::splat(-50.0), max: Vec2::splat(50.0) };

impl CameraTest {
    pub fn wide(bundle: impl Bundle) -> Self {
        let mut test = Self::with(bundle);
        test.resize(WIDE.as_uvec2());
        test
    }

    /// A camera that has followed a hero at the origin for a frame.
    pub fn chasing(view: ViewSpec, rig: impl FnOnce(Entity) -> Follow) -> (Self, Entity) {
        let mut test = Self::wide(PhigsCamera::new(view));
        let hero = test.spawn_at(Vec3::ZERO);
        test.entity().insert(rig(hero));
        test.run(1);
        (test, hero)
    }

    pub fn world(&mut self) -> &mut World {
        self.app.world_mut()
    }

    pub fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.world().spawn(bundle).id()
    }

    pub fn on<C: Component<Mutability = bevy::ecs::component::Mutable>>(
        &mut self,
        entity: Entity,
    ) -> Mut<'_, C> {
        self.world().get_mut(entity).unwrap()
    }

    pub fn pause(&mut self, paused: bool) {
        let mut time = self.world().resource_mut::<Time<Virtual>>();
        if paused { time.pause() } else { time.unpause() }
    }

    pub fn center(&self) -> Vec3 {
        self.get::<PhigsView>().matrices().center()
    }

    pub fn height(&self) -> f32 {
        self.get::<PhigsView>().spec().window().size().y
    }

    /// The ground under the corners of the picture, by Bevy's own rays.
    pub fn corners(&self) -> [Vec2; 4] {
        let size = self.get::<Camera>().logical_viewport_size().unwrap();
        [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(|corner| self.ground(corner * size).xz())
    }

    /// How far the visible ground reaches beyond `area`. It is negative inside.
    pub fn overhang(&self, area: Rect) -> f32 {
        let beyond = |p: Vec2| (p - area.max).max(area.min - p).max_element();
        self.corners().map(beyond).into_iter().fold(f32::MIN, f32::max)
    }

    pub fn shows(&self, point: Vec3) -> bool {
        let ndc = self.get::<Camera>().world_to_ndc(self.get(), point);
        ndc.is_some_and(|ndc| ndc.xy().abs().max_element() <= 1.0 && (0.0..=1.0).contains(&ndc.z))
    }

    pub fn picture(&self) -> Picture {
        Picture::of(self.app.world(), self.camera)
    }

    /// Runs frames, and returns the most that the picture moves in any of them.
    pub fn fastest(&mut self, frames: u32) -> f32 {
        let moves = (0..frames).map(|_| {
            let before = self.picture();
            self.run(1);
            before.distance(&self.picture())
        });
        moves.fold(0.0, f32::max)
    }
}

/// What Bevy's camera shows.
pub struct Picture {
    camera: Camera,
    pose: GlobalTransform,
    center: Vec3,
}

impl Picture {
    pub fn of(world: &World, camera: Entity) -> Self {
        let entity = world.entity(camera);
        Self {
            camera: entity.get::<Camera>().unwrap().clone(),
            pose: *entity.get().unwrap(),
            center: entity.get::<PhigsView>().unwrap().matrices().center(),
        }
    }

    /// The furthest that anything moves between the two, in heights of the picture. It looks along
    /// nine rays, as far off as the window's centre and a window's height beyond.
    pub fn distance(&self, other: &Self) -> f32 {
        let size = self.camera.logical_viewport_size().unwrap();
        let probe = |pixel: Vec2| {
            let ray = self.camera.viewport_to_world(&self.pose, pixel).unwrap();
            let forward = self.pose.forward();
            let distance = (self.center - ray.origin).dot(*forward) / ray.direction.dot(*forward);
            (ray.get_point(distance), ray.direction)
        };
        let height = probe(Vec2::ZERO).0.distance(probe(size * Vec2::Y).0);
        let pixels = (0..9).map(|i| vec2((i % 3) as f32, (i / 3) as f32) * size / 2.0);
        let moves = pixels.flat_map(|pixel| {
            let (point, away) = probe(pixel);
            [point, point + away * height].map(|point| {
                let ndc = other.camera.world_to_ndc(&other.pose, point).unwrap_or(Vec3::INFINITY);
                ((ndc.xy() * vec2(0.5, -0.5) + 0.5) * size).distance(pixel) / size.y
            })
        });
        moves.fold(0.0, f32::max)
    }
}
