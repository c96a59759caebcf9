//! From words to a command and its flags.

use std::ffi::OsString;

use lexopt::{Arg, Parser};

use super::table::account::SECRET_STDIN;
use super::table::{self, Id, common};
use super::{Args, Command, Flag, Takes, VERSION, help, suggest};
use crate::error::{Error, ErrorKind, Result};

pub enum Invocation {
    Run(Args),
    /// Help or the version.
    Show(String),
}

#[derive(Default)]
struct Line {
    /// The command's words so far.
    name: String,
    command: Option<&'static Command>,
    operands: Vec<String>,
    values: Vec<(&'static Flag, String)>,
    wants_help: bool,
}

pub fn parse(words: impl IntoIterator<Item = impl Into<OsString>>) -> Result<Invocation> {
    let mut parser = Parser::from_args(words);
    let mut line = Line::default();
    while let Some(arg) = parser.next().map_err(|cause| usage(cause.to_string()))? {
        let spelling = match arg {
            Arg::Long("help") | Arg::Short('h') => {
                line.wants_help = true;
                continue;
            }
            Arg::Long("version") | Arg::Short('V' | 'v') if line.name.is_empty() => {
                return Ok(Invocation::Show(format!("larkferry {VERSION}\n")));
            }
            Arg::Value(word) => {
                line.add_word(unicode(word)?)?;
                continue;
            }
            Arg::Long(long) => format!("--{long}"),
            Arg::Short(short) => format!("-{short}"),
        };
        let flag = line.find_flag(&spelling)?;
        let value = match flag.takes {
            Takes::Nothing => switch_value(flag, &mut parser)?,
            _ => line.value(flag, &mut parser)?,
        };
        line.values.push((flag, value));
    }
    line.finish()
}

/// What a line that cannot be parsed still tells: its command, and those of its flags that make sense.
pub fn salvage(words: &[OsString]) -> Option<Args> {
    let (mut parser, mut line) = (Parser::from_args(words), Line::default());
    while let Some(arg) = parser.next().transpose() {
        let spelling = match arg {
            Ok(Arg::Long(long)) => format!("--{long}"),
            Ok(Arg::Short(short)) => format!("-{short}"),
            Ok(Arg::Value(word)) => {
                // A word that is no command may be the value of an unknown flag.
                let _ = line.add_word(word.to_string_lossy().into_owned());
                continue;
            }
            Err(_) => continue,
        };
        let Ok(flag) = line.find_flag(&spelling) else { continue };
        let value = match flag.takes {
            Takes::Nothing => switch_value(flag, &mut parser).ok(),
            // Unlike `value`, this leaves a flag that follows for the next round.
            _ => parser.values().ok().and_then(|mut values| values.next()?.into_string().ok()),
        };
        line.values.extend(value.map(|value| (flag, value)));
    }
    Some(Args { command: line.command?, operands: line.operands, values: line.values })
}

/// The format that a line seems to ask for, although it cannot be parsed.
pub fn format_in(words: &[OsString]) -> Option<&str> {
    let words: Vec<_> = words.iter().filter_map(|word| word.to_str()).collect();
    let named =
        words.iter().enumerate().rev().find_map(|(place, word)| match word.strip_prefix("--format")? {
            "" => words.get(place + 1).copied(),
            attached => attached.strip_prefix('='),
        });
    let implies_json =
        |word: &&str| [common::JSON, common::JQ].iter().any(|flag| flag.is_spelled(name_in(word)));
    named.or(words.iter().any(implies_json).then_some("json"))
}

/// What would be the flag's name, if `word` were a flag.
fn name_in(word: &str) -> &str {
    word.split('=').next().unwrap_or_default()
}

impl Line {
    fn add_word(&mut self, word: String) -> Result<()> {
        if self.command.is_some() {
            self.operands.push(word);
        } else if self.name.is_empty() && word == "help" {
            self.wants_help = true;
        } else {
            let name = format!("{} {word}", self.name).trim_start().to_owned();
            self.command = table::commands().find(|command| command.name == name);
            if word.is_empty() || (self.command.is_none() && table::below(&name).next().is_none()) {
                return Err(usage(format!("unknown command {name:?}"))
                    .with_hint(suggest::for_command(&self.name, &word)));
            }
            self.name = name;
        }
        Ok(())
    }

    fn find_flag(&self, spelling: &str) -> Result<&'static Flag> {
        let known: Vec<_> = match self.command {
            Some(command) => command.flags().collect(),
            None => common::ALL.iter().collect(),
        };
        known.iter().copied().find(|flag| flag.is_spelled(spelling)).ok_or_else(|| {
            Error::invalid(spelling, format!("unknown flag: {spelling}"))
                .with_hint(suggest::for_flag(&self.name, spelling, &known))
        })
    }

    /// An unset variable leaves a flag without its value, and the next flag, which may be `--dry-run`, in its place.
    fn value(&self, flag: &Flag, parser: &mut Parser) -> Result<String> {
        if let Some(attached) = parser.optional_value() {
            return unicode(attached);
        }
        let missing = format!("flag needs an argument: {flag} {}", flag.takes.placeholder());
        let value = unicode(parser.value().map_err(|_| Error::invalid(flag, &missing))?)?;
        let name = name_in(&value);
        let mut commands =
            table::commands().filter(|command| self.command.is_none_or(|ours| ours.id == command.id));
        let is_flag = name.starts_with('-')
            && (matches!(name, "--help" | "-h")
                || commands.any(|command| command.flags().any(|known| known.is_spelled(name))));
        if is_flag {
            return Err(Error::invalid(flag, format!("{missing}, but is followed by the flag {name}"))
                .with_hint(format!("a variable may be unset; to pass that very text, write {flag}={name}")));
        }
        Ok(value)
    }

    fn finish(self) -> Result<Invocation> {
        let Some(command) = self.command else {
            // With flags but no command, a script has lost a word, and must not see success.
            return match self.wants_help || self.values.is_empty() {
                true => Ok(Invocation::Show(help::group(&self.name))),
                false => Err(usage("a command is missing").with_hint(suggest::see_help(&self.name))),
            };
        };
        if self.wants_help {
            return Ok(Invocation::Show(help::command(command)));
        }
        let args = Args { command, operands: self.operands, values: self.values };
        match incomplete(&args) {
            Some(message) => Err(usage(message).with_hint(format!("usage: {}", command.usage()))),
            None => Ok(Invocation::Run(args)),
        }
    }
}

fn incomplete(args: &Args) -> Option<String> {
    let command = args.command;
    if let Some(extra) = args.operands.get(command.operands.len()) {
        return Some(match extra.as_str() {
            "true" | "false" => format!("unexpected positional argument {extra:?}: write --flag={extra}"),
            _ if command.id == Id::Account(table::account::Id::ConfigInit) => {
                misplaced_secret("unexpected positional argument")
            }
            _ => format!("unexpected positional argument {extra:?}"),
        });
    }
    if let Some(missing) = command.operands.get(args.operands.len()).filter(|operand| !operand.is_optional) {
        return Some(format!("{} is missing", missing.name));
    }
    let unset = command.required.iter().filter(|flag| args.text(flag).is_none());
    let mut unset: Vec<_> = unset.map(|flag| format!("{:?}", flag.long)).collect();
    unset.sort();
    (!unset.is_empty()).then(|| format!("required flag(s) {} not set", unset.join(", ")))
}

fn switch_value(flag: &Flag, parser: &mut Parser) -> Result<String> {
    match parser.optional_value().map(unicode).transpose()?.as_deref() {
        None | Some("true" | "True" | "TRUE" | "t" | "T" | "1") => Ok("true".to_owned()),
        Some("false" | "False" | "FALSE" | "f" | "F" | "0") => Ok("false".to_owned()),
        Some(_) if flag.long == SECRET_STDIN.long => {
            Err(Error::invalid(flag, misplaced_secret("invalid value")))
        }
        Some(other) => {
            Err(Error::invalid(flag, format!("invalid value {other:?} for {flag}, allowed: true, false")))
        }
    }
}

/// Leaves out what was typed, since errors end up in logs.
fn misplaced_secret(problem: &str) -> String {
    format!("{problem}: {SECRET_STDIN} takes no value, and reads the secret from stdin")
}

fn unicode(word: OsString) -> Result<String> {
    word.into_string().map_err(|word| usage(format!("the argument {word:?} is not UTF-8")))
}

fn usage(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidArgument, message)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::table::mirror::{EXCLUDE, LOCAL_DIR, QUICK};

    fn run(line: &str) -> Result<Args> {
        match parse(line.split(' '))? {
            Invocation::Run(args) => Ok(args),
            Invocation::Show(text) => panic!("{line} shows {text}"),
        }
    }

    fn refusal(line: &str) -> String {
        run(line).err().unwrap().message.clone()
    }

    #[test]
    fn flags_come_in_any_order_and_the_last_repeat_wins() {
        let line = "--profile p drive +status --quick --local-dir a --exclude=x --folder-token=t \
                    --local-dir=b --exclude -y --quick=false";
        let args = run(line).unwrap();
        assert_eq!(args.text(&common::PROFILE), Some("p"));
        assert_eq!(args.text(&LOCAL_DIR), Some("b"));
        assert_eq!(args.all(&EXCLUDE), ["x", "-y"]);
        assert!(!args.switch(&QUICK));
    }

    #[test]
    fn mistakes_are_named() {
        assert_eq!(refusal("drive +status --folder-token t"), r#"required flag(s) "local-dir" not set"#);
        assert_eq!(refusal("drive +status --yes"), "unknown flag: --yes");
        assert_eq!(refusal("drive --quiet"), "a command is missing");
        assert_eq!(refusal("drive +pul"), r#"unknown command "drive +pul""#);
        assert!(refusal("drive +status --quick false").contains("--flag=false"));
        assert!(refusal("drive +status --local-dir").contains("needs an argument"));
    }
}
