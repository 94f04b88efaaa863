//! Stepping a camera through a list of views.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::{
    Caption, Flags, ViewFromFlag, hud,
    views::{NamedViews, describe},
};

/// A plugin that spawns a camera, steps it through views with the left and right arrow keys, and
/// shows each view's parameters.
#[derive(Resource, Clone)]
pub struct Tour {
    views: NamedViews,
    index: usize,
}

impl Tour {
    /// Starts at the view that `--view` names, or else at the one named `first`.
    pub fn new(mut views: NamedViews, first: &str, flags: &Flags) -> Self {
        let index =
            flags.pick(&mut views).or_else(|| views.iter().position(|(name, _)| name == first));
        Self { index: index.unwrap_or(0), views }
    }

    /// The current view, before any change that the example makes to it.
    fn view(&self) -> ViewSpec {
        self.views[self.index].1
    }
}

impl Plugin for Tour {
    fn build(&self, app: &mut App) {
        app.insert_resource(self.clone())
            .add_systems(PreUpdate, step.after(bevy::input::InputSystems))
            .add_systems(PostUpdate, caption.before(hud::show_caption));
        app.world_mut().spawn((PhigsCamera::new(self.view()), ViewFromFlag));
    }
}

fn step(
    keys: Res<ButtonInput<KeyCode>>,
    mut tour: ResMut<Tour>,
    mut camera: Single<&mut PhigsCamera>,
) {
    let count = tour.views.len();
    for (key, step) in [(KeyCode::ArrowRight, 1), (KeyCode::ArrowLeft, count - 1)] {
        if keys.just_pressed(key) {
            tour.index = (tour.index + step) % count;
            camera.set_view(tour.view());
        }
    }
}

fn caption(tour: Res<Tour>, camera: Single<&PhigsCamera>, mut caption: ResMut<Caption>) {
    let (name, place, count) = (&tour.views[tour.index].0, tour.index + 1, tour.views.len());
    caption.set_if_neq(Caption(format!("{name} ({place}/{count})\n{}", describe(camera.view()))));
}
