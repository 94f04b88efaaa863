//! Passing `Occluder`, `CutStyle` and `Roof` down to the meshes under them.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{CutStyle, Occluder, Roof, SeeThrough};
use crate::{
    materials::{
        AssignMaterials,
        cut_group::{AssignCutGroups, CutGroup, Style},
    },
    rigs::{
        shots::live::LiveShot,
        steering::{first_person::FirstPerson, follow::Follow},
    },
};

/// The targets of the last `Follow` that steered a camera.
#[derive(Component, Default)]
pub(crate) struct LastFollowed(Vec<Entity>);

/// The entities with [`CutStyle::Fade`] that are fading for any camera. Each has a group of its own only meanwhile, so that
/// the trees of a forest share their materials.
#[derive(Resource, Default)]
pub(super) struct FadingOccluders(pub Vec<Entity>);

/// Finds the entities that each camera keeps in sight.
#[derive(SystemParam)]
pub(super) struct Targets<'w, 's> {
    cameras: Query<
        'w,
        's,
        (Entity, &'static SeeThrough, &'static LastFollowed, Option<&'static LiveShot>),
    >,
    rigs: Query<'w, 's, (Option<&'static Follow>, Has<FirstPerson>)>,
}

impl Targets<'_, '_> {
    /// A view that has no `Follow` keeps the last one's targets, unless it is in first person.
    pub fn of(&self, camera: Entity) -> impl Iterator<Item = Entity> {
        self.cameras.get(camera).into_iter().flat_map(|(camera, own, last, live)| {
            let steering = live.and_then(LiveShot::shot).unwrap_or(camera);
            let (follow, is_first_person) = self.rigs.get(steering).unwrap_or_default();
            let keeps_last = own.follows && follow.is_none() && !is_first_person;
            own.targets(follow).chain(last.0.iter().copied().filter(move |_| keeps_last))
        })
    }
}

/// Records the targets of each camera's `Follow`. A camera that starts in a shot with none takes those of its own.
fn remember_targets(
    cameras: Query<(Entity, &mut LastFollowed, &LiveShot)>,
    follows: Query<&Follow>,
) {
    for (camera, mut last, live) in cameras {
        let own = || follows.get(camera).ok().filter(|_| last.0.is_empty());
        if let Some(follow) = follows.get(live.shot().unwrap_or(camera)).ok().or_else(own) {
            last.0.clear();
            last.0.extend(follow.targets().map(|(target, _)| target));
        }
    }
}

pub(super) fn plugin(app: &mut App) {
    let needed = |any: Query<(), Or<(With<Occluder>, With<Roof>, With<CutGroup>)>>| !any.is_empty();
    let remember = remember_targets.run_if(any_with_component::<SeeThrough>);
    app.init_resource::<FadingOccluders>().add_systems(
        AssignMaterials,
        (remember, group.run_if(needed).in_set(AssignCutGroups)).chain(),
    );
}

/// Gives each mesh the [`CutGroup`] that its ancestors' components call for.
fn group(
    mut commands: Commands,
    changed: Query<
        Entity,
        Or<(Added<Occluder>, Added<Roof>, Changed<CutStyle>, Added<Mesh3d>, Changed<ChildOf>)>,
    >,
    mut removed: (RemovedComponents<Occluder>, RemovedComponents<Roof>, RemovedComponents<ChildOf>),
    mut unstyled: RemovedComponents<CutStyle>,
    (parents, children): (Query<&ChildOf>, Query<&Children>),
    marks: Query<(Has<Occluder>, Has<Roof>, Option<&CutStyle>)>,
    (fading, mut was_fading): (Res<FadingOccluders>, Local<Vec<Entity>>),
    meshes: Query<Option<&CutGroup>, With<Mesh3d>>,
    targets: Targets,
    mut known: Local<Vec<Entity>>,
) {
    let mut due: Vec<_> = changed
        .iter()
        .chain(removed.0.read())
        .chain(removed.1.read())
        .chain(removed.2.read())
        .chain(unstyled.read())
        .collect();
    if fading.0 != *was_fading {
        due.append(&mut was_fading);
        was_fading.extend(&fading.0);
        due.extend(&fading.0);
    }
    let all = || targets.cameras.iter().flat_map(|(camera, ..)| targets.of(camera));
    if !all().eq(known.iter().copied()) {
        due.append(&mut known);
        known.extend(all());
        due.extend(&*known);
    }
    for entity in due.into_iter().flat_map(|root| children.iter_descendants(root).chain([root])) {
        let Ok(old) = meshes.get(entity) else { continue };
        let (mut group, mut nearest_style) = (CutGroup::default(), None);
        // The search stops at a target, so a hero who is a child of the level does not inherit its
        // `Occluder`.
        let line = [entity].into_iter().chain(parents.iter_ancestors(entity));
        for above in line.take_while(|above| !known.contains(above)) {
            let (occludes, is_roof, style) = marks.get(above).unwrap_or_default();
            let is_fading = nearest_style.is_none() && fading.0.contains(&above);
            group.occludes |= occludes;
            group.roof = group.roof.or((is_roof || is_fading).then_some(above));
            nearest_style = nearest_style.or(style);
        }
        match nearest_style.filter(|_| group.occludes) {
            Some(CutStyle::Fade) => (group.style, group.occludes) = (Style::Fade, false),
            Some(CutStyle::KneeHigh) => group.style = Style::KneeHigh,
            Some(CutStyle::Opening) | None => {}
        }
        if group == CutGroup::default() && old.is_some() {
            commands.entity(entity).try_remove::<CutGroup>();
        } else if group != old.copied().unwrap_or_default() {
            commands.entity(entity).try_insert(group);
        }
    }
}
