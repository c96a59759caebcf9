//! A tree of pages: pairing, directories, links, moves, deletions, and what belongs to a page.

mod belongings;
mod check;
mod checkouts;
mod deletions;
mod directories;
mod histories;
mod interruptions;
mod links;
mod moves;
mod pairing;
mod reports;
mod runners;
mod sites;

use crate::support::{Command, Outcome, World};

const DELETE_REMOTE: &[&str] = &["--delete-remote", "--yes"];
const DELETE_LOCAL: &[&str] = &["--delete-local", "--yes"];
const DELETE: &[&str] = &["--delete", "--yes"];
const OVERWRITE: &[&str] = &["--if-exists", "overwrite"];

trait Changes {
    /// As `assert_actions`, without the pages that a one-way run lists as unchanged.
    fn assert_changes(&self, expected: &[(&str, &str)]);
}

impl Changes for Outcome {
    #[track_caller]
    fn assert_changes(&self, expected: &[(&str, &str)]) {
        let unchanged = self.items().into_iter().filter(|item| item["unchanged"] == true);
        let unchanged: Vec<_> = unchanged.map(|item| item["rel_path"].as_str().unwrap().to_owned()).collect();
        let skipped = unchanged.iter().map(|path| (path.as_str(), "skipped"));
        self.assert_actions(&skipped.chain(expected.iter().copied()).collect::<Vec<_>>());
    }
}

/// A directory that is published to a Drive folder, or below a wiki page.
struct Site {
    world: World,
    /// Where the sandbox's paths start.
    top: String,
    target: [String; 2],
}

impl Site {
    fn on_drive() -> Site {
        let world = World::new();
        let top = world.drive.folder.clone();
        Site { target: ["--folder-token".to_owned(), top.clone()], world, top }
    }

    fn in_wiki() -> Site {
        let world = World::new();
        let top = format!("{}/Docs", world.drive.wiki_space());
        world.drive.document(&top, "The page that holds it all.");
        Site { target: ["--wiki-token".to_owned(), world.drive.wiki_token(&top)], world, top }
    }

    fn both() -> [Site; 2] {
        [Site::on_drive(), Site::in_wiki()]
    }

    fn is_wiki(&self) -> bool {
        self.target[0] != "--folder-token"
    }

    /// The same target from a machine that has nothing yet.
    fn elsewhere(&self) -> Site {
        Site { world: self.world.second_machine(), top: self.top.clone(), target: self.target.clone() }
    }

    fn with(self, files: &[(&str, &str)]) -> Site {
        self.world.local.write_many(files);
        self
    }

    /// No calls are on record.
    #[track_caller]
    fn published(self, files: &[(&str, &str)]) -> Site {
        let site = self.with(files);
        site.push(&[]).assert_ok();
        site.world.drive.reset_calls();
        site
    }

    fn command(&self, verb: &str, flags: &[&str]) -> Command {
        self.world.command(["drive", verb, "--pages", "--local-dir", "local"]).args(&self.target).args(flags)
    }

    #[track_caller]
    fn push(&self, flags: &[&str]) -> Outcome {
        self.command("+push", flags).run()
    }

    #[track_caller]
    fn pull(&self, flags: &[&str]) -> Outcome {
        self.command("+pull", flags).run()
    }

    #[track_caller]
    fn sync(&self, flags: &[&str]) -> Outcome {
        self.command("+sync", flags).run()
    }

    /// The sandbox's path for one by titles.
    fn at(&self, path: &str) -> String {
        format!("{}/{path}", self.top)
    }

    #[track_caller]
    fn token(&self, path: &str) -> String {
        self.world.drive.token(&self.at(path))
    }

    #[track_caller]
    fn url(&self, path: &str) -> String {
        let node = self.world.drive.node(&self.at(path));
        match node.wiki_token.filter(|_| node.kind == "docx") {
            Some(page) => format!("/wiki/{page}"),
            None => format!("/{}", node.token),
        }
    }

    #[track_caller]
    fn text(&self, path: &str) -> String {
        self.world.drive.read(&self.at(path)).trim().to_owned()
    }

    #[track_caller]
    fn add(&self, path: &str, markdown: &str) -> String {
        self.world.drive.document(&self.at(path), markdown)
    }

    #[track_caller]
    fn rename(&self, from: &str, to: &str) {
        self.world.drive.rename(&self.at(from), &self.at(to));
    }

    /// Every document, file and folder, sorted.
    fn paths(&self) -> Vec<String> {
        let mut paths: Vec<_> =
            self.world.drive.nodes_below(&self.top).into_iter().map(|node| node.path).collect();
        paths.sort();
        paths
    }

    /// A sync has nothing left to do.
    #[track_caller]
    fn assert_at_rest(&self) {
        let (files, dirs) = (self.world.local.tree(), self.world.local.folders());
        self.world.drive.reset_calls();
        self.sync(&[]).assert_actions(&[]);
        self.assert_no_writes();
        assert_eq!((self.world.local.tree(), self.world.local.folders()), (files, dirs));
    }

    #[track_caller]
    fn assert_no_writes(&self) {
        let writes = self.world.drive.writes();
        assert!(writes.is_empty(), "{writes:?}");
    }
}
