//! The Oklab colour space, in which equal distances look about equally different.
//!
//! The matrices are Björn Ottosson's, as `bevy_color` has them. `palette.wgsl` in `bevy_phigs` has them too.

use phigs_view::glam::{Mat3, Vec3};

const CONES_FROM_LINEAR: Mat3 = Mat3::from_cols_array_2d(&[
    [0.412_221_46, 0.211_903_5, 0.088_302_46],
    [0.536_332_55, 0.680_699_5, 0.281_718_85],
    [0.051_445_995, 0.107_396_96, 0.629_978_7],
]);
const OKLAB_FROM_ROOTS: Mat3 = Mat3::from_cols_array_2d(&[
    [0.210_454_26, 1.977_998_5, 0.025_904_037],
    [0.793_617_8, -2.428_592_2, 0.782_771_77],
    [-0.004_072_047, 0.450_593_7, -0.808_675_77],
]);

pub(crate) fn from_srgb(color: [u8; 3]) -> [f32; 3] {
    let linear = color.map(|byte| match f32::from(byte) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        light => ((light + 0.055) / 1.055).powf(2.4),
    });
    (OKLAB_FROM_ROOTS * (CONES_FROM_LINEAR * Vec3::from(linear)).map(f32::cbrt)).into()
}
