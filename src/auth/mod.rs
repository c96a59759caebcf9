//! Configuration, identity and tokens.

mod account;
pub mod advice;
mod app;
pub mod config;
mod hosts;
mod identity;
mod lease;
mod login;
pub mod oauth;
pub mod scopes;
mod secret;
mod store;
mod tenant;

pub use account::Account;
pub use app::{App, Origin};
pub use config::User;
pub use hosts::{Brand, Hosts};
pub use identity::{Choice, Identity};
pub use lease::now;
pub use login::Login;
pub use scopes::Scope;
pub use secret::{Secret, WORD_RULE, is_word};

/// `text` as one word of a command that a hint offers for pasting.
pub fn shell_word(text: &str) -> String {
    if text.chars().all(|c| c.is_alphanumeric() || "-_./".contains(c)) {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
