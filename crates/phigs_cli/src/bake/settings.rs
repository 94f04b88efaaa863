//! The settings of a bake. Each is both a flag and a key of the options file.

use std::{fmt, path::PathBuf};

use clap::{Args, ValueEnum};
use phigs_bake::{Bake, Bands, Outlines, Scale, phigs_palette::Palette};
use phigs_view::{
    ViewSpec,
    glam::{Affine3A, EulerRot, Quat},
};
use serde::{Deserialize, Deserializer, de};

use crate::views;

/// What is not set is `None`, and takes the default of [`Bake`]. Those are part of version 1 of the options file, so they must stay.
#[derive(Args, Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[command(about = None, long_about = None)]
pub struct Settings {
    /// A preset's name or a view file. The examples have a `--view` flag of their own.
    #[arg(skip)]
    pub view: Option<String>,
    /// How many ways each model faces [default: 8]
    #[arg(long, value_name = "N")]
    pub directions: Option<u32>,

    /// Leave out this node and all that is under it
    #[arg(long, value_name = "NAME", help_heading = "Parts")]
    #[serde(deserialize_with = "one_or_more")]
    pub hide: Option<Vec<String>>,
    /// Bring back this node if it is hidden, or else hide all that is not kept
    #[arg(long, value_name = "NAME", help_heading = "Parts")]
    #[serde(deserialize_with = "one_or_more")]
    pub keep: Option<Vec<String>>,
    /// Bake this node into a sheet of its own, with the rest as a mask, to draw over the body's
    #[arg(long, value_name = "NAME", help_heading = "Parts")]
    #[serde(deserialize_with = "one_or_more")]
    pub layer: Option<Vec<String>>,
    /// Add a glTF file to a node, moved by X,Y,Z and turned by three angles in degrees
    #[arg(long, value_name = "NODE=FILE[@X,Y,Z[,RX,RY,RZ]]", help_heading = "Parts")]
    #[serde(deserialize_with = "one_or_more")]
    pub attach: Option<Vec<String>>,
    /// Bake this one of the file's scenes
    #[arg(long, value_name = "NAME", help_heading = "Parts")]
    pub gltf_scene: Option<String>,

    /// Frames in a second of each animation [default: 12]
    #[arg(long, value_name = "FPS", help_heading = "Animations")]
    pub rate: Option<f32>,
    /// Bake only this animation
    #[arg(long, value_name = "NAME", help_heading = "Animations")]
    #[serde(deserialize_with = "one_or_more")]
    pub animation: Option<Vec<String>>,
    /// Also take the animations in this glTF file, matched by the names of joints
    #[arg(long, value_name = "FILE", help_heading = "Animations")]
    #[serde(deserialize_with = "one_or_more")]
    pub animations_from: Option<Vec<PathBuf>>,
    /// Keep the model over its pivot when an animation moves its root
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(hide_possible_values = true, help_heading = "Animations")]
    pub in_place: Option<bool>,
    /// This animation does not loop, and ends on its last pose
    #[arg(long, value_name = "NAME", help_heading = "Animations")]
    #[serde(deserialize_with = "one_or_more")]
    pub once: Option<Vec<String>>,
    /// This animation loops, although it does not end in its first pose
    #[arg(long, value_name = "NAME", help_heading = "Animations")]
    #[serde(deserialize_with = "one_or_more")]
    pub r#loop: Option<Vec<String>>,
    /// Tell loops from other animations by their last pose [default: true]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(hide_possible_values = true, help_heading = "Animations")]
    pub detect_loops: Option<bool>,

    /// Choose the scale at which every frame fits a square of this side [default: 128]
    #[arg(long, value_name = "PIXELS", group = "scale", help_heading = "Scale")]
    pub fit: Option<u32>,
    /// Draw a unit on the view plane as this many pixels
    #[arg(long, value_name = "PIXELS", group = "scale", help_heading = "Scale")]
    pub pixels_per_unit: Option<f32>,
    /// Draw a unit square of the ground this wide, so that tiles fit together
    #[arg(long, value_name = "PIXELS", group = "scale", help_heading = "Scale")]
    pub tile_width: Option<u32>,

    /// The default is smooth, or hard with --tile-width, --outlines, --bands or --palette
    #[arg(long, help_heading = "Look")]
    pub edges: Option<Edges>,
    /// The direction towards the sun
    #[arg(long, value_name = "X,Y,Z", value_parser = direction, allow_hyphen_values = true, help_heading = "Look")]
    pub sun: Option<[f32; 3]>,
    /// Draw the materials' own colours, with no light
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(hide_possible_values = true, help_heading = "Look")]
    pub unlit: Option<bool>,
    /// Draw a shadow on the ground
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(hide_possible_values = true, help_heading = "Look")]
    pub shadow: Option<bool>,
    /// Let a model shadow itself [default: true]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(hide_possible_values = true, help_heading = "Look")]
    pub self_shadows: Option<bool>,

    /// Draw a line round the model, and a lighter one along its outer creases
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(hide_possible_values = true, help_heading = "Pixel art")]
    pub outlines: Option<bool>,
    /// Draw outlines in this colour [default: a darker shade of the surface]
    #[arg(long, value_name = "RRGGBB", help_heading = "Pixel art")]
    pub outline_color: Option<String>,
    /// Draw the sunlight in this many flat bands, from 2 to 32
    #[arg(long, value_name = "N", help_heading = "Pixel art")]
    pub bands: Option<u32>,
    /// Mix this share of each band with the next, from 0 to 1 [default: 0]
    #[arg(long, value_name = "SHARE", help_heading = "Pixel art")]
    pub dither: Option<f32>,
    /// Use only the colours in this .hex, .gpl, .pal or .png file
    #[arg(long, value_name = "FILE", help_heading = "Pixel art")]
    pub palette: Option<PathBuf>,

    /// Write a sheet of normals too
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(hide_possible_values = true, help_heading = "Files")]
    pub normals: Option<bool>,
    /// Write a sheet of depths too
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(hide_possible_values = true, help_heading = "Files")]
    pub depth: Option<bool>,
    /// The longest side of a page [default: 2048]
    #[arg(long, value_name = "PIXELS", help_heading = "Files")]
    pub page_size: Option<u32>,
    /// Name frames as in 0, or as in walk_3_0 [default: numbers]
    #[arg(long, value_name = "KIND", help_heading = "Files")]
    pub frame_names: Option<FrameNames>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Edges {
    Smooth,
    Hard,
}

/// What the frames in a sheet's JSON are called.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum FrameNames {
    Numbers,
    Words,
}

fn direction(text: &str) -> Result<[f32; 3], &'static str> {
    let numbers: Option<Vec<f32>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or("give three numbers, as in -1,2,1")
}

/// The node, the file and the pose in the value of `--attach`.
fn attachment(text: &str) -> Result<(&str, &str, Affine3A), String> {
    let fault = || {
        format!(
            "cannot attach {text:?}; write it as in hand=sword.glb, or hand=sword.glb@0,0.1,0,90,0,0"
        )
    };
    let (node, rest) = text.split_once('=').ok_or_else(fault)?;
    // A file's own name may have an @ in it.
    let Some((file, numbers)) = rest.rsplit_once('@').filter(|(_, end)| end.contains(',')) else {
        return Ok((node, rest, Affine3A::IDENTITY));
    };
    let numbers: Option<Vec<f32>> = numbers
        .split(',')
        .map(|part| part.trim().parse().ok().filter(|it: &f32| it.is_finite()))
        .collect();
    let (place, [x, y, z]) = match numbers.unwrap_or_default().as_chunks() {
        (&[place], []) => (place, [0.0; 3]),
        (&[place, angles], []) => (place, angles.map(f32::to_radians)),
        _ => return Err(fault()),
    };
    let rotation = Quat::from_euler(EulerRot::XYZEx, x, y, z);
    Ok((node, file, Affine3A::from_rotation_translation(rotation, place.into())))
}

/// Reads a list of names, or one name without brackets.
fn one_or_more<'de, D: Deserializer<'de>, T: From<String>>(
    deserializer: D,
) -> Result<Option<Vec<T>>, D::Error> {
    struct Names;
    impl<'de> de::Visitor<'de> for Names {
        type Value = Vec<String>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a name in quotes, or a list of them")
        }

        fn visit_str<E>(self, name: &str) -> Result<Vec<String>, E> {
            Ok(vec![name.into()])
        }

        fn visit_seq<A: de::SeqAccess<'de>>(self, names: A) -> Result<Vec<String>, A::Error> {
            Vec::deserialize(de::value::SeqAccessDeserializer::new(names))
        }
    }
    Ok(Some(deserializer.deserialize_any(Names)?.into_iter().map(T::from).collect()))
}

impl Settings {
    /// These settings, with those of `under` where they have none.
    #[must_use]
    pub fn over(&self, under: &Self) -> Self {
        let Self { fit, pixels_per_unit, tile_width, .. } =
            *if self.scales().is_empty() { under } else { self };
        macro_rules! merge {
            ($($field:ident)*) => {
                Self { fit, pixels_per_unit, tile_width, $($field: self.$field.clone().or(under.$field.clone())),* }
            };
        }
        merge!(
            view directions hide keep layer attach gltf_scene rate animation animations_from in_place once r#loop detect_loops
            edges sun unlit shadow self_shadows outlines outline_color bands dither palette normals depth
            page_size frame_names
        )
    }

    /// The scales that are set. There may be only one.
    pub(super) fn scales(&self) -> Vec<Scale> {
        let pixels = self.pixels_per_unit.map(Scale::PixelsPerUnit);
        [self.fit.map(Scale::Fit), pixels, self.tile_width.map(Scale::TileWidth)]
            .into_iter()
            .flatten()
            .collect()
    }

    pub(super) fn view(&self) -> Result<ViewSpec, String> {
        let mut known = views::presets(|view| view);
        let index = views::pick(self.view.as_deref().unwrap_or("isometric"), &mut known)?;
        Ok(known[index].1)
    }

    pub(super) fn directions(&self) -> u32 {
        self.directions.unwrap_or(8)
    }

    /// A colour turns the outlines on, unless they have been turned off.
    fn outlines(&self) -> Result<Option<Outlines>, String> {
        let parse =
            |text: &String| match Palette::parse(text.as_bytes()).as_ref().map(Palette::colors) {
                Ok(&[color]) => Ok(color),
                _ => Err(format!(
                    "the outline colour is {text:?}; give six hexadecimal digits, as in 1a2b3c"
                )),
            };
        let color = self.outline_color.as_ref().map(parse).transpose()?;
        Ok(self.outlines.unwrap_or(color.is_some()).then(|| Outlines::default().with_color(color)))
    }

    fn bands(&self) -> Result<Option<Bands>, String> {
        match (self.bands, self.dither) {
            (None, Some(_)) => {
                Err("a dither mixes bands of light; give the number of bands too".into())
            }
            (count, dither) => {
                Ok(count.map(|count| Bands::new(count).with_dither(dither.unwrap_or(0.0))))
            }
        }
    }

    pub(super) fn bake(&self) -> Result<Bake, String> {
        let bake = Bake::new(self.view()?)
            .with_directions(self.directions())
            .with_hidden(self.hide.iter().flatten())
            .with_kept(self.keep.iter().flatten())
            .with_layers(self.layer.iter().flatten())
            .with_animations(self.animation.iter().flatten())
            .with_animations_from(self.animations_from.iter().flatten())
            .with_inputs(&self.palette)
            .with_in_place(self.in_place == Some(true))
            .with_once(self.once.iter().flatten())
            .with_loops(self.r#loop.iter().flatten())
            .with_unlit(self.unlit == Some(true))
            .with_shadow(self.shadow == Some(true))
            .with_normals(self.normals == Some(true))
            .with_depth(self.depth == Some(true));
        let bake = self.gltf_scene.iter().fold(bake, Bake::with_scene);
        let bake = self.attach.iter().flatten().try_fold(bake, |bake, text| {
            attachment(text).map(|(node, file, pose)| bake.with_attachment(node, file, pose))
        })?;
        let bake = self.detect_loops.into_iter().fold(bake, Bake::with_loop_detection);
        let bake = self.self_shadows.into_iter().fold(bake, Bake::with_self_shadows);
        let numbered = self.frame_names.map(|names| names == FrameNames::Numbers);
        let bake = numbered.into_iter().fold(bake, Bake::with_numbered_frames);
        let bake = self.outlines()?.into_iter().fold(bake, Bake::with_outlines);
        let bake = self.bands()?.into_iter().fold(bake, Bake::with_bands);
        let palette = self.palette.as_ref().map(Palette::read).transpose();
        let bake =
            palette.map_err(|error| error.to_string())?.into_iter().fold(bake, Bake::with_palette);
        let bake = self.scales().into_iter().fold(bake, Bake::with_scale);
        let bake = self.rate.into_iter().fold(bake, Bake::with_rate);
        let bake = self.sun.into_iter().map(Into::into).fold(bake, Bake::with_sun);
        let bake = self.page_size.into_iter().fold(bake, Bake::with_page_size);
        Ok(self
            .edges
            .iter()
            .map(|&edges| edges == Edges::Smooth)
            .fold(bake, Bake::with_smooth_edges))
    }
}
