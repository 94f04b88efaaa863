//! The macro that gives like settings like methods on every component.

/// Gives each setting of a rig a builder, which has the documentation, a setter and a getter.
macro_rules! settings {
    ($($(#[$doc:meta])* $with:ident, $set:ident, $get:ident => $field:ident: $type:ty;)*) => {$(
        $(#[$doc])*
        pub const fn $with(mut self, $field: $type) -> Self {
            self.$field = $field;
            self
        }

        #[doc = concat!("Changes what [`", stringify!($with), "`](Self::", stringify!($with), ") sets.")]
        pub const fn $set(&mut self, $field: $type) {
            self.$field = $field;
        }

        #[doc = concat!("What [`", stringify!($with), "`](Self::", stringify!($with), ") sets.")]
        #[must_use]
        pub const fn $get(&self) -> $type {
            self.$field
        }
    )*};
}

pub(crate) use settings;
