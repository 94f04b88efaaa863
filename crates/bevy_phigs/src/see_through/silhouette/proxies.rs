//! Spawning the three proxies that draw the passes of a silhouette, for each of its meshes.

use bevy::{
    camera::visibility::RenderLayers,
    ecs::entity::EntityHashMap,
    light::NotShadowCaster,
    math::Affine2,
    mesh::{morph::MeshMorphWeights, skinning::SkinnedMesh},
    prelude::*,
    render::render_resource::Face,
};

use super::Silhouette;
use crate::{
    geometry::drawn::Materials,
    materials::{
        Proxy,
        compilation::{Compilation, Spawned},
        cut_group::CutGroup,
        extension::{Extended, ExtensionKey, Pass, PhigsExtension},
    },
    sprites::{instances::Instances, material::SpriteMaterial},
};

/// The depth bias of the first pass. Bevy sorts transparent meshes by their distance plus their
/// depth bias, so this one is drawn before them all. Every bias this low converts to the same
/// `i32`, so the passes share their pipelines.
const FIRST: f32 = -4e9;
/// The difference in depth bias between two passes. It is far more than any distance in a scene.
const STEP: f32 = 65_536.0;

/// Marks a proxy that draws one pass of a silhouette.
#[derive(Component)]
#[require(Proxy, NotShadowCaster)]
pub(super) struct SilhouetteOf {
    /// The mesh or sprite whose shape it has.
    pub part: Entity,
    /// The silhouette's colour. It is transparent until the pipelines of all three passes have
    /// compiled, as two passes alone would draw wrongly.
    pub color: Color,
}

/// What the proxies of a mesh were made from.
#[derive(PartialEq)]
struct Source {
    owner: Entity,
    mesh: AssetId<Mesh>,
    cut_out: Option<(Handle<Image>, f32, Affine2)>,
    cull_mode: Option<Face>,
    sprite: Option<AssetId<Extended<SpriteMaterial>>>,
    layers: Option<RenderLayers>,
    joints: Option<Vec<Entity>>,
    has_morphs: bool,
}

/// The proxies that draw the silhouette of one mesh.
struct Passes {
    source: Source,
    proxies: [Entity; 3],
    /// When the proxies were spawned, until their pipelines have compiled.
    compiling: Option<Spawned>,
}

/// The passes of each mesh that has a silhouette.
#[derive(Resource, Default)]
pub(super) struct Silhouettes(EntityHashMap<Passes>);

pub(super) fn any(made: Res<Silhouettes>, wanted: Query<(), With<Silhouette>>) -> bool {
    !(made.0.is_empty() && wanted.is_empty())
}

type Parts<'a> = (
    &'a Mesh3d,
    Option<&'a MeshMaterial3d<Extended<SpriteMaterial>>>,
    Option<&'a RenderLayers>,
    Option<&'a SkinnedMesh>,
    Option<&'a MeshMorphWeights>,
);

/// Spawns, updates and despawns proxies, so that each mesh under a [`Silhouette`] has its three.
pub(super) fn spawn(
    mut commands: Commands,
    mut made: ResMut<Silhouettes>,
    owners: Query<(Entity, &Silhouette)>,
    (children, parents): (Query<&Children>, Query<&ChildOf>),
    meshes: Query<Parts>,
    mut proxies: Query<(&mut SilhouetteOf, Option<&MeshMaterial3d<Extended>>)>,
    (materials, compilation): (Materials, Res<Compilation>),
    mut for_meshes: ResMut<Assets<Extended>>,
    mut for_sprites: ResMut<Assets<Extended<SpriteMaterial>>>,
    (mut instances, mut images): (ResMut<Instances>, ResMut<Assets<Image>>),
) {
    let mut old = std::mem::take(&mut made.0);
    for (owner, silhouette) in &owners {
        for part in children.iter_descendants(owner).chain([owner]) {
            let Ok((mesh, sprite, layers, skin, morphs)) = meshes.get(part) else { continue };
            let mut lineage = [part].into_iter().chain(parents.iter_ancestors(part));
            let is_nearest = lineage.find(|&above| owners.contains(above)) == Some(owner);
            let is_loading = sprite.is_some_and(|sprite| !for_sprites.contains(sprite));
            if !is_nearest || is_loading || !materials.is_drawn(part) {
                continue;
            }
            let source = Source {
                owner,
                mesh: mesh.id(),
                cut_out: materials.standard(part).and_then(cut_out),
                cull_mode: materials.standard(part).and_then(|own| own.cull_mode),
                sprite: sprite.map(|sprite| sprite.id()),
                layers: layers.cloned(),
                joints: skin.map(|skin| skin.joints.clone()),
                has_morphs: morphs.is_some(),
            };
            let is_current = |it: &Passes| {
                it.source == source && it.proxies.iter().all(|&it| proxies.contains(it))
            };
            if old.get(&part).is_some_and(is_current)
                && let Some(mut passes) = old.remove(&part)
            {
                passes.compiling.take_if(|spawned| compilation.has_ours_for(*spawned));
                let color = if passes.compiling.is_some() { Color::NONE } else { silhouette.color };
                for proxy in passes.proxies {
                    let Ok((mut proxy, material)) = proxies.get_mut(proxy) else { continue };
                    if std::mem::replace(&mut proxy.color, color) != color
                        && let Some(mut material) = material.and_then(|it| for_meshes.get_mut(it))
                    {
                        material.base.base_color = color;
                    }
                }
                made.0.insert(part, passes);
                continue;
            }

            // A part that is added or changed in play mostly has the pipelines of those before it.
            let mut known = old.values().chain(made.0.values());
            let is_shown = known.any(|it| it.source.owner == owner && it.compiling.is_none());
            let since = old.get(&part).and_then(|last| last.compiling).unwrap_or(compilation.now());
            let compiling =
                Some(since).filter(|&since| !is_shown && !compilation.has_ours_for(since));
            let color = if compiling.is_some() { Color::NONE } else { silhouette.color };
            let proxies = [Pass::Mask, Pass::Paint, Pass::Restore].map(|pass| {
                let mut proxy = commands.spawn((SilhouetteOf { part, color }, mesh.clone()));
                proxy.insert(layers.cloned().unwrap_or_default());
                skin.map(|skin| proxy.insert(skin.clone()));
                morphs.map(|morphs| proxy.insert(morphs.clone()));
                // Each owner has its three passes to itself, so one silhouette shows through another.
                let depth_bias = FIRST + (owner.index_u32() % 4096 * 3 + pass as u32) as f32 * STEP;
                let key = ExtensionKey { cut: None, silhouette: Some(pass) };
                if let Some(own) = sprite.and_then(|sprite| for_sprites.get(sprite)) {
                    let slot = instances.allocate(&mut images);
                    let base = own.base.for_silhouette(instances.texture(&slot), depth_bias);
                    let extension = PhigsExtension { group: own.extension.group, key };
                    proxy.insert((
                        MeshMaterial3d(for_sprites.add(Extended { base, extension })),
                        slot.tag(),
                        slot,
                    ));
                } else {
                    let base = source.material(color, depth_bias);
                    let extension = PhigsExtension { group: CutGroup::default(), key };
                    proxy.insert(MeshMaterial3d(for_meshes.add(Extended { base, extension })));
                }
                proxy.id()
            });
            made.0.insert(part, Passes { source, proxies, compiling });
        }
    }
    for proxy in old.values().flat_map(|passes| passes.proxies) {
        if let Ok(mut proxy) = commands.get_entity(proxy) {
            proxy.try_despawn();
        }
    }
}

/// The texture that gives a material its outline, with the alpha that counts as solid.
fn cut_out(material: &StandardMaterial) -> Option<(Handle<Image>, f32, Affine2)> {
    let cutoff = match material.alpha_mode {
        AlphaMode::Opaque => return None,
        AlphaMode::Mask(cutoff) => cutoff / material.base_color.alpha().max(1e-6),
        _ => 0.5,
    };
    Some((material.base_color_texture.clone()?, cutoff, material.uv_transform))
}

impl Source {
    fn material(&self, base_color: Color, depth_bias: f32) -> StandardMaterial {
        let (alpha_mode, cull_mode) = (AlphaMode::Blend, self.cull_mode);
        let mut base =
            StandardMaterial { base_color, alpha_mode, cull_mode, depth_bias, ..default() };
        // Bevy passes no cut-off for a blended material, so `silhouette.wgsl` reads it from `metallic`.
        if let Some((texture, cutoff, uv_transform)) = self.cut_out.clone() {
            (base.base_color_texture, base.metallic, base.uv_transform) =
                (Some(texture), cutoff, uv_transform);
        }
        base
    }
}
