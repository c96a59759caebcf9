//! What a change through blocks reports, before it is written and after. An edit and an undo share this.

use serde::Serialize;

use super::flags::Route;
use crate::cli::table::documents::text::ALLOW_LOSS;
use crate::commands::Context;
use crate::document::{self, Loss, diff};
use crate::error::Result;
use crate::lark::blocks::Revision;
use crate::lark::{Client, Token};
use crate::output::{Colour, Report, Text};
use crate::page::{Counts, Plan, Snapshot, WantedDocument, Written};

/// With the fields of v1's reply, so that a script written for that goes on working.
#[derive(Serialize)]
pub struct Changed {
    pub success: bool,
    doc_id: Token,
    mode: &'static str,
    route: Route,
    message: String,
    changed: bool,
    blocks: Counts,
    pub revision_before: Revision,
    revision_id: Revision,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    destroyed: Vec<Loss>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub not_restored: Vec<Loss>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replace_count: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub board_tokens: Option<[Token; 0]>,
}

impl Changed {
    pub fn of(mode: &'static str, written: Written) -> Changed {
        Changed {
            success: true,
            doc_id: written.snapshot.document,
            mode,
            route: Route::Blocks,
            message: summary(written.counts),
            changed: !written.counts.is_zero(),
            blocks: written.counts,
            revision_before: written.revision_before,
            revision_id: written.snapshot.revision,
            destroyed: written.destroyed,
            not_restored: Vec::new(),
            replace_count: None,
            board_tokens: None,
        }
    }

    pub fn report(self) -> Result<Report> {
        Ok(Report::new(&self)?.with_pretty(move |text| {
            text.marked(Colour::Green, if self.changed { "updated:" } else { "unchanged:" }, &self.message);
            print_losses(text, "destroyed:", &self.destroyed);
            print_losses(text, "not restored:", &self.not_restored);
        }))
    }
}

/// Just what writing a target would do.
pub struct Foreseen {
    pub note: String,
    pub diff: String,
    pub would_destroy: Vec<Loss>,
}

impl Foreseen {
    pub fn of(
        context: &Context,
        client: &Client,
        now: &Snapshot,
        target: &WantedDocument,
    ) -> Result<Foreseen> {
        let [before, after] = [&now.tree, &target.tree].map(|tree| document::render(&tree.blocks));
        let plan = Plan::new(now, target)?;
        let would_destroy = plan.losses(client)?;
        let summary = summary(plan.counts());
        let note = if plan.is_empty() {
            format!("Nothing would be written, since {summary}.")
        } else if !context.args.switch(&ALLOW_LOSS) && would_destroy.iter().any(Loss::is_grave) {
            format!("This would be written only with {ALLOW_LOSS}: {summary}.")
        } else {
            format!("This would be written: {summary}.")
        };
        Ok(Foreseen { note, diff: diff::unified(&before, &after, ["now", "afterwards"]), would_destroy })
    }
}

pub fn print_losses(text: &mut Text, mark: &str, losses: &[Loss]) {
    for loss in losses {
        text.marked(Colour::Red, mark, &loss.to_string());
    }
}

pub fn print_diff(text: &mut Text, diff: &str) {
    for line in diff.lines() {
        match line.chars().next() {
            Some('+') => text.coloured_line(Colour::Green, line),
            Some('-') => text.coloured_line(Colour::Red, line),
            Some('@') => text.coloured_line(Colour::Cyan, line),
            _ => text.line(line),
        }
    }
}

/// As in "2 blocks added, 1 changed".
fn summary(Counts { added, changed, removed }: Counts) -> String {
    let counts = [(added, "added"), (changed, "changed"), (removed, "removed")];
    let mut done = counts.into_iter().filter(|&(count, _)| count > 0);
    let Some((count, verb)) = done.next() else { return "the document already says this".to_owned() };
    let first = format!("{count} {} {verb}", if count == 1 { "block" } else { "blocks" });
    done.fold(first, |line, (count, verb)| format!("{line}, {count} {verb}"))
}
