//! The manual page, generated from the table.

use super::table::{self, common};
use super::{Command, Flag, VERSION};

const ENVIRONMENT: &[(&str, &str)] = &[
    (
        "LARKSUITE_CLI_APP_ID, LARKSUITE_CLI_APP_SECRET",
        "The app to act as, in place of the configuration file. These two are enough.",
    ),
    (
        "LARKSUITE_CLI_USER_ACCESS_TOKEN, LARKSUITE_CLI_TENANT_ACCESS_TOKEN",
        "A token to send as it is. Needs the app id.",
    ),
    ("LARKSUITE_CLI_BRAND", "lark or feishu (the default), for credentials from the environment."),
    ("LARKSUITE_CLI_PROFILE", "The profile to use when --profile is absent."),
    ("LARKFERRY_CONFIG_DIR", "Where the configuration and logins are kept, by default ~/.config/larkferry."),
    (
        "LARKFERRY_STATE_DIR",
        "Where hashes and the last agreed state are remembered, by default ~/.local/state/larkferry.",
    ),
    (
        "LARKFERRY_TRASH_DIR",
        "Where replaced local edits are kept, by default ~/.local/share/larkferry/trash.",
    ),
    (
        "LARKFERRY_ALLOW_PATHS",
        "Directories, separated by colons, that path flags may point into. Without it, a path must stay \
         inside the working directory.",
    ),
    ("LARKFERRY_FORMAT", "The format to print in when --format, --json and --jq are absent."),
    ("LARKFERRY_BASE_URL", "An address to use for all of the service's hosts. Plain http only on loopback."),
    ("LARKFERRY_RATE_SCALE", "Multiplies every rate limit and divides every wait (default 1)."),
    ("HTTPS_PROXY, NO_PROXY", "The proxy, and the hosts to reach without it."),
    ("SSL_CERT_FILE", "The roots to trust, in place of the system's or the built-in ones."),
    ("TMPDIR", "Where --file - keeps stdin until it is sent, by default /var/tmp."),
    ("NO_COLOR", "Turns off colour in --format pretty."),
];

const EXIT_STATUS: &[(&str, &str)] = &[
    ("0", "It all happened."),
    ("1", "The service refused, or some items failed. The report says which."),
    ("2", "A flag, path or name is wrong, or ambiguous."),
    ("3", "The configuration, a token, a scope or a permission is missing."),
    ("4", "The network failed."),
    ("5", "A local file, or a reply, could not be read or written."),
    ("6", "The tenant's security policy refused."),
    ("10", "A deletion or a sharing needs --yes, or a large deletion needs --max-delete."),
    ("75", "Try again later: another run holds the lock, or the budget of calls is spent."),
    ("130, 143", "Stopped by SIGINT or SIGTERM, with progress kept."),
];

pub fn page() -> String {
    let terms = |terms: &[(&str, &str)]| terms.iter().map(|(term, meaning)| entry(term, meaning)).collect();
    let streams = "The report goes to standard output as JSON. Warnings, and last of all any error, go to \
                   standard error.";
    let sections: [(&str, String); 7] = [
        ("NAME", format!("larkferry \\- {}\n", escape(env!("CARGO_PKG_DESCRIPTION")))),
        ("SYNOPSIS", paragraph("larkferry [-C DIR] COMMAND [flags]")),
        ("DESCRIPTION", paragraph(table::ABOUT) + &paragraph(streams)),
        ("FLAGS FOR EVERY COMMAND", common::ALL.iter().map(flag).collect()),
        ("COMMANDS", table::commands().map(command).collect()),
        ("ENVIRONMENT", terms(ENVIRONMENT)),
        ("EXIT STATUS", terms(EXIT_STATUS)),
    ];
    // Neither hyphenated nor justified, since a flag broken across lines cannot be searched for or copied.
    let head = format!(".TH LARKFERRY 1 \"\" \"larkferry {VERSION}\"\n.nh\n.ad l\n");
    sections.iter().fold(head, |page, (title, body)| format!("{page}.SH {title}\n{body}"))
}

fn command(command: &Command) -> String {
    let mut text = format!(".SS {}\n", escape(&command.usage()));
    text.extend([command.summary].into_iter().chain(command.about.split_terminator("\n\n")).map(paragraph));
    text += &format!(".IP\n{}\n", escape(&format!("$ {}", command.example)));
    text.extend(command.own_flags().map(flag));
    text
}

fn flag(flag: &Flag) -> String {
    entry(&flag.form(), flag.help)
}

fn entry(term: &str, meaning: &str) -> String {
    format!(".TP\n\\fB{}\\fR\n{}\n", escape(term), escape(meaning))
}

fn paragraph(text: &str) -> String {
    format!(".PP\n{}\n", escape(text))
}

/// One line of text. roff would take a leading dot for a request, and turn ASCII marks into typographic ones.
fn escape(text: &str) -> String {
    let mut line = String::from(if text.starts_with('.') { r"\&" } else { "" });
    for c in text.chars() {
        match c {
            '\\' => line += r"\e",
            '-' => line += r"\-",
            '\'' => line += r"\(aq",
            '"' => line += r"\(dq",
            '`' => line += r"\(ga",
            '~' => line += r"\(ti",
            '^' => line += r"\(ha",
            '\n' => line.push(' '),
            _ if c.is_ascii() => line.push(c),
            _ => line += &format!(r"\[u{:04X}]", u32::from(c)),
        }
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_be_taken_for_roff() {
        assert_eq!(escape(".larkignore\n--jq '\\n' 文"), r"\&.larkignore \-\-jq \(aq\en\(aq \[u6587]");
    }
}
