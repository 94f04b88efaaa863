//! Working out each camera's [`Cuts`] for this frame.

use std::sync::Arc;

use bevy::{prelude::*, time::TimeUpdateStrategy};

use super::{
    SeeThrough, Storey,
    body::{Body, LastSeen, PERSON},
    clip::Clip,
    cuts::{Cuts, MAX_CAMERAS},
    groups::{FadingOccluders, Targets},
    hiding,
    opening::spared::{MAX_SPARED, Spared},
    roofs,
    scene::{Scene, SceneData},
    storeys::{Storeys, Timing},
    target::{Pace, Target},
    upload::FREE_ROWS,
};
use crate::{
    camera::view::PhigsView, geometry::bounds::Box3, materials::cut_group::CutEntities,
    renderer::view_marks::ViewSlot, warnings::Warnings,
};

/// How many points are tested on a target, and on all the targets of a camera.
const POINTS: std::ops::RangeInclusive<usize> = 64..=384;
const POINTS_IN_ALL: usize = 1536;
/// An occluder that fades as a whole comes back when it has hidden nothing for this many times the length of a fade.
const LINGER: f32 = 1.5;

/// What a camera remembers from frame to frame.
#[derive(Component, Default)]
pub(crate) struct CutHistory {
    /// The camera's targets in their order, and then those whose openings are still closing.
    targets: Vec<(Entity, Target, LastSeen)>,
    /// The roofs that a target was under.
    roofs: Vec<Entity>,
    /// The occluders that fade as a whole, with how long ago each hid a target, in lengths of a fade.
    fading: Vec<(Entity, f32)>,
    storeys: Storeys,
    has_run: bool,
}

/// Works out each camera's cuts, and gives the camera its slot in the shader's buffer.
pub(super) fn update(
    (time, strategy): (Res<Time<Real>>, Option<Res<TimeUpdateStrategy>>),
    cameras: Query<(
        Entity,
        &SeeThrough,
        (&mut Cuts, &mut CutHistory, &mut ViewSlot),
        (&Camera, &GlobalTransform, &PhigsView, &CutEntities),
    )>,
    (world, targets): (SceneData, Targets),
    mut fading: ResMut<FadingOccluders>,
    warnings: Warnings,
) {
    let (mut slots, mut free_rows) = (1..=MAX_CAMERAS as u8, FREE_ROWS);
    // An app that sets the length of its frames, as a recording does, gets the same pictures in every run.
    let is_stepped = strategy.is_some_and(|it| !matches!(*it, TimeUpdateStrategy::Automatic));
    fading.0.clear();
    for (entity, settings, (mut cuts, mut history, mut slot), (camera, eye, view, gone)) in cameras
    {
        slot.0 = if camera.is_active { slots.next().unwrap_or_default() } else { 0 };
        if slot.0 == 0 {
            (*cuts, *history) = default();
            if camera.is_active {
                let cure =
                    format_args!("cuts nothing; at most {MAX_CAMERAS} active cameras can have it");
                warnings.warn("SeeThrough", entity, cure);
            }
            continue;
        }
        let scene = Scene {
            world: &world,
            camera: entity,
            view,
            clip_from_world: camera.clip_from_view() * eye.to_matrix().inverse(),
            viewport: view.screen.map_or(Vec2::ONE, |screen| screen.viewport.size()),
            settings,
            gone,
        };
        let is_eased = std::mem::replace(&mut history.has_run, true) && settings.seconds > 0.0;
        let step = if is_eased { time.delta_secs() / settings.seconds } else { 1.0 };
        let timing = Timing { seconds: time.delta_secs(), is_at_once: is_stepped || !is_eased };
        let targets: Vec<_> = targets.of(entity).collect();

        let mut bodies = history.measure(&targets, &scene, step);
        let first = bodies.first().filter(|_| !targets.is_empty()).and_then(Option::as_ref);
        cuts.size = first.map_or(PERSON, |body| body.size);
        cuts.hero = targets.first().copied().filter(|_| settings.storey == Storey::OfTarget);
        cuts.edge = settings.edge;
        let storey = settings.storeys.then_some(settings.storey);
        cuts.ease_clips(history.storeys.update(storey, first, &scene, timing), step);
        for (body, (target, ..)) in bodies.iter_mut().zip(&history.targets) {
            body.take_if(|body| cuts.hero != Some(*target) && gone.contains(body.parts[0]));
        }
        let shown: Vec<_> = bodies.iter().take(targets.len()).flatten().collect();
        let fading_now = history.fading(&shown, &scene, step);
        cuts.roofs.advance(&fading_now, step);
        cuts.open(&mut history, (&bodies, targets.len()), &fading_now, &scene, step);
        fading
            .0
            .extend(cuts.roofs.iter().map(|(it, _)| *it).filter(|&it| world.styles.contains(it)));

        if cuts.row_count() > free_rows {
            let cure = "leaves some walls closed; there is room for 32 openings at once, or fewer beside storeys";
            warnings.warn("SeeThrough", entity, cure);
        }
        while cuts.row_count() > free_rows
            && (cuts.openings.pop().is_some()
                || cuts.knee_cuts.drop_oldest()
                || cuts.storeys.drop_oldest())
        {}
        free_rows -= cuts.row_count();
    }
}

impl CutHistory {
    /// The body of each entry of [`targets`](Self::targets).
    fn measure(&mut self, targets: &[Entity], scene: &Scene, step: f32) -> Vec<Option<Body>> {
        let mut old = std::mem::take(&mut self.targets);
        for &target in targets {
            let known = old.iter().position(|(known, ..)| *known == target);
            self.targets
                .push(known.map_or((target, default(), default()), |at| old.swap_remove(at)));
        }
        self.targets.extend(old.into_iter().filter(|(_, state, _)| !state.is_closed()));
        let count = (POINTS_IN_ALL / targets.len().max(1)).clamp(*POINTS.start(), *POINTS.end());
        self.targets.iter_mut().map(|(it, _, last)| last.update(*it, count, scene, step)).collect()
    }

    /// The roofs and the occluders that should fade for these targets.
    fn fading(&mut self, bodies: &[&Body], scene: &Scene, step: f32) -> Vec<Entity> {
        let world = scene.world;
        let lineage = |entity| [entity].into_iter().chain(world.parents.iter_ancestors(entity));
        let (mut entered, mut floors) = (Vec::new(), Vec::new());
        for body in bodies.iter().filter(|_| !world.roofs.is_empty()) {
            let mut over = Vec::new();
            roofs::over(body, scene, |roof| self.roofs.contains(&roof), &mut over);
            // A roof stays if an earlier target stands on it, or on a roof that would go with it.
            entered.extend(over.into_iter().filter(|roof| !floors.contains(roof)));
            floors.extend(roofs::underfoot(body, scene).into_iter().flat_map(lineage));
        }
        let hiding: Vec<_> =
            bodies.iter().flat_map(|it| hiding::whole_occluders(it, scene)).collect();
        self.fading.retain_mut(|(occluder, age)| {
            *age += step;
            *age < LINGER && step < 1.0 && !hiding.contains(occluder)
        });
        self.fading.extend(hiding.into_iter().map(|occluder| (occluder, 0.0)));

        // When a roof fades, the roofs among its descendants fade too.
        let is_fading =
            |&it: &Entity| !entered.is_empty() && lineage(it).any(|it| entered.contains(&it));
        let roofs = world.roofs.iter().map(|(roof, _)| roof).filter(is_fading);
        let all = roofs.chain(self.fading.iter().map(|(occluder, _)| *occluder)).collect();
        self.roofs = entered;
        all
    }
}

impl Cuts {
    fn ease_clips(&mut self, wanted: [Option<Arc<Clip>>; 2], step: f32) {
        self.storey_height = wanted[0].as_ref().map(|clip| clip.height);
        // A new search mostly finds the same clip again, and that needs no fade.
        if let Some(new) = &wanted[0] {
            self.storeys.replace(new, |old| {
                (old.height - new.height).abs() < 0.1 * new.size && old.is_much_like(new)
            });
        }
        self.storeys.advance(wanted[0].as_slice(), step);
        self.knee_cuts.advance(wanted[1].as_slice(), step);
    }

    /// Shapes the opening of each body. Those after the first `count` are no longer targets.
    fn open(
        &mut self,
        history: &mut CutHistory,
        (bodies, count): (&[Option<Body>], usize),
        fading: &[Entity],
        scene: &Scene,
        step: f32,
    ) {
        let occludes = |entity| {
            let group = scene.group(entity);
            group.occludes
                && group.roof.is_none_or(|roof| !fading.contains(&roof))
                && !scene.gone.contains(entity)
        };
        // What a new clip is about to remove needs no opening, and nor does the stump of a knee-high wall.
        let newest =
            [&self.storeys, &self.knee_cuts].map(|clips| clips.iter().last().map(|it| it.0));
        let [storeys, knee_cut] = [newest[0].filter(|_| self.storey_height.is_some()), newest[1]];
        let is_clipped = |mesh, point| {
            let (group, removes) = (scene.group(mesh), |clip: &Arc<Clip>| clip.removes(point));
            group.has_storeys() && storeys.is_some_and(removes)
                || group.has_knee_cut()
                    && knee_cut.is_some_and(|it| it.removes(point.with_y(f32::MAX)))
        };
        let (mut openings, mut sprites) = (Vec::new(), Vec::new());
        for (index, ((_, state, _), body)) in history.targets.iter_mut().zip(bodies).enumerate() {
            let Some(body) = body else {
                *state = default();
                continue;
            };
            let (pace, is_leaving) = (Pace { step, scale: scene.settings.size }, index >= count);
            let found =
                state.update(body, scene, (occludes, is_clipped), is_leaving, pace, &mut sprites);
            let Some(mut opening) = found else { continue };
            // An opening for someone downstairs leaves the floor under those who are upstairs.
            let upstairs = bodies[..count]
                .iter()
                .flatten()
                .filter(|it| it.bottom > body.center.y + 0.4 * body.size);
            let floors = upstairs.map(|other| {
                let (feet, size) = (other.center.with_y(other.bottom), other.size);
                Box3 {
                    min: feet - vec3(0.5, 0.4, 0.5) * size,
                    max: feet + vec3(0.5, 0.15, 0.5) * size,
                }
            });
            let floors = floors.filter(|floor| floor.reaches(&opening.region()));
            let floors: Vec<_> = floors.map(|bounds| Spared { bounds, progress: 0.0 }).collect();
            opening.spared.splice(..0, floors);
            opening.spared.truncate(MAX_SPARED);
            openings.push(opening);
        }
        self.openings = openings;
        self.sprites.advance(&sprites, step);
    }
}
