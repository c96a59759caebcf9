//! The markers that a merge in git leaves where it could not decide.

use crate::document::MarkdownFile;

/// The line on which each conflict starts. In code they are taken for an example.
pub fn conflicts(file: &MarkdownFile) -> Vec<usize> {
    if !file.text.contains("<<<<<<< ") {
        return Vec::new();
    }
    let code = file.document.walk().filter(|block| block.kind.is_fenced());
    let mut code = code.filter_map(|block| Some(&block.source.as_ref()?.bytes)).peekable();
    let (mut lines, mut at) = (Vec::new(), 0);
    for (index, line) in file.text.split_inclusive('\n').enumerate() {
        while code.next_if(|bytes| bytes.end <= at).is_some() {}
        let is_in_code = code.peek().is_some_and(|bytes| bytes.contains(&at));
        if !is_in_code && line.trim_start_matches('\u{FEFF}').starts_with("<<<<<<< ") {
            lines.push(index + 1);
        }
        at += line.len();
    }
    lines
}
