//! Decoding an image once, however many models embed it, as those of a kit often do.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use image::imageops;

use super::{EncodedImage, texture::Texture};

/// Beyond either limit, the images that have gone unused for longest are forgotten.
const MAX_IMAGES: usize = 16;
const MAX_BYTES: usize = 256 << 20;

/// The image that was used last is at the front.
#[derive(Default)]
pub(crate) struct TextureCache(Mutex<VecDeque<Arc<Entry>>>);

struct Entry {
    image: Arc<EncodedImage>,
    max_side: u32,
    decoded: OnceLock<Result<Arc<Texture>, String>>,
}

impl Entry {
    fn bytes(&self) -> usize {
        self.decoded.get().into_iter().flatten().map(|texture| texture.image.len()).sum()
    }
}

impl TextureCache {
    /// The pixels of an image, shrunk to `max_side` if it is larger. An error is a warning that it is left out.
    pub fn decode(&self, image: &Arc<EncodedImage>, max_side: u32) -> Result<Arc<Texture>, String> {
        let max_side = max_side.min(image.size.max_element());
        let decode = || {
            let (pixels, size) =
                (image.decode()?, image.size * max_side / image.size.max_element().max(1));
            Ok(Arc::new(Texture::new(match size == image.size {
                true => pixels,
                false => imageops::thumbnail(&pixels, size.x.max(1), size.y.max(1)),
            })))
        };
        self.entry(image, max_side).decoded.get_or_init(decode).clone()
    }

    fn entry(&self, image: &Arc<EncodedImage>, max_side: u32) -> Arc<Entry> {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_same =
            |entry: &Arc<Entry>| entry.max_side == max_side && entry.image.bytes == image.bytes;
        let known = entries.iter().position(is_same).and_then(|at| entries.remove(at));
        let new = || Arc::new(Entry { image: image.clone(), max_side, decoded: OnceLock::new() });
        let entry = known.unwrap_or_else(new);
        while entries.len() >= MAX_IMAGES
            || entries.iter().map(|entry| entry.bytes()).sum::<usize>() > MAX_BYTES
        {
            entries.pop_back();
        }
        entries.push_front(entry.clone());
        entry
    }
}
