//! The title, the pause, the two endings and the restart.

use bevy::prelude::*;

#[derive(States, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Screen {
    #[default]
    Title,
    Game,
}

#[derive(SubStates, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[source(Screen = Screen::Game)]
pub enum Play {
    #[default]
    Running,
    Paused,
    Defeated,
    Won,
}

/// The stages of a frame of the game, in their order.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rules {
    /// The player and the foes choose what to do.
    Decide,
    /// Everything moves, and blows land.
    Move,
    /// Fights start and end.
    Judge,
}

pub fn plugin(app: &mut App) {
    let is_playing = || in_state(Play::Running);
    app.init_state::<Screen>()
        .add_sub_state::<Play>()
        .configure_sets(Update, (Rules::Decide, Rules::Move, Rules::Judge).chain())
        .configure_sets(
            Update,
            (Rules::Decide.run_if(is_playing()), Rules::Judge.run_if(is_playing())),
        )
        .add_systems(OnEnter(Play::Paused), |mut time: ResMut<Time<Virtual>>| time.pause())
        .add_systems(OnExit(Play::Paused), |mut time: ResMut<Time<Virtual>>| time.unpause())
        .add_systems(Update, read_keys.after(Rules::Judge));
}

fn read_keys(
    keys: Res<ButtonInput<KeyCode>>,
    buttons: Res<ButtonInput<MouseButton>>,
    play: Option<Res<State<Play>>>,
    (mut next_screen, mut next_play): (ResMut<NextState<Screen>>, ResMut<NextState<Play>>),
) {
    // A browser keeps Escape for itself while the cursor is locked.
    let pauses = keys.any_just_pressed([KeyCode::Escape, KeyCode::KeyP]);
    let confirms = keys.just_pressed(KeyCode::Enter);
    match play.map(|play| **play) {
        None if confirms || buttons.just_released(MouseButton::Left) => {
            next_screen.set(Screen::Game)
        }
        Some(Play::Running) if pauses => next_play.set(Play::Paused),
        None | Some(Play::Running) => {}
        Some(Play::Paused) if pauses || confirms => next_play.set(Play::Running),
        Some(_) if keys.just_pressed(KeyCode::KeyT) => next_screen.set(Screen::Title),
        Some(_) if confirms || keys.just_pressed(KeyCode::KeyR) => {
            next_screen.set(Screen::Game);
            next_play.set(Play::Running);
        }
        Some(_) => {}
    }
}
