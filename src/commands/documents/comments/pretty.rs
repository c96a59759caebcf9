//! Comments for people: each quoted passage, and below it the thread.

use super::anchors::Passages;
use crate::calendar::civil_time;
use crate::document::Passage;
use crate::lark::documents::threads::{Comment, Reply};
use crate::output::{Colour, Text};

pub fn comments(text: &mut Text, comments: &[Comment], passages: Option<&Passages>, next: Option<&str>) {
    for (index, comment) in comments.iter().enumerate() {
        if index > 0 {
            text.line("");
        }
        text.marked(
            Colour::Yellow,
            &format!("comment {}", comment.id),
            &format!("({})", standing(comment, passages)),
        );
        for line in comment.quote.lines() {
            text.coloured_line(Colour::Cyan, &format!("> {line}"));
        }
        let passage = passages.and_then(|passages| passages.get(&comment.id));
        for line in passage.iter().filter(|now| now.text != comment.quote).flat_map(|now| now.text.lines()) {
            text.coloured_line(Colour::Cyan, &format!("now> {line}"));
        }
        thread(text, &comment.replies);
        if comment.has_more_replies {
            text.line(&format!("  more replies: drive +list-replies --comment-id {}", comment.id));
        }
    }
    ending(text, "comments", comments.is_empty(), next);
}

pub fn replies(text: &mut Text, replies: &[Reply], next: Option<&str>) {
    thread(text, replies);
    ending(text, "replies", replies.is_empty(), next);
}

fn standing(comment: &Comment, passages: Option<&Passages>) -> String {
    let state = if comment.is_solved { "resolved" } else { "open" };
    match comment.block_ids.as_slice() {
        _ if comment.is_whole => format!("{state}, on the whole document"),
        _ if comment.is_detached => format!("{state}, its text is gone"),
        [] => match passages.map(|passages| passages.get(&comment.id)) {
            Some(Some(Passage { line, heading: Some(heading), .. })) => {
                format!("{state}, on line {line} under {heading}")
            }
            Some(Some(Passage { line, .. })) => format!("{state}, on line {line}"),
            Some(None) => format!("{state}, its text is gone"),
            None => state.to_owned(),
        },
        blocks => format!("{state}, on block {}", blocks.join(", ")),
    }
}

/// The words are indented further than who said them, so that a reply cannot pass for another's.
fn thread(text: &mut Text, replies: &[Reply]) {
    for reply in replies {
        let time = reply.created.map(|time| format!(" at {}", civil_time(time.seconds())));
        text.line(&format!("  {}{}", reply.author, time.unwrap_or_default()));
        reply.text.lines().for_each(|line| text.line(&format!("    {line}")));
    }
}

fn ending(text: &mut Text, what: &str, is_empty: bool, next: Option<&str>) {
    match next {
        Some(cursor) => text.line(&format!("more {what}: run again with --page-token {cursor}")),
        None if is_empty => text.line(&format!("no {what}")),
        None => {}
    }
}
