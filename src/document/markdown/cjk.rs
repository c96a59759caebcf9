//! Scripts that are written without spaces, for which two of CommonMark's rules do not work.

/// Chinese and Japanese characters and their punctuation. A line break between two of them is no space.
pub fn is_unspaced(character: char) -> bool {
    matches!(character,
        '\u{2E80}'..='\u{312F}' | '\u{3190}'..='\u{9FFF}' | '\u{F900}'..='\u{FAFF}' | '\u{FE10}'..='\u{FE1F}'
        | '\u{FE30}'..='\u{FE6F}' | '\u{FF00}'..='\u{FF9F}' | '\u{20000}'..='\u{3FFFF}')
}

/// Whether marks between these two characters may open or close emphasis, whatever CommonMark says. It wants a
/// space beside `**重点：**`, which these scripts do not have. Korean has spaces, but not before a particle.
pub fn frees_marks(before: char, after: char) -> bool {
    let is_cjk = |character| is_unspaced(character) || matches!(character, '\u{AC00}'..='\u{D7AF}');
    !before.is_whitespace() && !after.is_whitespace() && (is_cjk(before) || is_cjk(after))
}
