//! Enums that users choose by name.

/// Gives an enum `name`, `Display` and `FromStr` from one list.
#[doc(hidden)]
#[macro_export]
macro_rules! named {
    ($type:ty, $what:literal, $($variant:ident = $name:literal),+) => {
        impl $type {
            /// The name that `Display` writes and `FromStr` reads.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                match text.to_ascii_lowercase().as_str() {
                    $($name => Ok(Self::$variant),)+
                    _ => Err($crate::Error::Parameter {
                        name: $what,
                        requirement: format!("must be one of {}, not {text:?}", [$($name),+].join(", ")),
                    }),
                }
            }
        }
    };
}
