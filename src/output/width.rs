//! How many columns of a terminal some text takes.

use std::ops::RangeInclusive;

use unicode_normalization::char::is_combining_mark;

/// East Asian scripts, full-width forms, and the emoji that are drawn as pictures by default.
#[rustfmt::skip]
const WIDE: &[RangeInclusive<u32>] = &[
    0x1100..=0x115F, 0x231A..=0x231B, 0x2329..=0x232A, 0x23E9..=0x23EC, 0x23F0..=0x23F0, 0x23F3..=0x23F3,
    0x25FD..=0x25FE, 0x2614..=0x2615, 0x2648..=0x2653, 0x267F..=0x267F, 0x2693..=0x2693, 0x26A1..=0x26A1,
    0x26AA..=0x26AB, 0x26BD..=0x26BE, 0x26C4..=0x26C5, 0x26CE..=0x26CE, 0x26D4..=0x26D4, 0x26EA..=0x26EA,
    0x26F2..=0x26F3, 0x26F5..=0x26F5, 0x26FA..=0x26FA, 0x26FD..=0x26FD, 0x2705..=0x2705, 0x270A..=0x270B,
    0x2728..=0x2728, 0x274C..=0x274C, 0x274E..=0x274E, 0x2753..=0x2755, 0x2757..=0x2757, 0x2795..=0x2797,
    0x27B0..=0x27B0, 0x27BF..=0x27BF, 0x2B1B..=0x2B1C, 0x2B50..=0x2B50, 0x2B55..=0x2B55, 0x2E80..=0x303E,
    0x3041..=0xA4CF, 0xA960..=0xA97F, 0xAC00..=0xD7A3, 0xF900..=0xFAFF, 0xFE10..=0xFE19, 0xFE30..=0xFE6F,
    0xFF01..=0xFF60, 0xFFE0..=0xFFE6, 0x1F004..=0x1F004, 0x1F0CF..=0x1F0CF, 0x1F18E..=0x1F19A,
    0x1F200..=0x1F64F, 0x1F680..=0x1F6FF, 0x1F7E0..=0x1F7F0, 0x1F90C..=0x1F9FF, 0x1FA70..=0x1FAFF,
    0x20000..=0x3FFFD,
];

fn of_char(c: char) -> usize {
    match c {
        _ if c.is_ascii() => 1,
        // The vowels and finals of decomposed Hangul join the syllable before them.
        '\u{1160}'..='\u{11FF}' | '\u{200B}'..='\u{200D}' | '\u{FEFF}' => 0,
        _ if is_combining_mark(c) => 0,
        _ if WIDE.iter().any(|range| range.contains(&u32::from(c))) => 2,
        _ => 1,
    }
}

pub fn of(text: &str) -> usize {
    text.chars().map(of_char).sum()
}

/// At most `columns` wide, ending in `…` if something was cut off.
pub fn cut(text: &str, columns: usize) -> String {
    if of(text) <= columns {
        return text.to_owned();
    }
    let mut used = 0;
    let fits = |&c: &char| {
        used += of_char(c);
        used < columns
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_characters_take_two_columns_and_marks_none() {
        for (text, columns) in
            [("a报告", 5), ("（一）", 6), ("e\u{301}", 1), ("✅🚀", 4), ("\u{1112}\u{1161}", 2)]
        {
            assert_eq!(of(text), columns, "{text}");
        }
        assert_eq!([4, 5, 6].map(|columns| cut("报告书", columns)), ["报…", "报告…", "报告书"]);
    }
}
