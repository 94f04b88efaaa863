//! Turning a grey picture into depths and normals that the shader can read.

use bevy::{
    asset::RenderAssetUsages,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};

use crate::sprites::shape::art_view::ArtView;

/// The depth of a texel that has none, such as one of a baked shadow. `sprite.wgsl` has the same number.
const NO_DEPTH: f32 = 1e9;
/// The steps between greys are smoothed over this many texels to each side.
const SMOOTHING: i32 = 3;

/// A sheet's depths, ready for the shader.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DepthMap {
    /// Each texel's distance from the pivot towards the viewer, in units.
    pub depths: Handle<Image>,
    /// The sheet's own normal map, or else one that follows the depths.
    pub normals: Handle<Image>,
    pub view: ArtView,
    /// The distance between two neighbouring greys of the picture that it was read from.
    pub step: f32,
}

/// The depths of a picture, row by row.
pub(crate) struct Depths {
    size: IVec2,
    values: Vec<f32>,
    pub step: f32,
}

impl Depths {
    /// Returns `None` if the picture's pixels cannot be read, as those of a compressed one cannot.
    pub fn read(picture: &Image, [black, white]: [f32; 2]) -> Option<Self> {
        let bytes = picture.data.as_ref()?;
        let word = |pair: &[u8]| f32::from(u16::from_le_bytes([pair[0], pair[1]])) / 65535.0;
        let byte = |value: u8| f32::from(value) / 255.0;
        // `phigs_bake` makes blue differ from the other two by one, for three times as many levels.
        let mean = |texel: &[u8]| texel[..3].iter().copied().map(byte).sum::<f32>() / 3.0;
        let levels_of_mean =
            || if bytes.chunks_exact(4).all(|it| it[0] == it[2]) { 255.0 } else { 765.0 };
        // A depth is not a colour, so the stored numbers count even if Bevy has taken them for sRGB.
        let (stride, levels, grey): (_, _, &dyn Fn(&[u8]) -> Option<f32>) = match picture
            .texture_descriptor
            .format
            .remove_srgb_suffix()
        {
            TextureFormat::Rgba8Unorm => (4, levels_of_mean(), &|it| (it[3] > 0).then(|| mean(it))),
            TextureFormat::R8Unorm => (1, 255.0, &|it| Some(byte(it[0]))),
            TextureFormat::R16Uint | TextureFormat::R16Unorm => (2, 65535.0, &|it| Some(word(it))),
            TextureFormat::Rgba16Unorm => {
                (8, 65535.0, &|it| (word(&it[6..]) > 0.0).then(|| word(it)))
            }
            _ => return None,
        };
        let (size, count) = (picture.size().as_ivec2(), picture.size().element_product() as usize);
        let depth = |texel| grey(texel).map_or(NO_DEPTH, |grey| black + (white - black) * grey);
        let values = bytes.get(..count * stride)?.chunks(stride).map(depth).collect();
        let stepped = Self { size, values, step: (white - black).abs() / levels };
        Some(stepped.smoothed(IVec2::X).smoothed(IVec2::Y))
    }

    fn at(&self, texel: IVec2) -> Option<f32> {
        let is_inside = texel.cmpge(IVec2::ZERO).all() && texel.cmplt(self.size).all();
        let depth = is_inside.then(|| self.values[(texel.y * self.size.x + texel.x) as usize]);
        depth.filter(|&depth| depth != NO_DEPTH)
    }

    fn texels(&self) -> impl Iterator<Item = (IVec2, Option<f32>)> {
        let places = (0..self.size.y).flat_map(|y| (0..self.size.x).map(move |x| ivec2(x, y)));
        places.zip(self.values.iter().map(|&depth| (depth != NO_DEPTH).then_some(depth)))
    }

    /// A picture has only 256 greys, so a level floor is stored as a staircase. Each depth is averaged
    /// with the pairs of texels to either side that lie on a straight line with it, which keeps edges.
    fn smoothed(self, along: IVec2) -> Self {
        let smooth = |texel: IVec2, own: f32| {
            let pairs = (1..=SMOOTHING).map_while(|distance| {
                let mean =
                    self.at(texel - along * distance)?.midpoint(self.at(texel + along * distance)?);
                ((mean - own).abs() < 1.01 * self.step).then_some(mean)
            });
            let (sum, count) =
                pairs.fold((own, 1.0), |(sum, count), it| (sum + 2.0 * it, count + 2.0));
            sum / count
        };
        let values = self.texels().map(|(at, depth)| depth.map_or(NO_DEPTH, |own| smooth(at, own)));
        Self { values: values.collect(), ..self }
    }

    /// The change in depth for one texel. At an edge the gentler side counts.
    fn slope(&self, texel: IVec2, own: f32, along: IVec2) -> f32 {
        let before = self.at(texel - along).map(|depth| own - depth);
        let after = self.at(texel + along).map(|depth| depth - own);
        let sides = before.into_iter().chain(after);
        sides.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or_default()
    }

    pub fn to_image(&self) -> Image {
        let bytes = self.values.iter().flat_map(|depth| depth.to_le_bytes());
        self.image(bytes.collect(), TextureFormat::R32Float)
    }

    /// A normal map that follows the depths.
    pub fn to_normals(&self, view: &ArtView, pixels_per_unit: f32) -> Image {
        let map_from_picture = view.normal_axes().transpose() * view.picture_from_world.transpose();
        let bytes = self.texels().flat_map(|(texel, depth)| {
            let Some(own) = depth else { return [128, 128, 255, 255] };
            let slope =
                vec2(self.slope(texel, own, IVec2::X), self.slope(texel, own, IVec2::NEG_Y));
            let normal = (map_from_picture * (-slope * pixels_per_unit).extend(1.0)).normalize();
            (normal * 127.5 + 128.0).extend(255.0).to_array().map(|channel| channel as u8)
        });
        self.image(bytes.collect(), TextureFormat::Rgba8Unorm)
    }

    fn image(&self, bytes: Vec<u8>, format: TextureFormat) -> Image {
        let size = Extent3d { width: self.size.x as u32, height: self.size.y as u32, ..default() };
        Image::new(size, TextureDimension::D2, bytes, format, RenderAssetUsages::default())
    }
}

/// The depth of a texel in an image from [`Depths::to_image`], if it has one.
pub(crate) fn depth_at(depths: &Image, texel: UVec2) -> Option<f32> {
    let first = (texel.y * depths.width() + texel.x) as usize * 4;
    let bytes = depths.data.as_ref()?.get(first..)?.first_chunk()?;
    Some(f32::from_le_bytes(*bytes)).filter(|&depth| depth != NO_DEPTH)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gentle_slope_is_recovered_from_its_greys_and_a_cliff_stays_sharp() {
        let true_depth = |x: u32| x as f32 * 0.23 + if x < 40 { 10.0 } else { 100.0 };
        let bytes = (0..80)
            .flat_map(|x| Vec3::splat(true_depth(x).round()).extend(255.0).as_u8vec4().to_array())
            .collect();
        let size = Extent3d { width: 80, ..default() };
        let picture =
            Image::new(size, TextureDimension::D2, bytes, TextureFormat::Rgba8UnormSrgb, default());
        let depths = Depths::read(&picture, [0.0, 255.0]).unwrap().to_image();
        let error = |x| (depth_at(&depths, uvec2(x, 0)).unwrap() - true_depth(x)).abs();
        // The mean of seven of these rounded numbers is off by up to 0.159, and one alone by 0.5.
        assert!((3..37).chain(43..77).all(|x| error(x) < 0.16));
        assert!(error(39) <= 0.5 && error(40) <= 0.5);
    }
}
