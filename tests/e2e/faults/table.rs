//! One table of the service's faults. Each is tried on files, on pages and on a restore.

use std::fs;

use crate::support::{Command, Fault, Outcome, Point, World};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Subject {
    Files,
    Pages,
    Restore,
}

/// A job that is to put these items into an empty folder.
struct Job {
    subject: Subject,
    world: World,
    items: Vec<String>,
}

impl Job {
    fn new(subject: Subject, items: impl IntoIterator<Item = impl ToString>) -> Job {
        let (world, items) =
            (World::new(), items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>());
        let ending = if subject == Subject::Pages { ".md" } else { "" };
        let files: Vec<_> =
            items.iter().map(|item| (format!("{item}{ending}"), format!("text of {item}"))).collect();
        if subject == Subject::Restore {
            world.drive.put_many(files);
            world.pull(["--manifest"]).assert_ok();
            world.drive.nodes().iter().rev().for_each(|node| world.drive.delete(&node.token));
        } else {
            world.local.write_many(&files);
        }
        world.drive.reset_calls();
        Job { subject, world, items }
    }

    fn command(&self) -> Command {
        match self.subject {
            Subject::Files => self.world.mirror("+push", []),
            Subject::Pages => self.world.mirror("+push", ["--pages"]),
            Subject::Restore => self.world.mirror("+restore", []),
        }
    }

    fn run(&self) -> Outcome {
        self.command().run()
    }

    fn on_drive(&self) -> Vec<String> {
        let nodes = self.world.drive.nodes().into_iter().filter(|node| node.kind != "folder");
        let mut paths: Vec<_> = nodes.map(|node| node.path).collect();
        paths.sort();
        paths
    }

    #[track_caller]
    fn assert_each_is_there_once(&self) {
        assert_eq!(self.on_drive(), self.items, "{:?}", self.subject);
    }
}

fn for_each_subject(items: &[&str], story: impl Fn(&Job)) {
    for subject in [Subject::Files, Subject::Pages, Subject::Restore] {
        println!("{subject:?}");
        story(&Job::new(subject, items));
    }
}

#[test]
fn an_item_that_slips_between_two_pages_of_a_listing_is_not_made_again() {
    for_each_subject(&["a", "b", "c", "d"], |job| {
        let (world, drive) = (&job.world, &job.world.drive);
        drive.put("bystander", "older than the rest");
        job.run().assert_ok();
        fs::remove_dir_all(&world.state_dir).unwrap();
        drive.set("page_cap", 2);

        world.interfere(job.command(), Fault::on("list").skip(1).hold(Point::Before), || {
            drive.delete("bystander")
        });

        job.assert_each_is_there_once();
        job.run().assert_ok();
        job.assert_each_is_there_once();
    });
}

#[test]
fn a_listing_that_lags_makes_nothing_twice() {
    for_each_subject(&["a", "d/b"], |job| {
        job.world.drive.switch("listing_lag");
        job.run().assert_ok();

        if job.subject == Subject::Restore {
            // It waits the lag out, which the tests shorten for the client alone.
            let second_listing = Fault::on("list").skip(1).hold(Point::Before);
            job.world.interfere(job.command(), second_listing, || job.world.drive.advance_clock(60));
        } else {
            job.run();
        }

        job.world.drive.advance_clock(120);
        job.run().assert_ok();
        job.assert_each_is_there_once();
    });
}

#[test]
fn what_is_hidden_is_not_made_again() {
    for hidden in ["d", "a"] {
        for_each_subject(&["a", "d/b"], |job| {
            job.run().assert_ok();
            job.world.drive.advance_clock(120);
            job.world.drive.deny(hidden, "see");

            job.run().assert_ok();

            job.assert_each_is_there_once();
        });
    }
}

#[test]
fn a_write_whose_reply_is_lost_is_not_repeated() {
    for earlier_writes in 0..3 {
        for_each_subject(&["a", "d/b"], |job| {
            let lost = job.world.drive.fault(Fault::on_writes().skip(earlier_writes).lose_reply());

            job.run().assert_ok();

            assert_eq!(lost.fired(), 1);
            job.assert_each_is_there_once();
        });
    }
}

#[test]
fn a_folder_that_refuses_is_not_asked_for_every_item() {
    let items: Vec<_> = (10..70).map(|number| format!("item{number}")).collect();
    for_each_subject(&items.iter().map(String::as_str).collect::<Vec<_>>(), |job| {
        let drive = &job.world.drive;
        drive.deny(&drive.folder, "edit");

        job.run().assert_exit(1);

        assert!((1..=10).contains(&drive.writes().len()), "{:?}", drive.calls());
    });
}

#[test]
fn a_folder_that_cannot_be_listed_fails_alone() {
    for_each_subject(&["a", "d/b"], |job| {
        let folder = job.world.drive.mkdir("d");
        job.world.drive.fault(Fault::on("list").about(&folder).reply(502, "Bad Gateway").forever());

        let outcome = job.run();

        assert_eq!(job.on_drive(), ["a"], "{outcome}");
        assert!(!outcome.json()["ok"].as_bool().unwrap());
    });
}

#[test]
fn a_small_budget_gets_there_night_by_night() {
    for_each_subject(&["a", "b", "c", "d/e", "d/f", "g", "h", "i", "j", "k"], |job| {
        let night = || job.command().args(["--max-calls", "9"]).run();
        night().assert_exit(75);

        assert!((0..12).any(|_| night().json()["ok"] == true));

        job.assert_each_is_there_once();
    });
}
