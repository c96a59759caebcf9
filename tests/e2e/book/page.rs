//! Finding the commands in a page.

use std::ops::Range;

pub enum Step {
    Run(Command),
    /// A call to one of the sandbox's control routes.
    Control {
        route: String,
        arguments: String,
    },
}

pub struct Command {
    /// From 1.
    pub line: usize,
    pub script: String,
    /// `None` for a script, all of whose commands must succeed and whose output is not shown.
    pub shown: Option<Shown>,
    /// The page goes on to show its exit code.
    pub may_fail: bool,
}

/// The output that a page shows.
pub struct Shown {
    pub text: String,
    /// Where it stands in the page, from 0.
    pub lines: Range<usize>,
    indent: usize,
}

pub fn steps(page: &str) -> Vec<Step> {
    let lines: Vec<_> = page.lines().collect();
    let (mut steps, mut next, mut is_excused) = (Vec::new(), 0, false);
    while let Some(line) = lines.get(next) {
        let (text, start) = (line.trim(), next + 1);
        let (indent, fence) =
            (line.len() - line.trim_start().len(), text.trim_end_matches(|mark| mark != '`'));
        let closer =
            if text == "<!-- setup" { Some("-->") } else { text.starts_with("```").then_some(fence) };
        let end = closer.and_then(|closer| (start..lines.len()).find(|&index| lines[index].trim() == closer));
        next = end.map_or(start, |end| end + 1);
        let body: Vec<_> =
            lines[start..end.unwrap_or(start)].iter().map(|line| line.get(indent..).unwrap_or("")).collect();
        match text.trim_start_matches('`') {
            _ if is_excused || end.is_none() => steps.extend(control(text)),
            "console" => steps.extend(session(&body, start, indent).into_iter().map(Step::Run)),
            "sh" | "bash" | "shell" | "<!-- setup" => {
                steps.push(Step::Run(Command {
                    line: start + 1,
                    script: body.join("\n"),
                    shown: None,
                    may_fail: false,
                }));
            }
            _ => {}
        }
        is_excused = text.starts_with("<!-- not run: ") || is_excused && text.is_empty();
    }
    steps
}

fn control(line: &str) -> Option<Step> {
    let (route, arguments) = line.strip_prefix("<!-- sandbox ")?.strip_suffix("-->")?.split_once(' ')?;
    Some(Step::Control { route: route.to_owned(), arguments: arguments.to_owned() })
}

/// Commands after a `$ `, each followed by its output.
fn session(lines: &[&str], first_line: usize, indent: usize) -> Vec<Command> {
    let prompt_from = |from: usize| {
        (from..lines.len()).find(|&index| lines[index].starts_with("$ ")).unwrap_or(lines.len())
    };
    let (mut commands, mut start) = (Vec::new(), prompt_from(0));
    while start < lines.len() {
        let end =
            (start + 1..lines.len()).find(|&end| is_complete(&lines[start..end])).unwrap_or(lines.len());
        let next = prompt_from(end);
        commands.push(Command {
            line: first_line + start + 1,
            script: without_prompts(&lines[start..end]),
            shown: Some(Shown {
                text: lines[end..next].join("\n"),
                lines: first_line + end..first_line + next,
                indent,
            }),
            may_fail: lines.get(next) == Some(&"$ echo $?"),
        });
        start = next;
    }
    commands
}

/// Only a loop has a prompt on its further lines. In a here-document, `> ` is a quotation.
fn without_prompts(lines: &[&str]) -> String {
    let script = lines.join("\n").split_off(2);
    if is_loop(lines) { script.replace("\n> ", "\n") } else { script }
}

fn is_loop(lines: &[&str]) -> bool {
    lines[0].ends_with("; do")
}

fn is_complete(lines: &[&str]) -> bool {
    let (script, last) = (lines.join("\n"), lines[lines.len() - 1]);
    if is_loop(lines) {
        return last.trim_start_matches("> ").starts_with("done");
    }
    if let Some((_, rest)) = script.split_once("<<").filter(|(_, rest)| !rest.starts_with('<')) {
        return rest.split_whitespace().next().map(|word| word.trim_matches(['\'', '"'])) == Some(last);
    }
    let (mut open_quote, mut marks) = (None, script.chars().peekable());
    while let Some(mark) = marks.next() {
        match (open_quote, mark) {
            (None, ' ') if marks.peek() == Some(&'#') => return true,
            (None, '\'' | '"') => open_quote = Some(mark),
            (None | Some('"'), '\\') => drop(marks.next()),
            _ => open_quote = open_quote.filter(|&quote| quote != mark),
        }
    }
    open_quote.is_none() && !last.ends_with(['\\', '|']) && !last.ends_with("&&")
}

/// The page, with what each of these commands really printed.
pub fn with_outputs(page: &str, outputs: &[(Shown, String)]) -> String {
    let mut lines: Vec<_> = page.lines().map(str::to_owned).collect();
    for (shown, printed) in outputs.iter().rev() {
        let indented =
            printed.lines().map(|line| format!("{}{line}", " ".repeat(shown.indent)).trim_end().to_owned());
        lines.splice(shown.lines.clone(), indented);
    }
    lines.join("\n") + "\n"
}
