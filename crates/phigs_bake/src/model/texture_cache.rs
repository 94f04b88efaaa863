//! Decoding an image once, however many models embed it, as those of a kit often do.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use image::ImageFormat;

use crate::texture::Texture;

/// No device that Bevy supports takes a larger texture.
const MAX_SIDE: u32 = 16384;
/// Beyond either limit, the images that have gone unused for longest are forgotten.
const MAX_IMAGES: usize = 16;
const MAX_BYTES: usize = 256 << 20;

/// The image that was used last is at the front.
#[derive(Default)]
pub(crate) struct TextureCache(Mutex<VecDeque<Arc<Entry>>>);

struct Entry {
    file: Vec<u8>,
    decoded: OnceLock<Result<Arc<Texture>, String>>,
}

impl Entry {
    fn bytes(&self) -> usize {
        self.decoded.get().into_iter().flatten().map(|texture| texture.image.len()).sum()
    }
}

impl TextureCache {
    /// An error is the end of a sentence that starts with the image's name.
    pub fn decode(&self, file: &[u8], format: ImageFormat) -> Result<Arc<Texture>, String> {
        let decode = || {
            let image = image::load_from_memory_with_format(file, format)
                .map_err(|error| format!("is damaged ({})", error.to_string().trim_end()))?;
            if image.width().max(image.height()) > MAX_SIDE {
                return Err(format!("is over {MAX_SIDE} pixels across"));
            }
            Ok(Arc::new(Texture::new(image.into_rgba8())))
        };
        self.entry(file).decoded.get_or_init(decode).clone()
    }

    fn entry(&self, file: &[u8]) -> Arc<Entry> {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known =
            entries.iter().position(|entry| entry.file == file).and_then(|at| entries.remove(at));
        let entry = known
            .unwrap_or_else(|| Arc::new(Entry { file: file.into(), decoded: OnceLock::new() }));
        while entries.len() >= MAX_IMAGES
            || entries.iter().map(|entry| entry.bytes()).sum::<usize>() > MAX_BYTES
        {
            entries.pop_back();
        }
        entries.push_front(entry.clone());
        entry
    }
}
