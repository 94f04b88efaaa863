//! A bounding volume hierarchy.

use super::Box3;

const LEAF_SIZE: usize = 4;

/// A balanced binary tree of boxes. Node `n` has the children `2n + 1` and `2n + 2`, and each has half
/// of its items.
pub(super) struct Bvh<T> {
    nodes: Vec<Box3>,
    items: Vec<T>,
}

impl<T> Default for Bvh<T> {
    fn default() -> Self {
        Self { nodes: Vec::new(), items: Vec::new() }
    }
}

impl<T> Bvh<T> {
    pub fn new(mut items: Vec<(Box3, T)>) -> Self {
        let leaves = items.len().div_ceil(LEAF_SIZE).next_power_of_two();
        let mut nodes = vec![Box3::EMPTY; 2 * leaves - 1];
        split(&mut nodes, 0, &mut items);
        Self { nodes, items: items.into_iter().map(|(_, item)| item).collect() }
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Visits the items of each leaf whose box passes `test`, as do the boxes round it.
    pub fn visit(&self, test: impl Fn(Box3) -> bool, mut visit: impl FnMut(&T)) {
        self.descend(0, &self.items, &test, &mut visit);
    }

    fn descend(
        &self,
        node: usize,
        items: &[T],
        test: &impl Fn(Box3) -> bool,
        visit: &mut impl FnMut(&T),
    ) {
        if items.is_empty() || !test(self.nodes[node]) {
            return;
        }
        if items.len() <= LEAF_SIZE {
            return items.iter().for_each(visit);
        }
        let (low, high) = items.split_at(items.len() / 2);
        self.descend(2 * node + 1, low, test, visit);
        self.descend(2 * node + 2, high, test, visit);
    }
}

/// Fills in a node and its descendants, and sorts their items.
fn split<T>(nodes: &mut [Box3], node: usize, items: &mut [(Box3, T)]) {
    if items.len() <= LEAF_SIZE {
        nodes[node] = items.iter().fold(Box3::EMPTY, |all, (bounds, _)| all.union(*bounds));
        return;
    }
    let axis = Box3::round(items.iter().map(|(bounds, _)| bounds.center())).size().max_position();
    let key = |(bounds, _): &(Box3, T)| bounds.min[axis] + bounds.max[axis];
    let middle = items.len() / 2;
    items.select_nth_unstable_by(middle, |a, b| key(a).total_cmp(&key(b)));
    let (low, high) = items.split_at_mut(middle);
    split(nodes, 2 * node + 1, low);
    split(nodes, 2 * node + 2, high);
    nodes[node] = nodes[2 * node + 1].union(nodes[2 * node + 2]);
}

#[cfg(test)]
mod tests {
    use bevy::prelude::*;

    use super::*;

    #[test]
    fn it_finds_every_box_that_a_plain_search_finds_and_few_others() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut cube =
            |half| Box3::new(vec3(random.f32(), random.f32(), random.f32()), Vec3::splat(half));
        for count in (0..70).chain([1000]) {
            let boxes: Vec<_> = (0..count).map(|_| cube(0.01)).collect();
            let (tree, region) = (Bvh::new(boxes.iter().copied().zip(0..).collect()), cube(0.2));
            let mut visited = Vec::new();
            tree.visit(|bounds| bounds.overlaps(region), |&i: &usize| visited.push(i));
            assert!((0..count).all(|i| visited.contains(&i) || !boxes[i].overlaps(region)));
            assert!(visited.len() < 250);
        }
    }
}
