//! The macro that gives like settings like methods on every component.

/// Gives each setting of a component a builder, which has the documentation, a setter and a getter.
///
/// With `optional:` first, each field is an `Option`. Its builder takes the value itself.
macro_rules! settings {
    (optional: $($(#[$doc:meta])* $with:ident, $set:ident, $get:ident => $field:ident: $type:ty;)*) => {$(
        $(#[$doc])*
        pub const fn $with(mut self, $get: $type) -> Self {
            self.$field = Some($get);
            self
        }

        #[doc = concat!("Changes or removes the value that [`", stringify!($with), "`](Self::", stringify!($with), ") describes.")]
        pub const fn $set(&mut self, $get: Option<$type>) {
            self.$field = $get;
        }

        #[doc = concat!("Returns the value that [`", stringify!($with), "`](Self::", stringify!($with), ") describes, if it has one.")]
        #[must_use]
        pub const fn $get(&self) -> Option<$type> {
            self.$field
        }
    )*};
    ($($(#[$doc:meta])* $with:ident, $set:ident, $get:ident => $field:ident: $type:ty;)*) => {$(
        $(#[$doc])*
        pub const fn $with(mut self, $field: $type) -> Self {
            self.$field = $field;
            self
        }

        #[doc = concat!("Changes the value that [`", stringify!($with), "`](Self::", stringify!($with), ") describes.")]
        pub const fn $set(&mut self, $field: $type) {
            self.$field = $field;
        }

        #[doc = concat!("Returns the value that [`", stringify!($with), "`](Self::", stringify!($with), ") describes.")]
        #[must_use]
        pub const fn $get(&self) -> $type {
            self.$field
        }
    )*};
}

pub(crate) use settings;
