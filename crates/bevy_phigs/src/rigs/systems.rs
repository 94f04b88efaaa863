//! The systems that run the rigs of every camera, and of the shots that it shows.

pub(crate) mod compose;
pub(crate) mod probe_terrain;
pub(crate) mod steer;
