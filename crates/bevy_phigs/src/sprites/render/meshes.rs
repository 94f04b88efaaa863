//! The meshes that sprites are drawn with.
//!
//! Their ordinary positions are all zero, so that nothing which reads meshes, such as Bevy's mesh
//! picking, finds a surface where the picture is clear. The shader reads [`SPRITE_POSITION`].

use std::f32::consts::TAU;

use bevy::{
    asset::RenderAssetUsages,
    math::Affine2,
    mesh::{Indices, PrimitiveTopology, VertexAttributeValues},
    prelude::*,
};

use crate::{
    geometry::SPRITE_POSITION,
    sprites::{
        WorldSprite,
        shape::{SpriteShape, relief},
        sheet::{
            Sheet,
            depth_map::depth_at,
            frame::{Frame, color_at},
        },
    },
};

/// What a solid sprite's mesh depends on, beside its sheet.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct MeshKey {
    frame: usize,
    flips: [bool; 2],
    pivot_and_scale: [u32; 3],
    crop: Option<URect>,
    size: Option<[u32; 2]>,
}

impl MeshKey {
    pub fn of(sprite: &WorldSprite) -> Self {
        let numbers = sprite.pivot.extend(sprite.pixels_per_unit).to_array();
        let size = sprite.size.map(|it| it.to_array().map(f32::to_bits));
        let flips = [sprite.flip_x, sprite.flip_y];
        Self {
            frame: sprite.frame,
            flips,
            pivot_and_scale: numbers.map(f32::to_bits),
            crop: sprite.crop,
            size,
        }
    }
}

#[derive(Default)]
pub(crate) struct Vertices {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    pub indices: Vec<u32>,
}

impl Vertices {
    /// The quad that the shader turns to each view. It places the corners by their UVs, and knows them
    /// by their having no normal.
    pub fn quad() -> Self {
        Self {
            positions: vec![Vec3::ZERO; 4],
            normals: vec![Vec3::ZERO; 4],
            uvs: vec![Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE],
            indices: vec![0, 1, 3, 0, 3, 2],
        }
    }

    /// The vertices of a solid sprite. With nothing to show, it gets a quad of no size.
    pub fn of(sprite: &WorldSprite, sheet: &Sheet, images: &Assets<Image>) -> Self {
        let image = images.get(sheet.image).filter(|_| sprite.fault().is_none());
        let found = image.and_then(|image| match sheet.depth_map {
            Some(_) => Self::of_relief(sprite, sheet, image, images),
            None => {
                let frame = sheet.frame(sprite, 0)?;
                let corners = opaque_rows(sprite, &frame, image).flatten().collect::<Vec<_>>();
                let mut vertices =
                    Self::of_shape(sheet.shape.as_ref()?, sprite, &frame, &corners, 1.0)?;
                vertices.uvs.iter_mut().for_each(|uv| *uv /= image.size_f32());
                Some(vertices)
            }
        });
        found.unwrap_or_else(Self::quad)
    }

    /// The part of a floor, a wall or a box that shows these places of a frame. The UVs are in texels.
    /// [`SpriteShape::lifted_mesh`] explains `lift`.
    pub fn of_shape(
        shape: &SpriteShape,
        sprite: &WorldSprite,
        frame: &Frame,
        places: &[Vec2],
        lift: f32,
    ) -> Option<Self> {
        let picture_from_place = picture_from_place(sprite, frame);
        let points: Vec<_> =
            places.iter().map(|&at| picture_from_place.transform_point2(at)).collect();
        let mesh = shape.lifted_mesh(&points, lift)?;
        let vectors =
            |id| Some(mesh.attribute(id)?.as_float3()?.iter().map(|&it| it.into()).collect());
        let VertexAttributeValues::Float32x2(points) = mesh.attribute(Mesh::ATTRIBUTE_UV_0)? else {
            return None;
        };
        let image_from_picture =
            frame.image_from_place(sprite.flip_y) * picture_from_place.inverse();
        Some(Self {
            positions: vectors(Mesh::ATTRIBUTE_POSITION)?,
            normals: vectors(Mesh::ATTRIBUTE_NORMAL)?,
            uvs: points.iter().map(|&at| image_from_picture.transform_point2(at.into())).collect(),
            indices: mesh.indices()?.iter().map(|index| index as u32).collect(),
        })
    }

    /// The quad, and the surface of a depth map. A model that was baked from several sides also gets
    /// the surface from the opposite one, so that its shadow is whole.
    fn of_relief(
        sprite: &WorldSprite,
        sheet: &Sheet,
        image: &Image,
        images: &Assets<Image>,
    ) -> Option<Self> {
        let (map, count) = (sheet.depth_map.as_ref()?, sheet.offsets().len());
        let depths = images.get(&map.depths)?;
        let tolerance = (0.5 / sprite.pixels_per_unit).max(0.5 * map.step);
        let mut vertices = Self::quad();
        for direction in [0, count / 2].into_iter().take(count) {
            let frame = sheet.frame(sprite, direction)?;
            let depth = |place: UVec2| {
                let texel = frame.texel_at(place.as_vec2(), sprite.flip_y);
                depth_at(depths, texel).filter(|_| color_at(image, texel).alpha >= 0.5)
            };
            let turn = Mat3::from_rotation_y(-TAU * direction as f32 / count as f32);
            let picture_from_place = picture_from_place(sprite, &frame);
            for corners in relief::rectangles(frame.size().as_uvec2(), depth, tolerance) {
                let first = vertices.positions.len() as u32;
                vertices.indices.extend([0, 1, 2, 0, 2, 3].map(|corner| first + corner));
                vertices.positions.extend(corners.map(|corner| {
                    let point = picture_from_place.transform_point2(corner.xy()).extend(corner.z);
                    turn * (map.view.world_from_picture * point)
                }));
                vertices.normals.extend([turn * map.view.toward(); 4]);
                vertices.uvs.extend([Vec2::ZERO; 4]);
            }
        }
        Some(vertices)
    }

    /// How far it reaches from the origin along each axis.
    pub fn reach(&self) -> Vec3 {
        self.positions.iter().fold(Vec3::ZERO, |reach, position| reach.max(position.abs()))
    }
}

impl From<Vertices> for Mesh {
    fn from(Vertices { positions, normals, uvs, indices }: Vertices) -> Self {
        Self::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(Self::ATTRIBUTE_POSITION, vec![Vec3::ZERO; positions.len()])
            .with_inserted_attribute(SPRITE_POSITION, positions)
            .with_inserted_attribute(Self::ATTRIBUTE_NORMAL, normals)
            .with_inserted_attribute(Self::ATTRIBUTE_UV_0, uvs)
            .with_inserted_indices(Indices::U32(indices))
    }
}

/// Takes a place in a frame to units right of and above the pivot.
fn picture_from_place(sprite: &WorldSprite, frame: &Frame) -> Affine2 {
    let mirror = if sprite.flip_x == frame.is_mirrored { 1.0 } else { -1.0 };
    Affine2::from_scale(vec2(mirror, 1.0) * sprite.texel_size(frame))
        * Affine2::from_translation(-frame.pivot * frame.size())
}

/// The corners of each row of a frame, from its first texel that is not clear to its last.
fn opaque_rows(
    sprite: &WorldSprite,
    frame: &Frame,
    image: &Image,
) -> impl Iterator<Item = [Vec2; 4]> {
    let size = frame.size().as_uvec2();
    (0..size.y).filter_map(move |y| {
        let shows = |&x: &u32| {
            color_at(image, frame.texel_at(uvec2(x, y).as_vec2(), sprite.flip_y)).alpha > 0.0
        };
        let (left, right) = ((0..size.x).find(shows)?, (0..size.x).rfind(shows)? + 1);
        Some(
            [(left, y), (right, y), (right, y + 1), (left, y + 1)]
                .map(|at| UVec2::from(at).as_vec2()),
        )
    })
}
