//! The plugin under `MinimalPlugins`, judged by what Bevy's own `Camera` reports.

mod aspect;
mod bevy_habits;
mod invalid_views;
#[path = "../../../phigs_view/tests/data/openphigs.rs"]
mod openphigs;
mod projection;
mod support;
