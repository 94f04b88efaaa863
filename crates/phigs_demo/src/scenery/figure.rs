//! A villager, as a sheet of pixel art.

use bevy::{
    asset::RenderAssetUsages,
    image::ImageSampler,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};

/// The size of a frame.
pub const SIZE: UVec2 = uvec2(12, 18);
/// The sheet has a row for each of down, right, up and left. A row is one walk, which starts from
/// standing.
pub const FRAMES: UVec2 = uvec2(4, 4);

/// From the front, the right and the back. `h` hat, `r` hair, `s` skin, `k` black, `c` coat, `d` its
/// shade, `b` belt and boots, `w` wood, `f` flame.
const BODIES: [[&str; 3]; 14] = [
    ["....hhhh....", "....hhhh....", "....hhhh...."],
    ["...hhhhhh..f", "...hhhhhh.f.", "f..hhhhhh..."],
    [".hhhhhhhhhff", "..hhhhhhhhff", "ffhhhhhhhhh."],
    ["...rssssr.ff", "...rrssss.ff", "ff.rrrrrr..."],
    ["...skssks.w.", "...rrssks.w.", ".w.rrrrrr..."],
    ["...ssssss.w.", "...rssssssw.", ".w.rrrrrr..."],
    ["....ssss..w.", "....ssss..w.", ".w..ssss...."],
    ["...ccddcc.w.", "....cccc..w.", ".w.cccccc..."],
    ["..cccddcccs.", "...ccdddccs.", ".scccccccc.."],
    ["..cccddccd..", "...cccccc...", "..dccccccc.."],
    ["..dccddcc...", "...cccccc...", "...ccccccd.."],
    ["..sbbbbbb...", "...bbbbbb...", "...bbbbbbs.."],
    ["...cccccc...", "...dccccc...", "...cccccc..."],
    ["...dddddd...", "...dddddd...", "...dddddd..."],
];
/// Standing, and two steps. The first three are from the front, and the others from the side.
const LEGS: [[&str; 6]; 4] = [
    [
        "....k..k....",
        "....k..k....",
        "....k..k....",
        ".....kk.....",
        "....k..k....",
        "....kkk.....",
    ],
    [
        "....k..k....",
        "....k..k....",
        "....k..k....",
        ".....kk.....",
        "...k....k...",
        "...kk.k.....",
    ],
    [
        "....k..k....",
        "....k..bb...",
        "...bb..k....",
        ".....kk.....",
        "..k......k..",
        "...b..k.....",
    ],
    [
        "...bb..bb...",
        "...bb.......",
        ".......bb...",
        ".....bbb....",
        "..bb.....bb.",
        "......bb....",
    ],
];

/// The sheet, with a coat of this sRGB colour.
pub fn sheet(coat: [u8; 3], has_torch: bool) -> Image {
    let color = |letter: u8| match letter {
        b'h' => Some(coat.map(|channel| channel / 2 + 10)),
        b'c' => Some(coat),
        b'd' => Some(coat.map(|channel| channel / 4 * 3)),
        b'r' => Some([150, 96, 52]),
        b's' => Some([240, 196, 160]),
        b'k' => Some([44, 38, 54]),
        b'b' => Some([104, 68, 44]),
        b'w' => has_torch.then_some([150, 110, 70]),
        b'f' => has_torch.then_some([255, 224, 120]),
        _ => None,
    };
    let letter = |at: UVec2| {
        let ([column, row], [x, y]) =
            ((at / SIZE).as_usizevec2().into(), (at % SIZE).as_usizevec2().into());
        let line = match BODIES.get(y) {
            Some(bodies) => bodies[[0, 1, 2, 1][row]],
            None => LEGS[y - BODIES.len()][row % 2 * 3 + [0, 1, 0, 2][column]],
        };
        line.as_bytes()[if row == 3 { line.len() - 1 - x } else { x }]
    };
    let size = SIZE * FRAMES;
    let texels = (0..size.y).flat_map(|y| (0..size.x).map(move |x| color(letter(uvec2(x, y)))));
    let mut image = Image::new(
        Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
        TextureDimension::D2,
        texels.flat_map(|texel| texel.map_or([0; 4], |[r, g, b]| [r, g, b, 255])).collect(),
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::default(),
    );
    image.sampler = ImageSampler::nearest();
    image
}
