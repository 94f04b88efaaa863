//! The parallel view that a picture was drawn for.

use bevy::prelude::*;

/// Converts between the world and a picture with depth. In the picture x is right, y is up, and z is
/// the distance towards the viewer. Both have their origin on the pivot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ArtView {
    pub picture_from_world: Mat3,
    pub world_from_picture: Mat3,
}

impl ArtView {
    /// The view that draws unit steps along x, y and z like this. Returns `None` if they lie on one
    /// line.
    pub fn new([x, y, z]: [Vec2; 3]) -> Option<Self> {
        let (right, up) = (vec3(x.x, y.x, z.x), vec3(x.y, y.y, z.y));
        let picture_from_world =
            Mat3::from_cols(right, up, right.cross(up).try_normalize()?).transpose();
        let world_from_picture = picture_from_world.inverse();
        world_from_picture.is_finite().then_some(Self { picture_from_world, world_from_picture })
    }

    pub fn drawn_axes(&self) -> [Vec2; 3] {
        [0, 1, 2].map(|axis| self.picture_from_world.col(axis).xy())
    }

    /// The direction towards the viewer.
    pub fn toward(&self) -> Vec3 {
        self.picture_from_world.row(2)
    }

    /// The directions that red, green and blue stand for in a normal map.
    pub fn normal_axes(&self) -> Mat3 {
        let right = self.world_from_picture.x_axis.normalize();
        Mat3::from_cols(right, self.toward().cross(right), self.toward())
    }
}
