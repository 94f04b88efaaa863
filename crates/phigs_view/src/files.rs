//! Reading and writing files, for the other crates of bevy_phigs. It is not a stable API.

mod checksum;
mod writing;

pub use self::{
    checksum::{BLANK_CHECKSUM, fill_in_checksum, has_valid_checksum},
    writing::{FolderLock, Staged, check_folder, check_writable, read_ordinary, write},
};
