//! Finding the sprites that are layers of one figure, such as a body, its armour and its weapon.

use bevy::{
    core_pipeline::core_3d::{Transparent3d, TransparentSortingInfo3d},
    ecs::{entity::EntityHashMap, system::SystemParam},
    prelude::*,
    render::{Extract, render_phase::ViewSortedRenderPhases, sync_world::MainEntity},
};

use super::{
    batch::SpriteSheet,
    depth_offsets::{self, Figure},
    material::Depth,
};
use crate::sprites::WorldSprite;

/// An entity with more children than this is a level, and its sprites are no layers of each other.
const MAX_SIBLINGS: usize = 32;

/// A sprite's place in a figure.
#[derive(Component, Clone, Copy, Default, PartialEq)]
pub(crate) struct Layer {
    /// The sprite whose place and depth all the layers have, unless that is this one.
    pub base: Option<Entity>,
    /// How many of the figure's layers are behind this one.
    pub rank: u16,
    /// The first of its figure's [`depth_offsets`]. A sprite that is in no figure has none.
    offset: Option<u16>,
}

impl Layer {
    /// What is added to the last bits of the sprite's depth. Each figure has a range of its own, so that
    /// the layers of two that stand side by side do not mix.
    ///
    /// A floor, a wall or a box is moved in the world instead, so that its order counts against every
    /// other that is in its plane. `sprite_mesh_vertex.wgsl` says how far.
    pub fn depth_steps(self, entity: Entity, sprite: &WorldSprite) -> f32 {
        if sprite.depth() == Depth::Mesh {
            return 32.0 * (2.0 + f32::from(self.rank) + sprite.order.clamp(-2, 64) as f32);
        }
        let first = self.offset.unwrap_or_else(|| depth_offsets::of_single_sprite(entity));
        f32::from(first) + f32::from(depth_offsets::LAYER) * f32::from(self.rank)
    }
}

#[derive(SystemParam)]
pub(crate) struct Hierarchy<'w, 's> {
    sprites: Query<'w, 's, (&'static WorldSprite, &'static SpriteSheet)>,
    poses: Query<'w, 's, &'static GlobalTransform>,
    children: Query<'w, 's, &'static Children>,
    parents: Query<'w, 's, &'static ChildOf>,
}

impl Hierarchy<'_, '_> {
    fn order(&self, entity: Entity) -> i32 {
        self.sprites.get(entity).map_or(0, |(sprite, _)| sprite.order)
    }

    /// Whether two entities can be in one figure. A sprite that is a mesh and one that turns to the
    /// camera cannot.
    fn are_alike(&self, a: Entity, b: Entity) -> bool {
        let is_mesh = |(sprite, _): (&WorldSprite, _)| sprite.depth() == Depth::Mesh;
        self.sprites.get_many([a, b]).ok().is_none_or(|[a, b]| is_mesh(a) == is_mesh(b))
    }

    /// Whether a descendant of `base` is in its own xy plane, and close enough to touch it on screen.
    fn is_on(&self, base: Entity, descendant: Entity) -> bool {
        let Ok([base_pose, pose]) = self.poses.get_many([base, descendant]) else { return false };
        let offset =
            base_pose.affine().matrix3.inverse() * (pose.translation() - base_pose.translation());
        let rounding = 1e-4 + 1e-6 * pose.translation().abs().max_element();
        self.are_alike(base, descendant)
            && offset.z.abs() < rounding
            && offset.length() <= self.reach(base) + rounding
    }

    /// How far a sprite reaches from its pivot, before it is scaled.
    fn reach(&self, entity: Entity) -> f32 {
        let found = self.sprites.get(entity).ok();
        found.and_then(|(sprite, sheet)| Some(sheet.get()?.reach(sprite).length())).unwrap_or(0.0)
    }

    /// The figure that `layers` make, with the offset that it had in the last frame.
    fn figure(&self, base: Entity, layers: &[Entity], offset: Option<u16>) -> Figure {
        let feet = self.poses.get(base).map_or(Vec3::ZERO, GlobalTransform::translation);
        let reaches = layers.iter().filter_map(|&layer| {
            let pose = self.poses.get(layer).ok()?;
            let scale = pose.affine().matrix3.y_axis.length();
            Some(pose.translation().distance(feet) + self.reach(layer) * scale)
        });
        Figure { base, feet, radius: reaches.fold(0.0, f32::max), layers: layers.len(), offset }
    }

    /// Adds `entity` and those of its descendants that are on `base` to `layers`, from back to front.
    fn collect(&self, base: Entity, entity: Entity, layers: &mut Vec<Entity>) {
        let children = self.children.get(entity).into_iter().flatten().copied();
        let mut children: Vec<_> = children.filter(|&child| self.is_on(base, child)).collect();
        children.sort_by_key(|&child| self.order(child));
        let (behind, before) =
            children.split_at(children.partition_point(|&it| self.order(it) < 0));
        behind.iter().for_each(|&child| self.collect(base, child, layers));
        layers.extend(self.sprites.contains(entity).then_some(entity));
        before.iter().for_each(|&child| self.collect(base, child, layers));
    }

    /// The sprites that have the same parent and the same place as `sprite`, with `sprite` itself.
    fn siblings(&self, sprite: Entity) -> impl Iterator<Item = Entity> {
        let all = self.parents.get(sprite).and_then(|parent| self.children.get(parent.0));
        let place = |entity| self.poses.get(entity).ok().map(GlobalTransform::translation);
        let all = all.into_iter().filter(|all| all.len() <= MAX_SIBLINGS).flatten().copied();
        all.filter(move |&it| {
            self.sprites.contains(it) && place(it) == place(sprite) && self.are_alike(it, sprite)
        })
    }
}

/// Gives each sprite its [`Layer`], from its place in the hierarchy.
pub(crate) fn find_figures(
    hierarchy: Hierarchy,
    related: Query<
        (Entity, Has<Children>),
        (With<WorldSprite>, Or<(With<Children>, With<ChildOf>)>),
    >,
    mut layers: Query<&mut Layer>,
    mut last: Local<EntityHashMap<Layer>>,
) {
    let may_be_base = |&(sprite, has_children): &(Entity, bool)| {
        has_children || hierarchy.siblings(sprite).nth(1).is_some()
    };
    let depth = |(sprite, _)| (hierarchy.parents.iter_ancestors(sprite).count(), sprite);
    let mut bases: Vec<_> = related.iter().filter(may_be_base).map(depth).collect();
    bases.sort_unstable();

    let (mut found, mut figure) = (EntityHashMap::new(), Vec::new());
    let mut figures = Vec::new();
    for (_, sprite) in bases {
        if found.contains_key(&sprite) {
            continue;
        }
        let mut siblings: Vec<_> = hierarchy.siblings(sprite).collect();
        siblings.extend(siblings.is_empty().then_some(sprite));
        let base = siblings[0];
        siblings.sort_by_key(|&sibling| hierarchy.order(sibling));
        siblings.iter().for_each(|&sibling| hierarchy.collect(base, sibling, &mut figure));
        if figure.len() > 1 {
            figures.push(hierarchy.figure(base, &figure, last.get(&base).and_then(|it| it.offset)));
        }
        for (layer, rank) in figure.drain(..).zip(0..u16::MAX) {
            let base = Some(base).filter(|&base| base != layer);
            found.insert(layer, Layer { base, rank, offset: None });
        }
    }
    let offsets = depth_offsets::assign(&mut figures);
    for (sprite, layer) in &mut found {
        layer.offset = offsets.get(&layer.base.unwrap_or(*sprite)).copied();
    }
    for sprite in last.keys().chain(found.keys()) {
        if let Ok(mut layer) = layers.get_mut(*sprite) {
            layer.set_if_neq(found.get(sprite).copied().unwrap_or_default());
        }
    }
    *last = found;
}

/// A sprite's place among the transparent meshes, which keeps the layers of a figure in order.
pub(crate) fn sorting_info(
    sprite: Entity,
    layer: &Layer,
    poses: &Query<&GlobalTransform>,
) -> Option<TransparentSortingInfo3d> {
    let mesh_center = poses.get(layer.base.unwrap_or(sprite)).ok()?.translation();
    Some(TransparentSortingInfo3d::Sorted { mesh_center, depth_bias: 1e-3 * f32::from(layer.rank) })
}

/// Each blended sprite that is a layer, with its [`sorting_info`]. It is in the render world.
#[derive(Resource, Default)]
pub(crate) struct BlendedLayers(Vec<(MainEntity, TransparentSortingInfo3d)>);

pub(crate) fn extract(
    sprites: Extract<Query<(Entity, &WorldSprite, &Layer), Or<(With<Children>, With<ChildOf>)>>>,
    poses: Extract<Query<&GlobalTransform>>,
    mut layers: ResMut<BlendedLayers>,
) {
    layers.0.clear();
    let blended =
        sprites.iter().filter(|(_, sprite, layer)| sprite.is_blended() && **layer != default());
    layers.0.extend(blended.filter_map(|(entity, _, layer)| {
        Some((entity.into(), sorting_info(entity, layer, &poses)?))
    }));
}

/// Blended sprites write no depth, so their layers have to be drawn in order.
pub(crate) fn sort_blended(
    layers: Res<BlendedLayers>,
    mut phases: ResMut<ViewSortedRenderPhases<Transparent3d>>,
) {
    for phase in phases.values_mut() {
        for &(sprite, sorting_info) in &layers.0 {
            if let Some(item) = phase.items.get_mut(&(Entity::PLACEHOLDER, sprite)) {
                item.sorting_info = sorting_info;
            }
        }
    }
}
