//! Leaving whole the things within an opening that hide none of the target.
//!
//! Meshes say nothing about where one thing ends: a wall may be many meshes, and a level may be one. So
//! triangles count as one thing if they touch each other within the opening.

use bevy::prelude::*;

use super::Opening;
use crate::geometry::{Placed, bounds::Box3};

pub(crate) const MAX_SPARED: usize = 3;
/// With more triangles than this in an opening, nothing is spared, as sorting them would take too long.
const MAX_TRIANGLES: usize = 6000;

/// A box in which an opening is smaller or closed.
#[derive(Clone, Copy)]
pub(crate) struct Spared {
    pub bounds: Box3,
    /// How far it is open there, from 0 to 1.
    pub progress: f32,
}

/// The boxes round the things in an opening.
#[derive(Clone, Default)]
pub(crate) struct Clusters {
    /// The clusters that hide some of the target.
    hiding: Vec<Box3>,
    others: Vec<Box3>,
}

impl Clusters {
    /// `hiding` are points on the surfaces that hide the target. Triangles touch within `gap`.
    pub fn of(opening: &Opening, meshes: &[Placed], hiding: &[Vec3], gap: f32) -> Self {
        let (region, mut boxes) = (opening.region(), Vec::new());
        for mesh in meshes {
            if boxes.len() <= MAX_TRIANGLES {
                mesh.triangles_in(&region, |it| {
                    boxes.push(Box3::enclosing(it).inflated(gap / 2.0))
                });
            }
        }
        if boxes.len() > MAX_TRIANGLES {
            return Self::default();
        }
        let (hiding, mut others): (Vec<_>, Vec<_>) = (clusters(boxes).into_iter())
            .partition(|cluster| hiding.iter().any(|&point| cluster.contains(point)));
        others.sort_by(|a, b| b.size().length_squared().total_cmp(&a.size().length_squared()));
        Self { hiding, others }
    }

    /// Brings `spared` up to date. `last` is what was in the opening before, and `step` is how far a
    /// thing opens or closes in this frame.
    pub fn ease(&self, last: &Self, spared: &mut Vec<Spared>, step: f32) {
        let mut old = std::mem::take(spared);
        for &bounds in self.others.iter().take(MAX_SPARED) {
            let known = old.iter().position(|it| it.bounds.contains(bounds.center()));
            let was_open = last.hiding.iter().any(|it| it.contains(bounds.center()));
            let progress = known.map_or(f32::from(was_open), |i| old.swap_remove(i).progress);
            spared.push(Spared { bounds, progress: (progress - step).max(0.0) });
        }
        // A thing that has begun to hide the target opens gradually.
        old.retain_mut(|it| {
            it.progress += step;
            it.progress < 1.0 && self.hiding.iter().any(|bounds| bounds.overlaps(it.bounds))
        });
        spared.splice(..0, old);
        spared.truncate(MAX_SPARED);
    }
}

/// The box round each set of boxes that overlap, directly or through others.
fn clusters(mut boxes: Vec<Box3>) -> Vec<Box3> {
    // Neighbours in a mesh's tree are mostly neighbours in space, which removes most of the work.
    boxes.dedup_by(|next, last| {
        let both = last.union(*next);
        let joins = last.overlaps(*next)
            && both.size().element_product()
                <= 1.5 * (last.size().element_product() + next.size().element_product())
            && both.size().min_element()
                <= 1.5 * last.size().min_element().max(next.size().min_element());
        if joins {
            *last = both;
        }
        joins
    });
    let mut found = Vec::new();
    while let Some(seed) = boxes.pop() {
        let (mut whole, mut frontier) = (seed, vec![seed]);
        while let Some(member) = frontier.pop() {
            whole = whole.union(member);
            frontier.extend(boxes.extract_if(.., |other| other.overlaps(member)));
        }
        found.push(whole);
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_walls_of_a_corner_are_one_thing_and_a_post_inside_it_is_another() {
        let post = Box3::new(vec3(2.0, 0.0, 2.0), Vec3::splat(0.3));
        let walls = [vec3(2.0, 1.0, 0.1), vec3(0.1, 1.0, 2.0)]
            .map(|half| Box3::new(half.with_y(0.0), half));
        assert_eq!(clusters(vec![walls[0], walls[1], post]), [post, walls[0].union(walls[1])]);
    }
}
