//! The rig that orbits, pans and zooms. This file has its settings, and [`motion`] runs a frame of
//! it.

mod angles;
mod flight;
mod motion;
mod pointer_anchor;
pub(crate) mod terrain;

use bevy::{ecs::system::SystemId, prelude::*};

use self::{flight::Flight, motion::OrbitState};
use crate::{
    camera::PhigsCamera,
    rigs::common::{
        bounds::Bounds,
        intent::RigIntent,
        ray_query::{RayQuery, Sightline},
    },
    settings::settings,
    version::Aabb3d,
};

/// Orbits the window's centre, pans over the ground and zooms, as the camera's [`RigIntent`] says.
/// Add [`RigBindings`](crate::RigBindings) for the usual controls.
///
/// Dragging and zooming keep the ground under the pointer. Turning keeps the projection's look. An
/// oblique view tilts by slanting its projectors, so its true shapes stay true. With a
/// [`Follow`](crate::Follow) on the same camera, it orbits the target. It runs on real time, so a
/// paused game can be looked round.
///
/// Its options make a strategy camera:
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_camera(mut commands: Commands) {
///     let orbit = Orbit::default()
///         .with_soft_bounds(Rect::new(-50.0, -50.0, 50.0, 50.0))
///         .with_edge_pan(12.0)
///         .with_smoothing(0.1)
///         .with_glide(0.3);
///     commands.spawn((orbit, RigBindings::default()));
/// }
///
/// fn show_alarm(mut orbit: Single<&mut Orbit>) {
///     orbit.fly_to(vec3(30.0, 0.0, -20.0), 0.6);
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(PhigsCamera, RigIntent)]
#[must_use]
#[type_path = "bevy_phigs::rigs::orbit"]
pub struct Orbit {
    ground: f32,
    least_height: f32,
    most_height: f32,
    least_elevation: f32,
    most_elevation: f32,
    pan_speed: f32,
    turn_seconds: f32,
    smoothing: f32,
    glide: f32,
    edge_pan: f32,
    zoom_tilt: f32,
    zoom_to_pointer: bool,
    free_turning: bool,
    ground_grip: bool,
    yaw_limits: Option<Vec2>,
    area: Option<Rect>,
    soft_bounds: bool,
    terrain: RayQuery,
    state: OrbitState,
}

impl Default for Orbit {
    fn default() -> Self {
        Self {
            ground: 0.0,
            least_height: 0.1,
            most_height: 10_000.0,
            least_elevation: 5f32.to_radians(),
            most_elevation: 89f32.to_radians(),
            pan_speed: 1.0,
            turn_seconds: 0.4,
            smoothing: 0.0,
            glide: 0.0,
            edge_pan: 0.0,
            zoom_tilt: 0.0,
            zoom_to_pointer: true,
            free_turning: false,
            ground_grip: true,
            yaw_limits: None,
            area: None,
            soft_bounds: false,
            terrain: RayQuery::MESHES,
            state: OrbitState::default(),
        }
    }
}

impl Orbit {
    settings! {
        /// The height of the ground that the pointer holds on to. The default is 0.
        with_ground, set_ground, ground => ground: f32;
        /// Pans this many window heights a second. The default is 1.
        with_pan_speed, set_pan_speed, pan_speed => pan_speed: f32;
        /// Takes this long over a quarter turn. The default is 0.4 seconds.
        with_turn_seconds, set_turn_seconds, turn_seconds => turn_seconds: f32;
        /// Eases zooming, turning, tilting and panning by keys, with this time constant in seconds.
        /// Dragging and pinching stay exact. The default is 0.
        with_smoothing, set_smoothing, smoothing => smoothing: f32;
        /// Glides on after a flick, and slows with this time constant in seconds. The default is 0.
        with_glide, set_glide, glide => glide: f32;
        /// Pans while the pointer is within this many logical pixels of the viewport's edge, faster
        /// the nearer it is. The default is 0, for never.
        with_edge_pan, set_edge_pan, edge_pan => edge_pan: f32;
        /// Lowers the viewer by this many radians each time that the zoom doubles, so that a close
        /// view looks along the ground. The default is 0.
        with_zoom_tilt, set_zoom_tilt, zoom_tilt => zoom_tilt: f32;
        /// Zooms about the pointer, or else about the middle of the picture. The default is true.
        with_zoom_to_pointer, set_zoom_to_pointer, zooms_to_pointer => zoom_to_pointer: bool;
        /// Turns for as long as a turn key is held, in place of quarter turns. The default is false.
        with_free_turning, set_free_turning, has_free_turning => free_turning: bool;
        /// Drags the ground, or else the view plane, which suits looking at a model. The default is
        /// true.
        with_ground_grip, set_ground_grip, has_ground_grip => ground_grip: bool;
    }

    /// Limits the window's height. A view that is outside them when the rig is added starts at the nearer one.
    /// The default is 0.1 to 10,000.
    pub const fn with_zoom_limits(self, least_height: f32, most_height: f32) -> Self {
        Self { least_height, most_height, ..self }
    }

    /// Changes the limits of the zoom. See [`with_zoom_limits`](Self::with_zoom_limits).
    pub const fn set_zoom_limits(&mut self, least_height: f32, most_height: f32) {
        (self.least_height, self.most_height) = (least_height, most_height);
    }

    /// The least and the most height of the window.
    #[must_use]
    pub const fn zoom_limits(&self) -> (f32, f32) {
        (self.least_height, self.most_height)
    }

    /// Limits how far above the ground the viewer is, in radians. The default is 5° to 89°.
    pub const fn with_elevation_limits(self, least: f32, most: f32) -> Self {
        Self { least_elevation: least, most_elevation: most, ..self }
    }

    /// Changes the limits of the elevation. See [`with_elevation_limits`](Self::with_elevation_limits).
    pub const fn set_elevation_limits(&mut self, least: f32, most: f32) {
        (self.least_elevation, self.most_elevation) = (least, most);
    }

    /// The least and the most elevation.
    #[must_use]
    pub const fn elevation_limits(&self) -> (f32, f32) {
        (self.least_elevation, self.most_elevation)
    }

    /// Limits how far round the viewer goes, in radians from +Z towards +X. Limits that are a whole
    /// turn or more apart limit nothing, and that is the default.
    pub const fn with_yaw_limits(self, least: f32, most: f32) -> Self {
        Self { yaw_limits: Some(vec2(least, most)), ..self }
    }

    /// Changes the limits of the yaw. See [`with_yaw_limits`](Self::with_yaw_limits).
    pub const fn set_yaw_limits(&mut self, least: f32, most: f32) {
        self.yaw_limits = Some(vec2(least, most));
    }

    /// Lets the viewer go all the way round again.
    pub const fn clear_yaw_limits(&mut self) {
        self.yaw_limits = None;
    }

    /// The least and the most yaw, if they have been set.
    #[must_use]
    pub fn yaw_limits(&self) -> Option<(f32, f32)> {
        self.yaw_limits.map(Into::into)
    }

    /// Keeps the visible [ground](Self::with_ground) within `area` of x and z, as
    /// [`Follow::with_bounds`](crate::Follow::with_bounds) does. Most views then cannot show the
    /// area's corners.
    pub const fn with_bounds(self, area: Rect) -> Self {
        Self { area: Some(area), soft_bounds: false, ..self }
    }

    /// Keeps the picture's centre within `area` of x and z, so that all of it can be reached.
    pub const fn with_soft_bounds(self, area: Rect) -> Self {
        Self { area: Some(area), soft_bounds: true, ..self }
    }

    /// Changes the strict bounds. See [`with_bounds`](Self::with_bounds).
    pub const fn set_bounds(&mut self, area: Rect) {
        (self.area, self.soft_bounds) = (Some(area), false);
    }

    /// Changes the soft bounds. See [`with_soft_bounds`](Self::with_soft_bounds).
    pub const fn set_soft_bounds(&mut self, area: Rect) {
        (self.area, self.soft_bounds) = (Some(area), true);
    }

    /// Removes bounds of either kind.
    pub const fn clear_bounds(&mut self) {
        self.area = None;
    }

    /// The area of [strict bounds](Self::with_bounds).
    #[must_use]
    pub fn bounds(&self) -> Option<Rect> {
        self.area.filter(|_| !self.soft_bounds)
    }

    /// The area of [soft bounds](Self::with_soft_bounds).
    #[must_use]
    pub fn soft_bounds(&self) -> Option<Rect> {
        self.area.filter(|_| self.soft_bounds)
    }

    /// Finds the ground with the game's ray query, a system that takes a [`Sightline`]. The pointer
    /// then holds the point that it is really over, and the view rises and falls with the ground.
    /// The default asks the meshes that are marked as `Terrain`, if there are any.
    pub const fn with_terrain(self, query: SystemId<In<Sightline>, Option<f32>>) -> Self {
        Self { terrain: RayQuery::new(query), ..self }
    }

    /// Changes the ray query that finds the ground. See [`with_terrain`](Self::with_terrain).
    pub const fn set_terrain(&mut self, query: SystemId<In<Sightline>, Option<f32>>) {
        self.terrain = RayQuery::new(query);
    }

    /// Goes back to asking the meshes that are marked as `Terrain`.
    pub const fn clear_terrain(&mut self) {
        self.terrain = RayQuery::MESHES;
    }

    /// Brings `point` to the centre in this many seconds, as far as the bounds allow. The player's
    /// own dragging, panning or zooming ends the flight.
    pub const fn fly_to(&mut self, point: Vec3, seconds: f32) {
        self.state.flight = Some(Flight::new(point, None, seconds));
    }

    /// As [`fly_to`](Self::fly_to), and zooms within the limits until the box just fits.
    pub fn fly_to_box(&mut self, bounds: Aabb3d, seconds: f32) {
        let (min, max) = (Vec3::from(bounds.min), Vec3::from(bounds.max));
        self.state.flight = Some(Flight::new(min.midpoint(max), Some((max - min) / 2.0), seconds));
    }

    /// Whether a [flight](Self::fly_to) is under way.
    #[must_use]
    pub const fn is_flying(&self) -> bool {
        self.state.flight.is_some()
    }

    pub(crate) fn own_bounds(&self) -> Option<Bounds> {
        self.area.map(|area| Bounds::new(area, self.ground, self.soft_bounds))
    }
}

/// Clamps `wanted` to the limits. If `now` is already outside them, the limits are widened to it,
/// so that the value does not jump.
fn toward(now: f32, wanted: f32, least: f32, most: f32) -> f32 {
    if wanted.is_nan() { now } else { wanted.max(least.min(now)).min(most.max(now)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_outside_its_limits_may_only_move_towards_them() {
        assert_eq!([toward(5.0, 20.0, 0.0, 10.0), toward(5.0, f32::NAN, 0.0, 10.0)], [10.0, 5.0]);
        assert_eq!([toward(15.0, 20.0, 0.0, 10.0), toward(15.0, 12.0, 0.0, 10.0)], [15.0, 12.0]);
    }
}
