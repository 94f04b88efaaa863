//! The places in a mesh or a texture that show animated tiles.

use bevy::{ecs::system::SystemParam, platform::collections::HashMap, prelude::*};

use super::parts::MapPart;
use crate::contents::Contents;

/// For each animated tile, the corner in the atlas of the frame that it shows, and the places that point into
/// that frame. A place is a vertex of a mesh, or an entry of the ground.
#[derive(Default)]
pub(super) struct AnimatedPlaces(HashMap<usize, (IVec2, Vec<usize>)>);

impl AnimatedPlaces {
    pub fn add(&mut self, tile: usize, corner: IVec2, places: impl IntoIterator<Item = usize>) {
        self.0.entry(tile).or_insert((corner, Vec::new())).1.extend(places);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether one of the tiles has come to another frame.
    pub fn is_due(&self, contents: &Contents, time: u64) -> bool {
        self.0.iter().any(|(&tile, (corner, _))| contents.tiles[tile].corner_at(time) != *corner)
    }

    /// Calls `shift` with each place, and with how far its tile's frame has moved in the atlas.
    pub fn advance(&mut self, contents: &Contents, time: u64, mut shift: impl FnMut(usize, IVec2)) {
        for (&tile, (corner, places)) in &mut self.0 {
            let now = contents.tiles[tile].corner_at(time);
            let moved = now - std::mem::replace(corner, now);
            places.iter().for_each(|&place| shift(place, moved));
        }
    }
}

/// Changes the assets of the parts that a camera or a light sees in this frame.
///
/// That is known only after Bevy has sent the frame's asset events, so this sends its own.
#[derive(SystemParam)]
pub(super) struct AnimatedAssets<'w, 's> {
    parts: Query<'w, 's, (&'static ViewVisibility, &'static mut Mesh3d), With<MapPart>>,
    meshes: (ResMut<'w, Assets<Mesh>>, MessageWriter<'w, AssetEvent<Mesh>>),
    images: (ResMut<'w, Assets<Image>>, MessageWriter<'w, AssetEvent<Image>>),
}

impl AnimatedAssets<'_, '_> {
    pub fn mesh_if_seen(&mut self, part: Entity, mesh: &Handle<Mesh>) -> Option<&mut Mesh> {
        // The renderer then looks up the mesh's place in its buffers again.
        self.parts.get_mut(part).ok().filter(|(seen, _)| seen.get())?.1.set_changed();
        self.meshes.1.write(AssetEvent::Modified { id: mesh.id() });
        self.meshes.0.get_mut_untracked(mesh)
    }

    pub fn image_if_seen(
        &mut self,
        mut parts: impl Iterator<Item = Entity>,
        image: &Handle<Image>,
    ) -> Option<&mut Image> {
        parts.find(|&part| self.parts.get(part).is_ok_and(|(seen, _)| seen.get()))?;
        self.images.1.write(AssetEvent::Modified { id: image.id() });
        self.images.0.get_mut_untracked(image)
    }
}
