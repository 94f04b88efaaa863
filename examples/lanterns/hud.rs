//! The counter, the list of views and the win screen.

use bevy::prelude::*;
use phigs_demo::{Caption, label};

use super::{
    camera::Views,
    rules::{Rules, Score},
};

const GOLD: Color = Color::srgb(1.0, 0.82, 0.45);

#[derive(Component)]
struct Counter;

#[derive(Component)]
struct WinScreen;

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, spawn)
        .add_systems(Update, (count, list_views.run_if(resource_changed::<Views>)).after(Rules));
}

fn spawn(mut commands: Commands) {
    let large = |size| (TextFont { font_size: FontSize::Px(size), ..default() }, TextColor(GOLD));
    commands
        .spawn((Counter, label("", Node { right: px(10), top: px(10), ..default() })))
        .insert(large(18.0));
    let banner = Node { bottom: percent(14), width: percent(100), ..default() };
    commands
        .spawn((WinScreen, GlobalZIndex(1), label("", banner)))
        .insert((large(30.0), TextLayout::justify(Justify::Center)));
}

fn count(
    score: Res<Score>,
    mut counter: Single<&mut Text, (With<Counter>, Without<WinScreen>)>,
    win_screen: Single<(&mut Text, &mut Visibility), With<WinScreen>>,
) {
    counter.set_if_neq(Text(format!("Lanterns {} / {}", score.lit, score.total)));
    let (mut text, mut visibility) = win_screen.into_inner();
    visibility.set_if_neq(if score.is_won() { Visibility::Inherited } else { Visibility::Hidden });
    if score.is_won() {
        let (minutes, seconds) = (score.seconds as u32 / 60, score.seconds as u32 % 60);
        text.set_if_neq(Text(format!(
            "The village is alight!\nEvery lantern lit in {minutes}:{seconds:02}\nPress R to play again"
        )));
    }
}

fn list_views(views: Res<Views>, mut caption: ResMut<Caption>) {
    caption.0 = "Walk up to each lantern.\nEach view hides some.\n".into();
    for (index, (name, _)) in views.all.iter().enumerate() {
        let mark = if index == views.current { '>' } else { ' ' };
        caption.0 += &format!("\n{mark} {} {}", index + 1, name.replace('_', " "));
    }
}
