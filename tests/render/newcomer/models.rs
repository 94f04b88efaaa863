use bevy::prelude::*;
use bevy_phigs::prelude::*;

const HEIGHT: f32 = 1.8;

fn main() {
    App::new().add_plugins((DefaultPlugins, game)).run();
}

fn game(app: &mut App) {
    app.add_plugins(PhigsPlugin).add_systems(Startup, setup);
    app.add_systems(Update, (click, walk, animate).chain());
}

#[derive(Component)]
struct Hero {
    file: Handle<Gltf>,
    goal: Vec3,
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((WorldAssetRoot(assets.load("level.glb#Scene0")), Occluder));
    let sun = DirectionalLight { shadow_maps_enabled: true, ..default() };
    commands.spawn((sun, Transform::from_xyz(1.0, 5.0, 2.0).looking_at(Vec3::ZERO, Vec3::Y)));

    let hero = Hero { file: assets.load("hero.glb"), goal: Vec3::ZERO };
    let hero = commands.spawn((hero, WorldAssetRoot(assets.load("hero.glb#Scene0")))).id();
    let view = PhigsCamera::new(ViewSpec::isometric().with_height(9.0 * HEIGHT));
    commands.spawn((view, Follow::new(hero), SeeThrough::default(), RigBindings::default()));

    let bar = Node { width: px(40), height: px(5), ..default() };
    let pin = PinnedTo::new(hero).with_offset(Vec3::Y * 1.3 * HEIGHT);
    commands.spawn((bar, BackgroundColor(Color::srgb(0.9, 0.1, 0.1)), pin));
}

fn click(mut clicks: MessageReader<RigClick>, cursor: CursorQuery, hero: Single<(Entity, &mut Hero)>) {
    let (entity, mut hero) = hero.into_inner();
    for click in clicks.read() {
        let hit = cursor.hit_at(click.camera, click.position, |other| other != entity);
        if let Some(floor) = hit.filter(|hit| hit.normal.y > 0.7) {
            hero.goal = floor.point;
        }
    }
}

fn walk(time: Res<Time>, hero: Single<(&Hero, &mut Transform)>) {
    let (hero, mut pose) = hero.into_inner();
    if let Ok(way) = Dir2::new((hero.goal - pose.translation).xz()) {
        pose.rotation = Quat::from_rotation_y(way.x.atan2(way.y));
    }
    pose.translation = pose.translation.move_towards(hero.goal, 2.0 * HEIGHT * time.delta_secs());
}

fn animate(
    mut commands: Commands,
    hero: Single<(Entity, &Hero, &Transform)>,
    (children, mut players): (Query<&Children>, Query<&mut AnimationPlayer>),
    (files, mut graphs): (Res<Assets<Gltf>>, ResMut<Assets<AnimationGraph>>),
    mut playing: Local<&str>,
) -> Result {
    let (entity, hero, pose) = *hero;
    let wanted = if pose.translation == hero.goal { "idle" } else { "walk" };
    let rig = children.iter_descendants(entity).find(|&part| players.contains(part));
    if let (Some(rig), Some(file), true) = (rig, files.get(&hero.file), *playing != wanted) {
        let clip = file.named_animations.get(wanted).ok_or("the hero lacks an animation")?;
        let (graph, node) = AnimationGraph::from_clip(clip.clone());
        commands.entity(rig).insert(AnimationGraphHandle(graphs.add(graph)));
        players.get_mut(rig)?.stop_all().play(node).repeat();
        *playing = wanted;
    }
    Ok(())
}
