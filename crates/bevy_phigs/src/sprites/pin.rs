//! UI that keeps to a point of the world.

use bevy::{
    math::Affine2,
    prelude::*,
    transform::helper::TransformHelper,
    ui::{ComputedUiTargetCamera, UiSystems, update::update_clipping_system},
};

use crate::camera::sets::PhigsSystems;

/// Where a node goes while its point is behind the camera, or gone.
const NOWHERE: Vec2 = Vec2::splat(-1e5);

/// Keeps a `bevy_ui` node over an entity, for a name or a health bar. It is placed after the camera
/// and the entity have moved, so it never lags by a frame. Needs the default `ui` feature.
///
/// The middle of the node's bottom edge goes on the point. The node is out of sight while the point
/// is behind the camera, or the entity is hidden or gone.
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
#[component(on_add = crate::missing_plugin::warn_if_missing)]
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
}

impl PinnedTo {
    /// Pins the node to the entity's origin.
    pub const fn new(target: Entity) -> Self {
        Self { target: Some(target), ..Self::point(Vec3::ZERO) }
    }

    /// Pins the node to a point that stays where it is.
    pub const fn point(point: Vec3) -> Self {
        Self { target: None, camera: None, offset: point, lift: 0.0, pivot: vec2(0.5, 0.0) }
    }

    /// Moves the point from the entity's origin, along the world's axes.
    pub const fn with_offset(self, offset: Vec3) -> Self {
        Self { offset, ..self }
    }

    /// Moves the point up the screen, by as much as a sprite of this height is drawn.
    pub const fn with_lift(self, lift: f32) -> Self {
        Self { lift, ..self }
    }

    /// The place in the node that goes on the point, from (0, 0) at the bottom left to (1, 1).
    pub const fn with_pivot(self, pivot: Vec2) -> Self {
        Self { pivot, ..self }
    }

    /// The camera whose picture the point is in. The default is the camera that draws the node if
    /// that is a 3D one, and otherwise the active 3D camera with the lowest order.
    pub const fn with_camera(self, camera: Entity) -> Self {
        Self { camera: Some(camera), ..self }
    }
}

pub(crate) fn plugin(app: &mut App) {
    let place = place.run_if(any_with_component::<PinnedTo>).after(PhigsSystems::Face);
    app.register_type::<PinnedTo>().add_systems(PostUpdate, place.after(UiSystems::PostLayout));
}

/// Moves each pinned node, with its descendants, to where its point is drawn.
fn place(
    mut commands: Commands,
    pins: Query<(Entity, &PinnedTo, &ComputedNode, &ComputedUiTargetCamera)>,
    cameras: Query<(&Camera, &GlobalTransform, Option<&crate::PhigsView>), With<Camera3d>>,
    hosts: Query<&Camera>,
    // A billboard's `GlobalTransform` is not where it stands.
    (places, visibility): (TransformHelper, Query<&InheritedVisibility>),
    children: Query<&Children>,
    mut nodes: Query<(&mut UiGlobalTransform, &Node)>,
) {
    let mut clips = false;
    let first = cameras
        .iter()
        .filter(|(camera, ..)| camera.is_active)
        .min_by_key(|(camera, ..)| camera.order);
    for (entity, pin, node, host) in &pins {
        let wanted = || {
            let host = host.get()?;
            let (camera, pose, view) = match pin.camera {
                Some(camera) => cameras.get(camera).ok()?,
                None => cameras.get(host).ok().or(first)?,
            };
            let mut point = pin.offset + view.map_or(*pose.up(), |view| view.axes()[1]) * pin.lift;
            if let Some(target) = pin.target {
                visibility.get(target).ok().is_none_or(|shown| shown.get()).then_some(())?;
                point += places.compute_global_transform(target).ok()?.translation();
            }
            let logical = camera.world_to_viewport(pose, point).ok()?;
            let corner = hosts.get(host).ok()?.physical_viewport_rect()?.min.as_vec2();
            let at = logical * camera.target_scaling_factor()? - corner;
            // Text is sharp only on whole pixels.
            let top_left = (at - node.size() * vec2(pin.pivot.x, 1.0 - pin.pivot.y)).round();
            Some(top_left + node.size() / 2.0).filter(|center| center.is_finite())
        };
        let Ok((now, _)) = nodes.get(entity) else { continue };
        let shift = Affine2::from_translation(wanted().unwrap_or(NOWHERE) - now.translation);
        for part in children.iter_descendants(entity).chain([entity]) {
            if let Ok((mut transform, node)) = nodes.get_mut(part) {
                *transform = (shift * transform.affine()).into();
                clips |= !node.overflow.is_visible();
            }
        }
    }
    // Bevy clips before the camera is final, so it has to do that again.
    if clips {
        commands.run_system_cached(update_clipping_system);
    }
}
