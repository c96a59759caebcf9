//! The `SUMMARY.md` of mdBook and GitBook: headings, and nested lists of links.

use pulldown_cmark::{Event, Tag, TagEnd};

use super::Entry;
use crate::document::scan::code;

/// Headings take the depths 1 to 6, so that each holds the lists below it.
const BELOW_HEADINGS: usize = 7;

pub fn entries(text: &str) -> Vec<Entry> {
    let (mut entries, mut lists) = (Vec::<Entry>::new(), 0);
    let (mut line, mut counted) = (1, 0);
    // Whether words belong to the last entry's label.
    let mut is_in_label = false;
    code::parse(text, &mut |event, bytes| {
        if let Some(passed) = text.get(counted..bytes.start) {
            (line, counted) = (line + passed.matches('\n').count(), bytes.start);
        }
        let (link, depth) = match event {
            Event::Start(Tag::Heading { level, .. }) => (None, level as usize),
            Event::Start(Tag::Item) => (None, BELOW_HEADINGS + lists),
            Event::Start(Tag::Link { dest_url, .. }) => {
                entries.pop_if(|item| item.label.is_none() && item.link.is_none());
                (Some(dest_url.to_string()).filter(|link| !link.is_empty()), BELOW_HEADINGS + lists)
            }
            Event::Text(words) | Event::Code(words) if is_in_label => {
                return entries
                    .last_mut()
                    .into_iter()
                    .for_each(|it| it.label.get_or_insert_default().push_str(&words));
            }
            Event::Start(Tag::List(_)) => return lists += 1,
            Event::End(TagEnd::List(_)) => return lists -= 1,
            Event::End(TagEnd::Link | TagEnd::Heading(_) | TagEnd::Item) => return is_in_label = false,
            _ => return,
        };
        entries.push(Entry { label: None, link, depth, line });
        is_in_label = true;
    });
    for label in entries.iter_mut().filter_map(|entry| entry.label.as_mut()) {
        *label = label.trim().to_owned();
    }
    entries
}
