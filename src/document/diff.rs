//! Unified diffs of lines.
//!
//! The printer is ours because imara-diff's misnumbers a first hunk that starts on line 5, 6 or 7.

use std::ops::Range;

use crate::document::merge::sequence;

const CONTEXT: usize = 3;

/// The change from `before` to `after` under the two labels. Empty if there is none.
pub fn unified(before: &str, after: &str, [old_label, new_label]: [&str; 2]) -> String {
    let [old, new] = [before, after].map(|text| text.split_terminator('\n').collect::<Vec<_>>());
    let [old_numbers, new_numbers] = sequence::numbered([&old, &new]);
    let hunks = sequence::hunks(&old_numbers, &new_numbers);
    if hunks.is_empty() {
        return String::new();
    }
    let mut text = format!("--- {old_label}\n+++ {new_label}\n");
    for group in hunks.chunk_by(|above, below| below.old.start - above.old.end <= 2 * CONTEXT) {
        let (Some(first), Some(last)) = (group.first(), group.last()) else { continue };
        let lead = first.old.start.min(CONTEXT);
        let trail = (old.len() - last.old.end).min(CONTEXT);
        let old_lines = first.old.start - lead..last.old.end + trail;
        let new_lines = first.new.start - lead..last.new.end + trail;
        text.push_str(&format!("@@ -{} +{} @@\n", position(&old_lines), position(&new_lines)));
        let mut shown = old_lines.start;
        for hunk in group {
            push_lines(&mut text, " ", &old[shown..hunk.old.start]);
            push_lines(&mut text, "-", &old[hunk.old.clone()]);
            push_lines(&mut text, "+", &new[hunk.new.clone()]);
            shown = hunk.old.end;
        }
        push_lines(&mut text, " ", &old[shown..old_lines.end]);
    }
    text
}

/// For each run of lines that differ, its bytes in `before` and in `after`.
pub fn changed_bytes(before: &str, after: &str) -> Vec<[Range<usize>; 2]> {
    let [old, new] = [before, after].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let [old_starts, new_starts] = [&old, &new].map(|lines| {
        let mut starts = vec![0];
        lines.iter().for_each(|line| starts.push(starts[starts.len() - 1] + line.len()));
        starts
    });
    let [old_numbers, new_numbers] = sequence::numbered([&old, &new]);
    let bytes = |starts: &[usize], lines: &Range<usize>| starts[lines.start]..starts[lines.end];
    let hunks = sequence::hunks(&old_numbers, &new_numbers);
    hunks.iter().map(|hunk| [bytes(&old_starts, &hunk.old), bytes(&new_starts, &hunk.new)]).collect()
}

fn push_lines(text: &mut String, sign: &str, lines: &[&str]) {
    text.extend(lines.iter().flat_map(|line| [sign, line, "\n"]));
}

/// By convention an empty range is numbered after the line before it.
fn position(lines: &Range<usize>) -> String {
    format!("{},{}", lines.start + usize::from(!lines.is_empty()), lines.len())
}

#[cfg(test)]
mod tests {
    use super::sequence::WINDOW;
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

    #[test]
    fn changes_are_found_across_many_windows() {
        let numbered = |lines: Range<usize>| lines.map(|line| format!("{line}\n")).collect::<String>();
        let changed = |before: &str, after: &str| {
            let diff = unified(before, after, ["old", "new"]);
            ['-', '+'].map(|sign| diff.lines().skip(2).filter(|line| line.starts_with(sign)).count())
        };
        let before = numbered(0..10 * WINDOW);
        let sevens = before.matches("7\n").count();
        assert_eq!(changed(&before, &before.replace("7\n", "x\ny\n")), [sevens, 2 * sevens]);
        assert_eq!(
            changed(&before, &(numbered(0..5) + &numbered(3 * WINDOW..10 * WINDOW))),
            [3 * WINDOW - 5, 0]
        );
    }
}
