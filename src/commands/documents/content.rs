//! The text that a write is given, and the slips that would make it spoil a document.

use serde_json::Value;

use crate::cli::table::documents::text::{CONTENT, DOC_FORMAT};
use crate::cli::{Args, Flag};
use crate::commands::Context;
use crate::commands::shared::keeping::text_to_send;
use crate::document::scan::checks::{has_spelled_line_break, is_plainly_markdown, without_fragment};
use crate::error::{Error, Result};
use crate::input::text;
use crate::lark::documents::v2::Format;

/// The text of `--markdown` or `--content`, without the wrapper that a fetched section comes in.
pub fn read(context: &Context, flag: &Flag) -> Result<String> {
    refuse_file_name(context, flag)?;
    refuse_spelled_line_break(context.args, flag)?;
    let whole = text::argument(context.env, flag, text_to_send(context, flag)?)?;
    if is_fetch_report(&whole) {
        return Err(Error::invalid(
            flag,
            format!("{flag} is the JSON report of docs +fetch, not a document's text"),
        )
        .with_hint("fetch with --format pretty, which prints the text alone"));
    }
    let content = without_fragment(&whole);
    if content.len() < whole.len() && content.contains("<excerpt ") {
        let message = format!("{flag} holds an <excerpt>, which is only a part of a table or a list");
        return Err(Error::invalid(flag, message).with_hint(
            "writing it back would lose the rest; fetch the whole block, with --scope range and the excerpt's \
             top-block-id as --start-block-id and --end-block-id",
        ));
    }
    Ok(content.to_string())
}

fn is_fetch_report(text: &str) -> bool {
    let is_one = |report: Value| {
        let data = &report["data"];
        report["ok"] == true && (data["document"]["content"].is_string() || data["markdown"].is_string())
    };
    text.starts_with('{') && serde_json::from_str(text).is_ok_and(is_one)
}

/// A forgotten `@` would write the name of a file in place of its text.
pub fn refuse_file_name(context: &Context, flag: &Flag) -> Result<()> {
    let typed = context.args.text(flag).unwrap_or_default().trim();
    if typed.contains(['.', '/']) && !typed.starts_with('@') && context.env.cwd().join(typed).is_file() {
        return Err(Error::invalid(
            flag,
            format!("{flag} {typed} would be written as those words, but names a file"),
        )
        .with_hint(format!(
            "write {flag} @{typed} to send what the file holds; to send the name itself, pipe it to {flag} -"
        )));
    }
    Ok(())
}

pub fn refuse_spelled_line_break(args: &Args, flag: &Flag) -> Result<()> {
    let typed = args.text(flag).unwrap_or_default();
    let is_xml_code = typed.starts_with('<') && typed.contains("<code");
    if text::source_of(typed).is_none() && !is_xml_code && has_spelled_line_break(typed) {
        let message = format!(r"{flag} holds \n, which is a backslash and an n here, and not a line break");
        return Err(Error::invalid(flag, message).with_hint(format!(
            "for line breaks, use {flag} @FILE or {flag} $'one\\ntwo'; for a real backslash, write \\\\n in \
             Markdown, or pipe the text to {flag} -, which takes it as it is"
        )));
    }
    Ok(())
}

/// The format of `--content` that is whole blocks. Markdown that is sent as XML is reported to leave the
/// document empty, so it must be declared.
pub fn format_of(args: &Args, content: &str) -> Result<Format> {
    if let Some(format) = args.choice(&DOC_FORMAT)? {
        return Ok(format);
    }
    let typed = args.text(&CONTENT).unwrap_or_default().to_ascii_lowercase();
    let is_markdown_file = typed.starts_with('@') && (typed.ends_with(".md") || typed.ends_with(".markdown"));
    if is_markdown_file || is_plainly_markdown(content) {
        let message =
            format!("{CONTENT} looks like Markdown, but without {DOC_FORMAT} it would be sent as XML");
        return Err(Error::invalid(DOC_FORMAT, message)
            .with_hint(format!("add {DOC_FORMAT} markdown, or {DOC_FORMAT} xml if that is what it is")));
    }
    Ok(Format::Xml)
}

pub fn escape_xml(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
