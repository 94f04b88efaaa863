//! Drawing all the shadows of one set of render layers as one mesh.

use bevy::{
    asset::RenderAssetUsages,
    camera::{
        primitives::{Frustum, Sphere},
        visibility::RenderLayers,
    },
    image::ImageSampler,
    light::{NotShadowCaster, NotShadowReceiver},
    mesh::PrimitiveTopology,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};

use super::{
    BlobShadow,
    ground::{Column, Polygon},
    size::{ActorSize, upright_from_world},
};
use crate::{
    camera::view::PhigsView,
    geometry::{Geometry, bounds::Box3, drawn::Materials},
    materials::{
        Proxy,
        extension::{Extended, ExtensionKey, PhigsExtension},
    },
};

/// Bevy sorts transparent meshes by their distance plus their depth bias. With this one, shadows are drawn before
/// glass, blended sprites and silhouettes, none of which they may darken.
const FIRST: f32 = -4.1e9;
// These lengths are in radii of the shadow.
/// The shadow climbs this far above the feet, onto a slope or the next step.
const CLIMB: f32 = 1.0;
/// Over this drop, the shadow fades to [`FAINTEST`] of its opacity.
const FADING_DROP: f32 = 8.0;
const FAINTEST: f32 = 0.55;
const TEXTURE_SIZE: u32 = 64;

/// Marks the entity that draws the shadows of the actors on its own render layers.
#[derive(Component)]
#[require(Proxy, NotShadowCaster, NotShadowReceiver)]
pub(super) struct ShadowBatch;

/// Keeps one batch for each set of layers that an actor is on.
pub(super) fn spawn(
    mut commands: Commands,
    actors: Query<&ActorSize, With<BlobShadow>>,
    batches: Query<(Entity, &RenderLayers), With<ShadowBatch>>,
    mut meshes: ResMut<Assets<Mesh>>,
    (mut materials, mut images): (ResMut<Assets<Extended>>, ResMut<Assets<Image>>),
    mut wanted: Local<Vec<RenderLayers>>,
) {
    for actor in &actors {
        if !wanted.contains(&actor.layers) {
            wanted.push(actor.layers.clone());
        }
    }
    for (batch, _) in batches.iter().filter(|(_, layers)| !wanted.contains(layers)) {
        commands.entity(batch).try_despawn();
    }
    for layers in wanted.drain(..).filter(|it| batches.iter().all(|(_, layers)| layers != it)) {
        let base = StandardMaterial {
            base_color: Color::BLACK,
            base_color_texture: Some(images.add(blob())),
            alpha_mode: AlphaMode::Blend,
            unlit: true,
            depth_bias: FIRST,
            ..default()
        };
        let key = ExtensionKey { is_decal: true, ..default() };
        let extension = PhigsExtension { group: default(), key };
        let material = MeshMaterial3d(materials.add(Extended { base, extension }));
        commands.spawn((
            ShadowBatch,
            Mesh3d(meshes.add(Vertices::default().mesh())),
            material,
            layers,
        ));
    }
}

/// A disc whose alpha is 1 in its middle, and falls smoothly to 0 at its rim.
fn blob() -> Image {
    let texel = |index: u32| {
        let at = uvec2(index % TEXTURE_SIZE, index / TEXTURE_SIZE).as_vec2();
        let distance = (at * 2.0 / (TEXTURE_SIZE - 1) as f32 - 1.0).length();
        let alpha = EaseFunction::SmoothStep.sample_clamped((1.0 - distance) * 2.0);
        [255, 255, 255, (alpha * 255.0).round() as u8]
    };
    let mut image = Image::new(
        Extent3d { width: TEXTURE_SIZE, height: TEXTURE_SIZE, depth_or_array_layers: 1 },
        TextureDimension::D2,
        (0..TEXTURE_SIZE * TEXTURE_SIZE).flat_map(texel).collect(),
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::default(),
    );
    image.sampler = ImageSampler::linear();
    image
}

/// The triangles of a batch.
#[derive(Default)]
pub(super) struct Vertices {
    positions: Vec<[f32; 3]>,
    uvs: Vec<[f32; 2]>,
    colors: Vec<[f32; 4]>,
}

impl Vertices {
    fn mesh(&self) -> Mesh {
        // Bevy cannot upload a mesh with no vertices, so an empty one gets a triangle of no size.
        fn padded<T: Clone + Default>(values: &[T]) -> Vec<T> {
            if values.is_empty() { vec![T::default(); 3] } else { values.to_vec() }
        }
        Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, padded(&self.positions))
            .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, padded(&self.uvs))
            .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, padded(&self.colors))
    }

    fn add(&mut self, polygon: &Polygon, shadow: &BlobShadow, to_world: impl Fn(Vec3) -> Vec3) {
        for corner in polygon[1..].windows(2).flat_map(|edge| [polygon[0], edge[0], edge[1]]) {
            let drop = (-corner.y).max(0.0);
            let fading = 1f32.lerp(FAINTEST, (drop / FADING_DROP).min(1.0));
            let ending = (4.0 * (1.0 - drop / shadow.reach)).clamp(0.0, 1.0);
            self.positions.push(to_world(corner).into());
            self.uvs.push((corner.xz() * 0.5 + 0.5).into());
            self.colors.push([1.0, 1.0, 1.0, (shadow.opacity * fading * ending).clamp(0.0, 1.0)]);
        }
    }
}

/// Works out the shadows of each batch, and stores them as its mesh.
pub(super) fn fill(
    actors: Query<(Entity, &BlobShadow, &ActorSize, &GlobalTransform, &InheritedVisibility)>,
    mut batches: Query<(&mut Mesh3d, &RenderLayers), With<ShadowBatch>>,
    (cameras, frusta): (Query<(&Camera, &PhigsView)>, Query<(&Camera, &Frustum), With<Camera3d>>),
    (parents, layers_of, materials): (Query<&ChildOf>, Query<&RenderLayers>, Materials),
    mut scene: ParamSet<(Geometry, ResMut<Assets<Mesh>>)>,
    mut events: MessageWriter<AssetEvent<Mesh>>,
    mut column: Local<Column>,
) {
    let upright = upright_from_world(&cameras);
    for (mut handle, layers) in &mut batches {
        let (geometry, mut vertices) = (scene.p0(), Vertices::default());
        for (actor, shadow, size, pose, shown) in &actors {
            let scale = pose.scale().abs().max_element();
            let radius = shadow.radius.unwrap_or(size.radius * scale);
            if !(shown.get() && size.layers == *layers && radius > 0.0 && shadow.reach > 0.0) {
                continue;
            }
            let feet = upright * pose.translation() - Vec3::Y * size.depth * scale;
            let (min, max) = (vec3(-1.0, -shadow.reach.min(1e6), -1.0), vec3(1.0, CLIMB, 1.0));
            let bounds = Box3 { min: feet + min * radius, max: feet + max * radius };
            let center = (upright.inverse() * bounds.center()).into();
            let ball = Sphere { center, radius: bounds.size().length() / 2.0 };
            let sees = |(camera, frustum): (&Camera, &Frustum)| {
                camera.is_active && frustum.intersects_sphere(&ball, false)
            };
            if !(ball.center.is_finite() && frusta.iter().any(sees)) {
                continue;
            }

            // Another actor is ground only for one who is above it, as a crate is for a hero who stands on it.
            let is_ground = |mesh: Entity| {
                let lineage = || [mesh].into_iter().chain(parents.iter_ancestors(mesh));
                let is_below = || {
                    let top = geometry
                        .index
                        .bounds(mesh)
                        .map(|it| (upright * it.max).y.max((upright * it.min).y));
                    top.is_some_and(|top| top < feet.y + 0.05 * radius)
                };
                lineage().all(|it| it != actor)
                    && geometry.index.is_rigid(mesh)
                    && (!lineage().any(|it| actors.contains(it)) || is_below())
                    && materials.is_drawn(mesh)
                    && (layers_of.get(mesh).unwrap_or_default().intersects(layers)
                        || !layers_of.contains(mesh))
            };
            let region =
                bounds.planes().map(|plane| (upright.inverse() * plane.xyz()).extend(plane.w));
            for mesh in geometry.meshes_in(&region, is_ground) {
                mesh.triangles_in(&region, |corners| {
                    let [a, b, c] = corners.map(|corner| (upright * corner - feet) / radius);
                    column.add(
                        mesh.entity,
                        if mesh.is_mirrored() { [a, c, b] } else { [a, b, c] },
                        CLIMB,
                    );
                });
            }
            let to_world = |corner: Vec3| upright.inverse() * (feet + corner * radius);
            column.drain_topmost(|polygon| vertices.add(polygon, shadow, to_world));
        }

        // Bevy has already sent this frame's asset events, so its own would have the renderer draw a frame late.
        if let Some(mesh) = scene.p1().get_mut_untracked(&handle.0) {
            *mesh = vertices.mesh();
            events.write(AssetEvent::Modified { id: handle.id() });
            handle.set_changed();
        }
    }
}
