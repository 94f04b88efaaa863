//! The events that tell a game when a blend starts and ends.

use bevy::prelude::*;

/// A camera has begun to blend, to another [`Shot`](crate::Shot) or for a [`Blend`](crate::Blend).
/// Read it as a message, or observe it on the camera. It is sent in `Last`.
///
/// A cut is a blend of no length, which starts and ends in one frame.
#[derive(EntityEvent, Message, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlendStarted {
    /// The camera that blends.
    #[event_target]
    pub camera: Entity,
    /// The shot that was live, or `None` for the camera's own view.
    pub from: Option<Entity>,
    /// The shot that is live now, or `None` for the camera's own view.
    pub to: Option<Entity>,
}

/// A blend is over. One follows each [`BlendStarted`], and is sent in the same ways.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn arrived(ended: On<BlendEnded>, names: Query<&Name>) {
///     if let (false, Some(shot)) = (ended.interrupted, ended.to) {
///         info!("now showing {:?}", names.get(shot));
///     }
/// }
/// # App::new().add_observer(arrived);
/// ```
#[derive(EntityEvent, Message, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlendEnded {
    /// The camera that blended.
    #[event_target]
    pub camera: Entity,
    /// The shot that it was blending to, or `None` for the camera's own view.
    pub to: Option<Entity>,
    /// Whether something took its place before it had arrived.
    pub interrupted: bool,
}

#[derive(Clone, Copy)]
enum BlendEvent {
    Started(BlendStarted),
    Ended(BlendEnded),
}

/// This frame's events, in the order in which they happened.
#[derive(Resource, Default)]
pub(crate) struct PendingBlendEvents(Vec<BlendEvent>);

impl PendingBlendEvents {
    pub fn started(&mut self, camera: Entity, from: Option<Entity>, to: Option<Entity>) {
        self.0.push(BlendEvent::Started(BlendStarted { camera, from, to }));
    }

    pub fn ended(&mut self, camera: Entity, to: Option<Entity>, interrupted: bool) {
        self.0.push(BlendEvent::Ended(BlendEnded { camera, to, interrupted }));
    }
}

pub(crate) fn any_pending(pending: Res<PendingBlendEvents>) -> bool {
    !pending.0.is_empty()
}

/// Sends each pending event, as a message and to observers.
pub(crate) fn send(mut pending: ResMut<PendingBlendEvents>, mut commands: Commands) {
    for events in pending.0.drain(..) {
        match events {
            BlendEvent::Started(event) => commands.write_message(event).trigger(event),
            BlendEvent::Ended(event) => commands.write_message(event).trigger(event),
        }
    }
}
