//! The settings.

use phigs_view::{ViewKind, ViewSpec, glam::Vec3};

use crate::{BakeError, Progress};

const MAX_DIRECTIONS: u32 = 360;
/// The smallest limit on a texture's side among the devices that Bevy supports by default.
pub(crate) const MAX_PAGE: u32 = 8192;

/// How large the sprites are. One scale holds for every frame of every model in a bake.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Scale {
    /// The largest scale at which every frame fits one square of so many pixels a side.
    Fit(u32),
    /// A unit on the view plane is so many pixels.
    PixelsPerUnit(f32),
    /// A unit square of the ground is so many pixels wide. Each of the world's axes is then drawn as a
    /// whole number of pixels, so that tiles fit together, which bends the view by up to half a pixel in
    /// a unit. It needs a parallel view.
    TileWidth(u32),
}

/// How to turn models into sprite sheets.
///
/// A model's origin is the pivot of its sprites. The light stays where it is while the model turns.
#[derive(Clone, Debug)]
#[must_use]
pub struct Bake {
    pub(crate) view: ViewSpec,
    pub(crate) directions: u32,
    pub(crate) rate: f32,
    pub(crate) animations: Vec<String>,
    pub(crate) scale: Scale,
    smooth: Option<bool>,
    pub(crate) sun: Option<Vec3>,
    pub(crate) unlit: bool,
    pub(crate) shadow: bool,
    pub(crate) normals: bool,
    pub(crate) depth: bool,
    pub(crate) page_size: Option<u32>,
    pub(crate) progress: Progress,
}

impl Bake {
    /// Bakes under this view's projection. Its place, its window and its planes do not matter.
    ///
    /// A perspective view keeps the distance of its eye, unless a model would come too near that.
    pub fn new(view: ViewSpec) -> Self {
        Self {
            view,
            directions: 8,
            rate: 12.0,
            animations: Vec::new(),
            scale: Scale::Fit(128),
            smooth: None,
            sun: None,
            unlit: false,
            shadow: false,
            normals: false,
            depth: false,
            page_size: None,
            progress: Progress::default(),
        }
    }

    /// Turns each model about the Y axis in so many equal steps, from 1 to 360, anticlockwise from
    /// above. The first is the model as it is. The default is 8.
    pub fn with_directions(self, directions: u32) -> Self {
        Self { directions, ..self }
    }

    /// The frames in a second of each animation. The default is 12.
    pub fn with_rate(self, rate: f32) -> Self {
        Self { rate, ..self }
    }

    /// Bakes only the animations with these names, in any letter case. The default is all of them. A
    /// model that has none gets one frame, named `rest`.
    pub fn with_animations(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { animations: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// The default is `Scale::Fit(128)`.
    pub fn with_scale(self, scale: Scale) -> Self {
        Self { scale, ..self }
    }

    /// Whether a pixel on an edge is partly covered, or else all or nothing. Edges are smooth by default,
    /// but not under [`Scale::TileWidth`], as two smooth edges leave a faint seam between them.
    pub fn with_smooth_edges(self, smooth: bool) -> Self {
        Self { smooth: Some(smooth), ..self }
    }

    /// The direction towards the sun. By default that is high up, and over the viewer's left shoulder.
    pub fn with_sun(self, toward: Vec3) -> Self {
        Self { sun: Some(toward), ..self }
    }

    /// Draws the materials' own colours, for a game that lights its sprites itself.
    pub fn with_unlit(self, unlit: bool) -> Self {
        Self { unlit, ..self }
    }

    /// Also draws the sun's shadow on the plane y = 0, in black that is 40% opaque.
    pub fn with_shadow(self, shadow: bool) -> Self {
        Self { shadow, ..self }
    }

    /// Also writes a sheet of normals: red is right, green is up, and blue is towards the viewer.
    pub fn with_normals(self, normals: bool) -> Self {
        Self { normals, ..self }
    }

    /// Also writes a sheet of depths, in which white is nearest.
    pub fn with_depth(self, depth: bool) -> Self {
        Self { depth, ..self }
    }

    /// The longest side of a page, up to 8192. The default is 2048, or as much more as it takes to keep
    /// all the directions of a frame on one page.
    pub fn with_page_size(self, pixels: u32) -> Self {
        Self { page_size: Some(pixels), ..self }
    }

    /// Reports to `progress`, which can also stop the bake.
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    pub(crate) fn is_smooth(&self) -> bool {
        self.smooth.unwrap_or(!matches!(self.scale, Scale::TileWidth(_)))
    }

    pub(crate) fn check(&self) -> Result<(), BakeError> {
        self.view.matrices()?;
        let within = |name: &str, value: f32, least: f32, most: u32| {
            let fault = format!("the {name} is {value}, and the limits are {least} and {most}");
            (least..=most as f32).contains(&value).then_some(()).ok_or(BakeError::Setting(fault))
        };
        within("number of directions", self.directions as f32, 1.0, MAX_DIRECTIONS)?;
        within("rate", self.rate, 0.001, 1000)?;
        within("page size", self.page_size.unwrap_or(MAX_PAGE) as f32, 8.0, MAX_PAGE)?;
        match self.scale {
            Scale::Fit(side) => within("frame size", side as f32, 4.0, MAX_PAGE - 2),
            Scale::PixelsPerUnit(pixels) => within("scale", pixels, 1e-6, 1_000_000),
            Scale::TileWidth(_) if self.view.kind() == ViewKind::Perspective => {
                let fault = "tiles need a parallel view; give the scale in pixels per unit";
                Err(BakeError::Setting(fault.into()))
            }
            Scale::TileWidth(width) => within("tile width", width as f32, 2.0, MAX_PAGE - 2),
        }?;
        match self.sun.map(Vec3::try_normalize) {
            Some(None) => Err("the sun's direction is zero or not finite"),
            Some(Some(sun)) if self.shadow && sun.y < 0.1 => {
                Err("the sun is too low to cast a shadow; raise it to 6° or more")
            }
            _ => Ok(()),
        }
        .map_err(|fault| BakeError::Setting(fault.into()))
    }
}
