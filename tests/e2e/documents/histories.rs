//! Random edits of random documents, with a colleague at work before the write and before the undo.
//!
//! Every word occurs once, so any of them is a selection, and a word that is lost or doubled shows.

use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;

use super::{Doc, SELECT, patched};
use crate::support::Outcome;
use crate::support::seeds::assert_no_seed_fails;

const MODES: [&str; 7] =
    ["append", "overwrite", "replace_range", "replace_all", "insert_before", "insert_after", "delete_range"];

struct Author {
    rng: Rng,
    words: usize,
}

impl Author {
    fn word(&mut self) -> String {
        self.words += 1;
        format!("w{}x", self.words)
    }

    fn phrase(&mut self) -> String {
        let (first, second, third) = (self.word(), self.word(), self.word());
        match self.rng.usize(..6) {
            0 => format!("{first} **{second}** {third}"),
            1 => format!("{first} [{second}](https://example.com/same) {third}"),
            2 => format!("{first} same `{second}`"),
            _ => format!("{first} {second} same {third}"),
        }
    }

    fn row(&mut self) -> String {
        format!("| {} | {} |", self.word(), self.phrase())
    }

    fn block(&mut self) -> String {
        match self.rng.usize(..10) {
            0 | 1 => format!("## {}", self.word()),
            2 => format!(
                "- {}\n  - {}\n  - {}\n- {}",
                self.phrase(),
                self.phrase(),
                self.word(),
                self.phrase()
            ),
            3 => format!("1. {}\n2. {}", self.phrase(), self.phrase()),
            4 => format!("{}\n| --- | --- |\n{}\n{}", self.row(), self.row(), self.row()),
            5 => format!("> {}\n>\n> {}", self.phrase(), self.phrase()),
            6 => format!("```go\n{}\n{}\n```", self.word(), self.word()),
            7 => format!("- [ ] {}", self.phrase()),
            _ => self.phrase(),
        }
    }

    fn blocks(&mut self, most: usize) -> String {
        Vec::from_iter((0..self.rng.usize(1..=most)).map(|_| self.block())).join("\n\n")
    }

    /// The flags of an edit of `text`, which may be refused.
    fn edit(&mut self, mode: &str, text: &str) -> Vec<String> {
        let lines = Vec::from_iter(text.lines().filter(|line| !words_in(line).is_empty()));
        let (line, words) = (lines[self.rng.usize(..lines.len())], words_in(text));
        let at = self.rng.usize(..words.len());
        let heading = self.rng.choice(Vec::from_iter(lines.iter().filter(|line| line.starts_with("## "))));
        let (flag, selection, markdown) = match (mode, self.rng.usize(..5), heading) {
            ("append", ..) => ("", String::new(), self.blocks(2)),
            ("overwrite", ..) => {
                ("", String::new(), text.replace(line, &line.replace('w', "v")) + "\n" + &self.block())
            }
            ("replace_all", 0 | 1, _) => (SELECT, "same".to_owned(), self.word()),
            ("insert_before" | "insert_after", 0, Some(heading)) => {
                ("--selection-by-title", (*heading).to_owned(), self.blocks(3))
            }
            (_, 0, Some(heading)) => {
                ("--selection-by-title", (*heading).to_owned(), format!("{heading}\n\n{}", self.blocks(3)))
            }
            (_, 1, _) => {
                (SELECT, format!("{}...{}", words[at], words[(at + 4).min(words.len() - 1)]), self.phrase())
            }
            (_, 2 | 3, _) if line.starts_with('|') => (SELECT, line.to_owned(), self.row()),
            (_, 2, _) => (SELECT, line.to_owned(), line.replace('w', "v")),
            _ => (SELECT, words[at].to_owned(), if self.rng.bool() { self.word() } else { self.block() }),
        };
        let mut flags = vec![format!("--mode={mode}"), format!("--markdown={markdown}")];
        if !flag.is_empty() {
            flags.push(format!("{flag}={selection}"));
        }
        flags
    }

    /// Has the colleague change a word that is in both texts, or add a paragraph. Gives what is now in the place of
    /// what, in any text.
    fn interfere(&mut self, doc: &Doc, texts: [&str; 2]) -> (String, String) {
        let mut shared = words_in(texts[0]);
        shared.retain(|word| texts[1].contains(word));
        let new = self.word().replace('w', "c");
        match self.rng.choice(shared) {
            Some(old) if self.rng.usize(..4) > 0 => {
                doc.world.drive.replace_text("Notes", old, &new);
                (old.to_owned(), new)
            }
            _ => {
                doc.world.drive.insert_after("Notes", "Preface", &new);
                ("Preface\n".to_owned(), format!("Preface\n\n{new}\n"))
            }
        }
    }
}

fn words_in(text: &str) -> Vec<&str> {
    let words = text.split(|character: char| !character.is_alphanumeric());
    words.filter(|word| word.starts_with('w') && word.ends_with('x')).collect()
}

/// False if the edit or its undo was refused.
fn play(seed: u64) -> bool {
    let mut author = Author { rng: Rng::with_seed(seed), words: 0 };
    let doc = Doc::new(&format!("Preface\n\n---\n\n{}\n\n{}", author.blocks(4), author.blocks(4)));
    let (fetched, base) = (doc.markdown(), doc.revision());
    let mut flags = author.edit(MODES[seed as usize % MODES.len()], &fetched);
    let update = |flags: &[String], more: &[&str]| doc.command(["docs", "+update"], more).args(flags).run();
    let alone = update(&flags, &["--preview"]).assert_ok().data();
    let Some(diff) = alone["diff"].as_str() else {
        update(&flags, &[]).assert_exit(2);
        return false;
    };
    let mut expected = [fetched.clone(), patched(&fetched, diff).join("\n") + "\n"];
    let mut interfere = |expected: &mut [String; 2]| {
        let (old, new) = author.interfere(&doc, [&expected[0], &expected[1]]);
        expected.iter_mut().for_each(|text| *text = text.replace(&old, &new));
    };
    interfere(&mut expected);
    flags.push(format!("--base-revision={base}"));

    let as_previewed = |run: &dyn Fn(&[&str]) -> Outcome, wanted: &str| {
        let (before, preview, written) = (doc.markdown(), run(&["--preview"]), run(&[]));
        assert_eq!(preview.code, written.code, "{preview}\n{written}");
        if written.code != 0 {
            written.assert_error(1, "conflict");
            assert_eq!(doc.markdown(), before);
            return false;
        }
        let foreseen = patched(&before, preview.data()["diff"].as_str().unwrap()).join("\n") + "\n";
        assert_eq!([&doc.markdown(), &foreseen], [wanted; 2], "{written}\n{fetched}");
        written.data()["changed"] == true
    };
    if !as_previewed(&|more| update(&flags, more), &expected[1]) {
        return false;
    }
    interfere(&mut expected);
    as_previewed(&|more| doc.undo(more), &expected[0])
}

#[test]
fn a_preview_equals_its_write_and_an_undo_keeps_what_a_colleague_did() {
    let (played, whole) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let count = |counter: &AtomicUsize, more| counter.fetch_add(more, Ordering::Relaxed);
    assert_no_seed_fails(28, |&seed| {
        count(&played, 1);
        std::panic::catch_unwind(|| play(seed)).map(|is_whole| count(&whole, is_whole.into())).is_err()
    });
    let (played, whole) = (count(&played, 0), count(&whole, 0));
    println!("{whole} of {played} histories came to their undo");
    assert!(played < 20 || 3 * whole >= 2 * played, "only {whole} of {played} came to their undo");
}
