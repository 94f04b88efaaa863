//! Finding the pairs of boxes that overlap.
//!
//! The R-trees of `index` are over the picture, where far more overlaps than in space.

use std::sync::atomic::{AtomicUsize, Ordering};

use phigs_view::glam::Vec3A;

const LEAF: usize = 8;
/// A smaller branch is not worth handing to another thread.
const PARALLEL: usize = 2048;

#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub min: Vec3A,
    pub max: Vec3A,
}

impl Bounds {
    const EMPTY: Self = Self { min: Vec3A::INFINITY, max: Vec3A::NEG_INFINITY };

    fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    fn meets(&self, other: &Self) -> bool {
        (self.min.cmple(other.max) & other.min.cmple(self.max)).all()
    }
}

/// A box and its number.
type Item = (Bounds, u32);

struct Node<'a> {
    bounds: Bounds,
    items: &'a [Item],
    halves: Option<Box<[Node<'a>; 2]>>,
}

impl<'a> Node<'a> {
    fn new(items: &'a mut [Item]) -> Self {
        sort(items);
        Self::of_sorted(items)
    }

    fn of_sorted(items: &'a [Item]) -> Self {
        if items.len() <= LEAF {
            let bounds = items.iter().fold(Bounds::EMPTY, |all, item| all.union(item.0));
            return Self { bounds, items, halves: None };
        }
        let (low, high) = items.split_at(items.len() / 2);
        let halves = Box::new([low, high].map(Self::of_sorted));
        Self { bounds: halves[0].bounds.union(halves[1].bounds), items, halves: Some(halves) }
    }
}

/// Halves the items along their longest side, and so on down to the leaves.
fn sort(items: &mut [Item]) {
    if items.len() <= LEAF {
        return;
    }
    let middle = |item: &Item| item.0.min + item.0.max;
    let sample = items.iter().step_by(items.len().div_ceil(64)).map(middle);
    let spread = sample.fold(Bounds::EMPTY, |all, at| all.union(Bounds { min: at, max: at }));
    let (axis, count) = ((spread.max - spread.min).max_position(), items.len());
    let key = |item: &Item| item.0.min[axis] + item.0.max[axis];
    items.select_nth_unstable_by(count / 2, |a, b| key(a).total_cmp(&key(b)));
    let (low, high) = items.split_at_mut(count / 2);
    if count > PARALLEL {
        rayon::join(|| sort(low), || sort(high));
    } else {
        sort(low);
        sort(high);
    }
}

struct Search<F> {
    test: F,
    spent: AtomicUsize,
    budget: usize,
}

/// What one thread has found, and the work that it has not yet reported.
struct Found<T>(Vec<T>, usize);

/// What `test` gives for each pair that overlaps, in an order that does not depend on the threads.
///
/// A pair costs one from the budget, and a result costs `RESULT`. If that runs out, there is no answer.
pub(crate) fn overlapping<T: Send>(
    mut items: Vec<Item>,
    budget: usize,
    test: impl Fn(u32, u32) -> Option<T> + Sync,
) -> Option<Vec<T>> {
    let search = Search { test, spent: AtomicUsize::new(0), budget };
    let mut found = Found(Vec::new(), 0);
    search.within(&Node::new(&mut items), &mut found);
    (search.spent.into_inner() + found.1 <= budget).then_some(found.0)
}

const RESULT: usize = 64;

impl<T: Send, F: Fn(u32, u32) -> Option<T> + Sync> Search<F> {
    fn within(&self, node: &Node, found: &mut Found<T>) {
        let Some([low, high]) = node.halves.as_deref() else {
            for (i, item) in node.items.iter().enumerate() {
                self.against(item, &node.items[..i], found);
            }
            return;
        };
        if node.items.len() > PARALLEL {
            let mut more = Found(Vec::new(), 0);
            rayon::join(|| self.within(low, found), || self.within(high, &mut more));
            found.0.append(&mut more.0);
            found.1 += more.1;
        } else {
            self.within(low, found);
            self.within(high, found);
        }
        self.between(low, high, found);
    }

    fn between(&self, a: &Node, b: &Node, found: &mut Found<T>) {
        if !a.bounds.meets(&b.bounds) {
            return;
        }
        if found.1 > 1 << 16 {
            self.spent.fetch_add(std::mem::take(&mut found.1), Ordering::Relaxed);
        }
        let (small, large) = if a.items.len() < b.items.len() { (a, b) } else { (b, a) };
        match large.halves.as_deref() {
            Some(_) if self.spent.load(Ordering::Relaxed) > self.budget => {}
            Some(halves) => halves.iter().for_each(|half| self.between(small, half, found)),
            None => {
                for item in small.items.iter().filter(|item| item.0.meets(&large.bounds)) {
                    self.against(item, large.items, found);
                }
            }
        }
    }

    fn against(&self, item: &Item, others: &[Item], found: &mut Found<T>) {
        for other in others.iter().filter(|other| other.0.meets(&item.0)) {
            let result = (self.test)(item.1.min(other.1), item.1.max(other.1));
            found.1 += if result.is_some() { RESULT } else { 1 };
            found.0.extend(result);
        }
    }
}
