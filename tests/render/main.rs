//! What reaches the pixels. These need a Vulkan device, a software one will do, and fail with
//! Bevy's "Unable to find a GPU" where there is none.

mod billboards;
mod cost;
mod culling;
mod drawing;
mod effects;
mod lab;
mod lighting;
mod markers;
mod picture;
mod rays;
mod reference;
mod shadows;
mod view_assets;
mod view_gizmos;
mod yard;
