//! The rig that keeps targets in view. This file has its settings, and [`motion`] runs a frame of
//! it.

pub(crate) mod framing;
mod heading;
mod motion;
pub(crate) mod scroll;
mod soft_bounds;
mod targets;

use bevy::prelude::*;

use self::{motion::FollowState, scroll::ScrollLimit, targets::TargetSample};
use super::history::RigHistory;
use crate::{camera::PhigsCamera, rigs::common::bounds::Bounds, settings::settings};

/// Keeps a target at the centre of the picture, in the frame in which it moves.
///
/// A parallel view always keeps its angles and slides. The constructors differ in where they put a
/// perspective eye. If the target is despawned, the camera stays where it is.
///
/// The targets and every setting can be changed while it runs. A damped camera then glides to its
/// new place, and it does so too when a new `Follow` is inserted. Only the first rig that a camera
/// ever has, a teleport and [`Blend::cut`](crate::Blend::cut) place it at once.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn chase(commands: &mut Commands, car: Entity) {
///     let follow = Follow::behind(car, 3.0, 2.0).with_damping(0.2);
///     commands.spawn((PhigsCamera::new(ViewSpec::three_point()), follow));
/// }
///
/// fn change_cars(follow: &mut Follow, car: Entity) {
///     follow.set_target(car);
/// }
/// ```
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(Component, Default, Debug, Clone)]
#[require(PhigsCamera)]
#[must_use]
#[type_path = "bevy_phigs::rigs::follow"]
pub struct Follow {
    #[entities]
    targets: Vec<Entity>,
    /// The weight of each target. A missing weight counts as 1.
    weights: Vec<f32>,
    eye: Eye,
    aim: Vec3,
    damping: f32,
    dead_zone: Vec2,
    look_ahead: f32,
    teleport_distance: f32,
    /// Whether `teleport_distance` is worked out from the view in each frame, because the game has set none.
    #[reflect(default)]
    teleport_distance_from_view: bool,
    zoom_to_fit: Option<ZoomToFit>,
    bounds: Option<Bounds>,
    framing: Vec2,
    height_damping: Option<f32>,
    facing: bool,
    soft_margin: f32,
    /// A point of the line that the camera keeps to, and the line's direction.
    #[reflect(default)]
    lane: Option<[Vec3; 2]>,
    #[reflect(default)]
    scroll_x: ScrollLimit,
    #[reflect(default)]
    scroll_y: ScrollLimit,
    #[reflect(default)]
    locked: bool,
    #[reflect(default)]
    smooth_scrolling: bool,
    /// Where each target was in the last frame.
    #[entities]
    sightings: Vec<TargetSample>,
    state: Option<FollowState>,
    pub(crate) memory: Option<RigHistory>,
}

/// Where a perspective eye goes.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[type_path = "bevy_phigs::rigs::follow"]
enum Eye {
    Slide,
    Behind { distance: f32, height: f32 },
    Offset { offset: Vec3 },
}

#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[type_path = "bevy_phigs::rigs::follow"]
struct ZoomToFit {
    margin: f32,
    least_height: f32,
}

impl Default for Follow {
    /// Has no target until it is [given one](Self::set_target).
    fn default() -> Self {
        Self {
            targets: Vec::new(),
            weights: Vec::new(),
            eye: Eye::Slide,
            aim: Vec3::ZERO,
            damping: 0.0,
            dead_zone: Vec2::ZERO,
            look_ahead: 0.0,
            teleport_distance: 10.0,
            teleport_distance_from_view: true,
            zoom_to_fit: None,
            bounds: None,
            framing: Vec2::ZERO,
            height_damping: None,
            facing: false,
            soft_margin: 0.1,
            lane: None,
            scroll_x: ScrollLimit::default(),
            scroll_y: ScrollLimit::default(),
            locked: false,
            smooth_scrolling: false,
            sightings: Vec::new(),
            state: None,
            memory: None,
        }
    }
}

impl Follow {
    /// Slides the view without turning it.
    pub fn new(target: Entity) -> Self {
        Self { targets: vec![target], ..default() }
    }

    /// Puts the eye `distance` behind the target along its horizontal motion, and `height` above
    /// it. The heading starts as the target's forward direction, and is kept when it stops, creeps
    /// or settles.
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
        Self { targets, weights, ..default() }
    }

    /// Follows this entity from now on.
    pub fn set_target(&mut self, target: Entity) {
        self.set_targets([(target, 1.0)]);
    }

    /// Follows the weighted mean of these from now on. With none, the camera stays where it is.
    pub fn set_targets(&mut self, members: impl IntoIterator<Item = (Entity, f32)>) {
        let first = self.target();
        self.targets.clear();
        self.weights.clear();
        for (target, weight) in members {
            self.targets.push(target);
            self.weights.push(weight);
        }
        if let Some(state) = &mut self.state {
            state.scroll.has_new_target |= self.targets.first() != first.as_ref();
        }
    }

    /// The first target.
    #[must_use]
    pub fn target(&self) -> Option<Entity> {
        self.targets.first().copied()
    }

    /// Each target, with its weight.
    pub fn targets(&self) -> impl Iterator<Item = (Entity, f32)> {
        targets::weighted(&self.targets, &self.weights)
    }

    /// Places the eye as [`new`](Self::new) does.
    pub const fn set_sliding(&mut self) {
        self.eye = Eye::Slide;
    }

    /// Places the eye as [`behind`](Self::behind) does.
    pub const fn set_behind(&mut self, distance: f32, height: f32) {
        self.eye = Eye::Behind { distance, height };
    }

    /// Places the eye as [`offset`](Self::offset) does.
    pub const fn set_offset(&mut self, offset: Vec3) {
        self.eye = Eye::Offset { offset };
    }

    /// The distance and the height of an eye that is [behind](Self::behind) the target.
    #[must_use]
    pub const fn eye_behind(&self) -> Option<(f32, f32)> {
        if let Eye::Behind { distance, height } = self.eye {
            Some((distance, height))
        } else {
            None
        }
    }

    /// The offset of an eye that has a [fixed one](Self::offset).
    #[must_use]
    pub const fn eye_offset(&self) -> Option<Vec3> {
        if let Eye::Offset { offset } = self.eye { Some(offset) } else { None }
    }

    settings! {
        /// Follows the point this far from the target, such as its head.
        with_aim, set_aim, aim => aim: Vec3;
        /// Trails the target: a gap shrinks to 37% in this many seconds. The default is 0.
        with_damping, set_damping, damping => damping: f32;
        /// Stands still while the target is in a box round its place in the picture, whose sides are
        /// these shares of the picture's.
        with_dead_zone, set_dead_zone, dead_zone => dead_zone: Vec2;
        /// Centres on where the target will be in this many seconds, at its recent velocity.
        with_look_ahead, set_look_ahead, look_ahead => look_ahead: f32;
        /// Keeps the target this far right of and above the picture's centre, in shares of the
        /// picture's sides, so ±0.5 is an edge. A perspective eye steps aside for it.
        with_framing, set_framing, framing => framing: Vec2;
        /// Puts an eye that is [behind](Self::behind) the target behind its forward direction, −Z,
        /// whichever way it moves. The default is false.
        with_facing, set_facing, facing => facing: bool;
        /// [Soft bounds](Self::with_soft_bounds) keep the target this far from the picture's edges,
        /// as a share of its shorter side. A damped camera may use up half of it. The default is 0.1.
        with_soft_margin, set_soft_margin, soft_margin => soft_margin: f32;
        /// Limits how the picture scrolls left and right. A change is eased, even without damping.
        with_scroll_x, set_scroll_x, scroll_x => scroll_x: ScrollLimit;
        /// Limits how the picture scrolls up and down. A change is eased, even without damping.
        with_scroll_y, set_scroll_y, scroll_y => scroll_y: ScrollLimit;
        /// Stops the camera where it is, as for a fight. Once it is unlocked it eases back to the target, even
        /// without damping. The default is false.
        with_locked, set_locked, is_locked => locked: bool;
        /// Under `PixelArt`, scrolls by pixels of the screen. The scenery then glides, and the target, which keeps
        /// to the art's pixels, wavers on screen by up to one of those. By default the target stands still, and the
        /// scenery moves by pixels of the art.
        with_smooth_scrolling, set_smooth_scrolling, has_smooth_scrolling => smooth_scrolling: bool;
    }

    /// Follows the target only along the level line through `point`, and in height. The view then stays still
    /// while he walks across a street.
    pub const fn with_lane(mut self, point: Vec3, direction: Dir3) -> Self {
        self.set_lane(Some((point, direction)));
        self
    }

    /// Changes or removes the line that the street runs along. See [`with_lane`](Self::with_lane).
    pub const fn set_lane(&mut self, lane: Option<(Vec3, Dir3)>) {
        self.lane = match lane {
            Some((point, direction)) => Some([point, direction.as_vec3()]),
            None => None,
        };
    }

    /// Returns the line that the street runs along, if there is one. See [`with_lane`](Self::with_lane).
    #[must_use]
    pub fn lane(&self) -> Option<(Vec3, Dir3)> {
        self.lane.and_then(|[point, direction]| Some((point, Dir3::new(direction).ok()?)))
    }

    /// A target that moves further than this in one frame has teleported, and the camera jumps with it.
    /// The default is the height of the view's window, or three times a chasing eye's distance if that is more.
    pub const fn with_teleport_distance(mut self, teleport_distance: f32) -> Self {
        self.set_teleport_distance(teleport_distance);
        self
    }

    /// Changes the length of a step that counts as a teleport. See [`with_teleport_distance`](Self::with_teleport_distance).
    pub const fn set_teleport_distance(&mut self, teleport_distance: f32) {
        self.teleport_distance = teleport_distance;
        self.teleport_distance_from_view = false;
    }

    /// Returns the length of a step that counts as a teleport: the one that was set, or else the default for the view
    /// of the last frame.
    #[must_use]
    pub const fn teleport_distance(&self) -> f32 {
        self.teleport_distance
    }

    settings! {
        optional:
        /// Damps changes of height with this time constant in seconds, and does not look ahead to them, so that a
        /// jump does not bob the view. With `f32::INFINITY` the view keeps the height that it started at. By default
        /// height is [damped](Self::with_damping) like the rest.
        with_height_damping, set_height_damping, height_damping => height_damping: f32;
    }

    /// Zooms to show every target with `margin` world units round it, but never to a window lower
    /// than `least_height`.
    pub fn with_zoom_to_fit(self, margin: f32, least_height: f32) -> Self {
        Self { zoom_to_fit: Some(ZoomToFit { margin, least_height }), ..self }
    }

    /// Changes or removes the margin and the least height of
    /// [`with_zoom_to_fit`](Self::with_zoom_to_fit).
    pub fn set_zoom_to_fit(&mut self, fit: Option<(f32, f32)>) {
        self.zoom_to_fit = fit.map(|(margin, least_height)| ZoomToFit { margin, least_height });
    }

    /// The margin and the least height of [`with_zoom_to_fit`](Self::with_zoom_to_fit).
    #[must_use]
    pub fn zoom_to_fit(&self) -> Option<(f32, f32)> {
        self.zoom_to_fit.map(|fit| (fit.margin, fit.least_height))
    }

    /// Keeps the visible ground, at height `ground`, within `area` of x and z. A view too large for
    /// it is zoomed in. With the horizon in view, only the centre is kept within it. A side may be infinite.
    ///
    /// **This can lose the target.** Unless the picture's sides lie along x and z, as they do not in
    /// isometric or cavalier, the corners of `area` can never be shown.
    /// [`with_soft_bounds`](Self::with_soft_bounds) shows some outside ground instead.
    pub fn with_bounds(self, area: Rect, ground: f32) -> Self {
        Self { bounds: Some(Bounds::new(area, ground, false)), ..self }
    }

    /// Keeps every target on screen, and shows as little ground outside `area` of x and z as that
    /// allows. The ground is at height `ground`. It never zooms. An area that is smaller than the view is
    /// centred, and the middle of a street that is narrower than the view is [framed](Self::with_framing) as the
    /// target would be. A side may be infinite. It takes the place of [strict bounds](Self::with_bounds).
    pub fn with_soft_bounds(self, area: Rect, ground: f32) -> Self {
        Self { bounds: Some(Bounds::new(area, ground, true)), ..self }
    }

    /// Changes the strict bounds. See [`with_bounds`](Self::with_bounds).
    pub const fn set_bounds(&mut self, area: Rect, ground: f32) {
        self.bounds = Some(Bounds::new(area, ground, false));
    }

    /// Changes the soft bounds. See [`with_soft_bounds`](Self::with_soft_bounds).
    pub const fn set_soft_bounds(&mut self, area: Rect, ground: f32) {
        self.bounds = Some(Bounds::new(area, ground, true));
    }

    /// Removes bounds of either kind.
    pub const fn clear_bounds(&mut self) {
        self.bounds = None;
    }

    /// The area and the ground of [strict bounds](Self::with_bounds).
    #[must_use]
    pub fn bounds(&self) -> Option<(Rect, f32)> {
        self.bounds.filter(|bounds| !bounds.soft).map(|bounds| (bounds.area(), bounds.ground))
    }

    /// The area and the ground of [soft bounds](Self::with_soft_bounds).
    #[must_use]
    pub fn soft_bounds(&self) -> Option<(Rect, f32)> {
        self.bounds.filter(|bounds| bounds.soft).map(|bounds| (bounds.area(), bounds.ground))
    }

    /// The teleport distance, if the game has set one.
    pub(crate) fn own_teleport_distance(&self) -> Option<f32> {
        (!self.teleport_distance_from_view).then_some(self.teleport_distance)
    }

    pub(crate) const fn own_bounds(&self) -> Option<Bounds> {
        self.bounds
    }

    /// The time constant with which a change of target or of a setting is eased.
    pub(crate) fn time_constant(&self) -> f32 {
        if self.damping > 0.0 { self.damping } else { self.height_damping.unwrap_or(0.0) }
    }
}
