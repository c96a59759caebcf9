//! Obsidian: `[[Page#Heading|text]]` and `![[image.png|300]]`, which name a file anywhere in the tree.

use super::callout::is_among;
use super::image_size::size;
use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Picture, Rule, is_escaped_anyway};
use crate::document::markdown::unpublished::UnpublishedPart;

pub const RULE: Rule = Rule { read, resembles: is_escaped_anyway };

const IMAGES: &str = "avif bmp gif jpeg jpg png svg tif tiff webp";
const ATTACHMENTS: &str = "3gp flac m4a mkv mov mp3 mp4 ogg ogv pdf wav webm";

fn read(input: &Input) -> Option<Found> {
    let line = input.line();
    let inside = line.strip_prefix('!').unwrap_or(line).strip_prefix("[[")?;
    let (inside, rest) = inside.split_at(inside.find(['[', ']'])?);
    // `[[1]](url)` is a link whose text has brackets, and `[[ -f a ]]` is shell.
    let after = rest.strip_prefix("]]").filter(|after| !after.starts_with('('))?;
    if inside.is_empty()
        || inside.starts_with([' ', '|', ':'])
        || inside.contains('`') && !inside.contains('|')
    {
        return None;
    }
    let mut parts = inside.split('|').map(|part| part.trim_end_matches('\\').trim());
    let (target, options) = (parts.next().filter(|target| !target.is_empty())?, parts.collect::<Vec<_>>());
    let name = target.split('#').next().unwrap_or_default();
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    let is_attachment = is_among(extension, ATTACHMENTS);
    let is_picture = line.starts_with('!') && (is_attachment || is_among(extension, IMAGES));
    let bytes = input.at..input.bytes_of(after).start;
    // A document has no images within a line, so an icon would cut its sentence in two.
    let cue = if is_picture && target.ends_with("#icon") && !input.stands_alone(bytes.end) {
        Cue::Omit(UnpublishedPart::Ornament)
    } else if is_picture {
        let (width, height) = options.iter().find_map(|option| size(option)).unzip();
        let caption = options.iter().find(|option| size(option).is_none()).copied();
        let label = caption.unwrap_or(if is_attachment { name } else { "" }).to_owned();
        let (target, height) = (name.to_owned(), height.flatten());
        Cue::Picture(Picture { target, label, width, height, by_name: true, is_attachment })
    } else {
        let given = Some(options.join("|").replace('`', "")).filter(|given| !given.is_empty());
        Cue::Link {
            words: given.unwrap_or_else(|| words_for(target)),
            target: target.to_owned(),
            by_name: true,
        }
    };
    Some(Found::phrase(bytes, cue))
}

fn words_for(target: &str) -> String {
    let words = target.split('#').filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" > ");
    if words.is_empty() { target.to_owned() } else { words }
}

/// `None` if the words cannot stand between the brackets.
pub fn write_link(target: &str, words: &str, in_cell: bool) -> Option<String> {
    if words == words_for(target) {
        return Some(format!("[[{target}]]"));
    }
    let fits = words.trim() == words && !words.contains(['[', ']', '|', '`', '\\', '\n']);
    fits.then(|| format!("[[{target}{}{words}]]", pipe(in_cell)))
}

pub fn write_embed(
    name: &str,
    label: &str,
    width: Option<u32>,
    height: Option<u32>,
    in_cell: bool,
) -> String {
    let mut embed = format!("![[{name}");
    if !label.is_empty() && label != name {
        embed.extend([pipe(in_cell), &label.replace(['[', ']', '|', '\n'], " ")]);
    }
    if let Some(width) = width {
        embed.extend([
            pipe(in_cell),
            &width.to_string(),
            &height.map(|height| format!("x{height}")).unwrap_or_default(),
        ]);
    }
    embed + "]]"
}

fn pipe(in_cell: bool) -> &'static str {
    if in_cell { "\\|" } else { "|" }
}
