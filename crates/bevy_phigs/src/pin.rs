//! UI that keeps to a point of the world.

mod cameras;
mod edge;
mod occlusion;
mod pointer;

use bevy::{
    ecs::entity::Entities,
    math::Affine2,
    prelude::*,
    transform::helper::TransformHelper,
    ui::{ComputedUiTargetCamera, UiSystems, update::update_clipping_system},
};

use self::{cameras::PinCameras, edge::Projected, occlusion::OccludedPins};
use crate::{
    camera::{overlay::Overlay, sets::PhigsSystems},
    geometry::index::UpdateMeshIndex,
    misplaced::add_check,
    settings::settings,
    warnings::warn_in,
};

/// Where a node goes while its point is behind the camera, or gone.
const NOWHERE: Vec2 = Vec2::splat(-1e5);

/// Keeps a `bevy_ui` node over an entity, for a name or a health bar. It is placed after the camera
/// and the entity have moved, so it never lags by a frame. Needs the default `ui` feature.
///
/// The middle of the node's bottom edge goes on the point. The node is out of sight while the point
/// is behind the camera, or the entity is hidden or is on a storey that is cut away. With an [edge margin](Self::with_edge_margin) it
/// stays on screen wherever the point is, and an [`OffScreenArrow`] points the way.
///
/// The node is despawned when the entity is. It lets the pointer through to what is behind it, unless it has a
/// `Pickable`, an observer, or a component for input such as `Button`.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn name(commands: &mut Commands, hero: Entity) {
///     commands.spawn((Text::new("Hero"), PinnedTo::new(hero).with_offset(Vec3::Y * 2.0)));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Debug, Clone, PartialEq)]
#[require(Node = Node { position_type: PositionType::Absolute, ..default() })]
#[must_use]
#[type_path = "bevy_phigs::look::pin"]
pub struct PinnedTo {
    #[entities]
    target: Option<Entity>,
    #[entities]
    camera: Option<Entity>,
    offset: Vec3,
    lift: f32,
    pivot: Vec2,
    #[reflect(default)]
    edge_margin: Option<f32>,
    #[reflect(default)]
    outlives_target: bool,
    #[reflect(default)]
    occlusion: bool,
    #[reflect(default)]
    full_size_distance: Option<f32>,
}

impl PinnedTo {
    /// Pins the node to the entity's origin.
    pub const fn new(target: Entity) -> Self {
        Self { target: Some(target), ..Self::point(Vec3::ZERO) }
    }

    /// Pins the node to a point that stays where it is.
    pub const fn point(point: Vec3) -> Self {
        Self {
            target: None,
            camera: None,
            offset: point,
            lift: 0.0,
            pivot: vec2(0.5, 0.0),
            edge_margin: None,
            outlives_target: false,
            occlusion: false,
            full_size_distance: None,
        }
    }

    settings! {
        /// Moves the point from the entity's origin, along the world's axes.
        with_offset, set_offset, offset => offset: Vec3;
        /// Moves the point up the screen, by as much as a sprite of this height is drawn.
        with_lift, set_lift, lift => lift: f32;
        /// The place in the node that goes on the point, from (0, 0) at the bottom left to (1, 1).
        with_pivot, set_pivot, pivot => pivot: Vec2;
        /// Whether the node is out of sight while scenery or a sprite hides its entity. The entity counts as hidden if
        /// the line from its origin up to the node's point is. One that shows through an opening is not. The default
        /// is `false`.
        with_occlusion, set_occlusion, has_occlusion => occlusion: bool;
    }

    settings! {
        optional:
        /// The camera whose picture the point is in. The default is the camera that draws the node if
        /// that is a 3D one, and otherwise the active 3D camera with the lowest order.
        with_camera, set_camera, camera => camera: Entity;
        /// Keeps the whole node at least this many logical pixels inside the camera's viewport. While the point is
        /// off screen or behind the camera, the node waits at the edge, in the point's direction from the middle.
        with_edge_margin, set_edge_margin, edge_margin => edge_margin: f32;
        /// Shrinks the node as a thing in the world would, while its point is further than this from a
        /// perspective eye. It never grows, and has its full size in a parallel view.
        with_shrinking_beyond, set_shrinking_beyond, shrinking_beyond => full_size_distance: f32;
    }

    /// Whether the node is despawned when its entity is. The default is `true`. A node that is kept stays out of
    /// sight until it gets another target.
    pub const fn with_despawn(self, despawn: bool) -> Self {
        Self { outlives_target: !despawn, ..self }
    }

    /// Changes the value that [`with_despawn`](Self::with_despawn) describes.
    pub const fn set_despawn(&mut self, despawn: bool) {
        self.outlives_target = !despawn;
    }

    /// Pins the node to another entity.
    pub const fn set_target(&mut self, target: Entity) {
        self.target = Some(target);
    }

    /// The entity that it is pinned to, unless it is pinned to a [point](Self::point).
    #[must_use]
    pub const fn target(&self) -> Option<Entity> {
        self.target
    }

    /// The scale of the node when its point is `depth` ahead of a camera.
    fn scale(&self, camera: &Camera, depth: f32, overlay: Option<&Overlay>) -> f32 {
        let is_perspective = camera.clip_from_view().w_axis.w != 1.0;
        let Some(full_size) = self.full_size_distance.filter(|_| is_perspective) else {
            return 1.0;
        };
        // In a blend towards a parallel view the eye backs away without end, which must not count as distance.
        let perspective_share = 1.0 - overlay.and_then(|it| it.parallel_share).unwrap_or(0.0);
        Some(full_size / (depth * perspective_share.powi(2)))
            .filter(|&scale| scale > 0.0)
            .map_or(1.0, |scale| scale.min(1.0))
    }
}

/// Turns a node so that its top points at the target of a [`PinnedTo`] with an
/// [edge margin](PinnedTo::with_edge_margin), and keeps it out of sight while the target is on screen. It goes
/// on the pinned node, or on a descendant of that. Needs the default `ui` feature.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn mark(commands: &mut Commands, goal: Entity) {
///     let pin = PinnedTo::new(goal).with_edge_margin(12.0);
///     commands.spawn((Text::new("^"), pin, OffScreenArrow));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq, no_auto_register)]
#[require(Node)]
#[type_path = "bevy_phigs"]
pub struct OffScreenArrow;

pub(crate) fn plugin(app: &mut App) {
    let place = place.run_if(any_with_component::<PinnedTo>).after(PhigsSystems::Face);
    let find_occluded = occlusion::find.run_if(occlusion::needed).after(UpdateMeshIndex);
    #[cfg(feature = "see_through")]
    let find_occluded = find_occluded.after(crate::materials::cut_group::UpdateCuts);
    let upkeep = (pointer::let_through, despawn_with_targets);
    app.register_type::<(PinnedTo, OffScreenArrow)>()
        .init_resource::<OccludedPins>()
        .add_systems(PostUpdate, (find_occluded, place.after(UiSystems::PostLayout)).chain())
        .add_systems(Last, upkeep.chain_ignore_deferred().run_if(any_with_component::<PinnedTo>));
    add_check::<(PinnedTo, OffScreenArrow)>(app, check);
}

fn check(entity: EntityRef, world: &World) {
    if entity.contains::<PinnedTo>() && entity.contains::<Mesh3d>() {
        let cure = "does not move a mesh; put it on the UI node that should follow one";
        warn_in(world, "PinnedTo", entity.id(), cure);
    }
    let mut lineage =
        std::iter::successors(Some(entity.id()), |&it| Some(world.get::<ChildOf>(it)?.parent()));
    let has_margin = |it| world.get::<PinnedTo>(it).is_some_and(|pin| pin.edge_margin.is_some());
    if entity.contains::<OffScreenArrow>() && !lineage.any(has_margin) {
        let cure = "never points anywhere; put it on or under a PinnedTo that has an edge margin";
        warn_in(world, "OffScreenArrow", entity.id(), cure);
    }
}

/// Despawns each node whose target is gone. A placeholder stands for a target that the game has yet to name.
fn despawn_with_targets(mut commands: Commands, pins: Query<(Entity, &PinnedTo)>, all: &Entities) {
    for (node, pin) in pins.iter().filter(|(_, pin)| !pin.outlives_target) {
        if pin.target.is_some_and(|target| target != Entity::PLACEHOLDER && !all.contains(target)) {
            commands.entity(node).try_despawn();
        }
    }
}

/// Moves each pinned node, with its descendants, to where its point is drawn.
fn place(
    mut commands: Commands,
    pins: Query<(Entity, &PinnedTo, &ComputedNode, &ComputedUiTargetCamera)>,
    cameras: PinCameras,
    (hosts, overlays, occluded): (Query<&Camera>, Query<&Overlay>, Res<OccludedPins>),
    // A billboard's `GlobalTransform` is not where it stands.
    (places, visibility): (TransformHelper, Query<&InheritedVisibility>),
    (children, arrows): (Query<&Children>, Query<(), With<OffScreenArrow>>),
    mut nodes: Query<(&mut UiGlobalTransform, &Node)>,
    #[cfg(feature = "rigs")] shifts: Res<crate::camera::pixel_grid::shifts::PixelShifts>,
) {
    let mut clips = false;
    for (entity, pin, node, host) in &pins {
        let wanted = || {
            let host = host.get().filter(|_| !occluded.0.contains(&entity))?;
            let (camera_entity, camera, pose, view) = cameras.choose(pin.camera, host)?;
            let mut point = pin.offset + view.map_or(*pose.up(), |view| view.axes()[1]) * pin.lift;
            if let Some(target) = pin.target {
                visibility.get(target).ok().is_none_or(|shown| shown.get()).then_some(())?;
                point += places.compute_global_transform(target).ok()?.translation();
                #[cfg(feature = "rigs")]
                {
                    point += shifts.of(target);
                }
            }
            let corner = hosts.get(host).ok()?.physical_viewport_rect()?.min.as_vec2();
            let scale_factor = camera.target_scaling_factor()?;
            let depth = (point - pose.translation()).dot(*pose.forward());
            let scale = pin.scale(camera, depth, overlays.get(camera_entity).ok());
            let size = node.size() * scale;
            let to_center = size * vec2(0.5 - pin.pivot.x, pin.pivot.y - 0.5);
            let (center, way) = match pin.edge_margin {
                None => {
                    (camera.world_to_viewport(pose, point).ok()? * scale_factor + to_center, None)
                }
                Some(margin) => {
                    let inset = size / 2.0 + margin * scale_factor;
                    Projected::new(camera, pose, point)?.place_inside(to_center, inset)
                }
            };
            // Text is sharp only on whole pixels. The nudge settles a node that is just between two.
            let center = (center - corner - size / 2.0 + 0.01).round() + size / 2.0;
            center.is_finite().then_some((center, scale, way))
        };
        let (center, scale, way) = wanted().unwrap_or((NOWHERE, 1.0, None));
        let mut apply = |root: Entity, change: &dyn Fn(Vec2) -> Affine2| {
            let Ok(change) = nodes.get(root).map(|(now, _)| change(now.translation)) else {
                return;
            };
            for part in children.iter_descendants(root).chain([root]) {
                if let Ok((mut transform, node)) = nodes.get_mut(part) {
                    *transform = (change * transform.affine()).into();
                    clips |= !node.overflow.is_visible();
                }
            }
        };
        apply(entity, &|now| {
            Affine2::from_scale_angle_translation(Vec2::splat(scale), 0.0, center - now * scale)
        });
        // Bevy's layout writes every node's transform again in each frame, so the turns do not add up.
        for arrow in children.iter_descendants(entity).chain([entity]) {
            if arrows.contains(arrow) {
                apply(arrow, &|now| match way {
                    Some(way) => {
                        Affine2::from_angle_translation(Vec2::NEG_Y.angle_to(way), now)
                            * Affine2::from_translation(-now)
                    }
                    None => Affine2::from_translation(NOWHERE - now),
                });
            }
        }
    }
    // Bevy clips before the camera is final, so it has to do that again.
    if clips {
        commands.run_system_cached(update_clipping_system);
    }
}
