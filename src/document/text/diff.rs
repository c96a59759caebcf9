//! Unified diffs of lines.
//!
//! The printer is ours because imara-diff's misnumbers a first hunk that starts on line 5, 6 or 7.

use std::iter;
use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput};

const CONTEXT: usize = 3;
/// A diff of whole documents can take quadratic time, so this many lines are compared at once. The result is
/// always right, but may not be the shortest where several changes are each longer than this.
const WINDOW: usize = 512;

struct Hunk {
    old: Range<usize>,
    new: Range<usize>,
}

/// The change from `before` to `after` under the two labels. Empty if there is none.
pub fn unified(before: &str, after: &str, [old_label, new_label]: [&str; 2]) -> String {
    let [old, new] = [before, after].map(|text| text.split_terminator('\n').collect::<Vec<_>>());
    let hunks = hunks(&old, &new);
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

fn hunks(old: &[&str], new: &[&str]) -> Vec<Hunk> {
    let same_end = iter::zip(old.iter().rev(), new.iter().rev()).take_while(|(a, b)| a == b).count();
    let (old, new) = (&old[..old.len() - same_end], &new[..new.len() - same_end]);
    let mut hunks: Vec<Hunk> = Vec::new();
    loop {
        let (old_at, new_at) = hunks.last().map_or((0, 0), |hunk| (hunk.old.end, hunk.new.end));
        let same = iter::zip(&old[old_at..], &new[new_at..]).take_while(|(a, b)| a == b).count();
        let mut found = hunks_in_window(old, old_at + same, new, new_at + same);
        match found.len() {
            0 => return hunks,
            1 => {}
            // The last may be no more than the window's edge, so the next window looks at it again.
            several => found.truncate(several - 1),
        }
        hunks.append(&mut found);
    }
}

fn hunks_in_window(old: &[&str], old_at: usize, new: &[&str], new_at: usize) -> Vec<Hunk> {
    let mut input = InternedInput::default();
    input.update_before(old[old_at..].iter().copied().take(WINDOW));
    input.update_after(new[new_at..].iter().copied().take(WINDOW));
    let shifted = |lines: Range<u32>, by: usize| lines.start as usize + by..lines.end as usize + by;
    Diff::compute(Algorithm::Myers, &input)
        .hunks()
        .map(|hunk| Hunk { old: shifted(hunk.before, old_at), new: shifted(hunk.after, new_at) })
        .collect()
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
