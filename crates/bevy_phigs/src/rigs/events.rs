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
enum News {
    Started(BlendStarted),
    Ended(BlendEnded),
}

/// This frame's events, in the order in which they happened.
#[derive(Resource, Default)]
pub(super) struct Pending(Vec<News>);

impl Pending {
    pub fn started(&mut self, camera: Entity, from: Option<Entity>, to: Option<Entity>) {
        self.0.push(News::Started(BlendStarted { camera, from, to }));
    }

    pub fn ended(&mut self, camera: Entity, to: Option<Entity>, interrupted: bool) {
        self.0.push(News::Ended(BlendEnded { camera, to, interrupted }));
    }
}

pub(super) fn any_pending(pending: Res<Pending>) -> bool {
    !pending.0.is_empty()
}

pub(super) fn announce(mut pending: ResMut<Pending>, mut commands: Commands) {
    for news in pending.0.drain(..) {
        match news {
            News::Started(event) => commands.write_message(event).trigger(event),
            News::Ended(event) => commands.write_message(event).trigger(event),
        }
    }
}
