//! Keeping track of where every mesh is.

use std::sync::{
    Arc, OnceLock, Weak,
    atomic::{AtomicBool, AtomicUsize, Ordering},
};

use bevy::{
    asset::AssetEventSystems,
    camera::{primitives::Aabb, visibility::VisibilitySystems},
    ecs::{
        entity::{EntityHashMap, EntityHashSet},
        system::RunSystemOnce,
    },
    math::Affine3A,
    platform::collections::HashMap,
    prelude::*,
};

use super::{
    bounds::Box3,
    bvh::Bvh,
    pose::Poses,
    shape::{Shape, Triangles, positions_of},
};
use crate::{
    camera::sets::PhigsSystems,
    materials::{AssignMaterials, Proxy},
};

/// The tree is built again at most once in this many frames.
const REBUILD_PERIOD: u32 = 60;
/// A second tree is built for the moving meshes if there are more than this many, and a frame has
/// more than this many queries.
const FEW: usize = 32;
/// The most boxes in [`MeshIndex::changes`].
const MAX_CHANGES: usize = 8;

/// Where the [`MeshIndex`] is brought up to date, in `PostUpdate`.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UpdateMeshIndex;

/// Marks the mesh of a sprite. Its shader places its vertices, so it is not in the index unless it is a
/// [`SolidSprite`].
#[derive(Component, Default)]
pub(crate) struct SpriteMesh;

/// Marks a sprite whose mesh has a place in the world, and so is in the index.
#[derive(Component)]
pub(crate) struct SolidSprite;

/// One entity's mesh.
pub(super) struct Instance {
    pub mesh: AssetId<Mesh>,
    pub shape: Arc<Shape>,
    pub bounds: Box3,
    pub world_from_local: Affine3A,
    pub local_from_world: Affine3A,
    /// For a skinned or morphed mesh, its triangles in this frame, once a query has needed them.
    pub deformed: Option<OnceLock<Triangles>>,
    is_visible: bool,
}

/// Where every mesh is, apart from proxies and flat sprites. It is empty until a game first uses a
/// feature that needs it.
#[derive(Resource, Default)]
pub(crate) struct MeshIndex {
    instances: EntityHashMap<Instance>,
    shapes: HashMap<AssetId<Mesh>, Weak<Shape>>,
    /// A tree of the meshes that were at rest when it was last built.
    tree: Bvh<Entity>,
    /// The meshes that are not where `tree` has them, with the frame in which each last moved.
    moving: EntityHashMap<u32>,
    /// The same meshes, once many queries in this frame have needed them.
    moving_tree: OnceLock<Bvh<Entity>>,
    queries: AtomicUsize,
    /// The entities whose meshes are still loading.
    loading: Vec<Entity>,
    frame: u32,
    is_needed: AtomicBool,
    /// Boxes that hold every rigid mesh that has come, gone or moved in this frame.
    pub changes: Vec<Box3>,
}

impl MeshIndex {
    /// Has the index brought up to date in every frame from now on. It never stops, as it would then miss
    /// removals and changes to assets.
    pub fn keep_up_to_date(&self) {
        self.is_needed.store(true, Ordering::Relaxed);
    }

    pub(super) fn get(&self, entity: Entity) -> Option<&Instance> {
        self.instances.get(&entity)
    }

    /// The box round an entity's mesh, in the world.
    pub fn bounds(&self, entity: Entity) -> Option<Box3> {
        self.get(entity).map(|instance| instance.bounds)
    }

    /// Whether an entity's mesh is known only by its box.
    pub fn is_unreadable(&self, entity: Entity) -> bool {
        self.get(entity).is_some_and(|instance| !instance.shape.is_exact)
    }

    /// Whether an entity's mesh can be a wall or a floor: it is not deformed, and its shape is known.
    pub fn is_rigid(&self, entity: Entity) -> bool {
        self.get(entity).is_some_and(|it| it.deformed.is_none() && it.shape.is_exact)
    }

    /// The visible meshes whose boxes reach into a convex region.
    pub fn entities_in(&self, region: &[Vec4]) -> Vec<Entity> {
        let mut found = Vec::new();
        self.visit(region, |entity, _| found.push(entity));
        found
    }

    /// Visits the visible meshes whose boxes reach into a convex region.
    pub(super) fn visit<'a>(&'a self, region: &[Vec4], visit: impl FnMut(Entity, &'a Instance)) {
        self.visit_where(|bounds| bounds.reaches(region), visit);
    }

    /// Visits the visible meshes whose boxes pass `reaches`. A box round one that passes must pass too.
    pub(super) fn visit_where<'a>(
        &'a self,
        reaches: impl Fn(Box3) -> bool,
        mut visit: impl FnMut(Entity, &'a Instance),
    ) {
        let mut test = |entity: &Entity| {
            let found = self.get(*entity).filter(|it| it.is_visible && reaches(it.bounds));
            found.into_iter().for_each(|instance| visit(*entity, instance));
        };
        if self.moving.len() > FEW && self.queries.fetch_add(1, Ordering::Relaxed) > FEW {
            let boxes = self.moving.keys().filter_map(|&it| Some((self.bounds(it)?, it)));
            let tree = self.moving_tree.get_or_init(|| Bvh::new(boxes));
            tree.visit(&reaches, &mut test);
        } else {
            self.moving.keys().for_each(&mut test);
        }
        self.tree.visit(&reaches, |entity| {
            if !self.moving.contains_key(entity) {
                test(entity);
            }
        });
    }

    fn shape(&mut self, id: AssetId<Mesh>, mesh: &Mesh) -> Option<Arc<Shape>> {
        self.shapes.get(&id).and_then(Weak::upgrade).or_else(|| {
            let shape = Arc::new(Shape::new(mesh)?);
            self.shapes.insert(id, Arc::downgrade(&shape));
            Some(shape)
        })
    }

    /// Adds, replaces or removes an entity's mesh.
    fn set(&mut self, entity: Entity, new: Option<Instance>) {
        let old = self.instances.remove(&entity);
        let is_same = old.as_ref().zip(new.as_ref()).is_some_and(|(old, new)| {
            Arc::ptr_eq(&old.shape, &new.shape)
                && (old.world_from_local, old.bounds) == (new.world_from_local, new.bounds)
                && old.is_visible == new.is_visible
        });
        if !is_same && (old.is_some() || new.is_some()) {
            self.moving.insert(entity, self.frame);
            for changed in old.iter().chain(&new).filter(|it| it.deformed.is_none()) {
                match self.changes.get_mut(MAX_CHANGES - 1) {
                    Some(last) => *last = last.union(changed.bounds),
                    None => self.changes.push(changed.bounds),
                }
            }
        }
        self.instances.extend(new.map(|new| (entity, new)));
    }

    /// Puts the meshes that have come to rest into the tree.
    fn rebuild(&mut self) {
        let count = self.moving.len();
        self.moving.retain(|_, moved| *moved == self.frame);
        if self.moving.len() < count {
            let still = self.instances.iter().filter(|(it, _)| !self.moving.contains_key(*it));
            self.tree = Bvh::new(still.map(|(&entity, it)| (it.bounds, entity)));
            self.shapes.retain(|_, shape| shape.strong_count() > 0);
        }
    }
}

/// As a `Local` of a system, this fills the index when that system is initialised, and keeps it from then on.
pub(crate) struct KeepsIndex;

impl FromWorld for KeepsIndex {
    fn from_world(world: &mut World) -> Self {
        let index = world.get_resource::<MeshIndex>();
        if index.is_some_and(|index| !index.is_needed.swap(true, Ordering::Relaxed)) {
            // This fails only in an app with no meshes.
            let _ = world.run_system_once(update);
        }
        Self
    }
}

/// Keeps the index from the first frame in which an entity has a `C`.
pub(crate) fn keep_for<C: Component>(app: &mut App) {
    let start = |index: Res<MeshIndex>| index.keep_up_to_date();
    app.add_systems(AssignMaterials, start.run_if(any_with_component::<C>));
}

pub(super) fn plugin(app: &mut App) {
    let needed = |index: Res<MeshIndex>| index.is_needed.load(Ordering::Relaxed);
    let update = update.run_if(needed).run_if(resource_exists::<Assets<Mesh>>);
    let set = UpdateMeshIndex
        .after(PhigsSystems::Face)
        .after(VisibilitySystems::VisibilityPropagate)
        .after(AssetEventSystems);
    app.init_resource::<MeshIndex>()
        .configure_sets(PostUpdate, set)
        .add_systems(PostUpdate, update.in_set(UpdateMeshIndex));
}

type Indexed = (With<Mesh3d>, Or<(Without<SpriteMesh>, With<SolidSprite>)>, Without<Proxy>);
type Moved = Or<(Changed<Mesh3d>, Changed<GlobalTransform>, Changed<InheritedVisibility>)>;

/// Updates the entry of each mesh that has appeared, moved, changed or gone.
fn update(
    index: ResMut<MeshIndex>,
    moved: Query<Entity, (Indexed, Moved)>,
    entities: Query<(&Mesh3d, &GlobalTransform, &InheritedVisibility, Option<&Aabb>), Indexed>,
    mut removed: (RemovedComponents<Mesh3d>, RemovedComponents<SolidSprite>),
    mut events: MessageReader<AssetEvent<Mesh>>,
    meshes: Res<Assets<Mesh>>,
    poses: Poses,
    mut deformed: Local<Vec<Entity>>,
) {
    let index = index.into_inner();
    index.frame = index.frame.wrapping_add(1).max(1);
    index.changes.clear();
    (index.moving_tree, index.queries) = default();
    let mut due: EntityHashSet =
        moved.iter().chain(removed.0.read()).chain(removed.1.read()).collect();
    due.extend(index.loading.drain(..).chain(deformed.drain(..)));
    for event in events.read() {
        if let &AssetEvent::Modified { id } = event
            && meshes.get(id).and_then(positions_of).is_some()
            && index.shapes.remove(&id).is_some()
        {
            due.extend(index.instances.iter().filter(|(_, it)| it.mesh == id).map(|(it, _)| it));
        }
    }
    for entity in due {
        let instance = entities.get(entity).ok().and_then(|(handle, pose, visible, aabb)| {
            let Some(mesh) = meshes.get(handle) else {
                index.loading.push(entity);
                return None;
            };
            let (shape, is_deformed) = (index.shape(handle.id(), mesh)?, poses.has(entity));
            deformed.extend(is_deformed.then_some(entity));
            // Bevy keeps the `Aabb` of a skinned glTF mesh round its current pose.
            let local = aabb.filter(|_| is_deformed).map_or(shape.bounds, |&aabb| aabb.into());
            // A flat mesh that a scale of zero has flattened again can still be hit.
            let mut world_from_local = pose.affine();
            if world_from_local.matrix3.determinant() == 0.0 {
                world_from_local.matrix3 += Mat3A::from_diagonal(Vec3::splat(1e-4));
            }
            let (bounds, local_from_world) =
                (local.transformed(&world_from_local), world_from_local.inverse());
            ((bounds.min * bounds.max).is_finite() && local_from_world.is_finite()).then(|| {
                Instance {
                    mesh: handle.id(),
                    shape,
                    bounds,
                    world_from_local,
                    local_from_world,
                    deformed: is_deformed.then(default),
                    is_visible: visible.get(),
                }
            })
        });
        index.set(entity, instance);
    }
    if index.frame % REBUILD_PERIOD == 2 {
        index.rebuild();
    }
}
