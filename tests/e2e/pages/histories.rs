//! Seeded histories in which both sides reshape the tree. No sentence is lost, and the two sides come to agree.

use std::collections::BTreeSet;
use std::panic::catch_unwind;

use super::{DELETE, Site};
use crate::support::assert_no_seed_fails;

const ROUNDS: usize = 4;

struct History {
    site: Site,
    random: u64,
    next_number: usize,
    /// The sentences that nobody has deleted.
    sentences: BTreeSet<String>,
    story: Vec<String>,
}

fn stem(file: &str) -> &str {
    file.rsplit('/').next().unwrap().trim_end_matches(".md")
}

impl History {
    fn below(&mut self, bound: usize) -> usize {
        self.random =
            self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.random >> 33) as usize % bound
    }

    fn pick(&mut self, choices: Vec<String>) -> Option<String> {
        (!choices.is_empty()).then(|| choices[self.below(choices.len())].clone())
    }

    fn name(&mut self) -> String {
        self.next_number += 1;
        format!("n{}", self.next_number)
    }

    fn sentence(&mut self) -> String {
        let sentence = format!("Sentence {}.", self.name());
        self.sentences.insert(sentence.clone());
        sentence
    }

    /// One of `dirs` or the top, as the start of a path.
    fn prefix(&mut self, dirs: Vec<String>) -> String {
        self.pick(dirs.into_iter().map(|dir| dir + "/").chain([String::new()]).collect()).unwrap()
    }

    fn files(&self) -> Vec<String> {
        self.site.world.local.paths().into_iter().filter(|path| !path.contains("__lark_conflict")).collect()
    }

    fn change_here(&mut self) {
        let (file, dirs) = (self.pick(self.files()), self.site.world.local.folders());
        let (dir, prefix, name) = (self.pick(dirs.clone()), self.prefix(dirs.clone()), self.name());
        let choice = self.below(7);
        self.story.push(format!("here {choice}: {file:?} {dir:?} {prefix:?} {name}"));
        let text = if matches!(choice, 0..=2) { self.sentence() } else { String::new() };
        let local = &self.site.world.local;
        match (choice, file, dir) {
            (2, Some(file), _) => local.write(&file, format!("{}\n{text}\n", local.read(&file))),
            (0 | 2, ..) => local.write(&format!("{prefix}{name}.md"), format!("# {name}\n\n{text}\n")),
            (1, ..) => local.write(&format!("{prefix}{name}/in{name}.md"), format!("{text}\n")),
            // Beside its own directory, which bears its title, the renamed file would rightly fail as ambiguous.
            (3 | 4, Some(file), _) if dirs.contains(&format!("{prefix}{}", stem(&file))) => {}
            (3 | 4, Some(file), _) => local.rename(&file, &format!("{prefix}{name}.md")),
            (5, _, Some(dir)) if !prefix.starts_with(&format!("{dir}/")) => {
                local.rename(&dir, &format!("{prefix}{name}"))
            }
            (6, Some(file), _) => {
                let text = local.read(&file);
                self.sentences.retain(|sentence| !text.contains(sentence));
                local.remove(&file);
            }
            _ => {}
        }
    }

    fn change_there(&mut self) {
        let nodes = self.site.world.drive.nodes_below(&self.site.top);
        let tokens = |wanted: &str| {
            nodes.iter().filter(|it| it.kind == wanted).map(|it| it.token.clone()).collect::<Vec<_>>()
        };
        let path_of = |token: &str| {
            nodes.iter().find(|it| it.token == token).map(|it| format!("{}/", it.path)).unwrap_or_default()
        };
        let parents = tokens(if self.site.is_wiki() { "docx" } else { "folder" });
        let parent = self.pick([parents.clone(), vec![self.site.top.clone()]].concat()).unwrap();
        let (document, moved, name) =
            (self.pick(tokens("docx")), self.pick([parents, tokens("docx")].concat()), self.name());
        let choice = self.below(5);
        let paths = [document.as_deref(), moved.as_deref(), Some(&parent)].map(|it| it.map(path_of));
        self.story.push(format!("there {choice}: {paths:?} {name}"));
        let text = if choice < 2 { self.sentence() } else { String::new() };
        let drive = &self.site.world.drive;
        match (choice, document, moved) {
            (1, Some(document), _) => drop(drive.append(&document, &text)),
            (0 | 1, ..) => drop(drive.document(&format!("{parent}/{name}"), &text)),
            (2 | 3, _, Some(moved)) if !path_of(&parent).starts_with(&path_of(&moved)) => {
                drive.rename(&moved, &format!("{parent}/{name}"));
            }
            (4, Some(document), _) if drive.nodes_below(&document).is_empty() => {
                let text = drive.read(&document);
                self.sentences.retain(|sentence| !text.contains(sentence));
                drive.delete(&document);
            }
            _ => {}
        }
    }

    fn sync(&mut self) {
        self.site.world.drive.advance_clock(120);
        let run = self.site.sync(&[DELETE, &["--max-delete", "unlimited"]].concat());
        self.story.push(format!("sync: {:?}", run.actions()));
        let failures: Vec<_> = run.items().into_iter().filter(|item| item["error"].is_string()).collect();
        assert_eq!(run.code, 0, "{:#?}\n{failures:#?}", self.story);
    }

    fn assert_agreed(&self) {
        let Site { world, top, .. } = &self.site;
        let sentences = |texts: Vec<String>| -> BTreeSet<_> {
            texts
                .iter()
                .flat_map(|text| text.lines())
                .filter(|it| it.starts_with("Sentence"))
                .map(str::to_owned)
                .collect()
        };
        let documents = world.drive.nodes_below(top).into_iter().filter(|node| node.kind == "docx");
        let there = sentences(documents.map(|node| world.drive.read(&node.token)).collect());
        assert_eq!(
            sentences(self.files().iter().map(|it| world.local.read(it)).collect()),
            there,
            "{:#?}",
            self.story
        );
        let here = sentences(world.local.paths().iter().map(|it| world.local.read(it)).collect());
        assert!(self.sentences.is_subset(&here), "{:?} lost: {:#?}", &self.sentences - &here, self.story);
        assert_eq!(self.story.last().unwrap(), "sync: []", "{:#?}", self.story);
    }
}

fn play(seed: u64, site: Site) {
    let story = vec![format!("seed {seed}, {}", site.target[0])];
    let mut history = History { site, random: seed, next_number: 0, sentences: BTreeSet::new(), story };
    for _ in 0..ROUNDS {
        for _ in 0..3 {
            history.change_here();
            history.change_there();
        }
        history.sync();
    }
    // A folder that its last page has left goes in the next run.
    history.sync();
    history.sync();
    history.assert_agreed();
}

#[test]
fn no_history_of_a_tree_loses_a_sentence() {
    let fails =
        |&seed: &u64| catch_unwind(|| Site::both().into_iter().for_each(|site| play(seed, site))).is_err();
    assert_no_seed_fails(6, fails);
}
