//! A frame's pixels, trimmed.

use phigs_view::glam::*;

pub(crate) type Pixel = [u8; 4];

pub(crate) struct Frame {
    /// Its top left pixel, from the pivot.
    pub corner: IVec2,
    pub size: IVec2,
    /// The colours, and any normals and depths. Each has a clear border of one pixel beyond `size`.
    pub layers: Vec<Vec<Pixel>>,
}

/// Each pixel of a picture of this size, row by row.
pub(crate) fn places(size: IVec2) -> impl Iterator<Item = IVec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| ivec2(x, y)))
}

impl Frame {
    /// Keeps the box round what shows. A frame that shows nothing is one clear pixel at the corner of
    /// the `cell`.
    pub fn trimmed(
        corner: IVec2,
        size: IVec2,
        layers: Vec<Vec<Pixel>>,
        cell: (IVec2, IVec2),
    ) -> Self {
        let shown = places(size).zip(&layers[0]).filter(|(_, pixel)| pixel[3] > 0);
        let bounds = shown.map(|(at, _)| (at, at)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (first, last) = bounds.unwrap_or((cell.0 - corner, cell.0 - corner));
        let kept = last - first + 1;
        let cut = |layer: &Vec<Pixel>| {
            let get = |at: IVec2| {
                let is_inside = at.cmpge(IVec2::ZERO).all() && at.cmplt(size).all();
                is_inside
                    .then(|| layer[(at.y * size.x + at.x) as usize])
                    .filter(|pixel| pixel[3] > 0)
            };
            // Filtering mixes in the colour of a clear pixel, so that is its neighbours', and not black.
            let far = clear_mean(layer.iter().copied()).unwrap_or_default();
            let near =
                |at: IVec2| clear_mean(places(IVec2::splat(3)).filter_map(|by| get(at + by - 1)));
            let pixel = |at: IVec2| get(at).or_else(|| near(at)).unwrap_or(far);
            places(kept + 2).map(|at| pixel(first + at - 1)).collect()
        };
        Self { corner: corner + first, size: kept, layers: layers.iter().map(cut).collect() }
    }
}

/// The mean colour of what shows in some pixels, with no alpha.
pub(crate) fn clear_mean(pixels: impl Iterator<Item = Pixel>) -> Option<Pixel> {
    let weighted = |pixel: Pixel| U8Vec4::from(pixel).as_u64vec4().with_w(1) * u64::from(pixel[3]);
    let sum: U64Vec4 = pixels.map(weighted).sum();
    (sum.w > 0).then(|| (sum / sum.w).with_w(0).as_u8vec4().into())
}
