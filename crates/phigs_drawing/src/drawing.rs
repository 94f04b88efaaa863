//! A finished drawing: its visible and hidden lines, and its filled faces.

use std::fmt;

use phigs_view::{
    ViewSpec,
    glam::{Vec2, Vec3},
};

use crate::fill::Face;

/// A scene as one view shows it.
#[derive(Clone, Debug)]
pub struct Drawing {
    pub(crate) view: ViewSpec,
    pub(crate) names: Vec<String>,
    pub(crate) visible: Vec<Segment>,
    pub(crate) hidden: Vec<Segment>,
    /// In the order to paint them.
    pub(crate) faces: Vec<Face>,
    pub(crate) skipped: Skipped,
}

impl Drawing {
    /// The pieces of edges that can be seen, in the order of their parts.
    #[must_use]
    pub fn visible(&self) -> &[Segment] {
        &self.visible
    }

    /// The pieces within the view volume that something hides. One that lies exactly behind an
    /// outline is hidden.
    #[must_use]
    pub fn hidden(&self) -> &[Segment] {
        &self.hidden
    }

    /// What could not be drawn.
    #[must_use]
    pub const fn skipped(&self) -> Skipped {
        self.skipped
    }
}

/// A straight piece of an edge.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Segment {
    /// Its ends in the world.
    pub world: [Vec3; 2],
    /// Its ends in the picture: in world units on the view plane, from the window's bottom left.
    pub picture: [Vec2; 2],
    /// The place of its part in the scene.
    pub part: usize,
}

/// How much of the input was left out, by cause. It prints as a sentence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skipped {
    /// Triangles and segments with a vertex that is NaN, infinite or beyond 1e9.
    pub not_finite: usize,
    /// Triangles with no area.
    pub degenerate: usize,
    /// Triangles that name a vertex that does not exist.
    pub bad_index: usize,
    /// Whether the lines where faces cross are left out, as thousands of faces lie in one heap.
    pub intersections: bool,
}

impl Skipped {
    /// Whether everything was drawn.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            not_finite: self.not_finite + other.not_finite,
            degenerate: self.degenerate + other.degenerate,
            bad_index: self.bad_index + other.bad_index,
            intersections: self.intersections || other.intersections,
        }
    }
}

impl fmt::Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let causes = [
            (self.not_finite, "triangles or segments with a NaN, infinite or huge vertex"),
            (self.degenerate, "triangles with no area"),
            (self.bad_index, "triangles with an index beyond their vertices"),
        ];
        let found = causes.iter().filter(|(count, _)| *count > 0);
        let mut list: Vec<_> = found.map(|(count, cause)| format!("{count} {cause}")).collect();
        list.extend(
            self.intersections.then(|| "the lines where faces cross, as there are too many".into()),
        );
        write!(f, "skipped {}", if list.is_empty() { "nothing".into() } else { list.join(", ") })
    }
}
