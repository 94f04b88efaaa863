//! Pixels, and how two pictures are compared.

use std::{env, path::Path};

use bevy::{
    asset::RenderAssetUsages,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};

/// A pixel further than this from the reference, in any channel, is wrong.
const TOLERANCE: f32 = 8.0;
/// A pixel of the reference is on an edge if a neighbour differs by more than this.
const EDGE: f32 = 16.0;

/// sRGB values from 0 to 255.
#[derive(Clone, PartialEq)]
pub struct Picture {
    pub size: UVec2,
    pixels: Vec<Vec3>,
}

impl Picture {
    pub fn new(image: &Image) -> Self {
        let bytes = image.data.as_ref().unwrap().chunks(4);
        let pixels = bytes.map(|p| vec3(p[0].into(), p[1].into(), p[2].into())).collect();
        Self { size: image.size(), pixels }
    }

    pub fn from_fn(size: UVec2, color: impl Fn(Vec2) -> Vec3) -> Self {
        Self { size, pixels: centers(size).map(color).collect() }
    }

    /// Every pixel's centre and colour.
    pub fn iter(&self) -> impl Iterator<Item = (Vec2, Vec3)> {
        centers(self.size).zip(self.pixels.iter().copied())
    }

    pub fn at(&self, point: Vec2) -> Vec3 {
        let pixel = point.as_uvec2().min(self.size - 1);
        self.pixels[(pixel.y * self.size.x + pixel.x) as usize]
    }

    pub fn bilinear(&self, point: Vec2) -> Vec3 {
        let (corner, share) = ((point - 0.5).floor(), (point - 0.5).fract_gl());
        let row = |y| self.at(corner + vec2(0.0, y)).lerp(self.at(corner + vec2(1.0, y)), share.x);
        row(0.0).lerp(row(1.0), share.y)
    }

    pub fn is_edge(&self, point: Vec2) -> bool {
        centers(uvec2(3, 3))
            .any(|step| !self.at(point + step - 1.5).abs_diff_eq(self.at(point), EDGE))
    }

    /// The percentage of wrong pixels, away from the reference's edges.
    pub fn mismatch(&self, reference: &Self) -> f32 {
        assert_eq!(self.size, reference.size);
        let smooth: Vec<_> = reference.iter().filter(|&(at, _)| !reference.is_edge(at)).collect();
        assert!(smooth.len() * 2 > self.pixels.len(), "the reference is mostly edges");
        let wrong =
            smooth.iter().filter(|&&(at, color)| !self.at(at).abs_diff_eq(color, TOLERANCE));
        100.0 * wrong.count() as f32 / smooth.len() as f32
    }

    /// The box round the pixels of about this colour.
    pub fn extent_of(&self, color: Vec3) -> Option<Rect> {
        let found = self.iter().filter(|(_, pixel)| pixel.abs_diff_eq(color, 20.0));
        found.map(|(at, _)| Rect::from_center_size(at, Vec2::ONE)).reduce(|a, b| a.union(b))
    }

    /// Writes the picture to the folder that `PHIGS_PICTURES` names, if it is set.
    pub fn keep(&self, name: &str) {
        let Some(folder) = env::var_os("PHIGS_PICTURES") else { return };
        let bytes = self.pixels.iter().flat_map(|p| p.extend(255.0).to_array().map(|c| c as u8));
        let image = Image::new(
            Extent3d { width: self.size.x, height: self.size.y, depth_or_array_layers: 1 },
            TextureDimension::D2,
            bytes.collect(),
            TextureFormat::Rgba8UnormSrgb,
            RenderAssetUsages::default(),
        );
        let path = Path::new(&folder).join(format!("{}.png", name.replace(' ', "_")));
        image.try_into_dynamic().unwrap().save(path).unwrap();
    }
}

fn centers(size: UVec2) -> impl Iterator<Item = Vec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| uvec2(x, y).as_vec2() + 0.5))
}
