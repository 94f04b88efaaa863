//! Opening a level, and putting the hero into it.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::MapGrid;
use phigs_demo::{
    Caption, Shown, StillLoading, Subject, SubjectFailed, fail,
    scenery::{GRASS, Props},
    show_subject_messages,
};

use crate::{
    camera::Choices,
    courtyard, map,
    walking::{Hero, Obstacles, Solid},
};

/// The place that `--at` names. It counts for the first level only.
#[derive(Resource)]
pub struct Start(pub Option<Vec3>);

/// Whether the walls before the hero's room go down to knee height.
#[derive(Resource)]
pub struct KneeHigh(pub bool);

/// The level that the hero is in.
#[derive(Resource)]
pub struct Level {
    pub root: Entity,
    pub bounds: [Vec3; 2],
}

/// What became of the last file that was opened.
#[derive(Resource, Default)]
pub struct Notice(pub String);

/// Starts in `first`, or else in the courtyard.
pub fn plugin(first: Option<PathBuf>) -> impl Plugin {
    move |app: &mut App| {
        app.add_plugins(show_subject_messages).init_resource::<Notice>().init_resource::<Caption>();
        match first.clone() {
            Some(file) => {
                open(file, &mut app.world_mut().commands());
                app.world_mut().flush();
            }
            None => _ = app.add_systems(Startup, enter_courtyard),
        }
        let enter = enter_file.run_if(resource_exists_and_changed::<Shown>);
        let place = place_hero.run_if(resource_exists::<Level>);
        app.add_systems(
            Update,
            (open_dropped_files, report_failures, place, enter, cut_to_knees, caption).chain(),
        );
    }
}

fn open(file: PathBuf, commands: &mut Commands) {
    match map::is_map(&file) {
        true => commands.queue(map::open(file)),
        false => _ = commands.write_message(Subject::File(file)),
    }
}

fn enter_courtyard(mut props: Props, hero: Single<Entity, With<Hero>>) {
    let root = courtyard::spawn(&mut props);
    props.commands.entity(root).insert(Occluder);
    props.commands.insert_resource(Level { root, bounds: courtyard::BOUNDS });
    props.commands.spawn(Arrival { hero: *hero, frames: 2, keeps_place: false });
}

fn enter_file(
    mut props: Props,
    (shown, old): (Res<Shown>, Option<Res<Level>>),
    hero: Single<(Entity, &Hero)>,
    (mut notice, mut follow): (ResMut<Notice>, Single<&mut Follow>),
) {
    follow.clear_bounds();
    let (root, [mut min, mut max], (entity, hero)) = (shown.root, shown.bounds, *hero);
    if let Some(mut old) = old.and_then(|old| props.commands.get_entity(old.root).ok()) {
        old.try_despawn();
    }
    props.commands.entity(root).insert(Occluder);
    // A single building or prop has no ground to walk round it on.
    if (max - min).xz().min_element() < 4.0 * hero.height {
        let margin = vec3(8.0, 0.0, 8.0) * hero.height;
        (min, max) = (min - margin - Vec3::Y * 0.1 * hero.height, max + margin);
        props.block(min, max.with_y(shown.bounds[0][1] - 0.001), GRASS).insert(ChildOf(root));
    }
    let warning = shown.model.as_ref().and_then(|model| model.warnings().first());
    notice.0 = warning
        .map_or(String::new(), |warning| format!("Opened {}, but {warning}.", shown.subject));
    props.commands.insert_resource(Level { root, bounds: [min, max] });
    props.commands.spawn(Arrival { hero: entity, frames: 2, keeps_place: false });
}

/// Puts the hero into the level after some frames, when rays can hit its meshes.
#[derive(Component)]
#[require(StillLoading)]
pub struct Arrival {
    pub hero: Entity,
    pub frames: u8,
    /// Whether he stays where he is, as the level is only a new version of the last.
    pub keeps_place: bool,
}

fn place_hero(
    mut commands: Commands,
    arrivals: Query<(Entity, &mut Arrival)>,
    (level, mut start): (Res<Level>, ResMut<Start>),
    mut heroes: Query<(&Hero, &mut Transform)>,
    (children, camera): (Query<&Children>, Single<(Entity, Has<SeeThrough>), With<Choices>>),
    (mut obstacles, grids): (Obstacles, Query<&MapGrid>),
    mut notice: ResMut<Notice>,
) {
    for (entity, mut arrival) in arrivals {
        if arrival.frames > 0 {
            arrival.frames -= 1;
            children
                .iter_descendants(level.root)
                .for_each(|part| _ = commands.entity(part).insert(Solid));
            continue;
        }
        commands.entity(entity).despawn();
        let Ok((hero, mut pose)) = heroes.get_mut(arrival.hero) else { continue };
        if arrival.keeps_place {
            continue;
        }
        let [min, max] = level.bounds;
        let middle = min.midpoint(max).with_y(min.y - hero.height);
        // The places lie on a spiral from the middle.
        let places = (0..600).map(|i| {
            let way = Vec2::from_angle(i as f32 * 2.4) * (i as f32 / 600.0).powf(0.75);
            middle + vec3(way.x, 0.0, way.y) * (max - min) * 0.7
        });
        let found = start.0.take().or_else(|| {
            // The top of a wall is free too, but most of the free places are on the ground.
            let free: Vec<_> =
                places.filter_map(|at| obstacles.free_floor(at, hero.height)).take(121).collect();
            let is_usual = |at: &&Vec3| {
                2 * free.iter().filter(|other| other.y < at.y - 0.3 * hero.height).count()
                    < free.len()
            };
            // A model of a house is often closed, so he starts outdoors if he can.
            let usual = free.iter().filter(is_usual).copied();
            usual.min_by_key(|&at| !obstacles.is_outdoors(at, hero.height))
        });
        let feet = found.unwrap_or(middle.with_y(max.y));
        let ground = match grids.get(level.root) {
            Ok(grid) => grid.ground_height(feet),
            Err(_) => obstacles.ground(feet, hero.height),
        };
        pose.translation = feet.with_y(ground.unwrap_or(feet.y));
        if ground.is_none() {
            notice.0 = format!(
                "There is no ground under {feet}. Give another place with --at, or drop another level."
            );
            warn!("{}", notice.0);
        }
        // The camera jumps there, and a new `SeeThrough` starts with its openings open.
        let mut eye = commands.entity(camera.0);
        eye.insert(Blend::new(0.0))
            .remove::<SeeThrough>()
            .insert_if(SeeThrough::default(), || camera.1);
    }
}

fn cut_to_knees(
    mut commands: Commands,
    (keys, pause): (Res<ButtonInput<KeyCode>>, Res<RigInputPause>),
    (level, mut knee_high): (If<Res<Level>>, ResMut<KneeHigh>),
) {
    if keys.just_pressed(KeyCode::KeyK) && !pause.keyboard {
        knee_high.0 = !knee_high.0;
    }
    if let (true, Ok(mut root)) =
        (level.is_changed() || knee_high.is_changed(), commands.get_entity(level.root))
    {
        match knee_high.0 {
            true => root.try_insert(CutStyle::KneeHigh),
            false => root.try_remove::<CutStyle>(),
        };
    }
}

fn open_dropped_files(mut drops: MessageReader<FileDragAndDrop>, mut commands: Commands) {
    for drop in drops.read() {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop {
            open(path_buf.clone(), &mut commands);
        }
    }
}

/// With no level yet, the file that failed came from the command line.
fn report_failures(
    mut failures: MessageReader<SubjectFailed>,
    level: Option<Res<Level>>,
    mut notice: ResMut<Notice>,
) {
    for SubjectFailed(cause) in failures.read() {
        if level.is_none() {
            fail(cause);
        }
        notice.0.clone_from(cause);
    }
}

fn caption(
    camera: Single<(&Choices, Has<SeeThrough>, Has<PixelArt>)>,
    notice: Res<Notice>,
    mut caption: ResMut<Caption>,
) {
    let (choices, sees_through, has_art) = *camera;
    let mut lines = vec![choices.views[choices.view].0.as_str()];
    lines.extend(
        [sees_through.then_some("see-through"), has_art.then_some("pixel art")]
            .into_iter()
            .flatten(),
    );
    caption.set_if_neq(Caption(format!("{}\n{}", lines.join(", "), notice.0).trim_end().into()));
}
