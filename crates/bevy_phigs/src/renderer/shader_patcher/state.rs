//! Whether a set of patches is in Bevy's shaders.

/// How a [`Correction`](crate::Correction) stands.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CorrectionState {
    /// The app has no renderer, or lacks the part of it that this corrects.
    #[default]
    Unused,
    /// Bevy's shaders are still loading or compiling.
    Waiting,
    /// The correction is in Bevy's shaders.
    Applied,
    /// The game has turned it off.
    Off,
    /// It cannot be applied, for this reason. The log has had one warning.
    Failed(String),
}
