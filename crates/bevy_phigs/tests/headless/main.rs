//! The plugin under `MinimalPlugins`, judged by what Bevy's own `Camera` reports.

mod allocation;
mod aspect;
mod bevy_habits;
mod billboards;
mod bindings;
mod bounds;
mod edges;
#[cfg(feature = "drawing")]
mod export;
mod first_person;
mod follow;
mod following;
mod game;
mod ground;
mod input;
mod invalid_views;
mod jumps;
mod listener;
mod orbit;
mod overlays;
mod pauses;
mod pixel_art;
mod player;
mod projection;
mod rail;
mod random_games;
#[cfg(all(feature = "gizmos", feature = "sprite_sheets", feature = "terrain", feature = "ui"))]
mod reflection;
mod restarts;
mod rollback;
mod saving;
mod scene_notation;
mod scrolling;
mod selection;
mod settings;
mod sheets;
mod shots;
mod sprite_events;
mod strategy;
mod support;
#[cfg(feature = "ui")]
mod ui;
mod view_files;
mod warnings;
