//! Showing an entity through whatever hides it.

use bevy::{
    camera::visibility::{NoFrustumCulling, RenderLayers, VisibilitySystems},
    ecs::entity::EntityHashMap,
    light::NotShadowCaster,
    math::Affine2,
    mesh::{MeshTag, morph::MeshMorphWeights, skinning::SkinnedMesh},
    prelude::*,
    render::{
        render_resource::{Buffer, Face},
        renderer::RenderDevice,
    },
};

use super::{
    Dress,
    material::{Extended, Key, Look, Pass, new_buffer},
    sprite::Dressing,
};
use crate::{PhigsSystems, rigs::settings};

/// Transparent things are sorted by their distance plus their depth bias. A bias this low comes
/// first, and all such fall on one `i32`, so they share their pipelines.
const FIRST: f32 = -4e9;
/// Far more than any distance in a scene.
const STEP: f32 = 65_536.0;

/// Draws the entity in one colour wherever something else hides it. Its own parts never do.
///
/// It covers the meshes and [sprites](crate::WorldSprite) of the entity and of its descendants, in
/// their current pose, for every camera that sees them.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn never_lose(commands: &mut Commands, hero: Entity) {
///     commands.entity(hero).insert(Silhouette::new(Color::srgb(1.0, 0.8, 0.3)));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[component(on_add = crate::needs::look)]
#[must_use]
pub struct Silhouette {
    color: Color,
}

impl Default for Silhouette {
    /// A pale blue.
    fn default() -> Self {
        Self::new(Color::srgb(0.55, 0.8, 1.0))
    }
}

impl Silhouette {
    /// An alpha below 1 leaves out that share of the pixels.
    pub const fn new(color: Color) -> Self {
        Self { color }
    }

    settings! {
        /// The colour.
        with_color, set_color, color => color: Color;
    }
}

/// Draws one pass for this mesh. It is no child, as a game's own code walks those, and it has no
/// `Aabb`, so that no ray cast finds it.
#[derive(Component)]
#[require(NoFrustumCulling, NotShadowCaster, Visibility, MeshTag)]
pub(crate) struct Double(Entity);

/// What a mesh's doubles were made from.
#[derive(PartialEq)]
struct Recipe {
    owner: Entity,
    color: Color,
    mesh: AssetId<Mesh>,
    cut_out: Option<(Handle<Image>, f32, Affine2)>,
    cull_mode: Option<Face>,
    sheet: Option<AssetId<Extended>>,
    layers: Option<RenderLayers>,
}

#[derive(Resource, Default)]
struct Doubles(EntityHashMap<(Recipe, [Entity; 3])>);

pub(super) fn plugin(app: &mut App) {
    app.register_type::<Silhouette>();
}

pub(super) fn install(app: &mut App) {
    let needed = |doubles: Res<Doubles>, any: Query<(), With<Silhouette>>| {
        !(doubles.0.is_empty() && any.is_empty())
    };
    let cast = cast.run_if(needed).run_if(resource_exists::<RenderDevice>).after(Dressing);
    let mimic = mimic.run_if(any_with_component::<Double>).after(PhigsSystems::Face);
    let mimic = mimic
        .after(VisibilitySystems::VisibilityPropagate)
        .before(VisibilitySystems::CheckVisibility);
    app.init_resource::<Doubles>().add_systems(Dress, cast).add_systems(PostUpdate, mimic);
}

fn cast(
    mut commands: Commands,
    mut doubles: ResMut<Doubles>,
    owners: Query<(Entity, &Silhouette)>,
    children: Query<&Children>,
    meshes: Query<(
        &Mesh3d,
        Option<&MeshMaterial3d<StandardMaterial>>,
        Option<&MeshMaterial3d<Extended>>,
        Option<&RenderLayers>,
        (Option<&SkinnedMesh>, Option<&MeshMorphWeights>),
    )>,
    alive: Query<(), With<Double>>,
    standard: Res<Assets<StandardMaterial>>,
    mut extended: ResMut<Assets<Extended>>,
    device: Res<RenderDevice>,
    mut unused: Local<Option<Buffer>>,
) {
    let mut old = std::mem::take(&mut doubles.0);
    for (owner, &Silhouette { color }) in &owners {
        for part in children.iter_descendants(owner).chain([owner]) {
            let Ok((mesh, own, ours, layers, (skin, morphs))) = meshes.get(part) else { continue };
            let sprite = ours.and_then(|ours| Some((ours.id(), extended.get(ours)?)));
            let sprite = sprite.filter(|(_, material)| material.extension.key.is_sprite);
            let base = sprite.map(|(_, material)| &material.base).or_else(|| standard.get(own?));
            let recipe = Recipe {
                owner,
                color,
                mesh: mesh.id(),
                cut_out: base.and_then(cut_out),
                cull_mode: base.and_then(|base| base.cull_mode),
                sheet: sprite.map(|(id, _)| id),
                layers: layers.cloned(),
            };
            let is_current = |(made_from, three): &(Recipe, [Entity; 3])| {
                *made_from == recipe && three.iter().all(|&double| alive.contains(double))
            };
            if old.get(&part).is_some_and(is_current) {
                doubles.0.extend(old.remove_entry(&part));
            }
            if doubles.0.contains_key(&part) {
                continue;
            }
            let buffer = match sprite {
                Some((_, material)) => material.extension.buffer.clone(),
                None => unused.get_or_insert_with(|| new_buffer(&device, &[Vec4::ZERO])).clone(),
            };
            let three = [Pass::Mask, Pass::Paint, Pass::Restore].map(|pass| {
                let material = MeshMaterial3d(extended.add(recipe.material(pass, buffer.clone())));
                let mut double = commands.spawn((Double(part), mesh.clone(), material));
                double.insert(layers.cloned().unwrap_or_default());
                if let Some(skin) = skin {
                    double.insert(skin.clone());
                }
                if let Some(morphs) = morphs {
                    double.insert(morphs.clone());
                }
                double.id()
            });
            doubles.0.insert(part, (recipe, three));
        }
    }
    for double in old.values().flat_map(|(_, three)| three) {
        if let Ok(mut double) = commands.get_entity(*double) {
            double.try_despawn();
        }
    }
}

/// The texture that gives a material its outline, with the alpha that counts as solid.
fn cut_out(material: &StandardMaterial) -> Option<(Handle<Image>, f32, Affine2)> {
    let cutoff = match material.alpha_mode {
        AlphaMode::Opaque => return None,
        AlphaMode::Mask(cutoff) => cutoff,
        _ => 0.5,
    };
    Some((material.base_color_texture.clone()?, cutoff, material.uv_transform))
}

impl Recipe {
    fn material(&self, pass: Pass, buffer: Buffer) -> Extended {
        // Each owner has its three passes to itself, so one silhouette shows through another.
        let turn = self.owner.index_u32() % 4096 * 3 + pass as u32;
        let mut base = StandardMaterial {
            base_color: self.color,
            alpha_mode: AlphaMode::Blend,
            cull_mode: self.cull_mode,
            depth_bias: FIRST + turn as f32 * STEP,
            ..default()
        };
        if let Some((texture, cutoff, uv_transform)) = self.cut_out.clone() {
            (base.base_color_texture, base.metallic, base.uv_transform) =
                (Some(texture), cutoff, uv_transform);
        }
        let key = Key { is_sprite: self.sheet.is_some(), silhouette: Some(pass), ..default() };
        Extended { base, extension: Look { buffer, key } }
    }
}

fn mimic(
    doubles: Query<(
        &Double,
        &mut GlobalTransform,
        &mut InheritedVisibility,
        &mut MeshTag,
        Option<&mut MeshMorphWeights>,
    )>,
    parts: Query<
        (&GlobalTransform, &InheritedVisibility, Option<&MeshTag>, Option<Ref<MeshMorphWeights>>),
        Without<Double>,
    >,
) {
    for (Double(part), mut pose, mut shown, mut tag, morphs) in doubles {
        let Ok(part) = parts.get(*part) else { continue };
        pose.set_if_neq(*part.0);
        shown.set_if_neq(*part.1);
        tag.set_if_neq(part.2.cloned().unwrap_or_default());
        if let (Some(mut morphs), Some(new)) = (morphs, part.3.filter(Ref::is_changed)) {
            morphs.clone_from(&new);
        }
    }
}
