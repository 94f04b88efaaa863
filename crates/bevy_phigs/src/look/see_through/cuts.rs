//! What each camera cuts away in this frame.

use bevy::{
    camera::{primitives::Aabb, visibility::RenderLayers},
    ecs::{entity::EntityHashMap, system::SystemParam},
    prelude::*,
};
use phigs_view::ViewKind;

use super::{
    Roof, SeeThrough,
    groups::{Group, Targets},
    opening::{Opening, Span},
};
use crate::{PhigsView, WorldSprite, look::sprite::Drawn, renderer::ViewSlot};

/// The limits of `Cuts` in `see_through.wgsl`. The second is for all cameras together.
pub(super) const MAX_CAMERAS: usize = 8;
pub(super) const MAX_OPENINGS: usize = 32;

/// A target that has no mesh.
const PERSON: Aabb =
    Aabb { center: Vec3A::new(0.0, 0.9, 0.0), half_extents: Vec3A::new(0.4, 0.9, 0.4) };

#[derive(Component, Default)]
pub(crate) struct Cuts {
    /// How far each target's opening, and each roof's fade, has come: from 0 to 1.
    targets: Vec<(Entity, f32)>,
    roofs: Vec<(Entity, f32)>,
    openings: Vec<Opening>,
    has_run: bool,
}

impl Cuts {
    pub(super) fn openings_in(&self, group: Group) -> impl Iterator<Item = &Opening> {
        self.openings.iter().filter(move |_| group.occludes)
    }

    pub(super) fn fade_of(&self, group: Group) -> f32 {
        let found = self.roofs.iter().find(|(roof, _)| Some(*roof) == group.roof);
        found.map_or(0.0, |(_, progress)| eased(*progress))
    }
}

fn eased(progress: f32) -> f32 {
    EaseFunction::SmoothStep.sample_clamped(progress)
}

/// Moves those that are `wanted` towards 1, and the others towards 0 and out of the list.
fn advance(list: &mut Vec<(Entity, f32)>, wanted: &[Entity], step: f32) {
    for &entity in wanted {
        if list.iter().all(|(known, _)| *known != entity) {
            list.push((entity, 0.0));
        }
    }
    list.retain_mut(|(entity, progress)| {
        let is_wanted = wanted.contains(entity);
        *progress = (*progress + if is_wanted { step } else { -step }).clamp(0.0, 1.0);
        is_wanted || *progress > 0.0
    });
}

/// Says what [`SeeThrough`] has cut away, for a game's own ray casts. Bevy's picking needs no help.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::Cutaways;
/// /// Each hit is a mesh, a point on it and its normal there, nearest first.
/// fn first_seen(cut: &Cutaways, camera: Entity, hits: &[(Entity, Vec3, Vec3)]) -> Option<Entity> {
///     let mut seen = hits.iter().filter(|(mesh, at, normal)| !cut.has(camera, *mesh, *at, *normal));
///     seen.next().map(|(mesh, ..)| *mesh)
/// }
/// ```
#[derive(SystemParam)]
pub struct Cutaways<'w, 's> {
    cameras: Query<
        'w,
        's,
        (&'static Cuts, &'static Camera, &'static GlobalTransform, &'static PhigsView),
    >,
    groups: Query<'w, 's, &'static Group>,
}

impl Cutaways<'_, '_> {
    /// Whether `camera` leaves out at least half of `mesh` at a point with this normal.
    #[must_use]
    pub fn has(&self, camera: Entity, mesh: Entity, point: Vec3, normal: Vec3) -> bool {
        let (Ok((cuts, camera, pose, view)), Ok(&group)) =
            (self.cameras.get(camera), self.groups.get(mesh))
        else {
            return false;
        };
        let Some(ndc) = camera.world_to_ndc(pose, point) else { return false };
        let normal = normal.normalize_or_zero() * normal.dot(view.toward_viewer(point)).signum();
        let openings = cuts.openings_in(group).map(|opening| opening.cut(ndc.xy(), point, normal));
        openings.fold(cuts.fade_of(group), f32::max) >= 0.5
    }
}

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
    fn measure(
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

pub(super) fn update(
    time: Res<Time<Real>>,
    cameras: Query<(
        Entity,
        &SeeThrough,
        &mut Cuts,
        &mut ViewSlot,
        (&Camera, &GlobalTransform, &PhigsView),
        Option<&RenderLayers>,
    )>,
    meshes: Query<(&Group, &Aabb, &GlobalTransform, &InheritedVisibility, Option<&RenderLayers>)>,
    roofs: Query<(Entity, &Roof)>,
    (targets, bodies): (Targets, Bodies),
    mut spans: Local<EntityHashMap<Span>>,
) {
    let (mut slots, mut room) = (1..=MAX_CAMERAS as u8, MAX_OPENINGS);
    for (entity, settings, cuts, mut slot, lens, seen) in cameras {
        let (cuts, view) = (cuts.into_inner(), lens.2);
        cuts.openings.clear();
        slot.0 = if lens.0.is_active { slots.next().unwrap_or_default() } else { 0 };
        if slot.0 == 0 {
            if lens.0.is_active {
                warn_once!(
                    "only {MAX_CAMERAS} active cameras can have SeeThrough; the others cut nothing"
                );
            }
            continue;
        }
        let measured: Vec<_> = targets
            .of(entity)
            .filter_map(|target| Some((target, bodies.measure(target, lens)?)))
            .collect();
        let mut in_sight: Vec<_> = measured
            .iter()
            .filter_map(|(target, (_, opening))| Some((*target, (*opening)?)))
            .collect();

        let mut hidden = Vec::new();
        spans.clear();
        for (group, bounds, pose, shown, layers) in &meshes {
            if !(shown.get() && seen.unwrap_or_default().intersects(layers.unwrap_or_default())) {
                continue;
            }
            let (pose, span) = (pose.affine(), Span::of(bounds, &pose.affine()));
            if let Some(roof) = group.roof {
                spans.entry(roof).and_modify(|all| *all = all.union(span)).or_insert(span);
            }
            // A roof that has faded hides nobody.
            if group.occludes && cuts.fade_of(*group) < 1.0 {
                let found = in_sight
                    .extract_if(.., |(_, opening)| opening.is_hidden_by(span, bounds, &pose));
                hidden.extend(found.map(|(target, _)| target));
            }
        }
        let entered = roofs.iter().filter(|(entity, roof)| {
            let under = |roof: &Span| Span {
                min: roof.min.with_y(f32::MIN),
                max: roof.max.with_y(roof.min.y),
            };
            let zone = roof
                .zone
                .map(|[min, max]| Span { min, max })
                .or_else(|| spans.get(entity).map(under));
            let knee =
                |body: &Span| body.min.midpoint(body.max).with_y(body.min.y.lerp(body.max.y, 0.25));
            // An eye that is indoors too needs its ceiling.
            let is_outside =
                |zone: &Span| view.spec.kind() == ViewKind::Parallel || !zone.contains(view.eye());
            zone.filter(is_outside)
                .is_some_and(|zone| measured.iter().any(|(_, (body, _))| zone.contains(knee(body))))
        });

        let is_eased = std::mem::replace(&mut cuts.has_run, true) && settings.seconds > 0.0;
        let step = if is_eased { time.delta_secs() / settings.seconds } else { 1.0 };
        advance(&mut cuts.roofs, &entered.map(|(roof, _)| roof).collect::<Vec<_>>(), step);
        advance(&mut cuts.targets, &hidden, step);
        let openings = cuts.targets.iter().filter_map(|&(target, progress)| {
            let scale = Some(eased(progress) * settings.size)
                .filter(|scale| (1e-6..1e6).contains(scale))?;
            Some(bodies.measure(target, lens)?.1?.scaled(scale))
        });
        cuts.openings.extend(openings);
        if cuts.openings.len() > room {
            warn_once!(
                "SeeThrough has room for {MAX_OPENINGS} openings at once; the others stay closed"
            );
            cuts.openings.truncate(room);
        }
        room -= cuts.openings.len();
    }
}
