//! The surface that a depth map describes, as rectangles. It casts a sprite's shadow, and stands for
//! the sprite in ray casts.

use bevy::prelude::*;

/// A surface changes its depth by at most this many tolerances from one texel to the next.
const STEEPEST: f32 = 12.0;
/// Each rectangle reaches up to this many texels further, so that no light falls between it and the next.
const OVERLAP: f32 = 0.75;

/// Covers each texel that has a depth with a rectangle that is within `tolerance` of it. Their corners
/// run anticlockwise, and have a place in texels and a depth.
pub(crate) fn rectangles(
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
        if !places(area).all(is_near) {
            return None;
        }
        // How far it reaches beyond the middles of its outermost texels. It goes no deeper than the texels next to
        // it do, as a steep one would otherwise stick out of the model as a spike.
        let reach = |way: IVec2| {
            let rise = slope.dot(way.as_vec2());
            let steps = places(area).filter_map(|place| {
                let next = place.wrapping_add_signed(way);
                let is_outside = next.cmplt(area.min).any() || next.cmpge(area.max).any();
                Some((at(next).filter(|_| is_outside)? - at(place)?) * rise.signum())
            });
            ((steps.fold(0.0, f32::max) + tolerance) / rise.abs()).min(0.5 + OVERLAP)
        };
        let min = area.min.as_vec2() + 0.5 - vec2(reach(IVec2::NEG_X), reach(IVec2::NEG_Y));
        let max = area.max.as_vec2() - 0.5 + vec2(reach(IVec2::X), reach(IVec2::Y));
        let corners = [min, vec2(max.x, min.y), max, vec2(min.x, max.y)];
        Some(corners.map(|corner| corner.extend(plane(corner))))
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
    fn a_ridge_with_a_hole_is_covered_by_few_rectangles() {
        let height = |x: f32| -(x - 21.0).abs();
        let depth = |at: UVec2| (at != uvec2(5, 5)).then(|| height(at.x as f32 + 0.5));
        let found = rectangles(uvec2(50, 30), depth, 0.25);
        let count = |at: Vec2| {
            found
                .iter()
                .filter(|[a, _, c, _]| Rect::from_corners(a.xy(), c.xy()).contains(at))
                .count()
        };
        for at in (0..1500).map(|i| uvec2(i % 50, i / 50)).filter(|&at| depth(at).is_some()) {
            assert!((1..=9).contains(&count(at.as_vec2() + 0.5)), "{at}");
        }
        assert!(found.len() < 80, "{}", found.len());
        assert!(
            found
                .iter()
                .flatten()
                .all(|corner| (corner.z - height(corner.x)).abs() <= 1.0 + 2.0 * OVERLAP)
        );
    }

    #[test]
    fn no_spike_sticks_out_of_a_ball_or_beyond_the_end_of_a_steep_face() {
        let ball = |at: UVec2| {
            let squared = 400.0 - (at.as_vec2() - 23.5).length_squared();
            (squared > 0.0).then(|| squared.sqrt())
        };
        let corners = rectangles(UVec2::splat(48), ball, 0.5).into_flattened();
        let furthest =
            corners.iter().map(|it| it.distance(vec3(24.0, 24.0, 0.0))).fold(0.0, f32::max);
        assert!((20.0..22.0).contains(&furthest), "{furthest}");

        // Its true depths run from -2.5 to 17.5.
        let corners =
            rectangles(UVec2::splat(4), |at| Some(5.0 * at.x as f32), 0.5).into_flattened();
        assert!(corners.iter().all(|corner| (-2.5..17.5).contains(&corner.z)), "{corners:?}");
    }
}
