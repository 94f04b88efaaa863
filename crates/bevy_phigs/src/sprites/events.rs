//! What an animation tells the game.

use bevy::{ecs::system::SystemParam, prelude::*};

/// An animation has come to a frame. Read it as a message, or observe it on the sprite.
///
/// One is sent for every frame, even if the game was too slow to show it. It is sent just before
/// `PostUpdate`, in the frame of the game that first draws it.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn footsteps(mut reached: MessageReader<SpriteFrameReached>) {
///     for step in reached.read().filter(|reached| reached.frame % 4 == 1) {
///         info!("{} puts a foot down", step.entity);
///     }
/// }
/// ```
#[derive(EntityEvent, Message, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpriteFrameReached {
    /// The sprite.
    pub entity: Entity,
    /// The frame of the atlas, without the direction's offset. For a `BakedSprite` it is the step of its
    /// animation, from 0.
    pub frame: usize,
}

/// An animation is about to come round to its start. It is sent in the same ways as [`SpriteFrameReached`], in
/// the last frame of the game that draws its end. So whatever the game plays in answer follows that at once.
#[derive(EntityEvent, Message, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpriteAnimationLooped {
    /// The sprite.
    pub entity: Entity,
}

/// An animation that plays once has shown its last frame for that frame's duration. It is sent in the
/// same ways as [`SpriteFrameReached`].
#[derive(EntityEvent, Message, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpriteAnimationFinished {
    /// The sprite.
    pub entity: Entity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum AnimationEvent {
    Reached(usize),
    Looped,
    Finished,
}

#[derive(SystemParam)]
pub(super) struct AnimationEvents<'w, 's> {
    commands: Commands<'w, 's>,
}

impl AnimationEvents<'_, '_> {
    pub fn send(&mut self, entity: Entity, event: AnimationEvent) {
        match event {
            AnimationEvent::Reached(frame) => self.send_both(SpriteFrameReached { entity, frame }),
            AnimationEvent::Looped => self.send_both(SpriteAnimationLooped { entity }),
            AnimationEvent::Finished => self.send_both(SpriteAnimationFinished { entity }),
        }
    }

    fn send_both<E: Message + Copy + for<'a> Event<Trigger<'a>: Default>>(&mut self, event: E) {
        self.commands.write_message(event).trigger(event);
    }
}
