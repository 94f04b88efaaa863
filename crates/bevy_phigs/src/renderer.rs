//! Everything that depends on how Bevy's renderer works. A port to another Bevy starts here.
//!
//! [`clusters`] and [`shadows`] fit Bevy's light clusters and sun shadows to each camera's lens, through Bevy's public
//! types alone. What is still wrong after that
//! has one of the [`corrections`], which the [`shader_patcher`] puts into Bevy's shaders.
//! [`reserved`] has every bit and channel through which the plugin tells a shader something.

mod cascade;
mod clusters;
pub(crate) mod corrections;
pub(crate) mod extraction;
pub(crate) mod pipeline_copies;
pub(crate) mod ranges;
pub(crate) mod reserved;
pub(crate) mod shader_library;
pub(crate) mod shader_patcher;
mod shadows;
pub(crate) mod sky;
pub(crate) mod uniforms;
pub(crate) mod view_marks;
mod view_uniform;

use bevy::{prelude::*, render::RenderApp};

use self::{corrections::switches::Corrections, ranges::RangeByZoom, sky::SkyFov};
use crate::misplaced::add_check;

pub(crate) fn plugin(app: &mut App) {
    app.init_resource::<Corrections>().register_type::<(RangeByZoom, SkyFov)>();
    add_check::<SkyFov>(app, sky::check);
}

/// By now the renderer exists, if the app has one, whatever the order of the plugins.
pub(crate) fn finish(app: &mut App) {
    if app.get_sub_app(RenderApp).is_some() {
        for finish in [
            clusters::finish,
            corrections::finish,
            view_marks::finish,
            pipeline_copies::finish,
            ranges::finish,
            shadows::finish,
            sky::finish,
        ] {
            finish(app);
        }
    }
}
