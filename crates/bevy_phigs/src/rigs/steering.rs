//! The rigs that decide where a camera or a shot looks.
//!
//! Each edits the view in a `SteeringContext`, in this order: [`first_person`], [`orbit`], [`rail`],
//! [`follow`]. A rig needs no code to ease a change of its settings. It only reports that its view may have
//! jumped, and [`previous`] compares the view with the last frame's.

pub(crate) mod context;
pub(crate) mod first_person;
pub(crate) mod follow;
pub(crate) mod frame_counts;
pub(crate) mod history;
pub(crate) mod orbit;
pub(crate) mod previous;
pub(crate) mod rail;
