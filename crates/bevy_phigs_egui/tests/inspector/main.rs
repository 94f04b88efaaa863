//! The widgets, used through simulated clicks, drags and keys.

mod code;
mod user;
mod widgets;
