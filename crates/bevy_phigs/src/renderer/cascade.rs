//! One shadow cascade, in the form that Bevy's shaders expect.

use bevy::{light::cascade::Cascade, math::Vec3A, prelude::*};

/// The margin for texel snapping, filtering and the shadow biases, as a share of the cascade's
/// width.
const MARGIN: f32 = 0.02;

/// The cascade, `texels` wide, that holds these `corners` of a camera's view space.
///
/// The cascade's size must stay the same from frame to frame, or shadows shimmer. A `tight` cascade
/// keeps its size while the camera slides. Any other is as wide as the furthest corners are apart,
/// so it keeps its size while the camera turns too.
pub(super) fn around(
    corners: [Vec3A; 8],
    tight: bool,
    camera: &GlobalTransform,
    world_from_light: Mat3,
    texels: usize,
) -> Cascade {
    let light_from_world = world_from_light.transpose();
    // Leaving the camera's position out until the end keeps its rounding out of the size.
    let corners =
        corners.map(|corner| light_from_world * Vec3::from(camera.affine().matrix3 * corner));
    let min = corners.into_iter().fold(Vec3::INFINITY, Vec3::min);
    let max = corners.into_iter().fold(Vec3::NEG_INFINITY, Vec3::max);
    let width = if tight {
        (max - min).xy().max_element()
    } else {
        corners.iter().flat_map(|a| corners.map(|b| a.distance(b))).fold(0.0, f32::max)
    };
    let width = rounded_up((width * (1.0 + MARGIN)).max(1e-3));
    let texel_size = width / texels as f32;

    let eye = light_from_world * camera.translation();
    let middle = ((eye + min.midpoint(max)).xy() / texel_size).round() * texel_size;
    let margin = width * MARGIN + 0.1;
    let origin = middle.extend(eye.z + max.z + margin);
    let depth = max.z - min.z + 2.0 * margin;

    // Reversed depth: 1 at the origin, falling away from the light.
    let clip_from_cascade = Mat4::from_translation(Vec3::Z)
        * Mat4::from_scale(vec3(2.0 / width, 2.0 / width, 1.0 / depth));
    Cascade {
        world_from_cascade: Mat4::from_mat3_translation(
            world_from_light,
            world_from_light * origin,
        ),
        clip_from_cascade,
        clip_from_world: clip_from_cascade * Mat4::from_mat3_translation(light_from_world, -origin),
        texel_size,
    }
}

/// Rounds up to a number with only four bits of mantissa, so that small changes leave a cascade's
/// size alone.
fn rounded_up(value: f32) -> f32 {
    const DROPPED: u32 = (1 << 19) - 1;
    f32::from_bits(value.to_bits().saturating_add(DROPPED) & !DROPPED)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_width_is_rounded_up_to_a_sixteenth_of_its_power_of_two() {
        assert_eq!([16.0, 16.01, 17.0, 33.0].map(rounded_up), [16.0, 17.0, 17.0, 34.0]);
    }
}
