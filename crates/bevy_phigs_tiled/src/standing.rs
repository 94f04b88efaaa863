//! What inference has found: the tiles that stand up, though no property says so.

use std::{fmt, sync::Arc};

use bevy::{platform::collections::HashMap, prelude::*};

use crate::{cells::block_of, layout::points_in};

/// No inferred box is higher than this many units.
pub(crate) const MAX_HEIGHT: f32 = 8.0;
/// Something overhead with nothing under it is this many units up.
pub(crate) const CANOPY_HEIGHT: f32 = 2.0;

/// How one tile stands. Places and heights are in the map's pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stand {
    /// The row of pixels at which the front of its thing meets the ground. A greater one is nearer the viewer.
    pub foot: i32,
    pub form: Form,
    pub reason: StandReason,
    /// Whether it is the only tile that covers its cell, so that there is no ground behind it.
    pub lacks_ground: bool,
}

impl Stand {
    /// The same, with its rows and columns of pixels counted from `origin`.
    pub fn measured_from(mut self, origin: IVec2) -> Self {
        self.foot -= origin.y;
        match &mut self.form {
            Form::Card { cross: Some(cross) } => *cross -= origin.x as f32,
            Form::Box { back, .. } => *back -= origin.y as f32,
            _ => {}
        }
        self
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    /// An upright plane. A narrow thing has a second one across the first at the column `cross`, so that it has a
    /// shadow and a picture from the side too.
    Card { cross: Option<f32> },
    /// The front and the top of a box whose back meets the ground at the row `back`. `sides` says whether the box ends
    /// at the left and at the right of this tile.
    Box { height: f32, back: f32, sides: [bool; 2] },
    /// An upright plane that is `depth` behind the front of a box of this height, so that a hero who stands in it
    /// shows. It is lit as that box is, as the wall round it would otherwise leave it dark.
    Doorway { depth: i32, height: f32 },
    /// A box that covers the tile's own cell.
    Cell { height: f32 },
    /// A wall that is one cell high, in the tile's own cell, and that reaches `depth` back from the cell's front. `open`
    /// says whether its left, its right and its back can be seen.
    Wall { face: WallFace, depth: i32, open: [bool; 3] },
    /// A level plane with nothing under it.
    Canopy { height: f32 },
    /// The surface of the tile in this layer and cell, which has a shape from its properties.
    On { layer: usize, cell: IVec2 },
}

/// What the tile in a wall's cell shows. The later ones are better pictures for the faces that no tile shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum WallFace {
    /// The top of the wall in the cell below.
    Top,
    Front,
    /// A front that is seen from the floor, with more of it on both sides.
    MiddleOfFront,
}

/// Why a tile was stood up. It prints as a short sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StandReason {
    /// Its layer is drawn over the hero.
    Overhead,
    /// Its layer is sorted with the hero.
    Sorted,
    /// Its cell blocks, and it is not ground or water.
    Blocked,
    /// The same tile blocks in other places, and is nowhere in the open.
    BlockedElsewhere,
    /// It continues the picture of a tile that stands.
    Joined,
    /// It holds up something that is overhead.
    Supports,
    /// It is drawn over something that stands.
    Hung,
}

impl fmt::Display for StandReason {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Overhead => "its layer is drawn over the hero",
            Self::Sorted => "its layer is sorted with the hero",
            Self::Blocked => "its cell blocks, and it is not ground or water",
            Self::BlockedElsewhere => "the same tile blocks in other places",
            Self::Joined => "it continues the picture of a tile that stands",
            Self::Supports => "it holds up something that is overhead",
            Self::Hung => "it is drawn over something that stands",
        })
    }
}

/// A layer's number, and a cell.
pub(crate) type Place = (usize, IVec2);

/// The tiles that stand, by block. A copy shares its blocks with the original until one of them is changed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Standing {
    blocks: HashMap<IVec2, Arc<HashMap<Place, Stand>>>,
    /// Whether each layer has ever had a tile that stands.
    layers: Vec<bool>,
}

impl Standing {
    pub fn get(&self, place: Place) -> Option<Stand> {
        // Most tiles are in a layer of ground, where nothing stands, so they need no lookup.
        if self.layers.get(place.0) != Some(&true) {
            return None;
        }
        self.blocks.get(&block_of(place.1))?.get(&place).copied()
    }

    pub fn set(&mut self, place: Place, stand: Stand) {
        self.layers.resize(self.layers.len().max(place.0 + 1), false);
        self.layers[place.0] = true;
        Arc::make_mut(self.blocks.entry(block_of(place.1)).or_default()).insert(place, stand);
    }

    /// Lays flat the tiles of a block, but for those of the layers that it `keeps`.
    pub fn clear(&mut self, block: IVec2, keeps: impl Fn(usize) -> bool) {
        let kept = HashMap::from_iter(self.in_block(block).filter(|((layer, _), _)| keeps(*layer)));
        match kept.is_empty() {
            true => self.blocks.remove(&block),
            false => self.blocks.insert(block, kept.into()),
        };
    }

    pub fn in_block(&self, block: IVec2) -> impl Iterator<Item = (Place, Stand)> {
        self.blocks
            .get(&block)
            .into_iter()
            .flat_map(|all| all.iter().map(|(place, it)| (*place, *it)))
    }

    /// Those in a range of cells. Both corners count.
    pub fn within(&self, range: IRect) -> impl Iterator<Item = (Place, Stand)> {
        let blocks = points_in(IRect { min: block_of(range.min), max: block_of(range.max) });
        blocks.flat_map(|it| self.in_block(it)).filter(move |((_, at), _)| range.contains(*at))
    }
}
