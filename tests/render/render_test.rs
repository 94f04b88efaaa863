//! An offscreen app, the views under test, and the verdict.

use std::{env, f32::consts::FRAC_PI_4};

use bevy::{
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    light::DirectionalLightShadowMap,
    picking::{
        hover::HoverMap,
        pointer::{Location, PointerId, PointerLocation},
    },
    prelude::*,
};
use bevy_phigs::{Correction, Corrections, prelude::*};
use phigs_demo::Offscreen;

use crate::picture::Picture;

pub const SIZE: UVec2 = uvec2(256, 256);
/// The most wrong pixels, as a percentage of those away from edges.
pub const LIMIT: f32 = 0.5;

/// Keeps the views that have these names, or all of them if `PHIGS_ALL_VIEWS` is set.
pub fn usual(
    names: &'static [&'static str],
    views: impl Iterator<Item = (&'static str, ViewSpec)>,
) -> impl Iterator<Item = (&'static str, ViewSpec)> {
    let keeps_all = env::var_os("PHIGS_ALL_VIEWS").is_some();
    views.filter(move |(name, _)| keeps_all || names.contains(name))
}

/// One view of each family, or [`all_views`].
pub fn views() -> impl Iterator<Item = (&'static str, ViewSpec)> {
    usual(&["isometric", "cavalier 135", "leaning", "off-axis"], all_views())
}

/// One preset of each family, or all of them.
pub fn presets() -> impl Iterator<Item = (&'static str, ViewSpec)> {
    usual(&["isometric", "cabinet", "military", "three_point"], ViewSpec::presets())
}

/// Each is 16 units high and centred on the origin.
pub fn all_views() -> impl Iterator<Item = (&'static str, ViewSpec)> {
    let cavalier = |quadrant: f32| ViewSpec::oblique(FRAC_PI_4 * (2.0 * quadrant - 1.0), 1.0);
    let off_axis = ViewSpec::one_point().with_prp(vec3(9.0, 10.0, 14.0));
    [
        ("isometric", ViewSpec::isometric()),
        ("cavalier 45", cavalier(1.0)),
        ("cavalier 135", cavalier(2.0)),
        ("cavalier 225", cavalier(3.0)),
        ("cavalier 315", cavalier(4.0)),
        ("cabinet", ViewSpec::cabinet()),
        ("military", ViewSpec::military()),
        ("three-quarter", ViewSpec::three_quarter()),
        ("leaning", ViewSpec::leaning_top_down()),
        ("depth scale 2", ViewSpec::oblique(FRAC_PI_4, 2.0)),
        ("off-axis", off_axis),
    ]
    .into_iter()
    .map(|(name, view)| (name, view.with_height(16.0)))
}

pub fn parallel_views() -> impl Iterator<Item = (&'static str, ViewSpec)> {
    views().filter(|(_, view)| view.kind() == ViewKind::Parallel)
}

/// Where `view` puts a point, in pixels from the top left of a picture that is exactly its window.
pub fn pixel(view: ViewSpec, point: Vec3, size: UVec2) -> Vec2 {
    let npc = view.project(point).unwrap();
    vec2(npc.x, 1.0 - npc.y) * size.as_vec2()
}

/// The point of the plane y = 0 that `view` draws at a pixel of a [`SIZE`] picture.
pub fn ground_at(view: ViewSpec, at: Vec2) -> Vec3 {
    let share = at / SIZE.as_vec2();
    let [a, b] = [0.5, 0.9].map(|z| view.unproject(vec3(share.x, 1.0 - share.y, z)).unwrap());
    a.lerp(b, a.y / (a.y - b.y))
}

/// Whether the view looks up at the plane y = 0.
pub fn from_below(view: ViewSpec) -> bool {
    view.matrices().unwrap().prp().y < 0.0
}

pub struct RenderTest {
    pub offscreen: Offscreen,
    /// Extra frames before each picture, for effects that build up.
    pub warm_up: u32,
}

impl RenderTest {
    pub fn new() -> Self {
        Self::with(PhigsPlugin)
    }

    pub fn with<M>(plugins: impl bevy::app::Plugins<M>) -> Self {
        let mut app = Offscreen::app(SIZE, false);
        app.add_plugins(plugins).insert_resource(ClearColor(Color::BLACK));
        // This shows which tests need a correction, as in `PHIGS_WITHOUT=Skybox`.
        if let Ok(name) = env::var("PHIGS_WITHOUT")
            && let Some(mut corrections) = app.world_mut().get_resource_mut::<Corrections>()
        {
            let found = Correction::all().find(|correction| format!("{correction:?}") == name);
            corrections.set_enabled(found.expect("PHIGS_WITHOUT names a `Correction`"), false);
        }
        let mut offscreen = Offscreen::start(app);
        offscreen.frame();
        Self { offscreen, warm_up: 0 }
    }

    pub fn world(&mut self) -> &mut World {
        self.offscreen.app.world_mut()
    }

    pub fn add(
        &mut self,
        mesh: impl Into<Mesh>,
        material: impl Into<StandardMaterial>,
        at: Vec3,
    ) -> EntityWorldMut<'_> {
        let world = self.world();
        let (mesh, material) = (world.add_asset::<Mesh>(mesh), world.add_asset(material));
        let material = MeshMaterial3d::<StandardMaterial>(material);
        world.spawn((Mesh3d(mesh), material, Transform::from_translation(at)))
    }

    /// A camera that draws colours as they are. `camera` may override that.
    pub fn camera(&mut self, camera: impl Bundle) -> Entity {
        let plain = (Camera3d::default(), Msaa::Off, Tonemapping::None, DebandDither::Disabled);
        self.world().spawn(plain).insert(camera).id()
    }

    pub fn capture(&mut self) -> Picture {
        if self.warm_up > 0 {
            (0..self.warm_up).for_each(|_| self.offscreen.frame());
            return Picture::new(&self.offscreen.capture());
        }
        self.with_coarse_shadows(|test| test.offscreen.settle());
        Picture::new(&self.offscreen.capture_next())
    }

    /// Runs frames whose pictures do not matter. On a software device, a sun's shadow maps take most of a frame.
    pub fn with_coarse_shadows(&mut self, frames: impl FnOnce(&mut Self)) {
        let size = self.world().resource::<DirectionalLightShadowMap>().size;
        self.set_shadow_map(64);
        frames(self);
        self.set_shadow_map(size);
    }

    pub fn set_shadow_map(&mut self, size: usize) {
        self.world().insert_resource(DirectionalLightShadowMap { size });
    }

    /// The picture from a camera that exists only for it.
    pub fn shoot(&mut self, size: UVec2, camera: impl Bundle) -> Picture {
        self.offscreen.resize(size, 1.0);
        let camera = self.camera(camera);
        let picture = self.capture();
        self.world().despawn(camera);
        picture
    }

    pub fn show(&mut self, view: ViewSpec, extras: impl Bundle) -> Picture {
        self.shoot(SIZE, (PhigsCamera::new(view), extras))
    }

    /// The same with Bevy's default MSAA, tone mapping and dither.
    pub fn show_by_default(&mut self, view: ViewSpec, extras: impl Bundle) -> Picture {
        self.offscreen.resize(SIZE, 1.0);
        let camera = self.world().spawn((PhigsCamera::new(view), extras)).id();
        let picture = self.capture();
        self.world().despawn(camera);
        picture
    }

    /// The entities that Bevy's picking finds under a pointer at a place in the picture.
    pub fn hovered_at(&mut self, position: Vec2) -> Vec<Entity> {
        let (pointer, target) = (PointerId::Touch(7), self.offscreen.target().normalize(None));
        let location = PointerLocation::new(Location { target: target.unwrap(), position });
        let finger = self.world().spawn((pointer, location)).id();
        self.world().run_schedule(PreUpdate);
        let hovered = self.world().resource::<HoverMap>()[&pointer].keys().copied().collect();
        self.world().despawn(finger);
        hovered
    }
}

pub fn unlit(color: Vec3) -> StandardMaterial {
    let base_color = Color::srgb_from_array((color / 255.0).to_array());
    StandardMaterial { base_color, unlit: true, cull_mode: None, ..default() }
}

/// Compares the two pictures that `pair` gives for an oblique and an off-axis view, or for all, and prints the figures.
pub fn conform(feature: &str, pair: impl FnMut(ViewSpec) -> [Picture; 2]) {
    conform_in(usual(&["cavalier 135", "off-axis"], all_views()), feature, pair);
}

/// The same, in these views.
pub fn conform_in(
    views: impl Iterator<Item = (&'static str, ViewSpec)>,
    feature: &str,
    mut pair: impl FnMut(ViewSpec) -> [Picture; 2],
) {
    let mut failed = Vec::new();
    for (name, view) in views {
        let [picture, reference] = pair(view);
        picture.keep(&format!("{feature} {name}"));
        reference.keep(&format!("{feature} {name} reference"));
        let mismatch = picture.mismatch(&reference);
        println!("conformance | {feature} | {name} | {mismatch:.2}");
        if mismatch > LIMIT {
            failed.push((name, mismatch));
        }
    }
    assert!(failed.is_empty(), "{feature} is wrong in these percentages of pixels: {failed:?}");
}
