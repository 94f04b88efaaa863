//! Boxes in the world that switch a shot on while a target is inside.

use bevy::{math::Affine3A, prelude::*};
use smallvec::SmallVec;

use crate::settings::settings;

/// Lets the [`Shot`](crate::Shot) on its entity be shown only while a target is inside a box.
///
/// The box is in the space of the entity's `Transform` if it has one, so it can be turned, or ride
/// on a parent. A target that has come in counts as inside until it is a margin's width beyond the
/// border, so that one who stands on it does not make the camera flicker.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_cellar(commands: &mut Commands, hero: Entity) {
///     let cellar = Zone::new(hero, Rect::new(0.0, 0.0, 8.0, 6.0)).with_heights(-4.0, -1.0);
///     commands.spawn((Shot::new(ViewSpec::cabinet()).with_priority(1), Follow::new(hero), cellar));
/// }
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[must_use]
#[type_path = "bevy_phigs::rigs::shots::zone"]
pub struct Zone {
    /// Every zone is read in every frame, so the usual single target is stored inline.
    #[entities]
    targets: SmallVec<[Entity; 1]>,
    min: Vec3,
    max: Vec3,
    margin: f32,
    occupied: bool,
}

impl Default for Zone {
    /// A zone with no target, which is never occupied.
    fn default() -> Self {
        Self::group([], Rect::default())
    }
}

impl Zone {
    /// Is occupied while `target` is over or under `area` of x and z.
    pub fn new(target: Entity, area: Rect) -> Self {
        Self::group([target], area)
    }

    /// Is occupied while any of `targets` is over or under `area` of x and z.
    pub fn group(targets: impl IntoIterator<Item = Entity>, area: Rect) -> Self {
        Self {
            targets: targets.into_iter().collect(),
            min: vec3(area.min.x, f32::MIN, area.min.y),
            max: vec3(area.max.x, f32::MAX, area.max.y),
            margin: 0.5,
            occupied: false,
        }
    }

    /// Reaches only from `bottom` to `top`, as for one storey of a house.
    pub const fn with_heights(mut self, bottom: f32, top: f32) -> Self {
        self.set_heights(bottom, top);
        self
    }

    /// Changes the heights between which a target counts as inside. See [`with_heights`](Self::with_heights).
    pub const fn set_heights(&mut self, bottom: f32, top: f32) {
        (self.min.y, self.max.y) = (bottom, top);
    }

    /// The bottom and the top. They are `f32::MIN` and `f32::MAX` unless they have been set.
    #[must_use]
    pub const fn heights(&self) -> (f32, f32) {
        (self.min.y, self.max.y)
    }

    /// Covers `area` of x and z from now on, between the same heights.
    pub const fn set_area(&mut self, area: Rect) {
        self.min = vec3(area.min.x, self.min.y, area.min.y);
        self.max = vec3(area.max.x, self.max.y, area.max.y);
    }

    /// The area of x and z that it covers.
    #[must_use]
    pub fn area(&self) -> Rect {
        Rect { min: self.min.xz(), max: self.max.xz() }
    }

    settings! {
        /// How far beyond the border a target must go to have left, in world units. The default is
        /// 0.5.
        with_margin, set_margin, margin => margin: f32;
    }

    /// Watches these entities from now on.
    pub fn set_targets(&mut self, targets: impl IntoIterator<Item = Entity>) {
        self.targets.clear();
        self.targets.extend(targets);
    }

    /// The entities that it watches.
    #[must_use]
    pub fn targets(&self) -> &[Entity] {
        &self.targets
    }

    /// Whether a target was inside when the rigs last ran. Only the zones of shots are watched.
    #[must_use]
    pub const fn is_occupied(&self) -> bool {
        self.occupied
    }

    /// Whether a target is inside now. `pose` places the box, unless it is in the world's space.
    pub(super) fn holds_any(
        &self,
        pose: Option<Affine3A>,
        mut place_of: impl FnMut(Entity) -> Option<Vec3>,
    ) -> bool {
        let margin = if self.occupied { self.margin.max(0.0) } else { 0.0 };
        self.targets.iter().filter_map(|&target| place_of(target)).any(|at| {
            let local = pose.map_or(at, |pose| pose.inverse().transform_point3(at));
            let gap = local - local.max(self.min).min(self.max);
            pose.map_or(gap, |pose| pose.transform_vector3(gap)).length_squared() <= margin * margin
        })
    }

    pub(super) const fn set_occupied(&mut self, occupied: bool) {
        self.occupied = occupied;
    }
}
