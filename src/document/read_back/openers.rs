//! The little that an edit must know of particular syntax: what the line that opens a block says about it.

use std::ops::Range;

use super::reword::Edit;
use super::spacing::Spacing;
use crate::document::markdown::target;
use crate::document::tree::{Block, BlockKind, language};

/// The few bytes that tell two kinds of one form apart, such as a task's cross. `None` if they are not found.
pub fn change_kind(spacing: Spacing, old: &Block, new: &Block) -> Option<Vec<Edit>> {
    let written = spacing.written(old);
    let opener = written.split(['\n', '\r']).next().unwrap_or_default();
    let find = |text: &str, part: &str| text.find(part).map(|at| at..at + part.len());
    let (bytes, text) = match (&old.kind, &new.kind) {
        _ if old.kind == new.kind => return Some(Vec::new()),
        (_, BlockKind::Numbered(_) | BlockKind::Code(None)) => return Some(Vec::new()),
        (_, BlockKind::Task { done }) => {
            let at = opener.find('[')? + 1;
            (at..at + 1, if *done { "x" } else { " " }.to_owned())
        }
        (&BlockKind::Heading(was), &BlockKind::Heading(level)) if opener.starts_with('#') => {
            (find(opener, &"#".repeat(was.into()))?, "#".repeat(level.into()))
        }
        (_, BlockKind::Callout(alert)) => {
            let start = opener.find("style=").map_or(0, |at| at + "style=".len());
            let start = start + opener[start..].find(char::is_alphabetic)?;
            let name = opener[start..].split(|it: char| !it.is_alphabetic()).next()?;
            let is_upper_case = name == name.to_uppercase();
            (
                start..start + name.len(),
                if is_upper_case { alert.name().to_uppercase() } else { alert.name().to_lowercase() },
            )
        }
        (_, &BlockKind::Code(Some(number))) if opener.starts_with(['`', '~']) => {
            let info = opener.trim_start_matches(['`', '~', ' ']);
            let start = opener.len() - info.len();
            (
                start..start + info.find([' ', ',', '{', ':']).unwrap_or(info.len()),
                language::name(number).to_owned(),
            )
        }
        _ => {
            let (was, is) = old.kind.media().zip(new.kind.media())?;
            if was.label.is_empty() && !is.label.is_empty() && !written.contains("[]") {
                return None;
            }
            if target::of(was) == target::of(is) {
                return Some(Vec::new());
            }
            let path = ["(", "\""]
                .iter()
                .find_map(|before| find(written, &format!("{before}{}", target::of(was))))?;
            (path.start + 1..path.end, target::of(is))
        }
    };
    Some(vec![Edit { bytes: shifted(bytes, old), text }])
}

/// For a title that the file does not spell, such as the "Example" of `!!! example`: the edit that gives it one.
pub fn add_title(spacing: Spacing, label: &Block, title: &str) -> Option<Edit> {
    let source = label.source.as_ref().filter(|source| source.is_label)?;
    let opener = spacing.written(label).split(['\n', '\r']).next()?.trim_end();
    if spacing.0.text.get(source.bytes.start..source.text.start)?.contains(char::is_alphanumeric) {
        return None;
    }
    let text = match opener.trim_start_matches(['>', ' ']) {
        bare if bare.starts_with("!!!") || bare.starts_with("???") => format!(" \"{title}\""),
        bare if bare.starts_with(":::") && !bare.contains(' ') => format!("[{title}]"),
        bare if bare.starts_with(":::") || bare.starts_with("[!") => format!(" {title}"),
        bare if bare.starts_with("<details") => format!("<summary>{title}</summary>"),
        _ => return None,
    };
    Some(Edit { bytes: shifted(opener.len()..opener.len(), label), text })
}

/// The bytes of a title in the line that opens a callout or a fence, with the quotes or brackets around it.
pub fn title_with_its_marks(spacing: Spacing, label: &Block) -> Option<Range<usize>> {
    let source = label.source.as_ref().filter(|source| source.is_label)?;
    let before = spacing.line_before(source.text.start);
    let is_enclosed = before.ends_with(['"', '\'', '[']);
    let name = if is_enclosed { &before[..before.len() - 1] } else { before };
    let name = name.strip_suffix("title=").unwrap_or(name).trim_end();
    let is_in_opener =
        label.children.is_empty() && before.contains(char::is_alphanumeric) && !name.contains('<');
    is_in_opener
        .then(|| source.text.start - before.len() + name.len()..source.text.end + usize::from(is_enclosed))
}

/// Whether a block is the title that stands in the first line of a fence.
pub fn is_title_of(label: &Block, fence: &Block) -> bool {
    fence.kind.is_fenced()
        && label.source.is_some()
        && !label.kind.is_fenced()
        && fence.bytes().contains(&label.bytes().start)
}

fn shifted(bytes: Range<usize>, block: &Block) -> Range<usize> {
    block.bytes().start + bytes.start..block.bytes().start + bytes.end
}
