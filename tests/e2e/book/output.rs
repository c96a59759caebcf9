//! Comparing what a page shows with what a command printed.

/// A line of `...` stands for any lines, and `…` within a line for any text.
pub fn agrees(shown: &str, printed: &str) -> bool {
    let lines = |text: &str| text.trim_end().lines().map(|line| mask(line.trim_end())).collect::<Vec<_>>();
    let line_agrees = |shown: &String, printed: &String| {
        let [shown, printed] = [shown, printed].map(|line| line.chars().collect::<Vec<_>>());
        matches(&shown, &printed, &|&mark| mark == '…', &|one, other| one == other)
    };
    matches(&lines(shown), &lines(printed), &|line| line.trim() == "...", &line_agrees)
}

fn matches<T>(
    pattern: &[T],
    items: &[T],
    is_gap: &dyn Fn(&T) -> bool,
    fits: &dyn Fn(&T, &T) -> bool,
) -> bool {
    match pattern.split_first() {
        None => items.is_empty(),
        Some((first, rest)) if is_gap(first) => {
            (0..=items.len()).any(|skipped| matches(rest, &items[skipped..], is_gap, fits))
        }
        Some((first, rest)) => {
            items.first().is_some_and(|item| fits(first, item)) && matches(rest, &items[1..], is_gap, fits)
        }
    }
}

/// Hides the words that differ from run to run: the sandbox's tokens, long numbers, dates and times of day.
fn mask(line: &str) -> String {
    let is_in_word = |mark: char| mark.is_ascii_alphanumeric() || mark == '-' || mark == ':';
    let mut masked = String::new();
    for piece in line.split_inclusive(|mark| !is_in_word(mark)) {
        let word = piece.trim_end_matches(|mark| !is_in_word(mark));
        let shape: String = word.chars().map(|mark| if mark.is_ascii_digit() { '0' } else { mark }).collect();
        let is_token = word
            .split(['-', ':'])
            .any(|part| part.trim_start_matches("blk").starts_with("Sb") && part.len() >= 27);
        let varies =
            is_token || ["000000000", "0000-00-00", "00:00"].iter().any(|start| shape.starts_with(start));
        masked.extend([if varies { "#" } else { word }, &piece[word.len()..]]);
    }
    masked
}

#[test]
fn only_gaps_and_what_varies_may_differ() {
    assert!(agrees(
        "a … c\n...\nat 2026-01-02T03:04:05Z, 1798193281",
        "a b c\nx\ny\nat 2027-11-12T13:14:15Z, 1800000000\n"
    ));
    assert!(agrees("/docx/Sbdaa66d2c7ddf7441dad641211", "/docx/Sb78dde6e5fd29f057ce7301817"));
    for (shown, printed) in
        [("3 files", "4 files"), ("a", "a\nb"), ("a\n...\nc", "a\nb"), ("", "a"), ("a…c", "abd")]
    {
        assert!(!agrees(shown, printed), "{shown:?} and {printed:?}");
    }
}
