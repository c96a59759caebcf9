//! What a text holds besides text: whiteboards and images.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Tag, TagEnd};

use super::{code, tag};
use crate::document::markdown::events::clean;
use crate::document::markdown::html::decode;
use crate::document::tree::percent_decode;
use crate::sort;

/// An image that names a file on this machine.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct LocalImage {
    /// The bytes of the whole image or tag.
    pub range: Range<usize>,
    pub path: String,
    pub alt: String,
    pub width: Option<u32>,
    pub height: Option<u32>,
    pub align: Option<String>,
}

/// Whether writing this Markdown makes the service create whiteboards.
pub fn creates_whiteboards(markdown: &str) -> bool {
    let markdown = markdown.to_ascii_lowercase();
    let mut has_diagram = false;
    code::parse(&markdown, &mut |event, bytes| {
        if let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) = event {
            let is_diagram = info.starts_with("mermaid") || info.starts_with("plantuml");
            has_diagram |= is_diagram && markdown[bytes].starts_with('`');
        }
    });
    has_diagram
        || tag::find(&code::blanked(&markdown), "<whiteboard").any(|tag| tag.value("type") == Some("blank"))
}

/// In order. In Markdown, code does not count, and an image that takes its path from a definition does.
pub fn local_images(content: &str, is_xml: bool) -> Vec<LocalImage> {
    if is_xml {
        return in_tags(content);
    }
    let (mut images, mut open) = (in_tags(&code::blanked(content)), Vec::new());
    code::parse(content, &mut |event, range| match (event, open.last_mut()) {
        (Event::Start(Tag::Image { dest_url, .. }), _) => {
            open.push(LocalImage { range, path: percent_decode(&clean(&dest_url)), ..LocalImage::default() });
        }
        (Event::End(TagEnd::Image), _) => {
            images.extend(open.pop().filter(|image| !image.path.is_empty() && !is_url(&image.path)));
        }
        (Event::Text(text) | Event::Code(text), Some(image)) => image.alt.push_str(&clean(&text)),
        _ => {}
    });
    sort::by_key(&mut images, |image| image.range.start);
    images.dedup_by(|inner, outer| inner.range.start < outer.range.end);
    images
}

/// A plain `src` is the token of an uploaded image.
fn in_tags(markup: &str) -> Vec<LocalImage> {
    let image = |tag: tag::Tag| {
        let is_path = |source: &&str| !is_url(source) && source.contains(['@', '.', '/', '\\']);
        let sources = ["src", "href"].into_iter().filter_map(|name| tag.value(name));
        let path = tag.value("path").into_iter().chain(sources.filter(is_path)).next()?;
        let end = tag.end() + usize::from(tag.closed);
        let end = if markup[end..].starts_with("</img>") { end + "</img>".len() } else { end };
        Some(LocalImage {
            range: markup[..tag.end()].rfind('<')?..end,
            path: decode(path),
            alt: decode(tag.value("caption").or(tag.value("alt")).unwrap_or_default()),
            width: tag.value("width").and_then(|width| width.parse().ok()),
            height: tag.value("height").and_then(|height| height.parse().ok()),
            align: tag.value("align").map(str::to_owned),
        })
    };
    tag::find(markup, "<img").filter_map(image).collect()
}

fn is_url(target: &str) -> bool {
    ["http://", "https://", "//", "data:"]
        .iter()
        .any(|scheme| target.get(..scheme.len()).is_some_and(|start| start.eq_ignore_ascii_case(scheme)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn diagrams_and_blank_boards_create_whiteboards() {
        for (markdown, creates) in [
            ("```mermaid\ngraph TD\n```", true),
            ("text\n```PlantUML\n```", true),
            ("<whiteboard type=\"blank\"></whiteboard>", true),
            ("<Whiteboard type='blank'/>", true),
            ("<whiteboard token=\"b1\"/>", false),
            ("~~~mermaid\n~~~", false),
            ("```rust\nmermaid\n```", false),
        ] {
            assert_eq!(creates_whiteboards(markdown), creates, "{markdown:?}");
        }
    }

    #[test]
    fn an_image_is_local_unless_it_is_a_url_or_a_token() {
        for (markdown, local) in [
            ("![chart](./chart.png)", Some("./chart.png")),
            ("![a](https://example.com/a.png) ![b](<my b.png>)", Some("my b.png")),
            ("- ```\n  ![a](a.png)\n  ```\n<!-- <img src='a.png'> -->", None),
            ("<callout>\n![a][b]\n</callout>\n\n[b]: c.png", Some("c.png")),
            ("<img path=\"@shot\"/>", Some("@shot")),
            ("<img src='/tmp/a.png'>", Some("/tmp/a.png")),
            ("<img src=\"boxcnToken\"/> <img href=\"HTTPS://example.com/a.png\"/>", None),
            ("`![a](a.png)` \\![a](a.png) [a](a.png)\n```\n![a](a.png)\n```", None),
        ] {
            let images = local_images(markdown, false);
            assert_eq!(images.first().map(|image| image.path.as_str()), local, "{markdown:?}");
        }
    }

    #[test]
    fn each_local_image_comes_with_its_place_and_attributes() {
        let markdown =
            "![a *b*][logo] <img path='@./c.png' caption='&lt;c' width='9'/>\n\n[logo]: my%20a.png";
        let images = local_images(markdown, false);
        let found: Vec<_> = images
            .iter()
            .map(|image| (&markdown[image.range.clone()], &*image.path, &*image.alt, image.width))
            .collect();
        let tag = "<img path='@./c.png' caption='&lt;c' width='9'/>";
        assert_eq!(found, [("![a *b*][logo]", "my a.png", "a b", None), (tag, "@./c.png", "<c", Some(9))]);
    }
}
