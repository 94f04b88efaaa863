//! The resource through which a game switches corrections and reads their states.

use bevy::prelude::*;

use super::correction::{Correction, EFFECTS};
use crate::renderer::shader_patcher::state::CorrectionState;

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
    off: [bool; EFFECTS.len()],
    states: [CorrectionState; EFFECTS.len()],
}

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

    pub(crate) fn is_applied(&self, correction: Correction) -> bool {
        *self.state(correction) == CorrectionState::Applied
    }

    pub(crate) fn set_state(&mut self, correction: Correction, state: CorrectionState) {
        self.states[correction as usize] = state;
    }
}
