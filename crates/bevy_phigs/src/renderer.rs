//! Everything that depends on how Bevy's renderer works. A port to another Bevy starts here.
//!
//! [`lens`] turns a view into a camera that Bevy can light. [`clusters`] and [`shadows`] fit Bevy's
//! light clusters and sun shadows to it, through Bevy's public types alone. What is still wrong
//! after that has one of the [`corrections`], which the [`editor`] puts into Bevy's shaders.

mod cascade;
mod clusters;
mod corrections;
mod editor;
mod lens;
mod mark;
mod ranges;
mod shadows;
mod volume;

use bevy::{prelude::*, render::RenderApp};

pub use corrections::{Correction, CorrectionState, Corrections};
pub(crate) use lens::{CameraLens, Lens};
pub(crate) use mark::{Extracted, ViewSlot};
#[cfg(feature = "drawing")]
pub(crate) use ranges::Levels;
pub use ranges::RangeByZoom;

use crate::camera::give_every_camera;

pub(crate) fn plugin(app: &mut App) {
    give_every_camera::<CameraLens>(app);
    app.init_resource::<Corrections>().register_type::<RangeByZoom>();
}

/// By now the renderer exists, if the app has one, whatever the order of the plugins.
pub(crate) fn finish(app: &mut App) {
    if app.get_sub_app(RenderApp).is_some() {
        for finish in [
            clusters::finish,
            corrections::finish,
            editor::finish,
            mark::finish,
            ranges::finish,
            shadows::finish,
        ] {
            finish(app);
        }
    }
}
