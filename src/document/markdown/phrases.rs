//! The inside of one paragraph, heading or cell. The service has no inline images, so it may become several blocks.

use std::mem;
use std::ops::Range;

use pulldown_cmark::{Event, LinkType, Tag, TagEnd};

use super::events::{Lines, clean, ends_in_escape};
use super::html::{self, Image, Piece};
use super::{cjk, placeholder, target};
use crate::document::tree::{Block, BlockKind, Media, Run, Source, Style, Text, Unsaid, Written};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    Paragraph,
    /// Its text stays in one piece, and its images follow.
    Heading,
    /// `<br>` starts a new paragraph.
    Cell,
}

pub struct Phrases<'a> {
    markdown: &'a str,
    lines: &'a Lines,
    setting: Setting,
    done: Vec<Block>,
    text: Text,
    bytes: Option<Range<usize>>,
    /// How often bold, italic, strikethrough and underline are open.
    depths: [usize; 4],
    link: Option<(String, usize)>,
    label: Option<Label>,
    after_soft_break: bool,
    /// The bytes of the HTML comments.
    pub comments: Vec<Range<usize>>,
}

/// An image or attachment whose label is still being read.
struct Label {
    image: Image,
    is_attachment: bool,
    depth: usize,
}

impl<'a> Phrases<'a> {
    pub fn new(markdown: &'a str, lines: &'a Lines, setting: Setting) -> Phrases<'a> {
        Phrases {
            markdown,
            lines,
            setting,
            done: Vec::new(),
            text: Text::default(),
            bytes: None,
            depths: [0; 4],
            link: None,
            label: None,
            after_soft_break: false,
            comments: Vec::new(),
        }
    }

    pub fn event(&mut self, event: Event, bytes: Range<usize>) {
        if self.label.is_some() {
            return self.label_event(event, bytes);
        }
        match event {
            Event::Text(text) => self.words(&clean(&text), bytes),
            Event::Code(code) => self.push(clean(&code), Style { code: true, ..self.style() }, bytes),
            // `$5-$10` is a range of prices.
            Event::InlineMath(_)
                if self.markdown[bytes.end..].starts_with(|next: char| next.is_ascii_digit()) =>
            {
                self.verbatim(bytes);
            }
            Event::InlineMath(tex) => self.equation(&tex, bytes),
            Event::DisplayMath(tex) if self.setting == Setting::Paragraph => {
                self.end_block();
                self.equation(&tex, bytes);
                self.end_block();
            }
            Event::DisplayMath(tex) => self.equation(&tex, bytes),
            Event::FootnoteReference(_) => self.verbatim(bytes),
            Event::InlineHtml(html)
                if matches!(html::pieces(&html)[..], [(_, Piece::Text)]) && !html.contains('\n') =>
            {
                let mut run = self.run(clean(&html), self.style());
                run.unsaid.written.get_or_insert_default().is_tag = true;
                self.push_run(run, bytes);
            }
            Event::InlineHtml(html) => self.html(&clean(&html), &|_| bytes.clone()),
            Event::SoftBreak => self.after_soft_break = true,
            Event::HardBreak => self.push("\n".to_owned(), self.style(), bytes),
            Event::Start(tag) => self.open(tag, bytes),
            Event::End(tag) => {
                match tag {
                    TagEnd::Strong => self.toggle(0, false),
                    TagEnd::Emphasis => self.toggle(1, false),
                    TagEnd::Strikethrough => self.toggle(2, false),
                    _ => self.link = None,
                }
                self.cover(bytes.end..bytes.end);
            }
            _ => {}
        }
    }

    fn open(&mut self, tag: Tag, bytes: Range<usize>) {
        let label = |target: &str, is_attachment| {
            let image = Image { target: clean(target), label: String::new(), width: None, height: None };
            Some(Label { image, is_attachment, depth: 0 })
        };
        match tag {
            Tag::Image { dest_url, .. } => self.label = label(&dest_url, false),
            Tag::Link { dest_url, title, .. }
                if &*title == target::ATTACHMENT && target::media(&dest_url, "").is_some() =>
            {
                self.label = label(&dest_url, true);
            }
            Tag::Link { link_type, dest_url, .. } => {
                let scheme = if link_type == LinkType::Email { "mailto:" } else { "" };
                let link = (format!("{scheme}{}", clean(&dest_url)), self.lines.at(bytes.start));
                self.link = Some(link).filter(|_| !dest_url.is_empty());
            }
            Tag::Strong => self.toggle(0, true),
            Tag::Emphasis => self.toggle(1, true),
            Tag::Strikethrough => self.toggle(2, true),
            _ => {}
        }
        if self.label.is_none() {
            self.cover(bytes.start..bytes.start);
        }
    }

    fn toggle(&mut self, which: usize, opens: bool) {
        self.depths[which] = self.depths[which].saturating_add_signed(if opens { 1 } else { -1 });
    }

    fn label_event(&mut self, event: Event, bytes: Range<usize>) {
        let Some(label) = &mut self.label else { return };
        match event {
            Event::Start(_) => label.depth += 1,
            Event::End(_) if label.depth > 0 => label.depth -= 1,
            Event::End(_) => {
                if let Some(label) = self.label.take() {
                    self.media(label.image, label.is_attachment, bytes);
                }
            }
            Event::Text(text) | Event::Code(text) => label.image.label.push_str(&clean(&text)),
            Event::SoftBreak | Event::HardBreak => label.image.label.push(' '),
            _ => label.image.label.push_str(&self.markdown[bytes]),
        }
    }

    /// Takes HTML, with the way from its offsets to the Markdown's.
    pub fn html(&mut self, html: &str, place: &dyn Fn(Range<usize>) -> Range<usize>) {
        for (range, piece) in html::pieces(html) {
            let bytes = place(range.clone());
            match piece {
                Piece::Comment => self.comments.push(bytes),
                Piece::Break { slash: false } if self.setting == Setting::Cell => self.end_block(),
                Piece::Break { .. } => self.push("\n".to_owned(), self.style(), bytes),
                Piece::Image(image) => self.media(image, false, bytes),
                Piece::Underline(opens) => {
                    self.toggle(3, opens);
                    self.cover(bytes);
                }
                Piece::Text => self.html_text(&html[range], bytes),
            }
        }
    }

    fn html_text(&mut self, text: &str, bytes: Range<usize>) {
        let mut shown = String::new();
        let mut starts_line = self.text.runs.last().is_none_or(|run| run.text.ends_with('\n'));
        for line in text.split_inclusive('\n') {
            let line = if starts_line { line.trim_ascii_start() } else { line };
            shown.extend(line.chars().filter(|&character| character != '\r'));
            starts_line = true;
        }
        let trailing = self.markdown[bytes.clone()].trim_ascii_end().len();
        self.push(shown, self.style(), bytes.start..bytes.start + trailing);
    }

    fn media(&mut self, image: Image, is_attachment: bool, bytes: Range<usize>) {
        let Some(media) = target::media(&image.target, &image.label) else {
            return self.image_as_link(image, bytes);
        };
        let media = Media { width: image.width, height: image.height, ..media };
        if self.setting != Setting::Heading {
            self.end_block();
        }
        let kind = if is_attachment { BlockKind::Attachment(media) } else { BlockKind::Image(media) };
        self.done.push(Block { kind, source: Some(self.source(bytes)), ..Block::default() });
    }

    fn image_as_link(&mut self, image: Image, bytes: Range<usize>) {
        let own_url = target::url(&image.target).filter(|url| !url.starts_with("data:"));
        let words = Some(image.label).filter(|label| !label.trim().is_empty());
        let words = words.or_else(|| own_url.clone()).unwrap_or_else(|| "(image)".to_owned());
        let style = self.style();
        let mut run = self.run(words, Style { link: style.link.clone().or(own_url), ..style });
        run.unsaid.written.get_or_insert_default().image = Some(image.target);
        self.push_run(run, bytes);
    }

    fn equation(&mut self, tex: &str, bytes: Range<usize>) {
        let style = Style { maths: true, link: None, ..self.style() };
        self.push(clean(tex.trim()).replace('\r', ""), style, bytes);
    }

    pub fn verbatim(&mut self, bytes: Range<usize>) {
        self.push(self.markdown[bytes.clone()].to_owned(), self.style(), bytes);
    }

    pub fn words(&mut self, words: &str, mut bytes: Range<usize>) {
        // A space that was written as an entity is meant.
        let is_indent = self.text.is_empty() && self.markdown[bytes.clone()].starts_with([' ', '\t']);
        let shown = if is_indent { words.trim_ascii_start() } else { words };
        if shown.is_empty() {
            return;
        }
        if is_indent {
            bytes.start = bytes.end - self.markdown[bytes.clone()].trim_ascii_start().len();
        } else if self.bytes.is_none() && ends_in_escape(&self.markdown[..bytes.start]) {
            bytes.start -= 1;
        }
        self.push(shown.to_owned(), self.style(), bytes);
    }

    fn style(&self) -> Style {
        let [bold, italic, struck, underlined] = self.depths.map(|depth| depth > 0);
        let link = self.link.as_ref().map(|(link, _)| target::url(link).unwrap_or_else(|| link.clone()));
        Style { bold, italic, struck, underlined, link, ..Style::default() }
    }

    fn run(&self, text: String, style: Style) -> Run {
        let written = self.link.clone().filter(|_| !style.maths);
        let written =
            written.map(|(link, line)| Box::new(Written { link: Some(link), line, ..Written::default() }));
        Run { text, style, unsaid: Unsaid { written, ..Unsaid::default() } }
    }

    fn push(&mut self, text: String, style: Style, bytes: Range<usize>) {
        self.push_run(self.run(text, style), bytes);
    }

    fn push_run(&mut self, run: Run, bytes: Range<usize>) {
        if run.text.is_empty() {
            return;
        }
        if mem::take(&mut self.after_soft_break)
            && let Some(last) = self.text.runs.last()
            && !last.text.ends_with('\n')
            && !(last.text.ends_with(cjk::is_unspaced) && run.text.starts_with(cjk::is_unspaced))
        {
            let is_inside = last.style == run.style && last.unsaid == run.unsaid && !run.style.code;
            let like = if is_inside && !run.is_whole() { run.part(0..0) } else { Run::default() };
            self.text.push(Run { text: " ".to_owned(), ..like });
        }
        self.text.push(run);
        self.cover(bytes);
    }

    fn cover(&mut self, bytes: Range<usize>) {
        let start = self.bytes.as_ref().map_or(bytes.start, |covered| covered.start.min(bytes.start));
        self.bytes = Some(start..bytes.end.max(start));
    }

    fn source(&self, bytes: Range<usize>) -> Source {
        Source { line: self.lines.at(bytes.start), text: bytes.clone(), bytes, ..Source::default() }
    }

    fn end_block(&mut self) {
        let text = mem::take(&mut self.text).trimmed_end();
        let Some(bytes) = self.bytes.take().filter(|_| !text.is_empty()) else { return };
        let written = self.markdown[bytes.clone()].trim_ascii_end();
        let stood_for = placeholder::parse(written).filter(|_| self.setting != Setting::Heading);
        let block = stood_for.unwrap_or_else(|| Block::new(BlockKind::Paragraph, text));
        let block = Block { source: Some(self.source(bytes.start..bytes.start + written.len())), ..block };
        self.done.insert(if self.setting == Setting::Heading { 0 } else { self.done.len() }, block);
    }

    pub fn finish(&mut self) -> Vec<Block> {
        self.end_block();
        mem::take(&mut self.done)
    }
}
