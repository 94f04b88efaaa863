//! Palettes for pixel art: reading their files, and finding their nearest colours.
//!
//! ```
//! use phigs_palette::Palette;
//!
//! let palette = Palette::parse(b"#1a1c2c\n#f4f4f4\n")?;
//! assert_eq!(palette.nearest([200, 190, 210]), [0xf4; 3]);
//! # Ok::<(), phigs_palette::PaletteError>(())
//! ```

#![forbid(unsafe_code)]

mod binary;
mod error;
mod oklab;
mod text;

use std::{fs, io::Read, path::Path};

pub use error::PaletteError;

/// From 1 to [`MAX_COLORS`](Self::MAX_COLORS) different colours, each as three sRGB bytes.
#[derive(Clone, Debug, PartialEq)]
pub struct Palette {
    colors: Vec<[u8; 3]>,
    oklab: Vec<[f32; 3]>,
}

impl Palette {
    /// The most colours in a palette. So many fit the smallest uniform buffer of a GPU.
    pub const MAX_COLORS: usize = 1000;
    /// The largest file that is read, in bytes.
    #[doc(hidden)]
    pub const MAX_BYTES: u64 = 16 << 20;

    /// Keeps the colours' order, and leaves out repeats.
    ///
    /// # Errors
    ///
    /// If there are no colours, or too many.
    pub fn new(colors: impl IntoIterator<Item = [u8; 3]>) -> Result<Self, PaletteError> {
        let mut unique = Vec::new();
        for color in colors {
            // A picture mostly repeats the colour that came last.
            if !unique.iter().rev().any(|known| *known == color) {
                unique.push(color);
            }
            if unique.len() > Self::MAX_COLORS {
                let limit = Self::MAX_COLORS;
                return Err(PaletteError::new(format!("it has more than {limit} colours")));
            }
        }
        if unique.is_empty() {
            return Err(PaletteError::new("it has no colours"));
        }
        Ok(Self { oklab: unique.iter().copied().map(oklab::from_srgb).collect(), colors: unique })
    }

    /// Reads the bytes of a `.hex`, `.gpl`, `.pal` or PNG file. The contents tell which it is.
    ///
    /// Colours that are wholly transparent are left out. In a text file, letter case, a `#` before a
    /// hexadecimal colour, blank lines and line endings make no difference.
    ///
    /// # Errors
    ///
    /// If the file is damaged or of another kind. For a text file the error names the line.
    pub fn parse(bytes: &[u8]) -> Result<Self, PaletteError> {
        if bytes.len() as u64 > Self::MAX_BYTES {
            return Err(PaletteError::new("it is over 16 MiB, which no palette needs"));
        }
        let colors = match bytes {
            [0x89, b'P', b'N', b'G', ..] => binary::png(bytes),
            [b'R', b'I', b'F', b'F', ..] => binary::riff(bytes),
            _ => text::colors(bytes),
        };
        Self::new(colors?)
    }

    /// Reads a file, as [`parse`](Self::parse) does.
    ///
    /// # Errors
    ///
    /// Those of `parse`, or if the file cannot be read. The error names the file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, PaletteError> {
        let (path, mut bytes) = (path.as_ref(), Vec::new());
        // Opening a pipe would wait for ever.
        let read = match fs::metadata(path) {
            Ok(file) if !file.is_file() => Err(PaletteError::new("it is not an ordinary file")),
            _ => fs::File::open(path)
                .and_then(|file| file.take(Self::MAX_BYTES + 1).read_to_end(&mut bytes))
                .map_err(PaletteError::from),
        };
        read.and_then(|_| Self::parse(&bytes)).map_err(|error| error.in_file(path))
    }

    /// The colours, in the order of the file.
    #[must_use]
    pub fn colors(&self) -> &[[u8; 3]] {
        &self.colors
    }

    /// The lightness, `a` and `b` in Oklab of each of the [`colors`](Self::colors).
    #[doc(hidden)]
    #[must_use]
    pub fn oklab(&self) -> &[[f32; 3]] {
        &self.oklab
    }

    /// The colour that looks most like `color`, which is the nearest in Oklab.
    #[must_use]
    pub fn nearest(&self, color: [u8; 3]) -> [u8; 3] {
        let wanted = oklab::from_srgb(color);
        let distance =
            |other: &[f32; 3]| (0..3).map(|axis| (wanted[axis] - other[axis]).powi(2)).sum::<f32>();
        let all = self.oklab.iter().map(distance).zip(&self.colors);
        all.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(color, |(_, nearest)| *nearest)
    }
}
