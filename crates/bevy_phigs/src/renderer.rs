//! Everything that depends on how Bevy's renderer works. A port to another Bevy starts here.

mod lens;
mod volume;

pub(crate) use lens::Lens;
pub(crate) use volume::restore_stock;
