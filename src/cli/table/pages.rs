//! The flags that make the mirror commands treat Markdown files as online documents.

use crate::cli::{Flag, Takes};

/// For `+status`, which writes nothing.
pub const READING: &[Flag] = &[PAGES, SITE, NAV, ASSETS, NO_DIAGRAMS, LINK_BASE, STRICT];
/// For `+pull`, which changes no document.
pub const PULLING: &[Flag] = &[PAGES, SITE, NAV, ASSETS, NO_DIAGRAMS, LINK_BASE];
/// For `+check`, to which all is pages.
pub const CHECKING: &[Flag] =
    &[Flag { help: "Check as for --pages, which is the default.", ..PAGES }, SITE, NAV, ASSETS, LINK_BASE];
/// For `+push` and `+sync`.
pub const FLAGS: &[Flag] = &[PAGES, SITE, NAV, ASSETS, NO_DIAGRAMS, LINK_BASE, STRICT, ALLOW_LOSS];

pub const PAGES: Flag = Flag::new(
    "pages",
    Takes::Nothing,
    "Pair each *.md file with an online document, and convert between the two. Other files are mirrored as usual.",
);
pub const SITE: Flag = Flag::new(
    "site",
    Takes::Nothing,
    "As --pages, for the source of a site: follow its order, expand its includes, and leave out what no page needs.",
);
pub const NAV: Flag = Flag::new(
    "nav",
    Takes::File,
    "With --site, the file that orders the pages: mkdocs.yml, SUMMARY.md (the default), or a sidebar in JSON or JavaScript.",
);
pub const ASSETS: Flag = Flag::new(
    "assets",
    Takes::Directory,
    "With --site, a further directory from which includes and images may be read; may be repeated.",
)
.repeatable();
pub const NO_DIAGRAMS: Flag = Flag::new(
    "no-diagrams",
    Takes::Nothing,
    "With --pages, publish a mermaid fence as code, and not as a diagram.",
);
pub const LINK_BASE: Flag = Flag::new(
    "link-base",
    Takes::Value("URL"),
    "With --pages, the address of the local directory on the web, for relative links that lead to nothing mirrored.",
);
pub const STRICT: Flag = Flag::new(
    "strict",
    Takes::Nothing,
    "With --pages, fail a page that has a broken link or image. With --site, any problem that +check lists.",
);
pub const ALLOW_LOSS: Flag = Flag::new(
    "allow-loss",
    Takes::Nothing,
    "With --pages, write even where that destroys an open comment's anchor, or a block that cannot be rebuilt.",
);
