//! Drawing all the shadows of one set of render layers as one mesh.

use std::any::TypeId;

use bevy::{
    asset::RenderAssetUsages,
    camera::visibility::{RenderLayers, VisibleEntities},
    image::ImageSampler,
    light::{NotShadowCaster, NotShadowReceiver},
    mesh::PrimitiveTopology,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};

use super::{
    BlobShadow,
    ground::{Column, Polygon},
    receivers::{Caster, Receivers},
    size::{ActorSize, upright_from_world},
};
use crate::{
    camera::view::PhigsView,
    materials::{
        Proxy,
        cut_group::CutEntities,
        extension::{Extended, ExtensionKey, PhigsExtension},
    },
};

/// Bevy sorts transparent meshes by their distance plus their depth bias. With this one, shadows are drawn before
/// glass, blended sprites and silhouettes, none of which they may darken.
const FIRST: f32 = -4.1e9;
/// Over a drop of this many radii, the shadow fades to [`FAINTEST`] of its opacity.
const FADING_DROP: f32 = 8.0;
const FAINTEST: f32 = 0.55;
const TEXTURE_SIZE: u32 = 64;

/// Draws the shadows of the actors on its own render layers that the same cameras leave out.
#[derive(Component, Default)]
#[require(Proxy, NotShadowCaster, NotShadowReceiver)]
pub(super) struct ShadowBatch {
    /// The vertices that its mesh was made from.
    vertices: Vertices,
    /// The cameras that have cut away the storey that its actors are on.
    left_out_by: Vec<Entity>,
}

fn leaving_out(actor: Entity, cameras: &Query<(Entity, &CutEntities)>) -> Vec<Entity> {
    cameras.iter().filter(|(_, gone)| gone.contains(actor)).map(|(camera, _)| camera).collect()
}

/// Keeps one batch for each set of layers that an actor is on, and of cameras that leave it out.
pub(super) fn spawn(
    mut commands: Commands,
    actors: Query<(Entity, &ActorSize), With<BlobShadow>>,
    (batches, cameras): (
        Query<(Entity, &RenderLayers, &ShadowBatch)>,
        Query<(Entity, &CutEntities)>,
    ),
    mut meshes: ResMut<Assets<Mesh>>,
    (mut materials, mut images): (ResMut<Assets<Extended>>, ResMut<Assets<Image>>),
    mut wanted: Local<Vec<(RenderLayers, Vec<Entity>)>>,
) {
    for (actor, size) in &actors {
        // An actor that comes back has its shadow in the same frame.
        for left_out_by in [Vec::new(), leaving_out(actor, &cameras)] {
            if !wanted.iter().any(|it| (&it.0, &it.1) == (&size.layers, &left_out_by)) {
                wanted.push((size.layers.clone(), left_out_by));
            }
        }
    }
    for (entity, layers, batch) in &batches {
        match wanted.iter().position(|it| (&it.0, &it.1) == (layers, &batch.left_out_by)) {
            Some(known) => _ = wanted.swap_remove(known),
            None => commands.entity(entity).try_despawn(),
        }
    }
    for (layers, left_out_by) in wanted.drain(..) {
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
            ShadowBatch { left_out_by, ..default() },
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
#[derive(Default, PartialEq)]
pub(super) struct Vertices {
    positions: Vec<[f32; 3]>,
    uvs: Vec<[f32; 2]>,
    colors: Vec<[f32; 4]>,
}

impl Vertices {
    fn clear(&mut self) {
        self.positions.clear();
        self.uvs.clear();
        self.colors.clear();
    }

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
    batches: Query<(&mut ShadowBatch, &mut Mesh3d, &RenderLayers)>,
    (cameras, cutting): (Query<(&Camera, &PhigsView)>, Query<(Entity, &CutEntities)>),
    mut scene: ParamSet<(Receivers, ResMut<Assets<Mesh>>)>,
    mut events: MessageWriter<AssetEvent<Mesh>>,
    (mut column, mut vertices): (Local<Column>, Local<Vertices>),
) {
    let upright = upright_from_world(&cameras);
    for (mut batch, mut handle, layers) in batches {
        let receivers = scene.p0();
        vertices.clear();
        for (entity, shadow, size, pose, shown) in &actors {
            let scale = pose.scale().abs().max_element();
            let (radius, reach) = (shadow.radius.unwrap_or(size.radius * scale), shadow.reach);
            let is_own =
                size.layers == *layers && leaving_out(entity, &cutting) == batch.left_out_by;
            if shown.get() && is_own && radius > 0.0 && reach > 0.0 {
                let feet = upright * pose.translation() - Vec3::Y * size.depth * scale;
                receivers
                    .collect(&Caster { entity, layers, upright, feet, radius, reach }, &mut column);
                let to_world = |corner: Vec3| upright.inverse() * (feet + corner * radius);
                column.drain_topmost(|polygon| vertices.add(polygon, shadow, to_world));
            }
        }
        // Bevy has already sent this frame's asset events, so its own would have the renderer draw a frame late.
        if batch.vertices != *vertices
            && let Some(mesh) = scene.p1().get_mut_untracked(&handle.0)
        {
            *mesh = vertices.mesh();
            events.write(AssetEvent::Modified { id: handle.id() });
            handle.set_changed();
            std::mem::swap(&mut batch.vertices, &mut vertices);
        }
    }
}

/// Takes each batch out of the pictures of the cameras that leave its actors out.
pub(super) fn cull(
    batches: Query<(Entity, &ShadowBatch)>,
    mut cameras: Query<&mut VisibleEntities>,
) {
    for (entity, batch) in &batches {
        for &camera in &batch.left_out_by {
            if let Ok(mut visible) = cameras.get_mut(camera) {
                visible.get_mut(TypeId::of::<Mesh3d>()).retain(|&mesh| mesh != entity);
            }
        }
    }
}
