//! Frame numbers, which tell a rig whether its state is current.

/// Tells whether a rig's state is current, or is from an older frame because the game kept the
/// component aside and inserted it again.
#[derive(Clone, Copy)]
pub(crate) struct FrameCounts {
    /// How many frames the rigs have run for this camera.
    pub counted: u64,
    /// The count that the `PhigsCamera` carries, which is lower after a rollback.
    pub stamped: u64,
}

impl FrameCounts {
    /// Whether a state that was made in `frame` is from the last frame, or was restored together
    /// with the view.
    pub fn is_current(self, frame: u64) -> bool {
        frame == self.counted || frame == self.stamped
    }

    /// The number of this frame, to store with a rig's new state.
    pub fn next(self) -> u64 {
        self.counted + 1
    }
}
