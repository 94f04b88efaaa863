//! Undo and redo for the edits to a view.

use bevy_phigs::ViewSpec;

const MAX_STEPS: usize = 200;

/// The undo steps of one view. A whole drag, or a whole typed number, is one step. Changes that
/// rigs and the game make to the view are not recorded.
#[derive(Clone)]
pub(crate) struct History {
    first: ViewSpec,
    steps: Vec<ViewSpec>,
    /// Whether the last step is still being dragged or typed.
    open: bool,
}

impl History {
    pub const fn new(first: ViewSpec) -> Self {
        Self { first, steps: Vec::new(), open: false }
    }

    pub const fn first(&self) -> ViewSpec {
        self.first
    }

    pub const fn can_undo(&self) -> bool {
        !self.steps.is_empty()
    }

    pub fn undo(&mut self) -> Option<ViewSpec> {
        self.open = false;
        self.steps.pop()
    }

    /// Notes that the user has changed the view from `before`.
    pub fn record(&mut self, before: ViewSpec) {
        if !std::mem::replace(&mut self.open, true) {
            self.steps.drain(..self.steps.len().saturating_sub(MAX_STEPS));
            self.steps.push(before);
        }
    }

    pub const fn end_step(&mut self) {
        self.open = false;
    }
}
