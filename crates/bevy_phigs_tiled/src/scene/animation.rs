//! The places in a mesh or a texture that show animated tiles.

use bevy::{platform::collections::HashMap, prelude::*};

use super::parts::Source;

/// For each animated tile, the corner in the atlas of the frame that it shows, and the places that point into
/// that frame. A place is a vertex of a mesh, or an entry of the ground.
#[derive(Default)]
pub(super) struct AnimatedPlaces(HashMap<usize, (IVec2, Vec<usize>)>);

impl AnimatedPlaces {
    pub fn add(&mut self, tile: usize, corner: IVec2, places: impl IntoIterator<Item = usize>) {
        self.0.entry(tile).or_insert((corner, Vec::new())).1.extend(places);
    }

    /// Whether one of the tiles has come to another frame.
    pub fn is_due(&self, source: &Source) -> bool {
        self.0.iter().any(|(&tile, (corner, _))| {
            source.contents.tiles[tile].corner_at(source.time) != *corner
        })
    }

    /// Calls `shift` with each place, and with how far its tile's frame has moved in the atlas.
    pub fn advance(&mut self, source: &Source, mut shift: impl FnMut(usize, IVec2)) {
        for (&tile, (corner, places)) in &mut self.0 {
            let now = source.contents.tiles[tile].corner_at(source.time);
            let moved = now - std::mem::replace(corner, now);
            places.iter().for_each(|&place| shift(place, moved));
        }
    }
}
