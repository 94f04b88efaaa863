use bevy::prelude::*;

use super::unit::{Correction, EFFECTS};

/// How a [`Correction`] stands.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CorrectionState {
    /// The app has no renderer, or lacks the part of it that this corrects.
    #[default]
    Unused,
    /// Bevy's shaders are still loading or compiling.
    Waiting,
    /// It is at work.
    Applied,
    /// The game has turned it off.
    Off,
    /// It cannot be applied, for this reason. The log has had one warning.
    Failed(String),
}

/// The state of each [`Correction`], and a switch for it.
///
/// A switch takes effect in the next `PostUpdate`, and Bevy then compiles the shaders concerned
/// again. With every correction off, oblique views still have their lights and shadows.
///
/// ```
/// # use bevy::prelude::*;
/// use bevy_phigs::{Correction, CorrectionState, Corrections};
///
/// fn keep_bevys_own_fog(mut corrections: ResMut<Corrections>) {
///     corrections.set_enabled(Correction::DistanceFog, false);
/// }
///
/// fn light_shafts_work(corrections: Res<Corrections>) -> bool {
///     *corrections.state(Correction::VolumetricFog) == CorrectionState::Applied
/// }
/// ```
#[derive(Resource, Clone, Debug, Default)]
pub struct Corrections {
    pub(in crate::renderer) off: Switches,
    states: [CorrectionState; EFFECTS.len()],
}

pub(in crate::renderer) type Switches = [bool; EFFECTS.len()];

impl Corrections {
    /// How the correction stood after the last `PostUpdate`.
    #[must_use]
    pub fn state(&self, correction: Correction) -> &CorrectionState {
        &self.states[correction as usize]
    }

    /// Whether the game wants the correction. All are on to begin with.
    #[must_use]
    pub fn is_enabled(&self, correction: Correction) -> bool {
        !self.off[correction as usize]
    }

    /// Turns a correction on or off.
    pub fn set_enabled(&mut self, correction: Correction, enabled: bool) {
        self.off[correction as usize] = !enabled;
    }

    pub(in crate::renderer) fn is_applied(&self, correction: Correction) -> bool {
        *self.state(correction) == CorrectionState::Applied
    }

    pub(in crate::renderer) fn set_state(
        &mut self,
        correction: Correction,
        state: CorrectionState,
    ) {
        self.states[correction as usize] = state;
    }
}
