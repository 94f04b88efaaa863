//! Every bit, channel and binding that the plugin borrows from Bevy to tell its shaders something.
//!
//! Bevy has no spare field in a view's uniform, and no way to pass a number from a mesh to a later pass. So a view's
//! numbers go into entries of its projection matrix that no projection uses, and `reserved.wgsl` reads them. A mesh's
//! *mark* goes into spare bits of its flags, and reaches later passes in the picture's alpha.
//!
//! `tests/checkout/borrowed.rs` checks that Bevy still leaves these free, and that the manual lists them.

use bevy::prelude::*;

/// The binding of a material at which shaders find what is cut away. It is far from the numbers that a game's own
/// material extension is likely to use.
pub(crate) const MATERIAL_BINDING: u32 = 199;

/// The lowest bit of a mesh's flags that holds its mark. A mark is a style of outline, plus [`SPRITE`] for a sprite.
pub(crate) const MARK_SHIFT: u32 = 16;
/// The bits of a mark that hold the style of outline. An ordinary mesh has the style 0.
pub(crate) const STYLE_MASK: u32 = 127;
/// The bit of a mark that keeps pixel art's outlines and dither off a sprite.
pub(crate) const SPRITE: u32 = STYLE_MASK + 1;
/// The style of a mesh with no lines. Each higher style has a colour of its own.
pub(crate) const NO_LINES: u32 = 1;
/// The most styles with a colour.
pub(crate) const MAX_COLORS: usize = (STYLE_MASK - NO_LINES) as usize;
/// The lowest spare bit among the eight flags of Bevy's deferred prepass. The bits from there up carry a style.
pub(crate) const DEFERRED_STYLE_SHIFT: u32 = 3;

/// Under `Hdr`, a pixel whose alpha is 1 plus this is not tone mapped.
const OWN_COLORS_ALPHA: f32 = 1.0 / 128.0;

/// 2⁻⁸⁰. A number in a matrix that is multiplied by this is too small to change any result, and a shader can still
/// read it.
const HIDDEN: f32 = 1.0 / (1u128 << 80) as f32;
/// An entry of a matrix that is smaller than this is zero, or holds a hidden number.
const UNUSED: f32 = 1e-12;

/// An entry of the projection matrix that is zero in Bevy's projections, and holds a number for shaders.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Channel {
    /// In a parallel view, the distance from the eye to the subject.
    Subject,
    /// In a parallel view, the distance from the eye to the PRP. In perspective, 1 plus the camera's slot. In a
    /// light's view, −1.
    Prp,
    /// In a parallel view, twice the camera's slot, plus the length along the view's y that is drawn as a unit of the
    /// view plane. Perspective uses this entry itself.
    SlotAndUnit,
    /// The bits of a [`Look`].
    Look,
    /// How far the rays of the sky fan out for each pixel.
    SkySpread,
}

impl Channel {
    /// The entry's column and row.
    pub const fn place(self) -> (usize, usize) {
        match self {
            Self::Subject => (0, 3),
            Self::Prp => (1, 3),
            Self::SlotAndUnit => (2, 3),
            Self::Look => (0, 1),
            Self::SkySpread => (1, 0),
        }
    }

    /// Whether the projection leaves this entry alone. A game's own matrix may use it.
    pub fn is_free(self, clip_from_view: &Mat4) -> bool {
        let (column, row) = self.place();
        clip_from_view.col(column)[row].abs() < UNUSED
    }

    /// Writes a number into the entry, if the entry is free.
    pub fn store(self, clip_from_view: &mut Mat4, number: f32) {
        let (column, row) = self.place();
        if self.is_free(clip_from_view) {
            clip_from_view.col_mut(column)[row] = number * HIDDEN;
        }
    }
}

/// How a pixel-art view is drawn.
pub(crate) struct Look {
    /// What to add to a pixel's column and row for a dither that is still in the world. Each is less than 8.
    pub dither_shift: UVec2,
    pub has_outlines: bool,
    /// The steps between bands of light, up to 31. It is 0 in a view with no bands.
    pub steps: u32,
    /// The share of each band that is dithered, in sixteenths.
    pub dither: u32,
    /// Whether glass is drawn with the opaque meshes.
    pub is_glass_opaque: bool,
    pub has_palette: bool,
}

impl Look {
    /// The number that `phigs_look` in `reserved.wgsl` takes apart.
    pub fn bits(&self) -> u32 {
        self.dither_shift.x
            | self.dither_shift.y << 3
            | u32::from(self.has_outlines) << 6
            | self.steps << 7
            | self.dither << 12
            | u32::from(self.is_glass_opaque) << 17
            | u32::from(self.has_palette) << 18
    }
}

/// Stores a flag in the last bit of a shadow cascade's far bound, which a stock camera does not notice. The edited
/// shader treats a bound that `is_endless` as infinite for a `PhigsCamera`.
pub(crate) fn cascade_bound(bound: f32, is_endless: bool) -> f32 {
    f32::from_bits(bound.to_bits() & !1 | u32::from(is_endless))
}

/// Stores eight flags in the last bits of a lamp's radius, which move it by less than a part in 30,000. The lamp is out for
/// the camera in each slot whose flag is set.
pub(crate) fn lamp_radius(radius: f32, slots: u8) -> f32 {
    // A device may round a number that is next to zero down to zero.
    f32::from_bits(radius.max(1e-9).to_bits() & !0xff | u32::from(slots))
}

/// The functions that read the channels, for a shader in which the view uniform has this name.
pub(crate) fn view_functions(view: &str) -> String {
    filled_in(include_str!("reserved.wgsl")).replace("VIEW.", &format!("{view}."))
}

/// Replaces each `#{NAME}` in a shader with the value that this module gives that name.
pub(crate) fn filled_in(shader: &str) -> String {
    let whole = [
        ("MATERIAL_BINDING", MATERIAL_BINDING),
        ("MARK_SHIFT", MARK_SHIFT),
        ("STYLE_MASK", STYLE_MASK),
        ("SPRITE", SPRITE),
        ("NO_LINES", NO_LINES),
        ("MAX_COLORS", MAX_COLORS as u32),
        ("DEFERRED_STYLE_SHIFT", DEFERRED_STYLE_SHIFT),
    ];
    let real = [("OWN_COLORS_ALPHA", OWN_COLORS_ALPHA), ("HIDDEN", HIDDEN), ("UNUSED", UNUSED)];
    let channels = [
        ("SUBJECT", Channel::Subject),
        ("PRP", Channel::Prp),
        ("SLOT_AND_UNIT", Channel::SlotAndUnit),
        ("LOOK", Channel::Look),
        ("SKY_SPREAD", Channel::SkySpread),
    ];
    let values = (whole.map(|(name, value)| (name, format!("{value}u"))).into_iter())
        .chain(real.map(|(name, value)| (name, format!("{value:e}f"))))
        .chain(channels.map(|(name, channel)| {
            let (column, row) = channel.place();
            (name, format!("VIEW.clip_from_view[{column}][{row}]"))
        }));
    values.fold(shader.into(), |text, (name, value)| text.replace(&format!("#{{{name}}}"), &value))
}
