//! What reaches the pixels. These need a Vulkan device, a software one will do, and fail with
//! Bevy's "Unable to find a GPU" where there is none.

mod air;
mod as_games_run;
mod baking;
mod billboards;
mod clustered;
mod corrections;
mod cost;
mod culling;
mod drawing;
mod effect_scene;
mod effects;
mod focus;
mod lighting;
mod lighting_scene;
mod manual;
mod markers;
mod mirrors;
mod neighbours;
mod newcomer;
mod openings;
mod picture;
mod pixel_art;
mod ranges;
mod rays;
mod reference;
mod render_test;
mod roofs;
mod see_through;
mod shadows;
mod silhouettes;
mod sprite_looks;
mod sprite_sorting;
mod sprites;
mod view_assets;
mod view_gizmos;
