//! Spawning the three proxies that draw the passes of a silhouette, for each of its meshes.
//!
//! Every actor's mask is drawn before any silhouette is painted, so that no silhouette is painted over an actor.

use bevy::{
    camera::visibility::RenderLayers,
    ecs::entity::{EntityHashMap, EntityHashSet},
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
    rigs::steering::follow::Follow,
    sprites::render::{instances::Instances, material::SpriteMaterial},
};

/// The depth bias of the first pass. Bevy sorts transparent meshes by their distance plus their
/// depth bias, so this one is drawn before them all. Every bias this low converts to the same
/// `i32`, so the passes share their pipelines.
const FIRST: f32 = -4e9;
/// The difference in depth bias between two passes. It is far more than any distance in a scene.
const STEP: f32 = 65_536.0;
/// Silhouettes that overlap are painted in one of this many orders, so that they do not flicker.
const ORDERS: u32 = 4096;

const PASSES: [Pass; 3] = [Pass::Mask, Pass::Paint, Pass::Restore];

/// Marks a proxy that draws one pass of a silhouette.
#[derive(Component)]
#[require(Proxy, NotShadowCaster)]
pub(super) struct SilhouetteOf {
    /// The mesh or sprite whose shape it has.
    pub part: Entity,
    /// The colour of its pass. It is transparent until the pipelines of all three passes have
    /// compiled, as two passes alone would draw wrongly.
    pub color: Color,
}

/// What the proxies of a mesh were made from.
#[derive(PartialEq)]
struct Source {
    owner: Entity,
    is_followed: bool,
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

/// Spawns, updates and despawns proxies, so that each mesh under a [`Silhouette`] has its three. While there is
/// any silhouette, so has each mesh of a followed entity, whose paint is clear.
pub(super) fn spawn(
    mut commands: Commands,
    mut made: ResMut<Silhouettes>,
    (silhouettes, follows): (Query<(Entity, &Silhouette)>, Query<&Follow>),
    mut followed: Local<EntityHashSet>,
    (children, parents): (Query<&Children>, Query<&ChildOf>),
    meshes: Query<Parts>,
    mut proxies: Query<(&mut SilhouetteOf, Option<&MeshMaterial3d<Extended>>)>,
    (materials, compilation): (Materials, Res<Compilation>),
    mut for_meshes: ResMut<Assets<Extended>>,
    mut for_sprites: ResMut<Assets<Extended<SpriteMaterial>>>,
    (mut instances, mut images): (ResMut<Instances>, ResMut<Assets<Image>>),
) {
    let mut old = std::mem::take(&mut made.0);
    followed.clear();
    if !silhouettes.is_empty() {
        followed.extend(follows.iter().flat_map(Follow::targets).map(|(target, _)| target));
    }
    let has_silhouette = |entity| silhouettes.contains(entity);
    let lineage = |entity| [entity].into_iter().chain(parents.iter_ancestors(entity));
    let plain_heroes = followed.iter().copied().filter(|&hero| !lineage(hero).any(has_silhouette));
    let colored = silhouettes.iter().map(|(owner, silhouette)| (owner, silhouette.color));
    for (owner, paint) in colored.chain(plain_heroes.map(|hero| (hero, Color::NONE))) {
        let color_of = |pass: Pass, is_compiling: bool| match pass {
            _ if is_compiling => Color::NONE,
            Pass::Paint => paint,
            Pass::Mask | Pass::Restore => Color::WHITE,
        };
        for part in children.iter_descendants(owner).chain([owner]) {
            let Ok((mesh, sprite, layers, skin, morphs)) = meshes.get(part) else { continue };
            let nearest = lineage(part).find(|&above| has_silhouette(above));
            let nearest = nearest.or_else(|| lineage(part).find(|above| followed.contains(above)));
            let is_nearest = nearest == Some(owner);
            let is_loading = sprite.is_some_and(|sprite| !for_sprites.contains(sprite));
            if !is_nearest || is_loading || !materials.is_drawn(part) {
                continue;
            }
            let source = Source {
                owner,
                is_followed: lineage(part).any(|above| followed.contains(&above)),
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
                passes.compiling.take_if(|spawned| compilation.is_extension_ready(*spawned));
                for (proxy, pass) in passes.proxies.into_iter().zip(PASSES) {
                    let color = color_of(pass, passes.compiling.is_some());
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
                Some(since).filter(|&since| !is_shown && !compilation.is_extension_ready(since));
            let proxies = PASSES.map(|pass| {
                let color = color_of(pass, compiling.is_some());
                let mut proxy = commands.spawn((SilhouetteOf { part, color }, mesh.clone()));
                proxy.insert(layers.cloned().unwrap_or_default());
                skin.map(|skin| proxy.insert(skin.clone()));
                morphs.map(|morphs| proxy.insert(morphs.clone()));
                let depth_bias = FIRST + source.order_of(pass) as f32 * STEP;
                let key = ExtensionKey { silhouette: Some(pass), ..default() };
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
    /// When a pass is drawn, among those of all silhouettes. The hero's is painted over the others.
    fn order_of(&self, pass: Pass) -> u32 {
        match pass {
            Pass::Mask => 0,
            Pass::Paint if self.is_followed => ORDERS + 1,
            Pass::Paint => 1 + self.owner.index_u32() % ORDERS,
            Pass::Restore => ORDERS + 2,
        }
    }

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
