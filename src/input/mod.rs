//! What people hand us: paths, tokens, links and the files that they edit. All is vetted before any call.

pub mod json;
pub mod link;
pub mod moment;
pub mod path;
pub mod path_list;
pub mod spool;
pub mod terminal;
pub mod text;

/// Characters that hide or reorder text, and so could disguise what an argument names.
pub fn is_invisible(c: char) -> bool {
    matches!(c, '\u{200B}'..='\u{200D}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FEFF}')
}
