//! How input that is refused explains itself.

/// `Display` gives the cause.
pub trait Refusal: std::fmt::Display {
    /// The flag at fault, with its dashes.
    fn flag(&self) -> &'static str;

    /// The way out.
    fn hint(&self) -> String;
}
