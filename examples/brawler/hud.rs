//! The title, the menus, the hero's health and the foes' bars.

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::Caption;

use super::{
    fighter::Fighter,
    fights::{FIGHTS, Progress},
    foes::Foe,
    hero::{Hero, is_first_person},
    states::{Play, Rules, Screen},
};

const GOLD: Color = Color::srgb(1.0, 0.82, 0.3);
const AGAIN: &str = "R: start again     T: title";

/// The part of a bar that shows this fighter's health.
#[derive(Component)]
struct HealthOf(Entity);

#[derive(Component)]
struct Crosshair;

pub fn plugin(app: &mut App) {
    let story = "The Night Owls have taken the last coffee machine in town.\n\
        Fight your way to their yard, and get it back.\n\nEnter, or click: start";
    let title =
        move |mut commands: Commands| _ = commands.spawn(menu("LAST ORDERS", story, Screen::Title));
    let pause = |mut commands: Commands| {
        commands.spawn(menu("PAUSED", format!("Esc: go on     {AGAIN}"), Play::Paused));
    };
    let defeat =
        |mut commands: Commands| _ = commands.spawn(menu("OUT COLD", AGAIN, Play::Defeated));
    app.add_systems(
        OnEnter(Screen::Title),
        (title, |mut caption: ResMut<Caption>| caption.0.clear()),
    )
    .add_systems(OnEnter(Screen::Game), spawn_crosshair)
    .add_systems(OnEnter(Play::Paused), pause)
    .add_systems(OnEnter(Play::Defeated), defeat)
    .add_systems(OnEnter(Play::Won), victory)
    .add_systems(
        Update,
        (spawn_bars, fill_bars, advise, show_crosshair).chain().after(Rules::Judge),
    )
    .init_resource::<Caption>();
}

/// A band across the picture, which lasts as long as `state`.
fn menu<S: States>(heading: &str, text: impl Into<String>, state: S) -> impl Bundle {
    let font = |size| TextFont { font_size: FontSize::Px(size), ..default() };
    let band = Node {
        position_type: PositionType::Absolute,
        top: percent(14),
        width: percent(100),
        padding: UiRect::all(px(14)),
        flex_direction: FlexDirection::Column,
        align_items: AlignItems::Center,
        row_gap: px(8),
        ..default()
    };
    let words = (Text::new(text), font(17.0), TextLayout::justify(Justify::Center));
    (
        (
            band,
            BackgroundColor(Color::srgba(0.02, 0.02, 0.07, 0.9)),
            GlobalZIndex(1),
            DespawnOnExit(state),
        ),
        children![(Text::new(heading), font(52.0), TextColor(GOLD)), words],
    )
}

fn victory(mut commands: Commands, progress: Res<Progress>, hero: Single<&Fighter, With<Hero>>) {
    let (minutes, seconds) = (progress.seconds as u32 / 60, progress.seconds as u32 % 60);
    let (left, most) = (hero.health, hero.most_health);
    let text = format!(
        "It took {minutes}:{seconds:02}, and you have {left} of {most} health left.\n\n{AGAIN}"
    );
    commands.spawn(menu("COFFEE FOR EVERYONE", text, Play::Won));
}

fn spawn_bars(mut commands: Commands, fighters: Query<(Entity, Option<&Foe>), Added<Fighter>>) {
    for (fighter, foe) in &fighters {
        let color = if foe.is_some() { Color::srgb(1.0, 0.3, 0.3) } else { GOLD };
        let fill = (HealthOf(fighter), Node::default(), BackgroundColor(color), Pickable::IGNORE);
        let mut bar =
            commands.spawn((BackgroundColor(Color::BLACK), Pickable::IGNORE, children![fill]));
        let node = |width: f32, height: f32| Node {
            position_type: PositionType::Absolute,
            width: px(width),
            height: px(height),
            padding: UiRect::all(px(height / 7.0)),
            ..default()
        };
        if let Some(foe) = foe {
            let pin = PinnedTo::new(fighter).with_offset(2.0 * foe.middle() + Vec3::Y * 0.35);
            bar.insert((
                node(44.0 * foe.scale(), 7.0),
                pin.with_occlusion(true).with_shrinking_beyond(5.0),
            ));
        } else {
            bar.insert((
                Node { right: px(10), top: px(10), ..node(200.0, 21.0) },
                DespawnOnExit(Screen::Game),
            ));
        }
    }
}

fn fill_bars(bars: Query<(&HealthOf, &mut Node)>, fighters: Query<&Fighter>) {
    for (bar, node) in bars {
        let share = fighters.get(bar.0).map_or(0.0, |it| it.health as f32 / it.most_health as f32);
        node.map_unchanged(|node| &mut node.width).set_if_neq(percent(100.0 * share));
    }
}

fn advise(
    progress: Res<Progress>,
    _hero: Single<(), With<Hero>>,
    foes: Query<&Foe>,
    mut caption: ResMut<Caption>,
) {
    let has = |kind: Foe| foes.iter().any(|foe| *foe == kind);
    let advice = match progress.fight {
        _ if has(Foe::Boss) => "Jump over his shockwaves!",
        _ if has(Foe::Drone) => "Aim with the mouse, and click to throw.",
        _ if has(Foe::Bruiser) => "Big ones do not flinch. Step away when they raise their fists.",
        _ if progress.is_fighting() => "Every third punch knocks them back.",
        0 => "Go right  >>>",
        1 => "Coffee heals. Jump the crates  >>>",
        2 => "Mind the trench  >>>",
        3 => "Through the gate  >>>",
        _ => "",
    };
    let fight = (progress.fight + 1).min(FIGHTS.len());
    caption.set_if_neq(Caption(format!("{fight}/{}  {advice}", FIGHTS.len())));
}

fn spawn_crosshair(mut commands: Commands) {
    let dot = Node { width: px(5), height: px(5), margin: UiRect::all(auto()), ..default() };
    let look = (dot, BackgroundColor(Color::WHITE), Pickable::IGNORE, Visibility::Hidden);
    commands.spawn((Crosshair, look, DespawnOnExit(Screen::Game)));
}

fn show_crosshair(
    live: Single<&LiveShot>,
    riders: Query<(), With<FirstPerson>>,
    mut visibility: Single<&mut Visibility, With<Crosshair>>,
) {
    let shows = is_first_person(&live, &riders) && !live.is_blending();
    visibility.set_if_neq(if shows { Visibility::Inherited } else { Visibility::Hidden });
}
