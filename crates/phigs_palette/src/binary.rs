//! The binary formats: a PNG picture, and Microsoft's palette in a RIFF file.

use std::io::Cursor;

use crate::PaletteError;

/// The most bytes of a picture once it is decoded. A strip of 1,000 squares of 64 pixels has 16 MB.
const MAX_DECODED: usize = 64 << 20;

/// The colour of each pixel that is not wholly transparent, row by row.
pub(crate) fn png(bytes: &[u8]) -> Result<Vec<[u8; 3]>, PaletteError> {
    let damaged = |error| PaletteError::new(format!("it is a damaged PNG file: {error}"));
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().map_err(damaged)?;
    let size = reader.output_buffer_size().filter(|&size| size <= MAX_DECODED);
    let mut samples = vec![0; size.ok_or(PaletteError::new("the picture is too large"))?];
    let frame = reader.next_frame(&mut samples).map_err(damaged)?;
    let pixels = samples[..frame.buffer_size()].chunks_exact(frame.color_type.samples());
    let colors = pixels.filter_map(|pixel| match *pixel {
        [grey] | [grey, 1..=255] => Some([grey; 3]),
        [red, green, blue] | [red, green, blue, 1..=255] => Some([red, green, blue]),
        _ => None,
    });
    Ok(colors.collect())
}

/// The `data` chunk has a version, a count, and four bytes for each colour, of which the last holds flags.
pub(crate) fn riff(bytes: &[u8]) -> Result<Vec<[u8; 3]>, PaletteError> {
    if bytes.get(8..12) != Some(b"PAL ") {
        return Err(PaletteError::new("it is a RIFF file that holds no palette"));
    }
    let colors = || {
        let mut chunk = bytes.get(12..)?;
        while !chunk.starts_with(b"data") {
            let length = u32::from_le_bytes(*chunk.get(4..)?.first_chunk()?) as usize;
            chunk = chunk.get(8..)?.get(length.checked_next_multiple_of(2)?..)?;
        }
        let count = u16::from_le_bytes(*chunk.get(10..)?.first_chunk()?);
        let entries = chunk.get(12..)?.as_chunks::<4>().0.get(..count.into())?;
        Some(entries.iter().map(|&[color @ .., _]| color).collect())
    };
    colors().ok_or(PaletteError::new("it ends before its last colour"))
}
