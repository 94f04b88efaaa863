//! The events that tell a game when a roof or a storey goes or returns.

use bevy::{ecs::entity::EntityHashMap, prelude::*};

use super::{Roof, cuts::Cuts};

/// A [`Roof`] has begun to fade for a camera, or has returned whole. Read it as a message, or observe it on the roof.
/// It is sent in `Last`.
#[derive(EntityEvent, Message, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RoofChanged {
    /// The entity that has the `Roof`.
    #[event_target]
    pub roof: Entity,
    /// The camera for which it has changed.
    pub camera: Entity,
    /// It is `true` when the roof fades, and `false` when it has returned.
    pub is_gone: bool,
}

/// A camera has begun to take storeys off, to cut at another height, or to bring them all back. Read it as a message, or
/// observe it on the camera. It is sent in `Last`.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn muffle_the_rain(changed: On<StoreyChanged>, mut rain: Local<f32>) {
///     *rain = if changed.cut_height.is_some() { 0.2 } else { 1.0 };
/// }
/// # App::new().add_observer(muffle_the_rain);
/// ```
#[derive(EntityEvent, Message, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StoreyChanged {
    /// The camera that cuts.
    #[event_target]
    pub camera: Entity,
    /// The height in the world above which the building is cut away, or `None` if it is whole again.
    pub cut_height: Option<f32>,
}

/// The roofs and the storey's height that each camera has last told of, if it has any.
#[derive(Resource, Default)]
struct Told(EntityHashMap<(Vec<Entity>, Option<f32>)>);

pub(super) fn plugin(app: &mut App) {
    let needed =
        |any: Query<(), With<Cuts>>, told: Res<Told>| !(any.is_empty() && told.0.is_empty());
    app.add_message::<RoofChanged>()
        .add_message::<StoreyChanged>()
        .init_resource::<Told>()
        .add_systems(Last, send.run_if(needed));
}

fn send(
    mut commands: Commands,
    cameras: Query<(Entity, &Cuts)>,
    roofs: Query<(), With<Roof>>,
    mut told: ResMut<Told>,
) {
    let mut old = std::mem::take(&mut told.0);
    let mut tell = |camera, (before, was_at): (Vec<Entity>, Option<f32>), cuts: &Cuts| {
        let now = cuts.roofs.iter().map(|(roof, _)| *roof).filter(|&roof| roofs.contains(roof));
        let now: Vec<_> = now.collect();
        let faded = now.iter().filter(|roof| !before.contains(roof)).map(|roof| (roof, true));
        let returned = before.iter().filter(|roof| !now.contains(roof)).map(|roof| (roof, false));
        for (&roof, is_gone) in faded.chain(returned) {
            let event = RoofChanged { roof, camera, is_gone };
            commands.write_message(event).trigger(event);
        }
        // A new search may find the same ceiling a little higher or lower.
        let is_same = match (was_at, cuts.storey_height) {
            (Some(old), Some(new)) => (old - new).abs() < 0.1 * cuts.size,
            (old, new) => old == new,
        };
        let cut_height = if is_same { was_at } else { cuts.storey_height };
        if !is_same {
            let event = StoreyChanged { camera, cut_height };
            commands.write_message(event).trigger(event);
        }
        if !now.is_empty() || cut_height.is_some() {
            told.0.insert(camera, (now, cut_height));
        }
    };
    for (camera, cuts) in &cameras {
        tell(camera, old.remove(&camera).unwrap_or_default(), cuts);
    }
    old.into_iter().for_each(|(camera, before)| tell(camera, before, &default()));
}
