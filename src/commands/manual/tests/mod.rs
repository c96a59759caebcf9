//! Holds the README, the docs and the agent skill against the table of commands.

mod reference;
mod shell;

use std::fs;
use std::path::{Path, PathBuf};

use crate::cli::table::commands;
use crate::cli::{self, Command, Invocation, VERSION};
use crate::error::Result;

const SKILL: &str = "skills/larkferry/SKILL.md";

struct Page {
    path: PathBuf,
    /// All that is outside code fences and hidden scripts.
    prose: String,
    scripts: Vec<String>,
}

impl Page {
    fn read(path: PathBuf) -> Page {
        let text = fs::read_to_string(&path).unwrap_or_else(|cause| panic!("{}: {cause}", path.display()));
        let mut page = Page { path, prose: String::new(), scripts: Vec::new() };
        let mut lines = text.lines();
        while let Some(line) = lines.next() {
            let language = line.trim().trim_start_matches('`');
            let fence = line.trim().strip_suffix(language).unwrap();
            if line.trim() == "<!-- setup" {
                lines.find(|line| line.trim() == "-->");
                continue;
            } else if fence.len() < 3 {
                page.prose += &format!("{line}\n");
                continue;
            }
            let code: Vec<_> = lines.by_ref().take_while(|line| line.trim() != fence).collect();
            if matches!(language, "sh" | "bash" | "crontab") {
                page.scripts.push(code.join("\n"));
            }
        }
        page
    }

    fn relative_links(&self) -> Vec<&str> {
        let outside_code_spans = self.prose.lines().flat_map(|line| line.split('`').step_by(2));
        let targets = outside_code_spans.flat_map(|text| text.split("](").skip(1));
        targets.filter_map(|rest| rest.split(')').next()).filter(|target| !target.contains("://")).collect()
    }

    fn leads_somewhere(&self, link: &str) -> bool {
        let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
        let target = if file.is_empty() { self.path.clone() } else { self.path.with_file_name(file) };
        target.exists() && (anchor.is_empty() || Page::read(target).anchors().any(|known| known == anchor))
    }

    /// As GitHub makes them.
    fn anchors(&self) -> impl Iterator<Item = String> {
        self.prose.lines().filter(|line| line.starts_with('#')).map(|heading| {
            let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
            title.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
        })
    }
}

/// Cargo runs tests in the package's directory.
fn pages() -> Vec<Page> {
    let directories = [".", "docs", "skills/larkferry", "skills/larkferry/references"];
    let entries = directories.into_iter().flat_map(|directory| fs::read_dir(directory).unwrap());
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "md")).map(Page::read).collect()
}

/// The command that a line would run, unless it asks for help.
fn chosen_by(words: &[String]) -> Result<Option<&'static str>> {
    match cli::parse(words)? {
        Invocation::Run(args) => args.check_choices().map(|()| Some(args.command.name)),
        Invocation::Show(_) => Ok(None),
    }
}

fn shows(script: &str, command: &Command) -> bool {
    shell::larkferry_calls(script)
        .iter()
        .any(|call| chosen_by(call).is_ok_and(|name| name == Some(command.name)))
}

fn reference_link(command: &Command) -> String {
    if matches!(command.id, cli::table::Id::Linked(_)) {
        return "references/larkferry-linked.md".to_owned();
    }
    format!("references/larkferry-{}.md", command.name.replace('+', "").replace(' ', "-"))
}

#[track_caller]
fn assert_none(faults: &[String]) {
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn the_example_in_each_help_runs_its_command() {
    for command in commands() {
        assert!(shows(command.example, command), "{}", command.example);
    }
}

#[test]
fn every_example_in_the_docs_parses() {
    let (mut checked, mut faults) = (0, Vec::new());
    for page in pages() {
        for call in page.scripts.iter().flat_map(|script| shell::larkferry_calls(script)) {
            checked += 1;
            if let Err(error) = chosen_by(&call) {
                faults.push(format!("{}: larkferry {}: {error}", page.path.display(), call.join(" ")));
            }
        }
    }
    assert_none(&faults);
    assert!(checked > 0, "no example was found");
}

#[test]
fn every_link_in_the_docs_leads_somewhere() {
    let mut faults = Vec::new();
    for page in pages() {
        let broken = page.relative_links().into_iter().filter(|link| !page.leads_somewhere(link));
        faults.extend(broken.map(|link| format!("{}: {link}", page.path.display())));
    }
    assert_none(&faults);
}

/// People copy the folder into an agent's directory, where the manual is not.
#[test]
fn no_link_leaves_the_skills_folder() {
    let folder = Path::new(SKILL).parent().unwrap();
    let mut faults = Vec::new();
    for page in pages().iter().filter(|page| page.path.starts_with(folder)) {
        let stays = |link: &&str| {
            let file = link.split('#').next().unwrap();
            let target = page.path.with_file_name(file).canonicalize();
            file.is_empty() || target.is_ok_and(|target| target.starts_with(folder.canonicalize().unwrap()))
        };
        let leaving = page.relative_links().into_iter().filter(|link| !stays(link));
        faults.extend(leaving.map(|link| format!("{}: {link}", page.path.display())));
    }
    assert_none(&faults);
}

#[test]
fn the_skill_opens_with_its_front_matter() {
    let text = fs::read_to_string(SKILL).unwrap();
    let (front_matter, _) = text.strip_prefix("---\n").unwrap().split_once("\n---\n").unwrap();
    let field = |name| front_matter.lines().find_map(|line| line.strip_prefix(name)).unwrap().trim();
    assert_eq!(field("name:"), "larkferry");
    assert_eq!(field("version:"), VERSION);
    // Quoted, because YAML gives colons and hashes a meaning. Agents load at most 1,024 characters.
    let description: String = serde_json::from_str(field("description:")).unwrap();
    assert!((1..=1024).contains(&description.chars().count()), "{description}");
}

#[test]
fn the_skill_has_a_reference_with_an_example_and_the_flags_of_each_command() {
    let skill = Page::read(SKILL.into());
    let mut faults = Vec::new();
    for command in commands() {
        let link = reference_link(command);
        if !skill.relative_links().contains(&link.as_str()) {
            faults.push(format!("{SKILL} has no link to {link}"));
        }
        let path = Path::new(SKILL).with_file_name(&link);
        if !path.exists() {
            faults.push(format!("{link} is missing"));
            continue;
        }
        let page = Page::read(path);
        if !page.scripts.iter().any(|script| shows(script, command)) {
            faults.push(format!("{link} has no example of {}", command.name));
        }
        let unexplained = command.own_flags().filter(|flag| !page.prose.contains(&flag.to_string()));
        faults.extend(unexplained.map(|flag| format!("{link} does not explain {flag}")));
    }
    assert_none(&faults);
}
