//! The solids of a map's objects, sorted by place.

use bevy::{platform::collections::HashMap, prelude::*};

use super::{
    Placed, Terrain,
    solid::{self, Solid},
};
use crate::{layout::points_in, plan::Plan};

/// The side of the squares that the objects are sorted into, in units.
const SQUARE: f32 = 8.0;
/// An object that reaches into more squares than this is not sorted, and every query looks at it.
const MOST_SQUARES: f32 = 4096.0;

#[derive(Debug, Default)]
pub(super) struct ObjectSolids {
    /// By the object's number.
    solids: HashMap<usize, Vec<Solid>>,
    by_square: HashMap<IVec2, Vec<usize>>,
    large: Vec<usize>,
}

fn squares(Rect { min, max }: Rect) -> IRect {
    let [min, max] = [min, max].map(|at| (at / SQUARE).floor().as_ivec2());
    IRect { min, max }
}

impl ObjectSolids {
    pub fn new(plan: &Plan) -> Self {
        let mut all = Self::default();
        for (number, object) in plan.objects.iter().enumerate() {
            let solids = solid::of_object(plan, object);
            let Some(bounds) = solids.iter().map(|it| it.bounds).reduce(|a, b| a.union(b)) else {
                continue;
            };
            match (bounds.size() / SQUARE + 1.0).element_product() > MOST_SQUARES {
                true => all.large.push(number),
                false => points_in(squares(bounds))
                    .for_each(|square| all.by_square.entry(square).or_default().push(number)),
            }
            all.solids.insert(number, solids);
        }
        all
    }

    pub fn is_empty(&self) -> bool {
        self.solids.is_empty()
    }

    pub fn has(&self, number: usize) -> bool {
        self.solids.contains_key(&number)
    }

    /// The least and the greatest height of the solids and the ground.
    pub fn heights(&self) -> [f32; 2] {
        let solids = self.solids.values().flatten();
        solids.fold([0.0; 2], |[low, high], it| [it.bottom.min(low), it.highest().max(high)])
    }

    pub fn solids_in<'a>(
        &'a self,
        area: Rect,
        terrain: &Terrain,
        mut visit: impl FnMut(Placed<'a>),
    ) {
        if self.is_empty() {
            return;
        }
        let near = points_in(squares(area)).filter_map(|square| self.by_square.get(&square));
        let in_place =
            near.flatten().chain(&self.large).filter(|it| !terrain.moved.contains_key(*it));
        for &number in in_place.chain(terrain.moved.keys()) {
            self.of(number, terrain).for_each(&mut visit);
        }
    }

    /// Every solid once, in the order of the objects.
    pub fn all<'a>(&'a self, terrain: &'a Terrain) -> impl Iterator<Item = Placed<'a>> {
        (0..terrain.plan.objects.len()).flat_map(|number| self.of(number, terrain))
    }

    fn of<'a>(
        &'a self,
        number: usize,
        terrain: &Terrain,
    ) -> impl Iterator<Item = Placed<'a>> + use<'a> {
        // Outlines are often on a hidden layer, and block all the same. A picture blocks only while it shows.
        let placed = &terrain.plan.objects[number];
        let counts = placed.picture.is_none()
            || placed.object.is_visible && terrain.shown[placed.object.node];
        let offset = terrain.moved.get(&number).copied().unwrap_or(Some(Vec3::ZERO));
        let object = Some(placed.object.id);
        let found = self.solids.get(&number).zip(offset).filter(|_| counts).into_iter();
        found.flat_map(move |(solids, offset)| {
            solids.iter().map(move |solid| Placed { solid, offset, cell: None, object })
        })
    }
}
