//! What `--doc` names.

use super::Route;
use crate::cli::Args;
use crate::cli::table::documents::DOC;
use crate::docs::anchor::Target;
use crate::error::{Error, Result};
use crate::input::link;
use crate::lark::Token;

const MARKERS: [(&str, Kind); 8] = [
    ("/wiki/", Kind::Wiki),
    ("/sheets/", Kind::Known(Target::Sheet)),
    ("/base/", Kind::Known(Target::Bitable)),
    ("/bitable/", Kind::Known(Target::Bitable)),
    ("/file/", Kind::Known(Target::File)),
    ("/slides/", Kind::Known(Target::Slides)),
    ("/docx/", Kind::Known(Target::Docx)),
    ("/doc/", Kind::Known(Target::Doc)),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Known(Target),
    Wiki,
    BareToken,
}

#[derive(Debug)]
pub struct Link<'a> {
    pub typed: &'a str,
    pub token: Token,
    pub kind: Kind,
}

impl Link<'_> {
    /// `None` for a link that is not to any kind of document.
    pub fn parse(typed: &str) -> Result<Option<Link<'_>>> {
        let path = link::path_of(typed);
        let (token, kind) = match MARKERS.into_iter().find(|(marker, _)| path.contains(marker)) {
            Some((marker, kind)) => (link::token_after(path, marker), kind),
            None => (Some(typed).filter(|typed| !typed.contains(['/', '?', '#'])), Kind::BareToken),
        };
        token.map(|token| Ok(Link { typed, token: Token::new(link::token(DOC, token)?), kind })).transpose()
    }

    /// The `--doc` of a fetch or an edit.
    pub fn of_document(args: &Args, route: Route) -> Result<Link<'_>> {
        let typed = args.required(&DOC)?;
        let is_served = |link: &Link| match link.kind {
            Kind::Known(target) => target == Target::Docx || (target == Target::Doc && route == Route::V2),
            Kind::Wiki | Kind::BareToken => true,
        };
        Link::parse(typed)?.filter(is_served).ok_or_else(|| {
            Error::invalid(DOC, format!("{DOC} is not a docx document or a wiki page: {typed:?}"))
                .with_hint("give https://HOST/docx/TOKEN, https://HOST/wiki/TOKEN, or the document's token")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_path_of_a_link_says_what_it_is() {
        let docx = Kind::Known(Target::Docx);
        for (typed, found) in [
            ("https://a.feishu.cn/docx/T1?from=/wiki/W#/sheets/S", Some(("T1", docx))),
            ("https://wiki/docx/T1/edit", Some(("T1", docx))),
            ("a.feishu.cn/wiki/W1/docx/T1", Some(("W1", Kind::Wiki))),
            ("/base/B1", Some(("B1", Kind::Known(Target::Bitable)))),
            ("T1", Some(("T1", Kind::BareToken))),
            ("https://a.feishu.cn/wiki/?x", None),
            ("https://a.feishu.cn/drive/folder/F1", None),
            ("T1?x", None),
        ] {
            let link = Link::parse(typed).unwrap();
            assert_eq!(link.as_ref().map(|link| (link.token.as_str(), link.kind)), found, "{typed}");
        }
    }

    #[test]
    fn a_token_cannot_be_a_step_in_the_path() {
        for typed in ["..", "https://a.feishu.cn/docx/../x", "https://a.feishu.cn/docx/%2e%2e", "a\r\nb"] {
            assert!(Link::parse(typed).is_err(), "{typed:?}");
        }
    }
}
