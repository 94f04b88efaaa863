//! The surface that a depth map describes, as rectangles. It casts a sprite's shadow, and stands for
//! the sprite in ray casts.

use bevy::prelude::*;

/// A surface changes its depth by at most this many tolerances from one texel to the next.
const STEEPEST: f32 = 12.0;
/// Each rectangle reaches this many texels further, so that no light falls between it and the next.
const OVERLAP: f32 = 0.75;

/// Covers each texel that has a depth with a rectangle that is within `tolerance` of it. Their corners
/// run anticlockwise, and have a place in texels and a depth.
pub(super) fn rectangles(
    size: UVec2,
    depth: impl Fn(UVec2) -> Option<f32>,
    tolerance: f32,
) -> Vec<[Vec3; 4]> {
    let places = |area: URect| {
        (area.min.y..area.max.y)
            .flat_map(move |y| (area.min.x..area.max.x).map(move |x| uvec2(x, y)))
    };
    let whole = URect::from_corners(UVec2::ZERO, size);
    let depths: Vec<_> = places(whole).map(depth).collect();
    let at = |place: UVec2| {
        place.cmplt(size).all().then(|| depths[(place.y * size.x + place.x) as usize]).flatten()
    };
    // A smooth edge mixes the depths of what is before it and behind it, and that place has no surface.
    let at = |place: UVec2| {
        at(place).filter(|&own| {
            UVec2::AXES.into_iter().all(|axis| {
                let sides = at(place.wrapping_sub(axis)).zip(at(place + axis));
                sides.is_none_or(|(a, b)| {
                    (a - own).abs().min((b - own).abs()) < STEEPEST * tolerance
                })
            })
        })
    };
    // The slope over an area's own length, or for a single texel towards its nearer neighbour.
    let slope = |area: URect, own: f32, axis: UVec2| match area.size().dot(axis) - 1 {
        0 => {
            let before = at(area.min.wrapping_sub(axis)).map(|depth| own - depth);
            let sides = before.into_iter().chain(at(area.min + axis).map(|depth| depth - own));
            let gentler = sides.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or_default();
            Some(gentler.clamp(-STEEPEST * tolerance, STEEPEST * tolerance))
        }
        length => Some((at(area.min + axis * length)? - own) / length as f32)
            .filter(|slope| slope.abs() <= STEEPEST * tolerance),
    };
    let fit = |area: URect| {
        let own = at(area.min)?;
        let slope = vec2(slope(area, own, UVec2::X)?, slope(area, own, UVec2::Y)?);
        let plane = move |place: Vec2| own + slope.dot(place - area.min.as_vec2() - 0.5);
        let is_near = |place: UVec2| {
            at(place).is_some_and(|depth| (depth - plane(place.as_vec2() + 0.5)).abs() <= tolerance)
        };
        let Rect { min, max } = area.as_rect().inflate(OVERLAP);
        let corners = [min, vec2(max.x, min.y), max, vec2(min.x, max.y)];
        places(area).all(is_near).then(|| corners.map(|corner| corner.extend(plane(corner))))
    };

    let (mut found, mut areas) = (Vec::new(), vec![whole]);
    while let Some(area) = areas.pop() {
        if places(area).all(|place| at(place).is_none()) {
            continue;
        }
        if let Some(rectangle) = fit(area) {
            found.push(rectangle);
        } else if area.size() != UVec2::ONE {
            let axis = if area.width() > area.height() { UVec2::X } else { UVec2::Y };
            let first = area.size() / 2 * axis;
            areas.push(URect { max: area.max - (area.size() * axis - first), ..area });
            areas.push(URect { min: area.min + first, ..area });
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ridge_with_a_hole_is_covered_once_by_few_rectangles() {
        let height = |x: f32| -(x - 21.0).abs();
        let depth = |at: UVec2| (at != uvec2(5, 5)).then(|| height(at.x as f32 + 0.5));
        let found = rectangles(uvec2(50, 30), depth, 0.25);
        let area: f32 = found
            .iter()
            .map(|[a, _, c, _]| ((*c - *a).xy() - 2.0 * OVERLAP).element_product())
            .sum();
        assert!(area == 1499.0 && found.len() < 80, "{} cover {area}", found.len());
        assert!(
            found
                .iter()
                .flatten()
                .all(|corner| (corner.z - height(corner.x)).abs() <= 1.0 + 2.0 * OVERLAP)
        );
    }
}
