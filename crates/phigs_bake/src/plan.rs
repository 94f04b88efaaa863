//! Deciding what a bake draws, before anything is drawn.
//!
//! [`folder`] finds the models. [`assembly`], [`animation_files`] and [`parts`] make each into a [`subject`], by the
//! [`names`] in the settings. Its [`job`] lists the frames, and measures their [`extent`] through the [`lens`].

pub(crate) mod animation_files;
pub(crate) mod assembly;
pub(crate) mod extent;
pub(crate) mod folder;
pub(crate) mod job;
pub(crate) mod lens;
pub(crate) mod names;
pub(crate) mod parts;
pub(crate) mod subject;
