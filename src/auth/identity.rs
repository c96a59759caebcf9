//! Whether a run acts as the user or as the bot.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use crate::error::{Error, ErrorKind, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Identity {
    User,
    Bot,
}

/// The value of `--as`, and of `defaultAs`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Choice {
    User,
    Bot,
    #[serde(alias = "")]
    Auto,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum StrictMode {
    User,
    Bot,
    #[serde(alias = "")]
    Off,
}

/// What the configuration says about identity.
#[derive(Clone, Copy)]
pub struct Policy {
    pub default_as: Choice,
    pub strict_mode: StrictMode,
}

impl Policy {
    /// `has_user` stays true once a login has lapsed: the bot would own the files that it made in their place.
    pub fn choose(self, asked: Option<Choice>, has_user: bool) -> Result<Identity> {
        let asked = match asked {
            None if self.strict_mode == StrictMode::Off => self.default_as,
            _ => asked.unwrap_or(Choice::Auto),
        };
        let identity = match (asked, self.only()) {
            (Choice::User, _) => Identity::User,
            (Choice::Bot, _) => Identity::Bot,
            (Choice::Auto, Some(only)) => only,
            (Choice::Auto, None) if has_user => Identity::User,
            (Choice::Auto, None) => Identity::Bot,
        };
        self.allow(identity).map(|()| identity)
    }

    pub fn allow(self, identity: Identity) -> Result<()> {
        let Some(only) = self.only().filter(|only| *only != identity) else { return Ok(()) };
        Err(Error::new(
            ErrorKind::StrictMode,
            format!("strict mode is \"{only}\", so the {identity} identity is barred"),
        )
        .with_hint(
            "it is set by strictMode in config.json, by LARKSUITE_CLI_STRICT_MODE, or by giving a token for \
                 one identity alone; the value off lifts it",
        ))
    }

    fn only(self) -> Option<Identity> {
        match self.strict_mode {
            StrictMode::User => Some(Identity::User),
            StrictMode::Bot => Some(Identity::Bot),
            StrictMode::Off => None,
        }
    }
}

impl Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Identity::User => "user",
            Identity::Bot => "bot",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flag_comes_first_then_strict_mode_then_the_default_then_the_login() {
        let (user, bot, barred) = (Some(Identity::User), Some(Identity::Bot), None);
        for (asked, strict_mode, default_as, has_user, expected) in [
            (None, StrictMode::Off, Choice::Auto, false, bot),
            (None, StrictMode::Off, Choice::Auto, true, user),
            (None, StrictMode::Off, Choice::Bot, true, bot),
            (None, StrictMode::Off, Choice::User, false, user),
            (None, StrictMode::Bot, Choice::User, true, bot),
            (Some(Choice::Auto), StrictMode::Off, Choice::Bot, true, user),
            (Some(Choice::Auto), StrictMode::User, Choice::Bot, false, user),
            (Some(Choice::Bot), StrictMode::Off, Choice::User, true, bot),
            (Some(Choice::User), StrictMode::Bot, Choice::Auto, true, barred),
        ] {
            let chosen = Policy { default_as, strict_mode }.choose(asked, has_user).ok();
            assert_eq!(chosen, expected, "{asked:?} {strict_mode:?} {default_as:?} {has_user}");
        }
    }
}
