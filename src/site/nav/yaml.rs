//! YAML as nodes. Tags are passed over, and an alias is not followed.

use saphyr_parser::{Event, Parser};

use super::data::{MAX_DEPTH, Node, Unreadable, too_deep};

pub fn read(text: &str) -> Result<Node, Unreadable> {
    // What each open list or mapping holds so far. A mapping's keys and values take turns.
    let (mut open, mut items) = (Vec::new(), Vec::new());
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|fault| (fault.marker().line(), fault.info().to_owned()))?;
        let line = span.start.line();
        match event {
            Event::Scalar(text, ..) => items.push(Node::Text { text: text.into_owned(), line }),
            Event::Alias(_) => items.push(Node::List(Vec::new())),
            Event::SequenceStart(..) | Event::MappingStart(..) if open.len() == MAX_DEPTH => {
                return Err(too_deep(line));
            }
            Event::SequenceStart(..) | Event::MappingStart(..) => open.push(std::mem::take(&mut items)),
            Event::SequenceEnd | Event::MappingEnd => {
                let inner = std::mem::replace(&mut items, open.pop().unwrap_or_default());
                items.push(if event == Event::MappingEnd { mapping(inner) } else { Node::List(inner) });
            }
            _ => {}
        }
    }
    Ok(items.into_iter().next().unwrap_or(Node::List(Vec::new())))
}

fn mapping(items: Vec<Node>) -> Node {
    let (mut items, mut fields) = (items.into_iter(), Vec::new());
    while let (Some(key), Some(value)) = (items.next(), items.next()) {
        if let Node::Text { text, .. } = key {
            fields.push((text, value));
        }
    }
    Node::Map(fields)
}
