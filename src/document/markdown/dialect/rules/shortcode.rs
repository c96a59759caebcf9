//! Hugo's `{{< name >}}` and `{{% name %}}`, and the `{% name %}` of GitBook and Jekyll.

use super::{component, html};
use crate::document::markdown::dialect::element::Element;
use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Picture, Rule, is_escaped_anyway};
use crate::document::markdown::unpublished::UnpublishedPart;

pub const RULE: Rule = Rule { read, resembles: |_, rest| rest.starts_with("{%") || rest.starts_with("{{<") };

/// One that is a link's target, as in `[Fares]({{< ref "fares.md" >}})`.
pub const IN_LINK: Rule = Rule { read: in_link, resembles: is_escaped_anyway };

fn read(input: &Input) -> Option<Found> {
    let code = Element::shortcode(input)?;
    let bytes = code.bytes.clone();
    if code.is_closer {
        let stray =
            || Found { is_block: input.stands_alone(bytes.end), ..Found::phrase(bytes.clone(), Cue::Syntax) };
        return Some(component::closer(input, &code).unwrap_or_else(stray));
    }
    let closer = code.closer(input);
    let cue = match (code.name, closer) {
        ("comment", Some(closer)) => {
            return Some(Found::phrase(bytes.start..closer.end, Cue::Omit(UnpublishedPart::Comment)));
        }
        ("highlight" | "mermaid", Some(closer)) => {
            let info =
                if code.name == "mermaid" { code.name } else { code.arguments().next().unwrap_or_default() };
            let cue =
                Cue::Code { info: info.to_owned(), text: input.text[bytes.end..closer.start].to_owned() };
            return Some(Found::block(bytes.start..closer.end, cue));
        }
        ("embed", _) => {
            code.value(&["url"]).map(|url| Cue::Link { words: url.clone(), target: url, by_name: false })
        }
        ("figure", _) => html::picture(&code).map(Cue::Picture),
        ("file", _) => html::picture(&code).map(|file| Cue::Picture(attachment(file))),
        _ => None,
    };
    match cue {
        Some(cue) => Some(Found::block(bytes, cue).also(Cue::Break)),
        None => Some(component::with_attributes(component::opener(input, &code)?, &code)),
    }
}

fn attachment(file: Picture) -> Picture {
    Picture {
        label: file.target.rsplit('/').next().unwrap_or_default().to_owned(),
        is_attachment: true,
        ..file
    }
}

fn in_link(input: &Input) -> Option<Found> {
    input.rest().strip_prefix("]({")?;
    let code = Element::shortcode(&Input { at: input.at + 2, ..*input })?;
    let target = match code.name {
        "ref" | "relref" => code.written(&["path"]).or(code.arguments().next())?,
        "link" => input.text[input.bytes_of(code.name).end..code.bytes.end].split_whitespace().next()?,
        _ => return None,
    };
    Some(Found::phrase(code.bytes, Cue::Markdown(target.replace(' ', "%20"))))
}
