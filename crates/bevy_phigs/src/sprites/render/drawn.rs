//! Where a camera draws the texels of a sprite that turns to it. The rules are those of the sprite's shaders.

use std::f32::consts::TAU;

use bevy::{camera::primitives::Aabb, ecs::system::SystemParam, prelude::*};
use phigs_view::ViewKind;

use super::{batch::SpriteSheet, layers::Layer, material::Depth, surfaces::Surfaces};
use crate::{
    camera::view::PhigsView,
    geometry::opacity::Opacity,
    sprites::{
        WorldSprite,
        sheet::{
            Sheet,
            depth_map::depth_at,
            frame::{Frame, color_at},
        },
    },
};

const MAX_RISE: f32 = 8.0;
/// A depth map is used if the sines of its own view's slope and of the camera's are this close.
const SLOPE_TOLERANCE: f32 = 0.1;
/// A layer is this much nearer than the one behind it. The shader needs far less.
const LAYER_STEP: f32 = 1e-3;

#[derive(SystemParam)]
pub(crate) struct DrawnSprites<'w, 's> {
    sprites:
        Query<'w, 's, (&'static WorldSprite, &'static SpriteSheet, &'static Layer, &'static Aabb)>,
    places: Query<'w, 's, (&'static GlobalTransform, &'static Surfaces)>,
    images: Option<Res<'w, Assets<Image>>>,
}

impl DrawnSprites<'_, '_> {
    pub fn has(&self, entity: Entity) -> bool {
        self.sprites.contains(entity)
    }

    /// Whether an entity is a sprite whose image has not loaded.
    #[cfg(feature = "drawing")]
    pub fn is_loading(&self, entity: Entity) -> bool {
        self.sprites.get(entity).is_ok_and(|(_, sheet, ..)| sheet.get().is_none())
    }

    /// Half the width of a sprite's frames, before its entity's scale. Returns `None` while it is loading.
    pub fn half_width(&self, entity: Entity) -> Option<f32> {
        let (sprite, sheet, ..) = self.sprites.get(entity).ok()?;
        Some(sheet.get()?.reach(sprite).x)
    }

    /// Whether a sprite may come within `margin` of a line, whose `direction` has a length of one.
    pub fn is_near(&self, entity: Entity, point: Vec3, direction: Vec3, margin: f32) -> bool {
        self.sprites.get(entity).ok().zip(self.places.get(entity).ok()).is_some_and(
            |(sprite, (pose, _))| {
                let radius = pose.radius_vec3a(sprite.3.half_extents);
                (pose.translation() - point).cross(direction).length() < radius + margin
            },
        )
    }

    /// A sprite that is a floor, a wall or a box, with its frame, its image and its pose.
    pub(crate) fn mesh(
        &self,
        entity: Entity,
    ) -> Option<(&WorldSprite, Frame, &Image, &GlobalTransform)> {
        let (sprite, sheet, ..) = self.sprites.get(entity).ok()?;
        let sheet = sheet.get().filter(|_| sprite.depth() == Depth::Mesh)?;
        let image = self.images.as_ref()?.get(sheet.image)?;
        Some((sprite, sheet.frame(sprite, 0)?, image, self.places.get(entity).ok()?.0))
    }

    /// Where the mesh of a floor, a wall or a box is clear.
    pub fn opacity(&self, entity: Entity) -> Option<Opacity<'_>> {
        self.mesh(entity)
            .map(|(sprite, _, image, _)| Opacity::of_image(image, sprite.color.alpha()))
    }

    /// Returns `None` if the entity is no sprite, is a floor, a wall or a box, or shows nothing.
    pub fn get<'a>(&'a self, entity: Entity, view: &'a PhigsView) -> Option<DrawnSprite<'a>> {
        let (sprite, sheet, layer, _) = self.sprites.get(entity).ok()?;
        let sheet = sheet.get().filter(|_| sprite.depth() != Depth::Mesh)?;
        let (images, (pose, _)) = (self.images.as_ref()?, self.places.get(entity).ok()?);
        let (base, surfaces) = self.places.get(layer.base.unwrap_or(entity)).ok()?;
        let frame = sheet.frame(sprite, direction(sheet, pose, view))?;
        let axes = pose.affine().matrix3;
        let is_mirrored = sprite.flip_x ^ frame.is_mirrored ^ (axes.determinant() < 0.0);
        let mirror = if is_mirrored { -1.0 } else { 1.0 };
        let texel =
            vec2(axes.x_axis.length() * mirror, axes.y_axis.length()) * sprite.texel_size(&frame);

        let ([u, v, _], toward) = (view.axes(), view.toward_viewer(base.translation()));
        let across = slide(u, toward, Vec3::Y);
        let mut rise = slide(v, toward, level(across.cross(Vec3::Y), Vec3::ZERO));
        if toward.y > 0.1 && rise.y < 0.0 {
            rise = v + toward * MAX_RISE;
        }
        let nudge = (0.01 * surfaces.reach).min(0.02) + LAYER_STEP * f32::from(layer.rank);
        let depth_map = sheet.depth_map.as_ref().filter(|map| {
            view.spec.kind() == ViewKind::Parallel
                && (map.view.toward().y - toward.y).abs() < SLOPE_TOLERANCE
        });
        let shape = DrawnSprite {
            sprite,
            image: images.get(sheet.image)?,
            depths: depth_map.and_then(|map| images.get(&map.depths)),
            depth_scale: axes.y_axis.length(),
            frame,
            view,
            anchor: pose.translation(),
            screen_from_texels: Mat2::from_scale_angle(texel, sprite.roll),
            axes: [u, v],
            feet: base.translation() - pose.translation() + toward * nudge,
            normal: across.cross(rise),
            surfaces: *surfaces,
        };
        (sprite.fault().is_none() && sprite.color.alpha() > 0.0 && shape.area().is_normal())
            .then_some(shape)
    }
}

fn level(direction: Vec3, otherwise: Vec3) -> Vec3 {
    direction.with_y(0.0).try_normalize().unwrap_or(otherwise)
}

/// Takes `way` into a plane, along a projector.
fn slide(way: Vec3, toward: Vec3, normal: Vec3) -> Vec3 {
    let (off, rate) = (way.dot(normal), toward.dot(normal));
    let along = if rate.abs() > 1e-6 { -off / rate } else { MAX_RISE };
    way + toward * if off.abs() < 1e-6 { 0.0 } else { along.clamp(-MAX_RISE, MAX_RISE) }
}

/// Which of a sheet's directions `view` shows.
fn direction(sheet: &Sheet, pose: &GlobalTransform, view: &PhigsView) -> usize {
    let (anchor, [u, v, n]) = (pose.translation(), view.axes());
    let toward = view.toward_viewer(anchor);
    let facing = level(-Vec3::from(pose.affine().matrix3.z_axis), -Vec3::Z);
    let near = level(toward, Vec3::Z);
    let yaw = |right: Vec3| (-right.z).atan2(right.x);
    let angle = if let Some(baked_yaw) = sheet.yaw() {
        yaw(facing.cross(Vec3::Y)) - yaw(u) + baked_yaw
    } else if toward.y.abs() > 0.2 {
        let drawn = facing - toward * facing.dot(n) / toward.dot(n);
        drawn.dot(u).atan2(-drawn.dot(v))
    } else {
        facing.dot(Vec3::Y.cross(near)).atan2(facing.dot(near))
    };
    let count = sheet.offsets().len();
    ((angle / TAU + 2.0) * count as f32 + 0.505) as usize % count
}

/// One sprite in one view. A *place* is in texels from the frame's bottom left, as it is drawn before it
/// is mirrored.
pub(crate) struct DrawnSprite<'a> {
    pub(crate) sprite: &'a WorldSprite,
    image: &'a Image,
    /// Its depth map, if this view uses it.
    depths: Option<&'a Image>,
    depth_scale: f32,
    pub(crate) frame: Frame,
    view: &'a PhigsView,
    pub(crate) anchor: Vec3,
    screen_from_texels: Mat2,
    /// The view's right and up.
    axes: [Vec3; 2],
    /// The upright plane of its figure: a point of it, from the anchor, and its normal.
    feet: Vec3,
    normal: Vec3,
    surfaces: Surfaces,
}

impl DrawnSprite<'_> {
    pub(crate) fn size(&self) -> Vec2 {
        self.frame.size()
    }

    pub fn width(&self) -> f32 {
        self.size().x * self.screen_from_texels.x_axis.length()
    }

    pub fn area(&self) -> f32 {
        self.size().element_product() * self.screen_from_texels.determinant().abs()
    }

    /// The colour of the image at a place. An image that cannot be read counts as solid.
    pub(crate) fn texel(&self, place: Vec2) -> LinearRgba {
        color_at(self.image, self.frame.texel_at(place, self.sprite.flip_y))
    }

    /// The offset from the anchor to where a place is, with the depth that the shader gives it.
    pub(crate) fn offset_of(&self, place: Vec2) -> Vec3 {
        let on_screen = self.screen_from_texels * (place - self.frame.pivot * self.size());
        let flat = self.axes[0] * on_screen.x + self.axes[1] * on_screen.y;
        let toward = self.view.toward_viewer(self.anchor + flat);
        let texel = self.frame.texel_at(place, self.sprite.flip_y);
        if let Some(depth) = self.depths.and_then(|depths| depth_at(depths, texel)) {
            return flat + toward * (depth * self.depth_scale - toward.dot(flat));
        }
        // In double precision, neighbouring texels of a drawing stay in one plane.
        let [offset, way] = [self.feet - flat, toward].map(Vec3::as_dvec3);
        let to_plane = |normal: Vec3, gap: f32| {
            (offset.dot(normal.as_dvec3()) - f64::from(gap)) / way.dot(normal.as_dvec3())
        };
        let upright = to_plane(self.normal, 0.0);
        let (mut least, mut most) = (f64::MIN, f64::MAX);
        for to_wall in self.surfaces.ways_to_walls(self.anchor + self.feet) {
            let normal = -vec3(to_wall.x, 0.0, to_wall.y).normalize_or_zero();
            let depth = to_plane(normal, (to_wall.length() - 0.02).max(0.2 * to_wall.length()));
            match normal.dot(toward) {
                ..-1e-3 => most = most.min(depth),
                1e-3.. => least = least.max(depth),
                _ => {}
            }
        }
        let reach = f64::from(self.surfaces.reach);
        let mut depth = upright.max(least).min(most).max(upright - reach).min(upright + reach);
        let ground = vec3(-self.surfaces.slope.x, 1.0, -self.surfaces.slope.y).normalize();
        if ground.dot(toward) > 0.1 {
            depth = depth.max(to_plane(ground, 0.0));
        }
        (flat.as_dvec3() + way * depth).as_vec3()
    }

    /// The place in the frame that is drawn where a point of the world is, if there is one.
    pub(crate) fn place_at(&self, point: Vec3) -> Option<Vec2> {
        let ([u, v], toward) = (self.axes, self.view.toward_viewer(point));
        let (offset, n) = (point - self.anchor, u.cross(v));
        let flat = offset - toward * offset.dot(n) / toward.dot(n);
        let from_pivot = self.screen_from_texels.inverse() * vec2(flat.dot(u), flat.dot(v));
        let place = from_pivot + self.frame.pivot * self.size();
        Rect::from_corners(Vec2::ZERO, self.size()).contains(place).then_some(place)
    }

    /// Whether the texel at a place can be seen. Bevy picks its own sprites from the same alpha upwards.
    pub(crate) fn shows_at(&self, place: Vec2) -> bool {
        self.texel(place).alpha >= 0.1
    }

    /// How far along a projector it meets a texel that can be seen.
    pub fn hit(&self, ray: Ray3d) -> Option<f32> {
        let distance = |point: Vec3| (point - ray.origin).dot(*ray.direction);
        let place = self.place_at(ray.get_point(distance(self.anchor)))?;
        self.shows_at(place).then(|| distance(self.anchor + self.offset_of(place)))
    }

    /// The normal of the upright plane that the sprite stands in, on the viewer's side.
    pub fn normal(&self) -> Vec3 {
        let toward = self.view.toward_viewer(self.anchor);
        self.normal.try_normalize().map_or(toward, |normal| normal * normal.dot(toward).signum())
    }

    /// Whether the sprite hides a point.
    pub fn covers(&self, point: Vec3) -> bool {
        self.place_at(point).is_some_and(|place| {
            let ahead = self.anchor + self.offset_of(place) - point;
            self.texel(place).alpha * self.sprite.color.alpha() >= 0.5
                && ahead.dot(self.view.toward_viewer(point)) > 0.0
        })
    }

    /// Points on what shows of the sprite, from a grid of about `count` over its frame.
    pub fn samples(&self, count: usize) -> impl Iterator<Item = Vec3> {
        let side = count.isqrt().max(2);
        let grid = (0..side * side).map(move |i| vec2((i % side) as f32, (i / side) as f32));
        let places = grid.map(move |at| at / (side - 1) as f32 * self.size());
        let shown = places.filter(|&place| self.shows_at(place));
        shown.map(|place| self.anchor + self.offset_of(place))
    }
}
