mod bounds;
mod framing;
mod motion;

use bevy::{prelude::*, transform::helper::TransformHelper};
use phigs_view::ViewKind;

pub(super) use bounds::keep_in_bounds;
use motion::Motion;

use super::{geometry::aimed, steer_to};
use crate::{PhigsCamera, screen::Screen};

/// Keeps a target at the centre of the picture, in the frame in which it moves.
///
/// A parallel view always keeps its angles and slides. The constructors differ in where they put a
/// perspective eye. If the target is despawned, the camera stays where it is.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn chase(commands: &mut Commands, car: Entity) {
///     let follow = Follow::behind(car, 3.0, 2.0).with_damping(0.2);
///     commands.spawn((PhigsCamera::new(ViewSpec::three_point()), follow));
/// }
/// ```
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(Component, Debug, Clone)]
#[require(PhigsCamera)]
#[must_use]
pub struct Follow {
    #[entities]
    targets: Vec<Entity>,
    /// Empty for one target.
    weights: Vec<f32>,
    eye: Eye,
    aim: Vec3,
    damping: f32,
    dead_zone: Vec2,
    look_ahead: f32,
    teleport_distance: f32,
    zoom_to_fit: Option<ZoomToFit>,
    bounds: Option<Bounds>,
    #[reflect(ignore)]
    motion: Option<Motion>,
}

#[derive(Clone, Copy, Debug, Reflect)]
enum Eye {
    Slide,
    Behind { distance: f32, height: f32 },
    Offset { offset: Vec3 },
}

#[derive(Clone, Copy, Debug, Reflect)]
struct ZoomToFit {
    margin: f32,
    least_height: f32,
}

#[derive(Clone, Copy, Debug, Reflect)]
struct Bounds {
    min: Vec2,
    max: Vec2,
    ground: f32,
}

impl Follow {
    /// Slides the view without turning it.
    pub fn new(target: Entity) -> Self {
        Self {
            targets: vec![target],
            weights: Vec::new(),
            eye: Eye::Slide,
            aim: Vec3::ZERO,
            damping: 0.0,
            dead_zone: Vec2::ZERO,
            look_ahead: 0.0,
            teleport_distance: 10.0,
            zoom_to_fit: None,
            bounds: None,
            motion: None,
        }
    }

    /// Puts the eye `distance` behind the target along its horizontal motion, and `height` above
    /// it. The heading starts as the target's forward direction, and is kept when it stops.
    pub fn behind(target: Entity, distance: f32, height: f32) -> Self {
        Self { eye: Eye::Behind { distance, height }, ..Self::new(target) }
    }

    /// Puts the eye at a fixed `offset` from the target, on the world's axes.
    pub fn offset(target: Entity, offset: Vec3) -> Self {
        Self { eye: Eye::Offset { offset }, ..Self::new(target) }
    }

    /// Slides to the weighted mean of the targets that exist.
    pub fn group(members: impl IntoIterator<Item = (Entity, f32)>) -> Self {
        let (targets, weights) = members.into_iter().unzip();
        Self { targets, weights, ..Self::new(Entity::PLACEHOLDER) }
    }

    /// Follows the point this far from the target, such as its head.
    pub fn with_aim(self, aim: Vec3) -> Self {
        Self { aim, ..self }
    }

    /// Trails the target: a gap shrinks to 37% in this many seconds. The default is 0.
    pub fn with_damping(self, seconds: f32) -> Self {
        Self { damping: seconds, ..self }
    }

    /// Stands still while the target is in a box at the centre, whose sides are these shares of the
    /// picture's.
    pub fn with_dead_zone(self, share: Vec2) -> Self {
        Self { dead_zone: share, ..self }
    }

    /// Centres on where the target will be in this many seconds, at its recent velocity.
    pub fn with_look_ahead(self, seconds: f32) -> Self {
        Self { look_ahead: seconds, ..self }
    }

    /// A target that moves further than this in one frame has teleported, and the camera jumps with
    /// it. The default is 10.
    pub fn with_teleport_distance(self, distance: f32) -> Self {
        Self { teleport_distance: distance, ..self }
    }

    /// Zooms to show every target with `margin` world units round it, but never to a window lower
    /// than `least_height`.
    pub fn with_zoom_to_fit(self, margin: f32, least_height: f32) -> Self {
        Self { zoom_to_fit: Some(ZoomToFit { margin, least_height }), ..self }
    }

    /// Keeps the visible ground, at height `ground`, within `area` of x and z. A view too large for
    /// it is zoomed in. With the horizon in view, only the centre is kept within it.
    pub fn with_bounds(self, area: Rect, ground: f32) -> Self {
        Self { bounds: Some(Bounds { min: area.min, max: area.max, ground }), ..self }
    }

    pub(super) fn targets(&self) -> &[Entity] {
        &self.targets
    }

    /// Where the camera was last centred.
    pub(super) fn focus(&self) -> Option<Vec3> {
        self.motion.as_ref().map(Motion::focus)
    }
}

pub(super) fn follow(
    time: Res<Time>,
    mut cameras: Query<(&mut Follow, &mut PhigsCamera, &Camera, Option<&ChildOf>)>,
    // `GlobalTransform` is a frame old until it is propagated.
    transforms: TransformHelper,
    roots: Query<&Transform, Without<ChildOf>>,
) {
    let dt = time.delta_secs();
    for (follow, mut phigs, camera, parent) in &mut cameras {
        let follow = follow.into_inner();
        let parent = parent.and_then(|parent| transforms.compute_global_transform(parent.0).ok());
        let from_world = parent.map(|parent| parent.affine().inverse());
        let locate = |(i, &target): (usize, &Entity)| {
            let at = match roots.get(target) {
                Ok(root) => root.translation,
                Err(_) => transforms.compute_global_transform(target).ok()?.translation(),
            };
            let at = from_world.map_or(at, |map| map.transform_point3(at)) + follow.aim;
            let weight = follow.weights.get(i).copied().unwrap_or(1.0);
            (at.is_finite() && weight > 0.0).then_some((at, weight))
        };
        let members = || follow.targets.iter().enumerate().filter_map(locate);
        let sum = members().map(|(at, weight)| at.extend(1.0) * weight).sum::<Vec4>();
        let target = sum.xyz() / sum.w;
        if !target.is_finite() {
            continue;
        }

        let mut motion = follow.motion.unwrap_or_else(|| {
            let pose = transforms.compute_global_transform(follow.targets[0]).unwrap_or_default();
            let forward = pose.affine().transform_vector3(Vec3::NEG_Z);
            Motion::new(target, from_world.map_or(forward, |map| map.transform_vector3(forward)))
        });
        let goal = motion.track(follow, target, dt);

        let mut view = phigs.view();
        if view.kind() == ViewKind::Perspective {
            view = match follow.eye {
                Eye::Slide => view,
                Eye::Offset { offset } => aimed(view, offset, Vec3::ZERO),
                Eye::Behind { distance, height } => {
                    aimed(view, Vec3::Y * height - motion.heading() * distance, Vec3::ZERO)
                }
            };
        }
        let fitted = |view| {
            let screen = Screen::of(camera).map(|screen| screen.picture.size());
            phigs.aspect().apply(view, screen).unwrap_or(view)
        };
        if let Some(fit) = follow.zoom_to_fit {
            let offsets = members().map(|(at, _)| at - target);
            let scale = framing::scale_to_fit(fitted(view), offsets, fit.margin);
            let height = view.window().size().y;
            let height = motion.zoom(follow, (height * scale).max(fit.least_height), dt) / height;
            view = super::geometry::zoomed(view, Vec3::ZERO, height);
        }
        let anchor = if follow.dead_zone == Vec2::ZERO {
            goal
        } else {
            framing::dragged(fitted(view), motion.anchor(), goal, follow.dead_zone)
        };
        motion.trail(follow, anchor, dt);

        // A bad setting must not stay in the state once it is mended.
        follow.motion = motion.focus().is_finite().then_some(motion);
        steer_to(&mut phigs, view.centered_on(motion.focus()), "Follow");
    }
}
