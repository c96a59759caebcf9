//! The inside of one paragraph, heading or cell. The service has no inline images, so it may become several blocks.

use std::mem;
use std::ops::Range;

use pulldown_cmark::{Event, LinkType, Tag, TagEnd};

use super::dialect::{Cue, Emphasis, Picture};
use super::events::{Lines, clean, ends_in_escape};
use super::{cjk, placeholder, target};
use crate::document::tree::{Block, BlockKind, Media, Run, Source, Spelling, Style, Text, Unsaid, Written};

/// The service's number for light yellow.
const HIGHLIGHT: u32 = 3;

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
    pub setting: Setting,
    done: Vec<Block>,
    text: Text,
    bytes: Option<Range<usize>>,
    /// How often each [`Emphasis`] is open.
    depths: [usize; 6],
    link: Option<(String, usize)>,
    label: Option<Label>,
    after_soft_break: bool,
    /// What was left out had a space on either side, perhaps, and one is enough.
    after_omission: bool,
    /// The bytes of images that are for a dark theme alone, or are links. A document's image cannot be one.
    simplified: Vec<Range<usize>>,
}

/// An image or attachment whose label is still being read.
struct Label {
    picture: Picture,
    depth: usize,
}

impl<'a> Phrases<'a> {
    pub fn new(markdown: &'a str, lines: &'a Lines) -> Phrases<'a> {
        Phrases {
            markdown,
            lines,
            setting: Setting::Paragraph,
            done: Vec::new(),
            text: Text::default(),
            bytes: None,
            depths: [0; 6],
            link: None,
            label: None,
            after_soft_break: false,
            after_omission: false,
            simplified: Vec::new(),
        }
    }

    /// Where the text or image starts that was read last, if there is any in this paragraph.
    pub fn start(&self) -> Option<usize> {
        let text = if self.text.is_empty() { None } else { self.bytes.clone() };
        text.or_else(|| self.done.last().map(Block::bytes)).map(|bytes| bytes.start)
    }

    pub fn is_in_label(&self) -> bool {
        self.label.is_some()
    }

    pub fn event(&mut self, event: Event, bytes: Range<usize>) {
        if self.label.is_some() {
            return self.label_event(event, bytes);
        }
        match event {
            Event::Text(text) => self.words(&clean(&text), bytes),
            Event::Code(code) => self.push(clean(&code), Style { code: true, ..self.style() }, bytes),
            Event::SoftBreak => self.after_soft_break = true,
            Event::HardBreak => self.push("\n".to_owned(), self.style(), bytes),
            Event::Start(tag) => self.open(tag, bytes),
            Event::End(tag) => {
                match tag {
                    TagEnd::Strong => self.toggle(Emphasis::Bold, false),
                    TagEnd::Emphasis => self.toggle(Emphasis::Italic, false),
                    TagEnd::Strikethrough => self.toggle(Emphasis::Struck, false),
                    _ => self.link = None,
                }
                self.cover(bytes.end..bytes.end);
            }
            _ => {}
        }
    }

    pub fn cue(&mut self, cue: &Cue, bytes: Range<usize>) {
        if let Some(Label { picture, .. }) = &mut self.label {
            return match cue {
                Cue::Words(words) | Cue::Link { words, .. } => picture.label.push_str(words),
                Cue::Spelled(_) | Cue::Equation { .. } => picture.label.push_str(&self.markdown[bytes]),
                Cue::Size { width, height } => (picture.width, picture.height) = (*width, *height),
                _ => {}
            };
        }
        match cue {
            Cue::Words(words) => self.push(words.clone(), self.style(), bytes),
            Cue::Spelled(words) => self.spelled(self.run(words.clone(), self.style()), bytes),
            Cue::Link { words, .. } if self.link.is_some() => self.push(words.clone(), self.style(), bytes),
            Cue::Link { words, target, by_name } => self.whole_link(words, target, *by_name, bytes),
            Cue::LinkStart(target) => {
                self.link = Some((target.trim().to_owned(), self.lines.at(bytes.start)));
                self.cover(bytes);
            }
            Cue::LinkEnd if self.link.take().is_some() => self.cover(bytes),
            Cue::Picture(picture) => self.media(picture.clone(), bytes),
            Cue::Size { width, height } => {
                if let Some(Block { kind: BlockKind::Image(image), .. }) = self.done.last_mut()
                    && self.text.is_empty()
                {
                    (image.width, image.height) = (*width, *height);
                }
            }
            Cue::Equation { tex, is_display } => self.equation(tex, *is_display, bytes),
            Cue::Start(emphasis) | Cue::End(emphasis) => {
                self.toggle(*emphasis, matches!(cue, Cue::Start(_)));
                self.cover(bytes);
            }
            Cue::LineBreak { has_slash: false } if self.setting == Setting::Cell => self.end_block(),
            Cue::LineBreak { .. } => self.push("\n".to_owned(), self.style(), bytes),
            _ => self.after_omission = true,
        }
    }

    fn open(&mut self, tag: Tag, bytes: Range<usize>) {
        let label = |target: &str, is_attachment| {
            Some(Label {
                picture: Picture { target: clean(target), is_attachment, ..Picture::default() },
                depth: 0,
            })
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
                self.link = (!dest_url.is_empty()).then_some(link);
            }
            Tag::Strong => self.toggle(Emphasis::Bold, true),
            Tag::Emphasis => self.toggle(Emphasis::Italic, true),
            Tag::Strikethrough => self.toggle(Emphasis::Struck, true),
            _ => {}
        }
        if self.label.is_none() {
            self.cover(bytes.start..bytes.start);
        }
    }

    fn toggle(&mut self, emphasis: Emphasis, opens: bool) {
        let depth = &mut self.depths[emphasis as usize];
        *depth = depth.saturating_add_signed(if opens { 1 } else { -1 });
    }

    fn label_event(&mut self, event: Event, bytes: Range<usize>) {
        let Some(label) = &mut self.label else { return };
        match event {
            Event::Start(_) => label.depth += 1,
            Event::End(_) if label.depth > 0 => label.depth -= 1,
            Event::End(_) => {
                if let Some(label) = self.label.take() {
                    self.media(label.picture, bytes);
                }
            }
            Event::Text(text) | Event::Code(text) => label.picture.label.push_str(&clean(&text)),
            Event::SoftBreak | Event::HardBreak => label.picture.label.push(' '),
            _ => label.picture.label.push_str(&self.markdown[bytes]),
        }
    }

    fn whole_link(&mut self, words: &str, target: &str, by_name: bool, bytes: Range<usize>) {
        self.link = Some((target.to_owned(), self.lines.at(bytes.start)));
        let mut run = self.run(words.to_owned(), self.style());
        self.link = None;
        run.unsaid.written.get_or_insert_default().by_name = by_name;
        // A frame's tag would be open again, with nothing to close it.
        if self.markdown[bytes.clone()].starts_with(['<', '{']) {
            self.push_run(run, bytes);
        } else {
            self.spelled(run, bytes);
        }
    }

    fn spelled(&mut self, mut run: Run, bytes: Range<usize>) {
        if self.link.is_none() {
            let spelling =
                Spelling { words: run.text.clone(), markdown: self.markdown[bytes.clone()].to_owned() };
            run.unsaid.written.get_or_insert_default().spelling = Some(spelling);
        }
        self.push_run(run, bytes);
    }

    fn media(&mut self, picture: Picture, bytes: Range<usize>) {
        if target::is_for_dark_theme(&picture.target) {
            self.after_omission = true;
            return self.simplified.push(bytes);
        }
        let named = || {
            Some(Media {
                path: Some(picture.target.clone()),
                label: picture.label.clone(),
                ..Media::default()
            })
        };
        let Some(media) =
            (if picture.by_name { named() } else { target::media(&picture.target, &picture.label) })
        else {
            return self.image_as_link(picture, bytes);
        };
        let media = Media { width: picture.width, height: picture.height, by_name: picture.by_name, ..media };
        if self.setting != Setting::Heading {
            self.end_block();
        }
        if self.link.is_some() {
            self.simplified.push(bytes.clone());
        }
        let kind = if picture.is_attachment { BlockKind::Attachment(media) } else { BlockKind::Image(media) };
        self.done.push(Block { kind, source: Some(self.source(bytes)), ..Block::default() });
    }

    fn image_as_link(&mut self, image: Picture, bytes: Range<usize>) {
        let own_url = target::url(&image.target).filter(|url| !url.starts_with("data:"));
        let words = Some(image.label).filter(|label| !label.trim().is_empty());
        let words = words.or_else(|| own_url.clone()).unwrap_or_else(|| "(image)".to_owned());
        let style = self.style();
        let mut run = self.run(words, Style { link: style.link.clone().or(own_url), code: false, ..style });
        run.unsaid.written.get_or_insert_default().image = Some(image.target);
        self.push_run(run, bytes);
    }

    fn equation(&mut self, tex: &str, is_display: bool, bytes: Range<usize>) {
        let stands_alone = is_display && self.setting == Setting::Paragraph;
        if stands_alone {
            self.end_block();
        }
        self.push(tex.to_owned(), Style { maths: true, code: false, link: None, ..self.style() }, bytes);
        if stands_alone {
            self.end_block();
        }
    }

    fn words(&mut self, words: &str, mut bytes: Range<usize>) {
        let ends_clause =
            words.strip_prefix(['.', ',']).is_some_and(|it| it.is_empty() || it.starts_with(' '));
        if self.after_omission && ends_clause {
            self.text = mem::take(&mut self.text).trimmed_end();
        }
        // A space that was written as an entity is meant.
        let is_spaced = self.after_omission && (self.after_soft_break || self.ends_in_space());
        let is_indent =
            (self.text.is_empty() || is_spaced) && self.markdown[bytes.clone()].starts_with([' ', '\t']);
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
        let [bold, italic, struck, underlined, code, _] = self.depths.map(|depth| depth > 0);
        let link = self.link.as_ref().map(|(link, _)| target::url(link).unwrap_or_else(|| link.clone()));
        Style { bold, italic, struck, underlined, code, link, ..Style::default() }
    }

    fn run(&self, text: String, style: Style) -> Run {
        let written = if style.maths { None } else { self.link.clone() };
        let written =
            written.map(|(link, line)| Box::new(Written { link: Some(link), line, ..Written::default() }));
        let background = (self.depths[Emphasis::Highlighted as usize] > 0).then_some(HIGHLIGHT);
        Run { text, style, unsaid: Unsaid { written, background, ..Unsaid::default() } }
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
            && !(self.after_omission && self.ends_in_space())
            && !(last.text.ends_with(cjk::is_unspaced) && run.text.starts_with(cjk::is_unspaced))
        {
            let is_inside = last.style == run.style && last.unsaid == run.unsaid && !run.style.code;
            let like = if is_inside && !run.is_whole() { run.part(0..0) } else { Run::default() };
            self.text.push(Run { text: " ".to_owned(), ..like });
        }
        self.after_omission = false;
        self.text.push(run);
        self.cover(bytes);
    }

    fn ends_in_space(&self) -> bool {
        self.text.runs.last().is_some_and(|last| last.text.ends_with([' ', '\n']))
    }

    fn cover(&mut self, bytes: Range<usize>) {
        let start = self.bytes.as_ref().map_or(bytes.start, |covered| covered.start.min(bytes.start));
        self.bytes = Some(start..bytes.end.max(start));
    }

    fn source(&self, bytes: Range<usize>) -> Source {
        Source { line: self.lines.at(bytes.start), text: bytes.clone(), bytes, ..Source::default() }
    }

    fn end_block(&mut self) {
        let mut text = mem::take(&mut self.text).trimmed_end();
        text.runs.shrink_to_fit();
        let Some(bytes) = self.bytes.take() else { return };
        if text.is_empty() {
            return;
        }
        let written = self.markdown[bytes.clone()].trim_ascii_end();
        let stood_for = if self.setting == Setting::Heading { None } else { placeholder::parse(written) };
        let block = stood_for.unwrap_or_else(|| Block::new(BlockKind::Paragraph, text));
        let block = Block { source: Some(self.source(bytes.start..bytes.start + written.len())), ..block };
        self.done.insert(if self.setting == Setting::Heading { 0 } else { self.done.len() }, block);
    }

    pub fn take_blocks(&mut self) -> Vec<Block> {
        self.end_block();
        mem::take(&mut self.done)
    }

    /// Closes what tags have left open, and gives the bytes of the images that are not shown as written.
    pub fn reset(&mut self) -> Vec<Range<usize>> {
        (self.depths, self.link) = ([0; 6], None);
        mem::take(&mut self.simplified)
    }
}
