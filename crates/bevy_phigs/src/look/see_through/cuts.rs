//! What each camera cuts away in this frame.

use bevy::{
    camera::{primitives::Aabb, visibility::RenderLayers},
    ecs::{entity::EntityHashMap, system::SystemParam},
    prelude::*,
};
use phigs_view::ViewKind;

use super::{
    Roof, SeeThrough,
    bodies::Bodies,
    groups::{Group, Targets},
    opening::{Opening, Span},
};
use crate::{PhigsView, renderer::ViewSlot};

/// The limits of `Cuts` in `see_through.wgsl`. The second is for all cameras together.
pub(super) const MAX_CAMERAS: usize = 8;
pub(super) const MAX_OPENINGS: usize = 32;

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

    /// Whether `mesh` is part of a roof that is at least half gone for `camera`.
    #[cfg(feature = "drawing")]
    pub(crate) fn has_faded(&self, camera: Entity, mesh: Entity) -> bool {
        let found = self.cameras.get(camera).ok().zip(self.groups.get(mesh).ok());
        found.is_some_and(|((cuts, ..), &group)| cuts.fade_of(group) >= 0.5)
    }
}

impl Roof {
    /// Whether one of `bodies` is in the zone. `meshes` is the box round the roof.
    fn is_entered(
        &self,
        meshes: Option<&Span>,
        mut bodies: impl Iterator<Item = Span>,
        view: &PhigsView,
    ) -> bool {
        let under =
            |roof: &Span| Span { min: roof.min.with_y(f32::MIN), max: roof.max.with_y(roof.min.y) };
        let zone = self.zone.map(|[min, max]| Span { min, max }).or_else(|| meshes.map(under));
        let knee =
            |body: Span| body.min.midpoint(body.max).with_y(body.min.y.lerp(body.max.y, 0.25));
        // An eye that is indoors too needs its ceiling.
        let is_outside =
            |zone: &Span| view.spec.kind() == ViewKind::Parallel || !zone.contains(view.eye());
        zone.filter(is_outside).is_some_and(|zone| bodies.any(|body| zone.contains(knee(body))))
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
        for (group, bounds, pose, shown, layers) in
            meshes.iter().take_while(|_| !measured.is_empty())
        {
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
            roof.is_entered(spans.get(entity), measured.iter().map(|(_, (body, _))| *body), view)
        });

        let is_eased = std::mem::replace(&mut cuts.has_run, true) && settings.seconds > 0.0;
        let step = if is_eased { time.delta_secs() / settings.seconds } else { 1.0 };
        advance(&mut cuts.roofs, &entered.map(|(roof, _)| roof).collect::<Vec<_>>(), step);
        advance(&mut cuts.targets, &hidden, step);
        let openings = cuts.targets.iter().filter_map(|&(target, progress)| {
            let scale = Some(eased(progress) * settings.size)
                .filter(|scale| (1e-6..1e6).contains(scale))?;
            // One that is no longer a target still has its opening to close.
            let known = measured.iter().find(|(known, _)| *known == target).map(|found| found.1);
            Some(known.or_else(|| bodies.measure(target, lens))?.1?.scaled(scale))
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
