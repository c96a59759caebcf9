//! The XML form of a document: headings, paragraphs, lists and code, with bold and italic on the way in.

use super::{Block, fence};

pub fn render(block: &Block, with_id: bool) -> String {
    let id = if with_id { format!(" id=\"{}\"", block.id) } else { String::new() };
    let lines: Vec<_> = block.text.lines().collect();
    let items: Option<Vec<_>> = lines.iter().map(|line| line.strip_prefix("- ").map(escape)).collect();
    if let (Some((level, text)), [_]) = (block.heading(), &*lines) {
        format!("<h{level}{id}>{}</h{level}>", escape(text))
    } else if let [opener, code @ .., _] = &*lines
        && let Some(run) = fence(opener)
    {
        let language = escape(opener.trim().trim_start_matches(run));
        format!("<pre{id} lang=\"{language}\"><code>{}</code></pre>", escape(&code.join("\n")))
    } else if let Some(items) = items {
        format!("<ul{id}><li>{}</li></ul>", items.join("</li><li>"))
    } else {
        format!("<p{id}>{}</p>", escape(&block.text))
    }
}

/// Tags that it does not know are dropped, and their text is kept.
pub fn to_markdown(xml: &str) -> String {
    let mut pieces = xml.split('<');
    let mut markdown = unescape(pieces.next().unwrap_or_default());
    for piece in pieces {
        let (tag, text) = piece.split_once('>').unwrap_or(("", piece));
        markdown.extend([markup(tag), unescape(text)]);
    }
    markdown
}

fn markup(tag: &str) -> String {
    let (name, attributes) = tag.split_once(' ').unwrap_or((tag, ""));
    let level = |name: &str| name.strip_prefix('h')?.parse::<usize>().ok();
    if let Some(level) = level(name) {
        return format!("\n\n{} ", "#".repeat(level.clamp(1, 6)));
    }
    match name {
        "title" => "# ".into(),
        "pre" => {
            let language = attributes.split("lang=\"").nth(1).and_then(|rest| rest.split('"').next());
            format!("\n\n```{}\n", language.unwrap_or_default())
        }
        "/pre" => "\n```\n\n".into(),
        "li" => "\n- ".into(),
        "b" | "/b" => "**".into(),
        "em" | "/em" => "*".into(),
        "/title" | "p" | "/p" | "ul" | "/ul" => "\n\n".into(),
        _ if name.strip_prefix('/').and_then(level).is_some() => "\n\n".into(),
        _ => String::new(),
    }
}

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn unescape(text: &str) -> String {
    text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
}
