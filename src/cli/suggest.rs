//! Hints for a command or flag that we do not know.

use super::{Flag, table};

/// Parts of lark-cli that larkferry does not have.
const LARK_CLI_ONLY: &[&str] = &[
    "approval",
    "attendance",
    "base",
    "calendar",
    "contact",
    "event",
    "im",
    "mail",
    "markdown",
    "minutes",
    "okr",
    "profile",
    "schema",
    "sheets",
    "slides",
    "task",
    "update",
    "vc",
    "whiteboard",
    "auth check",
    "auth list",
    "auth scopes",
    "config default-as",
    "config remove",
    "config show",
    "config strict-mode",
    "docs +media-preview",
    "docs +search",
    "drive +apply-permission",
    "drive +create-shortcut",
    "drive +export-download",
    "drive file.comments",
    "drive metas",
    "drive permission.members",
    "drive files copy",
    "drive files create_folder",
    "drive files patch",
    "wiki +delete-space",
    "wiki +move",
    "wiki +node-copy",
    "wiki +node-delete",
    "wiki +space-create",
    "wiki nodes",
    "wiki spaces",
];

/// Flags that lark-cli has dropped, that we lack, or that belong to a sister command: the end of a command's name,
/// the flags, and what to use.
const OTHER_FLAGS: &[(&str, &[&str], &str)] = &[
    ("+create", &["markdown"], "use --doc-format markdown --content"),
    ("+create", &["folder-token", "wiki-node"], "use --parent-token, which takes a folder or a wiki page"),
    (
        "+create",
        &["wiki-space"],
        "use --parent-token with a page of that space, or --parent-position my_library",
    ),
    ("+fetch", &["markdown"], "use --api-version blocks"),
    ("+fetch", &["selection-with-ellipsis"], "use --selection-by-title, or --scope keyword --keyword"),
    ("+fetch", &["section", "heading"], "use --selection-by-title"),
    ("+fetch", &["lang"], "larkferry lacks it; drop it"),
    ("+update", &["title"], "use --new-title"),
    ("+update", &["selection", "old", "find"], "use --selection-with-ellipsis"),
    ("+update", &["section", "heading"], "use --selection-by-title"),
    ("+update", &["revision", "revision-before"], "use --base-revision"),
    (
        "+update",
        &["yes", "force"],
        "an edit needs no consent, but for --allow-loss where it would destroy something",
    ),
    ("+undo", &["revision", "revision-id", "base-revision"], "use --from and --to"),
    ("+create", &["reference-map"], "larkferry lacks it; name each image by its path in the content"),
    ("+update", &["reference-map"], "larkferry lacks it; name each image by its path in the content"),
    ("+media-insert", &["from-clipboard"], "larkferry lacks it; save the image, and use --file"),
    (
        "+media-insert",
        &["selection-with-ellipsis", "before", "block-id"],
        "this adds at the end; use `larkferry docs +update --mode insert_after --markdown '![caption](FILE)'`",
    ),
    ("+add-comment", &["selection-by-title"], "use --selection-with-ellipsis with the heading's words"),
    ("+add-comment", &["comment-id"], "use `larkferry drive +add-reply`"),
    ("+add-comment", &["text", "markdown", "message", "body"], "use --content, which takes plain text"),
    ("+add-reply", &["text", "markdown", "message", "body"], "use --content, which takes plain text"),
    ("+resolve-comment", &["content"], "reply first, with `larkferry drive +add-reply`"),
    (
        "+list-comments",
        &["page-all"],
        "use --page-size 100, and go on with --page-token while has_more is true",
    ),
];

/// Other names for the item, in a command that takes `--doc`.
const FOR_DOC: &[&str] = &["url", "token", "doc-id", "doc-token", "document-id", "file-token"];

const USE_API: &str = "call the endpoint with `larkferry api METHOD PATH`";

/// The hint for an unknown `word` after the words of `group`.
pub fn for_command(group: &str, word: &str) -> String {
    let typed = format!("{group} {word}");
    if LARK_CLI_ONLY.contains(&typed.trim_start()) {
        return format!("lark-cli has this command and larkferry does not; {USE_API}");
    }
    let depth = group.split_whitespace().count();
    let next_words = table::below(group).filter_map(|command| command.name.split(' ').nth(depth));
    // Only the long commands have a plus, so `+sync` is no slip for `sync`.
    let suffix = format!(" {word}");
    if word.starts_with('+')
        && let Some(long) = table::commands().find(|command| command.name.ends_with(&suffix))
        && group.is_empty()
    {
        return format!("did you mean `larkferry {}`?", long.name);
    }
    let elsewhere = || {
        let is_verb = |name: &&str| name.rsplit([' ', '+']).next() == Some(word.trim_start_matches('+'));
        table::commands().map(|command| command.name).find(is_verb).map(str::to_owned)
    };
    match nearest(word, next_words).map(|near| format!("{group} {near}")).or_else(elsewhere) {
        Some(name) => format!("did you mean `larkferry {}`?", name.trim_start()),
        None => format!("{}; for what only lark-cli has, {USE_API}", see_help(group)),
    }
}

pub fn for_flag(command: &str, spelling: &str, known: &[&Flag]) -> String {
    let typed = spelling.trim_start_matches('-');
    let other = OTHER_FLAGS.iter().find(|(verb, flags, _)| command.ends_with(verb) && flags.contains(&typed));
    if let Some((.., advice)) = other {
        return (*advice).to_owned();
    }
    if FOR_DOC.contains(&typed) && known.iter().any(|flag| flag.is(&table::documents::DOC)) {
        return "use --doc, which takes a link or a token".to_owned();
    }
    match nearest(typed, known.iter().map(|flag| flag.long)) {
        Some(long) => format!("did you mean --{long}?"),
        None => see_help(command),
    }
}

pub fn see_help(name: &str) -> String {
    format!("see `{} --help`", format!("larkferry {name}").trim_end())
}

/// The closest candidate, if a slip of the fingers or an abbreviation explains the difference.
fn nearest<'a>(typed: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let typed = typed.to_lowercase();
    candidates
        .map(|candidate| (distance(&typed, candidate), candidate))
        .filter(|&(edits, candidate)| {
            edits <= (typed.len() / 3).min(2) || (typed.len() >= 3 && candidate.starts_with(&typed))
        })
        .min_by_key(|&(edits, _)| edits)
        .map(|(_, candidate)| candidate)
}

/// Edits between two words, where swapping neighbours is one edit.
fn distance(a: &str, b: &str) -> usize {
    let (a, b) = (a.as_bytes(), b.as_bytes());
    let mut rows = vec![(0..=b.len()).collect::<Vec<_>>()];
    for i in 1..=a.len() {
        let mut row = vec![i];
        for j in 1..=b.len() {
            let replace = rows[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]);
            let mut best = replace.min(rows[i - 1][j] + 1).min(row[j - 1] + 1);
            if i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] {
                best = best.min(rows[i - 2][j - 2] + 1);
            }
            row.push(best);
        }
        rows.push(row);
    }
    rows[a.len()][b.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_gets_the_nearest_command() {
        assert_eq!(for_command("", "dirve"), "did you mean `larkferry drive`?");
        assert_eq!(for_command("drive", "+psuh"), "did you mean `larkferry drive +push`?");
        assert_eq!(for_command("drive", "pull"), "did you mean `larkferry drive +pull`?");
        assert_eq!(for_command("", "+sync"), "did you mean `larkferry drive +sync`?");
        assert_eq!(for_command("", "snyc"), "did you mean `larkferry sync`?");
    }

    #[test]
    fn each_other_flag_is_one_that_its_command_lacks() {
        for (verb, flags, _) in OTHER_FLAGS {
            let command = table::commands().find(|command| command.name.ends_with(verb)).unwrap();
            assert!(command.flags().all(|flag| !flags.contains(&flag.long)), "{verb} {flags:?}");
        }
    }

    #[test]
    fn what_only_lark_cli_has_points_to_api() {
        assert!(table::commands().all(|command| !LARK_CLI_ONLY.contains(&command.name)));
        assert!(for_command("drive", "+create-shortcut").starts_with("lark-cli has this command"));
        assert!(for_command("drive", "+zzzzzz").contains("larkferry api"));
    }
}
