//! Headings written with `#`.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heading<'a> {
    pub level: usize,
    pub text: &'a str,
}

impl Heading<'_> {
    pub fn parse(line: &str) -> Option<Heading<'_>> {
        let line = Some(line.trim_start_matches(' ')).filter(|rest| line.len() - rest.len() <= 3)?;
        let rest = line.trim_start_matches('#');
        let level = line.len() - rest.len();
        let separated = rest.starts_with([' ', '\t']) || matches!(rest, "" | "\r");
        ((1..=6).contains(&level) && separated).then(|| Heading { level, text: rest.trim() })
    }

    /// The first-level heading that a text opens with, which the v2 route takes for the title.
    pub fn title_of(markdown: &str) -> Option<Heading<'_>> {
        let first = markdown.lines().find(|line| !line.trim().is_empty())?;
        Heading::parse(first).filter(|heading| heading.level == 1)
    }
}
