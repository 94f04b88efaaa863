//! The rigs that are laid over a steered view, and leave the view that the game set alone.

pub(crate) mod blend;
pub(crate) mod obstacles;
pub(crate) mod shake;
pub(crate) mod snap;
