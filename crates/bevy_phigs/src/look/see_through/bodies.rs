//! Measuring a target.

use bevy::{camera::primitives::Aabb, ecs::system::SystemParam, prelude::*};

use super::opening::{Opening, Span};
use crate::{PhigsView, WorldSprite, look::sprite::Drawn};

/// A target that has no mesh.
const PERSON: Aabb =
    Aabb { center: Vec3A::new(0.0, 0.9, 0.0), half_extents: Vec3A::new(0.4, 0.9, 0.4) };

#[derive(SystemParam)]
pub(super) struct Bodies<'w, 's> {
    children: Query<'w, 's, &'static Children>,
    parts: Query<
        'w,
        's,
        (
            &'static GlobalTransform,
            Option<&'static Aabb>,
            Option<(&'static WorldSprite, &'static Drawn)>,
            Has<Mesh3d>,
        ),
    >,
}

impl Bodies<'_, '_> {
    /// The box round a target, and its opening if it is before the eye.
    pub fn measure(
        &self,
        target: Entity,
        (camera, eye, view): (&Camera, &GlobalTransform, &PhigsView),
    ) -> Option<(Span, Option<Opening>)> {
        let root = self.parts.get(target).ok()?.0.translation();
        let (mut body, mut points) = (Span::EMPTY, Vec::new());
        let corners = |bounds: Aabb, pose: GlobalTransform| {
            let signs = (0..8)
                .map(|i| vec3a((i & 1) as f32, (i >> 1 & 1) as f32, (i >> 2) as f32) * 2.0 - 1.0);
            signs.map(move |sign| {
                pose.transform_point((bounds.center + bounds.half_extents * sign).into())
            })
        };
        let parts = self.children.iter_descendants(target).chain([target]);
        for (pose, bounds, sprite, is_mesh) in parts.filter_map(|part| self.parts.get(part).ok()) {
            if let Some((sprite, drawn)) = sprite {
                let Some(Rect { min, max }) = drawn.extent(sprite) else { continue };
                let (foot, [u, v, _], scale) =
                    (pose.translation(), view.axes(), pose.scale().xy().abs());
                let (min, max) = (min * scale, max * scale);
                points.extend([min, max].map(|corner| foot + u * corner.x + v * corner.y));
                // Standing up, it is as much taller as the view shortens what is upright.
                let height = max.y / view.matrices.drawn_axes()[1].y.max(0.4);
                let radius = vec3(0.3, 0.0, 0.3) * (max.x - min.x);
                body =
                    body.union(Span { min: foot - radius, max: foot + radius + Vec3::Y * height });
            } else if let Some(bounds) = bounds.filter(|_| is_mesh) {
                points.extend(corners(*bounds, *pose));
                body = body.union(Span::of(bounds, &pose.affine()));
            }
        }
        if points.is_empty() {
            let pose = GlobalTransform::from_translation(root);
            points.extend(corners(PERSON, pose));
            body = Span::of(&PERSON, &pose.affine());
        }
        let drawn = points.into_iter().try_fold(Rect::EMPTY, |drawn, point| {
            let ndc = camera.world_to_ndc(eye, point).filter(|ndc| (0.0..=1.0).contains(&ndc.z))?;
            Some(drawn.union_point(ndc.xy()))
        });
        Some((body, drawn.and_then(|drawn| Opening::new(body, drawn, view))))
    }
}
