//! Dividing a picture among the faces of a floor, a wall or a box.
//!
//! Each place in the picture lies on one projector. Moving it along that projector to a face gives it
//! a depth, and leaves it where the artist drew it.

use bevy::prelude::*;

use super::{
    ShapeKind,
    art_view::ArtView,
    polygon::{HalfPlane, clipped, half_plane},
};

/// A plane is seen edge-on if the sine of its angle to the projectors is below this.
const EDGE_ON: f32 = 0.02;
/// A box's faces are extended to hold what overhangs them by less than this share of the picture's size, as
/// the corners of its texels do. That takes far fewer triangles.
const SLIGHT_OVERHANG: f32 = 0.08;
/// No side of a box is shorter than this, so that each face has a direction.
const THINNEST: f32 = 1e-3;

/// A flat, convex polygon in the world. Its corners run anticlockwise round its normal.
pub(super) struct Face {
    /// Each corner's place in the world, and the place in the picture that it shows.
    pub corners: Vec<(Vec3, Vec2)>,
    pub normal: Vec3,
}

impl Face {
    fn reversed(&self) -> Self {
        Self { corners: self.corners.iter().rev().copied().collect(), normal: -self.normal }
    }
}

/// A plane that faces the viewer.
#[derive(Clone, Copy)]
struct Plane {
    /// The depth of a place is `x × place.x + y × place.y + z`.
    depth: Vec3,
    normal: Vec3,
}

impl Plane {
    /// Returns `None` for a plane that is seen edge-on.
    fn new(view: &ArtView, normal: Vec3, point: Vec3) -> Option<Self> {
        let rates = view.world_from_picture.transpose() * normal;
        let depth = vec3(-rates.x, -rates.y, normal.dot(point)) / rates.z;
        (rates.z.abs() > EDGE_ON).then(|| Self { depth, normal: normal * rates.z.signum() })
    }

    /// Returns `None` for a polygon with no corners.
    fn face(self, view: &ArtView, polygon: &[Vec2]) -> Option<Face> {
        let corner = |&place: &Vec2| {
            (view.world_from_picture * place.extend(self.depth.dot(place.extend(1.0))), place)
        };
        let corners: Vec<_> = polygon.iter().map(corner).collect();
        (!corners.is_empty()).then_some(Face { corners, normal: self.normal })
    }

    /// A polygon in this plane. The part that would be under the ground lies on it.
    fn above_ground(self, view: &ArtView, polygon: &[Vec2]) -> impl Iterator<Item = Face> + use<> {
        let ground = Plane::new(view, Vec3::Y, Vec3::ZERO).filter(|_| view.toward().y > 0.0);
        let parts = match ground.filter(|ground| ground.depth != self.depth) {
            Some(ground) => [
                self.face(view, &clipped(polygon, [self.depth - ground.depth])),
                ground.face(view, &clipped(polygon, [ground.depth - self.depth])),
            ],
            None => [self.face(view, polygon), None],
        };
        parts.into_iter().flatten()
    }

    /// The same, seen from both sides.
    fn two_sided(self, view: &ArtView, polygon: &[Vec2]) -> impl Iterator<Item = Face> + use<> {
        self.above_ground(view, polygon).flat_map(|front| [front.reversed(), front])
    }
}

/// The faces that show the part of the picture within `outline`.
pub(super) fn of(kind: &ShapeKind, view: &ArtView, outline: &[Vec2]) -> Vec<Face> {
    let normal = match *kind {
        ShapeKind::Cuboid { size } => {
            return of_box(size.max(Vec3::splat(THINNEST)), view, outline);
        }
        ShapeKind::Wall { along } => along.cross(Vec3::Y).normalize(),
        _ => Vec3::Y,
    };
    // A plane that is seen edge-on has no picture, so the art is put on one that faces the viewer.
    let normals = [normal, view.toward().with_y(0.0).normalize_or_zero(), view.toward()];
    let plane = normals.into_iter().find_map(|normal| Plane::new(view, normal, Vec3::ZERO));
    plane.into_iter().flat_map(|plane| plane.two_sided(view, outline)).collect()
}

/// An edge of a face that the viewer sees. Its ends are in the picture, with their depths.
#[derive(Clone, Copy)]
struct Edge {
    from: Vec3,
    to: Vec3,
    normal: Vec3,
}

impl Edge {
    /// The side of it that its face is on. This gives distances in units.
    fn inside(&self) -> HalfPlane {
        half_plane(self.from.xy(), (self.to - self.from).xy().perp().normalize_or_zero())
    }
}

fn of_box(size: Vec3, view: &ArtView, outline: &[Vec2]) -> Vec<Face> {
    let (half, middle) = (size / 2.0, Vec3::Y * size.y / 2.0);
    // Each axis has at most one face that the viewer sees.
    let seen = [0, 1, 2].map(|axis| {
        let normal = Vec3::AXES[axis] * view.toward()[axis].signum();
        let across = Vec3::AXES[(axis + 1) % 3];
        let up = normal.cross(across);
        let corners = [-across - up, across - up, across + up, up - across]
            .map(|corner| view.picture_from_world * (middle + (normal + corner) * half));
        let edges =
            [0, 1, 2, 3].map(|i| Edge { from: corners[i], to: corners[(i + 1) % 4], normal });
        Some((Plane::new(view, normal, middle + normal * half)?, edges))
    });
    let edges = || seen.iter().flatten().flat_map(|(_, edges)| edges);
    let is_shared = |edge: &Edge| edges().any(|it| (it.from, it.to) == (edge.to, edge.from));
    let silhouette: Vec<_> = edges().filter(|edge| !is_shared(edge)).copied().collect();

    let bounds = outline.iter().fold(Rect::EMPTY, |all, &corner| all.union_point(corner));
    let slight = SLIGHT_OVERHANG * bounds.size().min_element();
    let is_near =
        |edge: &Edge| outline.iter().all(|at| edge.inside().dot(at.extend(1.0)) > -slight);
    let is_extended = silhouette.iter().all(is_near);
    let mut faces = if is_extended { Vec::new() } else { overhang(&silhouette, view, outline) };
    for (plane, edges) in seen.iter().flatten() {
        let sides = edges.iter().filter(|edge| !is_extended || is_shared(edge)).map(Edge::inside);
        faces.extend(plane.above_ground(view, &clipped(outline, sides)));
    }

    for (axis, sign) in (0..3).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]) {
        let source = [axis, 2, 0, 1].into_iter().find_map(|axis| Some((axis, seen[axis]?)));
        // A face that is nearly edge-on, and yet turned to the viewer, would be drawn over the art.
        if let Some((source, (plane, edges))) = source.filter(|_| view.toward()[axis] * sign < 1e-4)
        {
            let drawn = plane.face(view, &clipped(outline, edges.iter().map(Edge::inside)));
            faces.extend(drawn.map(|drawn| moved(&drawn, source, (axis, sign), middle, half)));
        }
    }
    faces
}

/// A copy of the box's face that is square to the axis `source`, on the face that `axis` and `sign`
/// name.
fn moved(face: &Face, source: usize, (axis, sign): (usize, f32), middle: Vec3, half: Vec3) -> Face {
    let corner = |&(position, place): &(Vec3, Vec2)| {
        let mut share = (position - middle) / half;
        share[source] = share[axis];
        share[axis] = sign;
        (middle + share * half, place)
    };
    let mut corners: Vec<_> = face.corners.iter().map(corner).collect();
    let (normal, first) = (Vec3::AXES[axis] * sign, corners[0].0);
    let turns = corners.array_windows().map(|[a, b]| (a.0 - first).cross(b.0 - first).dot(normal));
    if turns.sum::<f32>() < 0.0 {
        corners.reverse();
    }
    Face { corners, normal }
}

/// The faces for what is drawn outside a box's silhouette. Each place there takes the depth of the
/// nearest point of the silhouette.
fn overhang(silhouette: &[Edge], view: &ArtView, outline: &[Vec2]) -> Vec<Face> {
    let mut faces = Vec::new();
    for &Edge { from, to, normal } in silhouette {
        let along = (to - from).xy();
        let slope = along * (to.z - from.z) / along.length_squared();
        let beside = [
            half_plane(from.xy(), -along.perp()),
            half_plane(from.xy(), along),
            half_plane(to.xy(), -along),
        ];
        let plane = Plane { depth: slope.extend(from.z - slope.dot(from.xy())), normal };
        faces.extend(plane.two_sided(view, &clipped(outline, beside)));

        for next in silhouette.iter().filter(|next| next.from == to) {
            let round_corner =
                [half_plane(to.xy(), along), half_plane(to.xy(), (to - next.to).xy())];
            let plane = Plane { depth: Vec3::Z * to.z, normal };
            faces.extend(plane.two_sided(view, &clipped(outline, round_corner)));
        }
    }
    faces
}
