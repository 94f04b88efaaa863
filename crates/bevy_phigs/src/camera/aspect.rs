//! Matching a view's window to a viewport of another shape.

use bevy::prelude::*;
use phigs_view::{ViewError, ViewField, ViewKind, ViewSpec};

use super::screen::Screen;

/// What to do when the viewport's shape is not the window's. The window always keeps its centre.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Default, Debug, Clone, PartialEq)]
#[non_exhaustive]
#[type_path = "bevy_phigs::aspect"]
pub enum AspectPolicy {
    /// Shows the whole window, and more on two sides. In perspective the window is then a minimum
    /// field of view.
    #[default]
    WholeWindow,
    /// Shows the window's height, and whatever width fits.
    KeepHeight,
    /// Shows the window's width, and whatever height fits.
    KeepWidth,
    /// Shows exactly the window, distorted if need be.
    Stretch,
    /// Draws a world unit on the view plane as this many logical pixels, whatever the window's size.
    PixelsPerUnit(f32),
}

impl AspectPolicy {
    /// Matches the view's window to the screen. A view is returned unchanged while the screen's
    /// size is unknown.
    pub(crate) fn apply(
        self,
        view: ViewSpec,
        screen: Option<Screen>,
    ) -> Result<ViewSpec, ViewError> {
        let view = self.reshape(view, screen.map(|screen| screen.picture.size()))?;
        let height = view.window().size().y;
        let stepped = screen.filter(|_| {
            view.kind() == ViewKind::Parallel && view.window().size().min_element() > 0.0
        });
        let Some(screen @ Screen { picture, step: Some(step), .. }) = stepped else {
            return Ok(view);
        };
        let scale = screen.whole_scale(height).unwrap_or(1.0);
        Ok(view.with_size(picture.size() / (scale * step)))
    }

    fn reshape(self, view: ViewSpec, pixels: Option<Vec2>) -> Result<ViewSpec, ViewError> {
        // Resizing could turn an inverted window into a valid one.
        let size = view.window().size();
        let (Some(pixels), true) = (pixels, size.cmpgt(Vec2::ZERO).all()) else { return Ok(view) };
        let units_per_pixel = match self {
            Self::WholeWindow => (size / pixels).max_element(),
            Self::KeepHeight => size.y / pixels.y,
            Self::KeepWidth => size.x / pixels.x,
            Self::Stretch => return Ok(view),
            Self::PixelsPerUnit(count) if !count.is_finite() => {
                return Err(ViewError::NotFinite(ViewField::PixelsPerUnit));
            }
            Self::PixelsPerUnit(count) if count <= 0.0 => {
                return Err(ViewError::NotPositive(ViewField::PixelsPerUnit));
            }
            Self::PixelsPerUnit(count) => count.recip(),
        };
        Ok(view.with_size(pixels * units_per_pixel))
    }
}
