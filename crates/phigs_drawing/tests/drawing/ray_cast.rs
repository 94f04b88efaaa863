//! The reference: one ray against every triangle.

use phigs_view::{ViewKind, ViewSpec, glam::*};

/// How far along a ray it meets a triangle, by Möller and Trumbore's method.
pub fn hit(origin: DVec3, direction: DVec3, [a, b, c]: [DVec3; 3]) -> Option<f64> {
    let (p, s) = (direction.cross(c - a), origin - a);
    let (determinant, q) = ((b - a).dot(p), s.cross(b - a));
    let (u, v) = (s.dot(p) / determinant, direction.dot(q) / determinant);
    (u >= 0.0 && v >= 0.0 && u + v <= 1.0).then(|| (c - a).dot(q) / determinant)
}

/// Whether nothing within the view volume lies between a point and the viewer.
pub fn is_visible(point: Vec3, view: ViewSpec, faces: &[[DVec3; 3]]) -> bool {
    let matrices = view.matrices().unwrap();
    let (direction, mut reach) = match view.kind() {
        ViewKind::Parallel => ((matrices.prp() - matrices.center()).normalize(), f32::INFINITY),
        ViewKind::Perspective => (matrices.prp() - point).normalize_and_length(),
    };
    if let Some(front) = view.front() {
        let n = view.vpn().normalize();
        reach = (front - (point - view.vrp()).dot(n)) / direction.dot(n);
    }
    // A hit counts if the point is clear of the face's plane, not merely far from it along the ray.
    let is_clear_of = |[a, b, c]: [DVec3; 3]| {
        (point.as_dvec3() - a).dot((b - a).cross(c - a).normalize()).abs() > 1e-5
    };
    !faces.iter().any(|&face| {
        hit(point.as_dvec3(), direction.as_dvec3(), face)
            .is_some_and(|t| t > 0.0 && t < f64::from(reach))
            && is_clear_of(face)
    })
}
