//! A bake's settings, and their limits.

pub(crate) mod look;

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
};

use phigs_palette::Palette;
use phigs_view::{
    ViewKind, ViewSpec,
    glam::{Affine3A, Vec3},
};

use crate::{BakeError, Bands, Outlines, Progress};

const MAX_DIRECTIONS: u32 = 360;
/// The smallest limit on a texture's side among the devices that Bevy supports by default.
pub(crate) const MAX_PAGE: u32 = 8192;

/// How large the sprites are. One scale holds for every frame of every model in a bake, apart from
/// models with [settings of their own](Bake::with_settings_for).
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
///
/// Nodes and animations are named in any letter case, or by a pattern in which `*` is any text and `?`
/// is any character. A name that no model of the bake has is an error, which lists those that there are.
#[derive(Clone, Debug)]
#[must_use]
pub struct Bake {
    pub(crate) view: ViewSpec,
    pub(crate) directions: u32,
    pub(crate) rate: f32,
    pub(crate) animations: Vec<String>,
    pub(crate) is_strict: bool,
    pub(crate) animation_files: Vec<PathBuf>,
    pub(crate) in_place: bool,
    pub(crate) detects_loops: bool,
    pub(crate) once: Vec<String>,
    pub(crate) looping: Vec<String>,
    pub(crate) hidden: Vec<String>,
    pub(crate) kept: Vec<String>,
    pub(crate) layers: Vec<String>,
    pub(crate) scene: Option<String>,
    pub(crate) attachments: Vec<Attachment>,
    pub(crate) scale: Scale,
    smooth: Option<bool>,
    pub(crate) sun: Option<Vec3>,
    pub(crate) unlit: bool,
    pub(crate) shadow: bool,
    pub(crate) self_shadows: bool,
    pub(crate) outlines: Option<Outlines>,
    pub(crate) bands: Option<Bands>,
    pub(crate) palette: Option<Palette>,
    pub(crate) normals: bool,
    pub(crate) depth: bool,
    pub(crate) page_size: Option<u32>,
    pub(crate) numbers_frames: bool,
    pub(crate) inputs: Vec<PathBuf>,
    pub(crate) progress: Progress,
    own_settings: HashMap<PathBuf, Bake>,
}

fn owned<T>(items: impl IntoIterator<Item = impl Into<T>>) -> Vec<T> {
    items.into_iter().map(Into::into).collect()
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
            is_strict: true,
            animation_files: Vec::new(),
            in_place: false,
            detects_loops: true,
            once: Vec::new(),
            looping: Vec::new(),
            hidden: Vec::new(),
            kept: Vec::new(),
            layers: Vec::new(),
            scene: None,
            attachments: Vec::new(),
            scale: Scale::Fit(128),
            smooth: None,
            sun: None,
            unlit: false,
            shadow: false,
            self_shadows: true,
            outlines: None,
            bands: None,
            palette: None,
            normals: false,
            depth: false,
            page_size: None,
            numbers_frames: true,
            inputs: Vec::new(),
            progress: Progress::default(),
            own_settings: HashMap::new(),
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

    /// Bakes only the animations with these names. The default is all of them. A model that has none
    /// gets one frame, named `rest`, and one that has only others is not baked.
    pub fn with_animations(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { animations: owned(names), ..self }
    }

    /// Whether a name in [`with_animations`](Self::with_animations) that matches nothing is an error, as it
    /// is by default, or only a warning.
    pub fn with_strict_animations(self, is_strict: bool) -> Self {
        Self { is_strict, ..self }
    }

    /// Also plays the animations in these glTF files. They move the model's nodes that have the same
    /// names as their own.
    pub fn with_animations_from(self, files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { animation_files: owned(files), ..self }
    }

    /// Keeps the model over its pivot while an animation carries its root along the ground.
    pub fn with_in_place(self, in_place: bool) -> Self {
        Self { in_place, ..self }
    }

    /// Takes an animation to loop only if it ends in its first pose. Any other gets one more frame, with
    /// its last pose. It is on by default. With it off, every animation loops.
    pub fn with_loop_detection(self, detects_loops: bool) -> Self {
        Self { detects_loops, ..self }
    }

    /// These animations do not loop, and end on their last pose.
    pub fn with_once(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { once: owned(names), ..self }
    }

    /// These animations loop, whatever their last pose is and whatever else names them.
    pub fn with_loops(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { looping: owned(names), ..self }
    }

    /// Leaves out these nodes and all that is under them.
    pub fn with_hidden(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { hidden: owned(names), ..self }
    }

    /// Keeps these nodes and all that is under them. A name that matches only
    /// [hidden](Self::with_hidden) nodes brings those back. Any other hides all that is not kept.
    pub fn with_kept(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { kept: owned(names), ..self }
    }

    /// Gives each of these nodes a sheet of its own, such as `hero-Sword.json`, even if it is hidden. The
    /// rest of the model is baked without it, and hides it there, so that it can be drawn over that sheet.
    pub fn with_layers(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { layers: owned(names), ..self }
    }

    /// Bakes the scene with this name or number, of a file that has several. The default is the file's choice.
    pub fn with_scene(self, name: impl Into<String>) -> Self {
        Self { scene: Some(name.into()), ..self }
    }

    /// Adds the meshes of another glTF file, such as a sword, to a node. They are under a new node that has the
    /// name of the file without its ending, so [`with_layers`](Self::with_layers) can name them. `pose` is that
    /// node's, within its parent.
    pub fn with_attachment(
        mut self,
        node: impl Into<String>,
        file: impl Into<PathBuf>,
        pose: Affine3A,
    ) -> Self {
        self.attachments.push(Attachment { node: node.into(), file: file.into(), pose });
        self
    }

    /// The default is `Scale::Fit(128)`.
    pub fn with_scale(self, scale: Scale) -> Self {
        Self { scale, ..self }
    }

    /// Whether a pixel on an edge is partly covered, or else all or nothing. Edges are smooth by default,
    /// but not under [`Scale::TileWidth`], as two smooth edges leave a faint seam between them. Nor are
    /// they with outlines, bands or a palette.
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

    /// Lets a model shadow itself, which it does by default.
    pub fn with_self_shadows(self, self_shadows: bool) -> Self {
        Self { self_shadows, ..self }
    }

    /// Draws lines on the model's outermost pixels and along its outer creases. They need hard edges.
    pub fn with_outlines(self, outlines: Outlines) -> Self {
        Self { outlines: Some(outlines), ..self }
    }

    /// Draws the sunlight in a few flat bands.
    pub fn with_bands(self, bands: Bands) -> Self {
        Self { bands: Some(bands), ..self }
    }

    /// Gives each pixel the palette's colour that looks most like it.
    pub fn with_palette(self, palette: Palette) -> Self {
        Self { palette: Some(palette), ..self }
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

    /// Names each page's frames `0`, `1` and so on, which Phaser's `createFromAseprite` needs. That is the
    /// default. With `false` they have names such as `walk_3_0`.
    pub fn with_numbered_frames(self, numbers_frames: bool) -> Self {
        Self { numbers_frames, ..self }
    }

    /// Names other files that the settings were read from, such as a palette's picture. Like the model's own
    /// files, they are never replaced or removed.
    pub fn with_inputs(self, files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { inputs: owned(files), ..self }
    }

    /// Bakes one of the paths from [`models_in`](crate::models_in) with other settings. It shares its
    /// scale and its pivot with the models that have the same view and [`Scale`].
    pub fn with_settings_for(mut self, model: impl Into<PathBuf>, settings: Self) -> Self {
        self.own_settings.insert(model.into(), settings);
        self
    }

    /// Reports to `progress`, which can also stop the bake.
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    pub(crate) fn is_smooth(&self) -> bool {
        let looks_drawn = self.outlines.is_some() || self.bands.is_some() || self.palette.is_some();
        self.smooth.unwrap_or(!(looks_drawn || matches!(self.scale, Scale::TileWidth(_))))
    }

    pub(crate) fn for_model(&self, path: &Path) -> &Self {
        self.own_settings.get(path).unwrap_or(self)
    }

    pub(crate) fn check(&self) -> Result<(), BakeError> {
        self.check_own()?;
        self.own_settings.iter().try_for_each(|(path, own)| {
            own.check_own()
                .map_err(|error| BakeError::Setting(format!("for {}, {error}", path.display())))
        })
    }

    fn check_own(&self) -> Result<(), BakeError> {
        self.view.matrices()?;
        let within = |name: &str, value: f32, least: f32, most: u32| {
            let fault = format!("the {name} is {value}, and the limits are {least} and {most}");
            (least..=most as f32).contains(&value).then_some(()).ok_or(BakeError::Setting(fault))
        };
        within("number of directions", self.directions as f32, 1.0, MAX_DIRECTIONS)?;
        within("rate", self.rate, 0.001, 1000)?;
        within("page size", self.page_size.unwrap_or(MAX_PAGE) as f32, 8.0, MAX_PAGE)?;
        if let Some(bands) = self.bands {
            within("number of bands", bands.count as f32, 2.0, 32)?;
            within("dither", bands.dither, 0.0, 1)?;
        }
        if let Some(outlines) = self.outlines {
            within("shade of the outlines", outlines.shade, 0.0, 100)?;
            within("highlight of the creases", outlines.highlight, 0.0, 100)?;
            if self.is_smooth() {
                return Err(BakeError::Setting(
                    "outlines need hard edges; do not ask for smooth ones".into(),
                ));
            }
        }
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

/// A file that a node carries.
#[derive(Clone, Debug)]
pub(crate) struct Attachment {
    pub node: String,
    pub file: PathBuf,
    pub pose: Affine3A,
}
