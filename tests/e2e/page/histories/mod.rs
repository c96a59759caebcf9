//! Random histories of a file and its document, with site syntax, mentions, comments, whiteboards, splits, moves,
//! kills, lost replies and races.
//!
//! `LARKFERRY_TEST_HISTORIES` is the number of seeds, or a range of them such as `17..18`.

mod machines;
mod people;

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

use super::*;
use crate::support::service::DOCUMENT_SWITCHES;
use crate::support::{Fault, Point, assert_no_seed_fails};
use people::{People, sentences};

const ROUNDS: usize = 3;

#[test]
fn random_histories_of_a_page_agree_in_the_end_and_lose_no_sentence() {
    assert_no_seed_fails(24, |&seed| History::fails(seed, play));
}

fn play(history: &mut History, world: &World) {
    history.run(world, "+sync", None).assert_ok();
    for _ in 0..ROUNDS {
        history.edit(world);
        let verb = history.random.choice(["+sync", "+sync", "+sync", "+push", "+pull"]).unwrap();
        let fault = history.trouble();
        history.run(world, verb, Some(fault));
    }
    history.settle(world);
}

struct History {
    random: Rng,
    people: People,
    /// Only then may a write of ours destroy what a colleague made, and it must save that.
    has_raced: bool,
    /// Whether the machine that runs is thrown away afterwards, with its state.
    is_on_a_runner: bool,
    /// The folder that every push is given as `--records`.
    records: Option<String>,
    /// The conflict copies that any run has left, on any machine.
    copies: Vec<String>,
    story: Vec<String>,
}

impl History {
    fn fails(seed: u64, play: fn(&mut History, &World)) -> bool {
        let mut random = Rng::with_seed(seed);
        let mut people = People::new(random.fork());
        let (draft, switch) = (people.first_draft(), random.choice(DOCUMENT_SWITCHES).unwrap());
        let world = drafted(&draft);
        world.drive.switch(switch);
        let story = vec![format!("under {switch}: {draft:?}")];
        let mut history = History {
            random,
            people,
            has_raced: false,
            is_on_a_runner: false,
            records: None,
            copies: Vec::new(),
            story,
        };
        let has_failed = catch_unwind(AssertUnwindSafe(|| play(&mut history, &world))).is_err();
        if has_failed {
            let (file, document) = (world.local.read(FILE), world.drive.outline(PLAN));
            println!(
                "history {seed}:\n{}\n--- the file\n{file}--- the document\n{document}",
                history.story.join("\n")
            );
        }
        has_failed
    }

    fn edit(&mut self, world: &World) {
        for _ in 0..self.random.u8(1..=5) {
            let edit = if self.random.bool() { People::edit_file } else { People::edit_document };
            self.story.push(edit(&mut self.people, world));
        }
    }

    fn trouble(&mut self) -> Fault {
        let fault = match self.random.u8(..3) {
            0 => Fault::on_any().skip(self.random.usize(2..10)),
            _ => Fault::on_writes().skip(self.random.usize(..3)),
        };
        let point = self.random.choice([Point::Before, Point::After]).unwrap();
        self.story.push(format!("trouble comes {point:?} a call"));
        fault.hold(point)
    }

    /// False if the label of a tab would have to move without its content. A person has to settle that.
    fn settle(&mut self, world: &World) -> bool {
        let before = world.local.read(FILE);
        let mut run = self.run(world, "+sync", None);
        // The first of them may find, and report, that a killed run had lost a race.
        if run.code != 0 && self.has_raced {
            run = self.run(world, "+sync", None);
        }
        if run.code != 0 {
            run.assert_failed(FILE, "invalid_page").assert_says(&["cannot be written here"]);
            assert_eq!(world.local.read(FILE), before);
            run.assert_says(&["change at \\\"Ferry\\\""]);
            self.assert_nothing_lost_or_doubled(world);
            return false;
        }
        self.assert_agreement(world);
        assert_at_rest(world);
        true
    }

    /// A call that `fault` holds is where the run is killed, loses its connection or meets the colleague.
    fn run(&mut self, world: &World, verb: &str, fault: Option<Fault>) -> Outcome {
        let records = self.records.clone();
        let flags: &[&str] = match (verb, &records) {
            ("+sync", _) => &["--allow-loss", "--on-conflict", "keep-both"],
            ("+push", None) => &["--allow-loss"],
            ("+push", Some(folder)) => &["--allow-loss", "--records", folder],
            _ => &[],
        };
        world.drive.advance_clock(self.random.i32(0..5));
        let before = world.local.read(FILE);
        let held = fault.map(|fault| world.drive.fault(fault));
        let running = pages(world, verb, flags).spawn();
        if let Some(held) = held {
            let call = held.wait_unless_ended(&running).map(|call| call.endpoint);
            let (is_raced, is_killed) = (self.random.u8(..3) == 0, self.random.bool());
            self.story.push(format!("at {call:?}, killed {is_killed}"));
            if is_raced && call.is_some() {
                self.has_raced = true;
                self.story.push(self.people.edit_document(world));
            }
            if is_killed {
                running.signal(crate::support::Signal::KILL);
            }
            // The service has no lock, so only a killed run's state can tell what its last request hit.
            let leaves_no_trace = is_killed && self.is_on_a_runner;
            if is_raced && !leaves_no_trace { held.release() } else { held.disconnect() }
        }
        let run = running.wait();
        let told = if run.stdout.is_empty() { run.stderr.clone() } else { run.data()["items"].to_string() };
        self.story.push(format!("{verb} exits with {}: {told}", run.code));
        self.assert_untouched_lines_kept(world, &before);
        self.copies.extend(conflict_copies(world));
        run
    }

    fn assert_untouched_lines_kept(&self, world: &World, before: &str) {
        let after = world.local.read(FILE);
        let is_untouched = |line: &&str| {
            let named = sentences(line);
            !named.is_empty() && named.iter().all(|sentence| !self.people.touched.contains(sentence))
        };
        for line in
            before.lines().filter(is_untouched).filter(|line| !after.lines().any(|kept| kept == *line))
        {
            if self.people.has_taken_a_deleted_blocks_edit(line, &after) {
                continue;
            }
            // A block that loses a conflict goes whole, with all that it holds. A row's line has one for each cell.
            let has_gone = |block| {
                let named = sentences(block);
                !named.is_empty() && named.iter().all(|sentence| !after.contains(sentence))
            };
            // What a write on any machine has hit in a race is gone from the document, and saved there.
            let is_saved =
                |sentence: &String| self.copies.iter().any(|copy| sentences(copy).contains(sentence));
            if self.has_raced
                && self.records.is_some()
                && has_gone(line)
                && sentences(line).iter().all(is_saved)
            {
                continue;
            }
            // An edit loses in the same way in a block that another machine published, which this one has never seen.
            // So does a split beside a conflict.
            let is_split = sentences(line).iter().all(|sentence| self.people.split.contains(sentence));
            let has_lost = line.split('|').any(has_gone) || self.records.is_some() || is_split;
            assert!(
                has_lost && conflict_copies(world).iter().any(|copy| copy == before),
                "{line:?} was rewritten:\n{before}\n--- became\n{after}"
            );
        }
    }

    fn assert_agreement(&self, world: &World) {
        let (file, blocks) = (world.local.read(FILE), world.drive.all_blocks(PLAN));
        let in_document: Vec<String> = blocks.iter().flat_map(|block| sentences(&block.text)).collect();
        assert_eq!(sentences(&file), in_document, "the file (left) and the document differ");
        for board in blocks.iter().filter(|block| self.people.whiteboards.contains(&block.id)) {
            assert!(file.contains(&board.id), "the file lacks whiteboard {}", board.id);
        }
        self.assert_nothing_lost_or_doubled(world);
    }

    fn assert_nothing_lost_or_doubled(&self, world: &World) {
        let blocks = world.drive.all_blocks(PLAN);
        let in_document: Vec<String> = blocks.iter().flat_map(|block| sentences(&block.text)).collect();
        let once: Vec<_> =
            in_document.iter().filter(|sentence| !self.people.edited_both_copies_of(sentence)).collect();
        assert_eq!(once.iter().collect::<BTreeSet<_>>().len(), once.len(), "a sentence stands twice");

        let copies = self.copies.concat();
        let held: BTreeSet<String> = in_document.iter().cloned().chain(sentences(&copies)).collect();
        assert_eq!(self.people.wanted.difference(&held).collect::<Vec<_>>(), [""; 0], "these were lost");
        if !self.has_raced {
            // What one machine sends again after the colleague has deleted it can only be text.
            let was_sent_again = |block: &BlockView| {
                self.records.is_some()
                    && sentences(&block.text).iter().any(|it| !self.people.wanted.contains(it))
            };
            let is_text =
                |block: &&BlockView| block.json.to_string().contains("@ou_") && !was_sent_again(block);
            assert_eq!(blocks.iter().find(is_text), None, "a mention has become text");
        }
        for board in &self.people.whiteboards {
            let is_kept = blocks.iter().any(|block| block.id == *board);
            assert!(is_kept || (self.has_raced && copies.contains(board)), "whiteboard {board} was lost");
        }
    }
}
