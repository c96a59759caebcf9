//! `+push --records`: runners that start with nothing, and keep what they published in a file on Drive.

use serde_json::Value;

use super::{Changes, DELETE_REMOTE, Site};
use crate::support::content::{sample, sha256};
use crate::support::documents::png;
use crate::support::{Command, Fault, Outcome, Point, Signal};

const FIRST: &str = "# Plan\n\n## Secret hours\n\nWe sail at nine.\n\nSee [the hours](#secret-hours).\n";
const PLAN: &str = "plan.md";

/// A target, and the folder for its records.
struct Pipeline {
    site: Site,
    folder: String,
}

impl Pipeline {
    fn to(site: Site) -> Pipeline {
        let folder = site.world.drive.mkdir(&format!("{}/Records", site.world.drive.root()));
        Pipeline { site, folder }
    }

    fn published(site: Site, files: &[(&str, &str)]) -> Pipeline {
        let pipeline = Pipeline::to(site);
        pipeline.run(files, &[]).assert_ok();
        pipeline.site.world.drive.advance_clock(120);
        pipeline
    }

    fn command(&self, runner: &Site, flags: &[&str]) -> Command {
        runner.world.drive.reset_calls();
        runner.command("+push", flags).args(["--records", &self.folder])
    }

    #[track_caller]
    fn run(&self, files: &[(&str, &str)], flags: &[&str]) -> Outcome {
        self.command(&self.site.elsewhere().with(files), flags).run()
    }

    fn kill(&self, files: &[(&str, &str)], fault: Fault) {
        let runner = self.site.elsewhere().with(files);
        runner.world.kill_at(self.command(&runner, &[]), fault);
    }

    #[track_caller]
    fn file(&self) -> String {
        let mut nodes = self.site.world.drive.nodes_below(&self.folder);
        assert_eq!(nodes.len(), 1, "{nodes:?}");
        nodes.remove(0).token
    }

    fn records(&self) -> String {
        self.site.world.drive.read(&self.file())
    }

    /// As someone would who knows the format.
    fn forge(&self, change: impl Fn(&str) -> String) {
        let records = self.records();
        let (header, body) = records.split_once('\n').unwrap();
        let (mut header, forged) = (serde_json::from_str::<Value>(header).unwrap(), change(body));
        assert_ne!(forged, body);
        header["sha256"] = sha256(forged.as_bytes()).into();
        self.site.world.drive.overwrite(&self.file(), format!("{header}\n{forged}"));
    }

    /// Those of the last run, less the listings of the target.
    fn calls(&self, folders: usize) -> usize {
        self.site.world.drive.calls().billed() - folders - usize::from(self.site.is_wiki())
    }
}

#[test]
fn a_runner_pays_two_calls_when_idle_and_ten_for_a_paragraph() {
    for site in Site::both() {
        let pipeline = Pipeline::to(site);
        let run = |plan: &str| {
            let other = "See [the plan](../plan.md#secret-hours), [data](x.csv).\n\n![Map](map.png)\n";
            let runner =
                pipeline.site.elsewhere().with(&[(PLAN, plan), ("d/b.md", other), ("d/x.csv", "a,b\n")]);
            runner.world.local.write("d/map.png", png(4, 3, 1));
            pipeline.command(&runner, &[]).run().assert_ok();
            runner.world.drive.advance_clock(120);
            pipeline.calls(2)
        };
        run(FIRST);
        assert_eq!([run(FIRST), run(FIRST)], [2, 2], "{:?}", pipeline.site.world.drive.log());

        pipeline.site.world.drive.append(&pipeline.site.at("Plan"), "Their line.");
        let edited = FIRST.replace("nine", "ten");
        assert_eq!([run(&edited), run(&edited)], [10, 2]);
        let text = pipeline.site.text("Plan");
        assert!(text.contains("ten.") && text.ends_with("Their line."), "{text}");
        let records = pipeline.records().to_lowercase();
        assert!(["secret", "hours", "sail", "their"].iter().all(|word| !records.contains(word)), "{records}");
    }
}

#[test]
fn a_runner_renames_retitles_and_deletes_on_the_records() {
    for site in Site::both() {
        let pipeline =
            Pipeline::published(site, &[(PLAN, FIRST), ("a.md", "# A\n\nOne.\n"), ("old.md", "Old.\n")]);
        let tokens = ["Plan", "A"].map(|title| pipeline.site.token(title));
        let files = [(PLAN, &*FIRST.replace("# Plan", "# Timetable")), ("b.md", "# A\n\nTwo.\n")];
        pipeline.run(&files, DELETE_REMOTE).assert_ok();
        assert_eq!(pipeline.site.paths(), ["A", "Timetable"]);
        assert_eq!(["Timetable", "A"].map(|title| pipeline.site.token(title)), tokens);
    }
}

#[test]
fn plain_files_go_by_the_records_too() {
    let pipeline = Pipeline::to(Site::on_drive());
    let drive = &pipeline.site.world.drive;
    let push = |files: &[(&str, &str)]| {
        let runner = pipeline.site.elsewhere().with(files);
        drive.advance_clock(120);
        runner.world.push(["--records", &pipeline.folder])
    };
    push(&[("ours.csv", "1"), ("theirs.csv", "1"), ("both.csv", "1")]).assert_ok();
    drive.advance_clock(120);
    ["theirs.csv", "both.csv"].iter().for_each(|path| drive.overwrite(path, "edited"));

    push(&[("ours.csv", "2"), ("theirs.csv", "1"), ("both.csv", "2")])
        .assert_failed("both.csv", "both_changed");
    pipeline.site.world.assert_drive_holds(&[
        ("both.csv", "edited"),
        ("ours.csv", "2"),
        ("theirs.csv", "edited"),
    ]);
}

#[test]
fn a_runner_that_is_killed_at_any_write_leaves_nothing_twice() {
    let commit = |word: &str| {
        let more = format!("{FIRST}\n{word}.\n\n| {word} |\n|---|\n| cell |\n");
        [(PLAN, more.replace("nine", word)), ("new.md", format!("{word}.\n")), ("x.csv", word.to_owned())]
    };
    let (killed, next) = (commit("Dogs"), commit("Parrots"));
    let [killed, next] =
        [&killed, &next].map(|files| files.each_ref().map(|(path, text)| (*path, text.as_str())));
    for writes in 0..8 {
        let pipeline = Pipeline::published(Site::on_drive(), &[(PLAN, FIRST), ("x.csv", "first")]);
        let drive = &pipeline.site.world.drive;
        let runner = pipeline.site.elsewhere().with(&killed);
        let held = drive.fault(Fault::on_writes().skip(writes).hold(Point::After));
        let running = pipeline.command(&runner, &["--jobs", "1"]).spawn();
        if held.wait_unless_ended(&running).is_some() {
            running.kill();
        }
        held.disconnect();
        drive.append("Plan", "Their line.");
        drive.advance_clock(120);

        pipeline.run(&next, &[]).assert_ok();
        let text = pipeline.site.text("Plan");
        let counts = ["Dogs", "Parrots", "cell", "Their line."].map(|word| text.matches(word).count());
        assert_eq!(counts, [0, 3, 1, 1], "after {writes} writes: {text}");
        assert_eq!(pipeline.site.paths(), ["Plan", "new", "x.csv"]);
        assert_eq!([pipeline.site.text("new"), drive.read("x.csv")], ["Parrots.", "Parrots"]);
        assert!(!pipeline.records().contains("pending"), "{}", pipeline.records());
    }
}

#[test]
fn a_runner_that_is_stopped_saves_its_work_and_the_next_leaves_nothing_twice() {
    let commit = |word: &str| {
        [(PLAN, format!("{FIRST}\n{word}.\n").replace("nine", word)), ("new.md", format!("{word}.\n"))]
    };
    let (stopped, next) = (commit("Dogs"), commit("Parrots"));
    let [stopped, next] =
        [&stopped, &next].map(|files| files.each_ref().map(|(path, text)| (*path, text.as_str())));
    // With no signal, the held call outlasts --max-duration, and the connections are broken off.
    let signalled = (1..5).map(|writes| (writes, Some(Signal::TERM)));
    for (writes, signal) in signalled.chain([(3, None)]) {
        let pipeline = Pipeline::published(Site::on_drive(), &[(PLAN, FIRST)]);
        let (drive, runner) = (&pipeline.site.world.drive, pipeline.site.elsewhere().with(&stopped));
        let held = drive.fault(Fault::on_writes().skip(writes).hold(Point::After));
        let limit = if signal.is_some() { "1h" } else { "6s" };
        let running = pipeline.command(&runner, &["--jobs", "1", "--max-duration", limit]).spawn();
        held.wait();
        let announced = pipeline.records();
        if let Some(signal) = signal {
            running.signal(signal);
            held.release();
            running.wait();
            assert_ne!(pipeline.records(), announced, "after {writes} writes");
        } else {
            running.wait().assert_exit(75);
            held.disconnect();
        }
        drive.append("Plan", "Their line.");
        drive.advance_clock(120);

        pipeline.run(&next, &[]).assert_ok();
        let text = pipeline.site.text("Plan");
        let counts = ["Dogs", "Parrots", "Their line."].map(|word| text.matches(word).count());
        assert_eq!(counts, [0, 2, 1], "after {writes} writes: {text}");
        assert_eq!(pipeline.site.paths(), ["Plan", "new"]);
        assert_eq!(pipeline.site.text("new"), "Parrots.");
    }
}

#[test]
fn a_commit_that_takes_back_what_a_killed_runner_wrote_is_published() {
    let pipeline = Pipeline::published(Site::on_drive(), &[(PLAN, FIRST)]);
    let before = pipeline.site.text("Plan");
    let changed = FIRST.replace("We sail at nine.\n\n", "- Dogs go free.\n\n");
    pipeline.kill(&[(PLAN, &changed)], Fault::on("upload_all").skip(1).hold(Point::Before));
    assert_ne!(pipeline.site.text("Plan"), before);

    pipeline.run(&[(PLAN, FIRST)], &[]).assert_ok();
    assert_eq!(pipeline.site.text("Plan"), before);
}

#[test]
fn runners_with_a_small_budget_get_there_in_the_end() {
    let pipeline = Pipeline::to(Site::on_drive());
    let files = ["a.md", "b.md", "c.md", "d.md", "e.md", "f.md"].map(|path| (path, "Text.\n"));
    let run = |_: &u8| {
        pipeline.site.world.drive.advance_clock(120);
        let code = pipeline.run(&files, &["--max-calls", "12"]).code;
        assert!([0, 75].contains(&code) && pipeline.site.world.drive.calls().billed() <= 12);
        code == 0
    };
    assert!((0..10).find(run).is_some_and(|runs| runs > 0));
    assert_eq!(
        pipeline.site.paths().iter().map(|path| pipeline.site.text(path)).collect::<Vec<_>>(),
        ["Text."; 6]
    );
}

#[test]
fn a_conflict_stays_one_however_often_it_is_run() {
    let pipeline = Pipeline::published(Site::on_drive(), &[(PLAN, FIRST)]);
    pipeline.site.world.drive.delete_block("Plan", "We sail");
    pipeline.site.add("Theirs", "Their text.");
    for _ in 0..2 {
        let run = pipeline.run(&[(PLAN, &FIRST.replace("nine", "ten")), ("Theirs.md", "Our text.\n")], &[]);
        run.assert_failed(PLAN, "both_changed").assert_failed("Theirs.md", "both_changed");
    }
}

#[test]
fn records_that_another_run_has_rewritten_are_not_overwritten() {
    for (fault, has_written) in [(Fault::on("list").skip(1), false), (Fault::on("block_list"), true)] {
        let pipeline = Pipeline::published(Site::on_drive(), &[(PLAN, FIRST)]);
        let runner = pipeline.site.elsewhere().with(&[(PLAN, &FIRST.replace("nine", "ten"))]);
        let rewrite = || runner.world.drive.overwrite(&pipeline.file(), "another run's");
        let run = runner.world.interfere(pipeline.command(&runner, &[]), fault.hold(Point::Before), rewrite);
        run.assert_exit(75).assert_says(&["another run has rewritten it"]);
        assert_eq!(
            (&*pipeline.records(), pipeline.site.text("Plan").contains("ten")),
            ("another run's", has_written)
        );
    }
}

#[test]
fn damaged_records_count_as_none_and_later_ones_are_left() {
    let pipeline = Pipeline::published(Site::on_drive(), &[(PLAN, FIRST)]);
    let (drive, whole) = (&pipeline.site.world.drive, pipeline.records());
    for damaged in [&whole[..whole.len() / 2], &whole.replace(PLAN, "play.md"), "\u{0}\u{1}", "[]\n"] {
        drive.overwrite(&pipeline.file(), damaged);
        pipeline.run(&[(PLAN, &FIRST.replace("nine", "ten"))], &[]).assert_failed(PLAN, "both_changed");
        drive.overwrite(&pipeline.file(), damaged);
        pipeline.run(&[(PLAN, FIRST)], &[]).assert_ok().assert_says(&["is damaged"]);
        assert!(pipeline.run(&[(PLAN, FIRST)], &[]).assert_ok().warnings().is_empty());
    }
    drive.overwrite(&pipeline.file(), "{\"format\":2}\n");
    pipeline.run(&[(PLAN, FIRST)], &[]).assert_ok().assert_says(&["later larkferry"]);
    assert_eq!(pipeline.records(), "{\"format\":2}\n");
}

#[test]
fn forged_records_reach_no_document_outside_the_listing_and_no_other_host() {
    for site in Site::both() {
        let pipeline = Pipeline::published(site, &[(PLAN, FIRST)]);
        let drive = &pipeline.site.world.drive;
        let outside = drive.document(&format!("{}/Outside", drive.root()), "");
        let (ours, origin) =
            (pipeline.site.token("Plan"), drive.node(&outside).url.replace(&format!("/docx/{outside}"), ""));
        drive.advance_clock(-120);
        pipeline
            .forge(|records| records.replace(&ours, &outside).replace(&origin, "https://elsewhere.example"));

        for _ in 0..2 {
            pipeline.run(&[(PLAN, FIRST), ("b.md", "[plan](plan.md)\n")], &[]);
            drive.advance_clock(120);
        }
        assert_eq!(drive.read(&outside).trim(), "");
        assert!(pipeline.site.text("b").contains(&origin), "{}", pipeline.site.text("b"));
    }
}

#[test]
fn forged_records_delete_no_document_of_another_owner() {
    for site in Site::both() {
        let theirs = site.add("Theirs", "Their text.");
        let pipeline = Pipeline::published(site, &[(PLAN, FIRST), ("Theirs.md", "Their text.\n")]);
        pipeline.forge(|records| records.replace("\"is_ours\":false", "\"is_ours\":true"));

        let runner = pipeline.site.elsewhere().with(&[(PLAN, FIRST)]);
        assert_eq!(
            pipeline.command(&runner, DELETE_REMOTE).run().item("Theirs.md")["reason"],
            "not_published_here"
        );
        runner.push(DELETE_REMOTE).assert_ok();
        assert_eq!(pipeline.site.token("Theirs"), theirs);
    }
}

#[test]
fn a_laptop_and_a_runner_publish_a_paragraph_and_then_its_fix_once() {
    let [added, fixed] = ["Dogs go fre.", "Dogs go free."].map(|line| format!("{FIRST}\n{line}\n"));
    let pipeline = Pipeline::to(Site::on_drive().with(&[(PLAN, FIRST)]));
    let laptop = &pipeline.site;
    laptop.push(&[]).assert_ok();
    laptop.world.local.write(PLAN, &added);
    pipeline.command(laptop, &[]).run().assert_ok();

    pipeline.run(&[(PLAN, &fixed)], &[]).assert_changes(&[(PLAN, "overwritten")]);
    pipeline.command(laptop, &[]).run().assert_changes(&[]);
    assert_eq!(laptop.text("Plan").matches("Dogs").collect::<Vec<_>>().len(), 1);
    assert!(laptop.text("Plan").ends_with("free."));
}

#[test]
fn the_records_may_lie_in_the_target_and_need_no_state_directory() {
    let site = Site::on_drive();
    let pipeline = Pipeline { folder: site.top.clone(), site };
    for (text, data) in [(FIRST.to_owned(), "1"), (FIRST.replace("nine", "ten"), "2")] {
        let runner = pipeline.site.elsewhere().with(&[(PLAN, &text), ("x.csv", data)]);
        std::fs::write(&runner.world.state_dir, "a file").unwrap();
        pipeline.command(&runner, DELETE_REMOTE).run().assert_ok();
        runner.world.drive.advance_clock(120);
    }
    assert!(pipeline.site.text("Plan").contains("ten") && pipeline.site.paths().len() == 3);
    pipeline.site.pull(&[]).assert_actions(&[("Plan.md", "downloaded"), ("x.csv", "downloaded")]);
}

#[test]
fn a_preview_reads_the_records_and_a_folder_that_cannot_be_used_stops_the_run_first() {
    let pipeline = Pipeline::published(Site::on_drive(), &[(PLAN, FIRST)]);
    let (drive, edited) = (&pipeline.site.world.drive, FIRST.replace("nine", "ten"));
    pipeline.run(&[(PLAN, &edited)], &["--preview"]).assert_actions(&[(PLAN, "overwritten")]);
    pipeline.site.assert_no_writes();

    for right in ["edit", "read"] {
        drive.deny(&pipeline.folder, right);
        let run = pipeline.run(&[(PLAN, &edited)], &[]);
        assert!(run.assert_says(&["records"]).code != 0 && pipeline.site.text("Plan").contains("nine"));
    }
}

/// The sample is of a runner that was killed just before its first write.
#[test]
fn records_of_format_1_open_whole() {
    let pipeline = Pipeline::published(Site::on_drive(), &[(PLAN, FIRST), ("x.csv", "1")]);
    let next = [(PLAN, &*FIRST.replace("nine", "ten")), ("x.csv", "2"), ("new.md", "New.\n")];
    pipeline.kill(&next, Fault::on("upload_all").hold(Point::After));
    pipeline.site.world.drive.overwrite(&pipeline.file(), sample("records-1.jsonl"));
    pipeline.site.world.drive.advance_clock(120);

    let run = pipeline.run(&next, &[]);
    run.assert_actions(&[(PLAN, "overwritten"), ("x.csv", "overwritten"), ("new.md", "uploaded")]);
    assert!(run.warnings().is_empty(), "{run}");
}

#[test]
fn a_newer_dialect_brings_a_page_up_to_date_and_keeps_their_edits() {
    let file = "!!! note\n    Mind the gap.\n\nBetween.\n\n!!! tip\n    Dogs go free.\n";
    let as_it_was_read = "\\!!! note Mind the gap.\n\nBetween.\n\n\\!!! tip Dogs go free.\n";
    let pipeline = Pipeline::published(Site::on_drive(), &[(PLAN, as_it_was_read)]);
    let [old, new] = [as_it_was_read, file].map(|text| sha256(text.as_bytes()));
    pipeline.forge(|records| records.replace(&old, &new).replace("\"dialect\"", "\"unknown\""));
    let drive = &pipeline.site.world.drive;
    drive.replace_text("plan", "Between", "Amid");
    drive.replace_text("plan", "Dogs", "Cats");

    pipeline.run(&[(PLAN, file)], &[]).assert_ok().assert_says(&["plan.md:6", "earlier form"]);
    let outline = drive.outline("plan");
    assert!(
        outline.starts_with("callout") && outline.trim_end().ends_with("Amid.\ntext: !!! tip Cats go free."),
        "{outline}"
    );
    pipeline.run(&[(PLAN, file)], &[]).assert_ok();
    assert_eq!(pipeline.calls(1), 2);
}
