//! `[TOC]` or `[[toc]]` on a line of its own. A document has its outline beside it.

use super::callout::is_among;
use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Rule, is_escaped_anyway};
use crate::document::markdown::unpublished::UnpublishedPart;

pub const RULE: Rule = Rule { read, resembles: is_escaped_anyway };

fn read(input: &Input) -> Option<Found> {
    let is_contents = is_among(input.line().trim_end(), "[toc] [[toc]] [[_toc_]] {:toc}");
    is_contents.then(|| Found::block(input.at..input.line_end, Cue::Omit(UnpublishedPart::Ornament)))
}
