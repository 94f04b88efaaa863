//! A bounding volume hierarchy, as an R-tree.

use rstar::{AABB, ParentNode, RTree, RTreeNode, RTreeObject};

use super::bounds::Box3;

struct Leaf<T>(Box3, T);

impl<T> RTreeObject for Leaf<T> {
    type Envelope = AABB<[f32; 3]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_corners(self.0.min.into(), self.0.max.into())
    }
}

/// A tree of items, each with its bounding box.
pub(super) struct Bvh<T>(RTree<Leaf<T>>);

impl<T> Default for Bvh<T> {
    fn default() -> Self {
        Self(RTree::new())
    }
}

impl<T> Bvh<T> {
    /// The boxes must be finite.
    pub fn new(items: impl Iterator<Item = (Box3, T)>) -> Self {
        Self(RTree::bulk_load(items.map(|(bounds, item)| Leaf(bounds, item)).collect()))
    }

    /// Items that are neighbours here are mostly neighbours in space.
    pub fn items(&self) -> impl Iterator<Item = &T> {
        self.0.iter().map(|leaf| &leaf.1)
    }

    /// Visits each item whose box passes `test`, as do the boxes round it.
    pub fn visit(&self, test: impl Fn(Box3) -> bool, mut visit: impl FnMut(&T)) {
        descend(self.0.root(), &test, &mut visit);
    }
}

fn descend<T>(
    node: &ParentNode<Leaf<T>>,
    test: &impl Fn(Box3) -> bool,
    visit: &mut impl FnMut(&T),
) {
    for child in node.children() {
        match child {
            RTreeNode::Leaf(Leaf(bounds, item)) if test(*bounds) => visit(item),
            RTreeNode::Leaf(_) => {}
            RTreeNode::Parent(inner) => {
                let bounds = inner.envelope();
                if test(Box3 { min: bounds.lower().into(), max: bounds.upper().into() }) {
                    descend(inner, test, visit);
                }
            }
        }
    }
}
