//! Unified diffs.
//!
//! The printer is ours because imara-diff's misnumbers a first hunk that starts on line 5, 6 or 7.

use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput, Token};

const CONTEXT: u32 = 3;

/// The change from `before` to `after` under the two labels. Empty if there is none.
pub fn unified(before: &str, after: &str, [old_label, new_label]: [&str; 2]) -> String {
    let input = InternedInput::new(before, after);
    // Myers gives up on a minimal result when that gets costly; the histogram algorithm can go quadratic.
    let hunks: Vec<_> = Diff::compute(Algorithm::Myers, &input).hunks().collect();
    if hunks.is_empty() {
        return String::new();
    }
    let mut text = format!("--- {old_label}\n+++ {new_label}\n");
    let push = |text: &mut String, sign: char, side: &[Token], lines: Range<u32>| {
        for &token in &side[lines.start as usize..lines.end as usize] {
            text.push(sign);
            text.push_str(input.interner[token].trim_end_matches('\n'));
            text.push('\n');
        }
    };
    for group in hunks.chunk_by(|above, below| below.before.start - above.before.end <= 2 * CONTEXT) {
        let (Some(first), Some(last)) = (group.first(), group.last()) else { continue };
        let lead = first.before.start.min(CONTEXT);
        let trail = (input.before.len() as u32 - last.before.end).min(CONTEXT);
        let old = first.before.start - lead..last.before.end + trail;
        let new = first.after.start - lead..last.after.end + trail;
        text.push_str(&format!("@@ -{} +{} @@\n", position(&old), position(&new)));
        let mut shown = old.start;
        for hunk in group {
            push(&mut text, ' ', &input.before, shown..hunk.before.start);
            push(&mut text, '-', &input.before, hunk.before.clone());
            push(&mut text, '+', &input.after, hunk.after.clone());
            shown = hunk.before.end;
        }
        push(&mut text, ' ', &input.before, shown..old.end);
    }
    text
}

/// By convention an empty range is numbered after the line before it.
fn position(lines: &Range<u32>) -> String {
    format!("{},{}", lines.start + u32::from(!lines.is_empty()), lines.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distant_changes_get_hunks_of_their_own() {
        let before: String = ('a'..='n').map(|letter| format!("{letter}\n")).collect();
        let after = before.replace("e\n", "E\nE\n").replace("n\n", "");
        assert_eq!(
            unified(&before, &after, ["old", "new"]),
            "--- old\n+++ new\n@@ -2,7 +2,8 @@\n b\n c\n d\n-e\n+E\n+E\n f\n g\n h\n@@ -11,4 +12,3 @@\n k\n l\n m\n-n\n"
        );
    }

    #[test]
    fn empty_sides_and_equal_sides() {
        assert_eq!(unified("", "a\n", ["old", "new"]), "--- old\n+++ new\n@@ -0,0 +1,1 @@\n+a\n");
        assert_eq!(unified("a\n", "a\n", ["old", "new"]), "");
    }
}
