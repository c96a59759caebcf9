use super::*;
use crate::fingerprint::Digest;
use crate::lark::NodeType;
use crate::manifest::{Entry, Manifest};
use crate::mirror::remote::source::Source;
use crate::mirror::restore::Selection;
use crate::mirror::restore::wanted::{select, tree_of};
use crate::rel_path::RelPath;

fn path(text: &str) -> RelPath {
    RelPath::parse(text).unwrap()
}

/// A path with no extension is a folder. Its title is its name, less any extension and anything from `__` on.
fn entry(at: &str, token: &str) -> Entry {
    let at = path(at);
    let (kind, node_type) = match at.name().rsplit_once('.') {
        None => (EntryKind::Folder, NodeType::Folder),
        Some((_, "xlsx")) => (EntryKind::Export, NodeType::Sheet),
        Some(_) => (EntryKind::Export, NodeType::Docx),
    };
    let title = at.name().split(['.', '_']).next().unwrap().to_owned();
    Entry { sha256: Some(Digest::of("")), ..Entry::new(at, kind, Token::new(token), &title, node_type) }
}

fn page(at: &str, token: &str, node: &str, position: u32) -> Entry {
    Entry { node: Some(Token::new(node)), position: Some(position), ..entry(at, token) }
}

fn held(parent: &str, title: &str, token: &str, node_type: NodeType) -> Held {
    let parent = Some(parent).filter(|parent| !parent.is_empty()).map(Token::new);
    Held { token: Token::new(token), node: None, title: title.to_owned(), node_type, parent }
}

fn held_page(parent: &str, title: &str, token: &str, node: &str) -> Held {
    Held { node: Some(Token::new(node)), ..held(parent, title, token, NodeType::Docx) }
}

#[derive(Default)]
struct Case {
    entries: Vec<Entry>,
    /// The target, if it is a wiki page or space and not the folder `top`.
    wiki: Option<Held>,
    below: Vec<Held>,
    staged: Vec<Held>,
    steps: Vec<(&'static str, Step)>,
    paths: Vec<&'static str>,
}

impl Case {
    /// A line for each item in scope.
    fn plan(mut self) -> Vec<String> {
        self.entries.sort_by(|a, b| a.path.cmp(&b.path));
        let manifest = Manifest::of(self.entries);
        let tree = tree_of(&manifest, self.wiki.is_some(), &Selection::default()).unwrap();
        let holdings = Holdings {
            source: match self.wiki {
                Some(_) => Source::WikiLevel { space: "space".to_owned(), parent: None },
                None => Source::Folder(Token::new("top")),
            },
            paged: Vec::new(),
            top: self.wiki.unwrap_or_else(|| held("", "", "top", NodeType::Folder)),
            below: self.below,
            unread: HashMap::new(),
        };
        let records = self
            .steps
            .into_iter()
            .map(|(old, step)| (Subject::Item(Token::new(old)), Restored { step, at: 0, is_ours: false }))
            .collect();
        let selected =
            &select(&manifest, &tree, &self.paths.into_iter().map(path).collect::<Vec<_>>()).unwrap();
        let (tree, staged) = (&tree, &self.staged);
        let plan = decide(&Evidence {
            tree,
            selected,
            holdings: &holdings,
            staged,
            records: &records,
            is_into_source: false,
        });
        let line = |place: usize| match (&tree[place].entry.path, &plan.verdicts[place]) {
            (path, Verdict::Present(made)) => format!("{path} is {}", made.token),
            (path, Verdict::Move(made)) => format!("{path} moves {}", made.token),
            (path, Verdict::Create { .. }) => format!("{path} is made"),
            (path, Verdict::Hidden | Verdict::Fail(_)) => format!("{path} fails"),
        };
        (0..tree.len()).filter(|&place| plan.in_scope[place]).map(line).collect()
    }
}

fn made(token: &str) -> Step {
    Step::Made(Made::whole(Token::new(token), None, None))
}

fn space() -> Option<Held> {
    Some(held("", "", "space", NodeType::Folder))
}

#[test]
fn a_token_counts_wherever_it_is_and_whatever_it_is_called() {
    let case = Case {
        entries: vec![entry("A.docx", "a"), entry("B.docx", "b"), entry("C.docx", "c")],
        below: vec![held("elsewhere", "X", "a", NodeType::Docx), held("top", "C", "b2", NodeType::Docx)],
        steps: vec![("b", made("b2")), ("c", made("deleted again"))],
        ..Case::default()
    };
    assert_eq!(case.plan(), ["A.docx is a", "B.docx is b2", "C.docx is made"]);
}

#[test]
fn a_namesake_stands_for_one_twin_of_its_type_in_its_own_folder() {
    let case = Case {
        entries: vec![
            entry("F", "f"),
            entry("F/Plan.docx", "1"),
            entry("F/Plan.xlsx", "2"),
            entry("F/Plan__lark_x.docx", "3"),
        ],
        below: vec![
            held("top", "F", "new f", NodeType::Folder),
            held("new f", "Plan", "n", NodeType::Docx),
            held("top", "Plan", "astray", NodeType::Sheet),
        ],
        ..Case::default()
    };
    assert_eq!(
        case.plan(),
        ["F is new f", "F/Plan.docx is n", "F/Plan.xlsx is made", "F/Plan__lark_x.docx is made"]
    );
}

#[test]
fn the_twin_whose_write_was_sent_takes_the_namesake() {
    let case = Case {
        entries: vec![entry("Plan.docx", "1"), entry("Plan__lark_x.docx", "2")],
        below: vec![held("top", "Plan", "n", NodeType::Docx)],
        steps: vec![("2", Step::ImportSent)],
        ..Case::default()
    };
    assert_eq!(case.plan(), ["Plan.docx is made", "Plan__lark_x.docx is n"]);
}

#[test]
fn an_item_with_a_stale_copy_at_its_old_path_comes_back_once() {
    let gone = |at, token| Entry { gone: true, ..entry(at, token) };
    let entries = vec![
        gone("Old", "f"),
        gone("Old/A.docx", "a"),
        gone("Old/B.docx", "b"),
        entry("New", "f"),
        entry("New/A.docx", "a"),
    ];
    let case = Case { entries, below: vec![held("top", "New", "f", NodeType::Folder)], ..Case::default() };
    assert_eq!(case.plan(), ["New is f", "New/A.docx is made", "Old/B.docx is made"]);
}

fn handbook() -> Vec<Entry> {
    vec![
        page("Book.docx", "book", "nbook", 0),
        page("Book", "nbook", "nbook", 0),
        page("Book/A.docx", "a", "na", 1),
        page("Book/Z.docx", "z", "nz", 0),
    ]
}

#[test]
fn a_wiki_goes_by_its_own_order_and_on_from_the_staging_folder() {
    let case = Case {
        entries: handbook(),
        wiki: space(),
        below: vec![held_page("space", "Book", "book2", "nbook2")],
        staged: vec![held("staging", "A", "a2", NodeType::Docx)],
        steps: vec![("z", made("z2")), ("a", Step::ImportSent)],
        ..Case::default()
    };
    assert_eq!(
        case.plan(),
        ["Book.docx is book2", "Book is book2", "Book/Z.docx moves z2", "Book/A.docx moves a2"]
    );
}

#[test]
fn a_page_restored_to_itself_is_filled_in_and_to_another_is_nested() {
    let first = |top| Case { entries: handbook(), wiki: Some(top), ..Case::default() }.plan().remove(0);
    assert_eq!(first(held_page("", "Renamed", "book", "nbook")), "Book.docx is book");
    assert_eq!(first(held_page("", "Book", "book2", "nbook2")), "Book.docx is book2");
    assert_eq!(first(held_page("", "Archive", "x", "nx")), "Book.docx is made");
}

#[test]
fn a_target_that_is_part_of_the_backup_gets_only_its_own_part() {
    let entries = vec![entry("F", "top"), entry("F/A.docx", "a"), entry("B.docx", "b")];
    assert_eq!(Case { entries, ..Case::default() }.plan(), ["F is top", "F/A.docx is made"]);
}

#[test]
fn a_path_brings_the_missing_pages_above_it_and_no_siblings() {
    let case = Case { entries: handbook(), wiki: space(), paths: vec!["Book/A.docx"], ..Case::default() };
    assert_eq!(case.plan(), ["Book.docx is made", "Book is made", "Book/A.docx is made"]);
}

#[test]
fn a_readme_stands_where_its_directory_does() {
    let mut entries = vec![
        page("guide", "n", "n", 0),
        page("guide/README.md", "g", "n", 0),
        page("guide/a.md", "a", "na", 0),
    ];
    entries.sort_by(|a, b| a.path.cmp(&b.path));
    let manifest = Manifest::of(entries);
    let shape: Vec<_> = tree_of(&manifest, true, &Selection::default())
        .unwrap()
        .iter()
        .map(|it| (it.entry.path.to_string(), it.parent))
        .collect();
    assert_eq!(
        shape,
        [("guide/README.md".into(), None), ("guide".into(), None), ("guide/a.md".into(), Some(1))]
    );
}
