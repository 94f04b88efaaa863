//! The part of normalised projection coordinates that a view is mapped to.

use glam::{Mat4, Vec3, vec3};

use crate::{ViewError, ViewField, frame::check_finite};

/// The 3D viewport: the box in NPC that the view volume is mapped to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NpcViewport {
    min: Vec3,
    max: Vec3,
}

impl NpcViewport {
    /// The whole unit cube.
    pub const UNIT: Self = Self { min: Vec3::ZERO, max: Vec3::ONE };

    /// The box from `min` to `max`.
    ///
    /// # Errors
    /// If it is empty, inverted or not inside the unit cube.
    pub fn new(min: Vec3, max: Vec3) -> Result<Self, ViewError> {
        check_finite(ViewField::Viewport, [min.to_array(), max.to_array()].as_flattened())?;
        if min.cmpge(max).any() {
            Err(ViewError::EmptyViewport)
        } else if min.min_element() < 0.0 || max.max_element() > 1.0 {
            Err(ViewError::ViewportOutsideUnitCube)
        } else {
            Ok(Self { min, max })
        }
    }

    /// The viewport matrix, which takes the clip box to this one.
    #[must_use]
    pub fn npc_from_clip(&self) -> Mat4 {
        Mat4::from_translation(self.min)
            * Mat4::from_scale((self.max - self.min) * vec3(0.5, 0.5, 1.0))
            * Mat4::from_translation(Vec3::ONE)
    }
}
