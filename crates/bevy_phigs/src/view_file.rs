//! `.view.ron` files: a view that was tuned by hand or in the inspector.
//!
//! In a game, give a camera a [`ViewFile`](crate::ViewFile). The functions here need no app.
//!
//! ```
//! let text = "(
//!     version: 1,
//!     kind: Perspective,
//!     vrp: (16, 0, 54),
//!     vpn: (1, 0, 1),
//!     vup: (0, 1, 0),
//!     prp: (0, 25, 28.28),
//!     window: (u_min: -20, u_max: 20, v_min: -5, v_max: 35),
//!     front: 1, // optional, like back and view_plane
//! )";
//! let view = bevy_phigs::view_file::parse(text.as_bytes())?;
//! assert_eq!(view.front(), Some(1.0));
//! # Ok::<(), bevy_phigs::view_file::ViewFileError>(())
//! ```

pub(crate) mod asset;

pub use phigs_view::view_file::{ViewFileError, load, parse, save, to_string, update};
