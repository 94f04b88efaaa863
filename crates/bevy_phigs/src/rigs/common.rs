//! The types and functions that several stages of the rigs use.

pub(crate) mod bounds;
pub(crate) mod catch_up;
pub(crate) mod clocks;
pub(crate) mod damping;
pub(crate) mod events;
pub(crate) mod intent;
pub(crate) mod output;
pub(crate) mod parent_space;
pub(crate) mod ray_query;
pub(crate) mod view_edits;
