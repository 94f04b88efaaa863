//! The plugin under `MinimalPlugins`, judged by what Bevy's own `Camera` reports.

mod allocation;
mod aspect;
mod bevy_habits;
mod bindings;
mod crowds;
#[cfg(feature = "drawing")]
mod export;
mod first_person;
mod follow;
mod ground;
mod invalid_views;
#[path = "../../../phigs_view/tests/data/openphigs.rs"]
mod openphigs;
mod orbit;
mod overlays;
mod projection;
mod rail;
mod support;
mod view_files;

use bevy::math::Vec3;
use bevy_phigs::prelude::{ViewKind, ViewSpec};
