//! Where a link or an image points.

use crate::document::tree::{Media, percent_decode, percent_encode};

/// Names media that is on the service and in no local file.
const TOKEN_SCHEME: &str = "lark-media:";
/// The title that makes a link an attachment.
pub const ATTACHMENT: &str = "attachment";

/// The target as a URL that the service takes, unless it is a path or a fragment.
pub fn url(target: &str) -> Option<String> {
    if target.starts_with("//") {
        return Some(format!("https:{target}"));
    }
    let (scheme, _) = target.split_once(':')?;
    // One letter is a drive of Windows.
    let is_scheme = scheme.len() > 1
        && scheme.starts_with(|first: char| first.is_ascii_alphabetic())
        && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c));
    (is_scheme && !scheme.eq_ignore_ascii_case("file")).then(|| target.to_owned())
}

/// The media that a target names. `None` if it is on the web, or is empty.
pub fn media(target: &str, label: &str) -> Option<Media> {
    let media = Media { label: label.to_owned(), ..Media::default() };
    if let Some(token) = target.strip_prefix(TOKEN_SCHEME) {
        return Some(Media { token: Some(token.to_owned()).filter(|token| !token.is_empty()), ..media });
    }
    if is_data(target) {
        return Some(Media { path: Some(target.to_owned()), ..media });
    }
    let path = target.split(['?', '#']).next().filter(|path| !path.is_empty() && url(target).is_none())?;
    // lark-cli writes `@./a.png`.
    let path = path.strip_prefix('@').filter(|path| path.starts_with(['.', '/'])).unwrap_or(path);
    Some(Media { path: Some(percent_decode(path)), ..media })
}

/// Whether a target is a URL that holds an image's bytes.
pub fn is_data(target: &str) -> bool {
    target.starts_with("data:image/")
}

/// Whether an image is one that GitHub and MkDocs show in a dark theme only, in the place of another.
pub fn is_for_dark_theme(target: &str) -> bool {
    target.ends_with("#gh-dark-mode-only") || target.ends_with("#only-dark")
}

/// The reverse of [`media`].
pub fn of(media: &Media) -> String {
    match &media.path {
        Some(url) if is_data(url) => url.clone(),
        Some(path) => percent_encode(path, |c| !c.is_whitespace() && !"%?#:()<>\\|".contains(c)),
        None => format!("{TOKEN_SCHEME}{}", media.token.as_deref().unwrap_or_default()),
    }
}
