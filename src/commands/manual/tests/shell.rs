//! Just enough of the shell's grammar to find the command lines in an example.

use std::iter::Peekable;
use std::mem;
use std::str::Chars;

/// The arguments of each call of larkferry in a script.
pub fn larkferry_calls(script: &str) -> Vec<Vec<String>> {
    let mut reader = Reader { chars: script.chars().peekable(), commands: Vec::new() };
    reader.list();
    reader.commands.iter().flat_map(|command| calls_in(command)).collect()
}

fn calls_in(command: &[String]) -> Vec<Vec<String>> {
    let Some((program, arguments)) = command.split_first() else { return Vec::new() };
    let after = |marker: &str| arguments.splitn(2, |word| word == marker).nth(1).unwrap_or_default();
    let is_cron_field = program.starts_with(|c: char| c.is_ascii_digit() || "*@".contains(c));
    match program.rsplit('/').next().unwrap() {
        _ if program.contains('=') || is_cron_field => calls_in(arguments),
        "if" | "then" | "else" | "while" | "until" | "do" | "!" | "{" | "exec" | "env" | "time" => {
            calls_in(arguments)
        }
        "larkferry" => vec![arguments.to_vec()],
        "larkferry-sandbox" => calls_in(after("--")),
        "sh" => after("-c").first().map(|script| larkferry_calls(script)).unwrap_or_default(),
        _ => Vec::new(),
    }
}

struct Reader<'a> {
    chars: Peekable<Chars<'a>>,
    commands: Vec<Vec<String>>,
}

impl Reader<'_> {
    /// Reads commands up to a closing parenthesis or the end.
    fn list(&mut self) {
        let (mut words, mut here_ends) = (Vec::new(), None);
        while let Some(&c) = self.chars.peek() {
            match c {
                ' ' | '\t' => drop(self.chars.next()),
                '#' => drop(self.take_while(|c| c != '\n')),
                '<' | '>' => here_ends = self.redirection().or(here_ends),
                '\n' | ';' | '|' | '&' | '(' | ')' => {
                    self.chars.next();
                    self.commands.push(mem::take(&mut words));
                    match c {
                        '\n' if let Some(end) = here_ends.take() => self.skip_lines_through(&end),
                        '(' => self.list(),
                        ')' => return,
                        _ => {}
                    }
                }
                _ => words.extend(self.word()),
            }
        }
        self.commands.push(words);
    }

    /// `None` for what only looks like a word: a continued line, or the 2 of `2>`.
    fn word(&mut self) -> Option<String> {
        let mut word: Option<String> = None;
        while let Some(c) = self.chars.next_if(|&c| !" \t\n;|&()<>".contains(c)) {
            let piece = match c {
                '\\' if self.chars.next_if_eq(&'\n').is_some() => continue,
                '2' if word.is_none() && self.chars.peek() == Some(&'>') => continue,
                '\'' => self.quoted('\'', |_, c| c.into()),
                '"' => self.quoted('"', Reader::expand),
                _ => self.expand(c),
            };
            word.get_or_insert_default().push_str(&piece);
        }
        word
    }

    fn quoted(&mut self, quote: char, read: fn(&mut Self, char) -> String) -> String {
        let mut text = String::new();
        loop {
            match self.chars.next().unwrap_or_else(|| panic!("the quote in {quote}{text} is never closed")) {
                c if c == quote => return text,
                c => text += &read(self, c),
            }
        }
    }

    fn expand(&mut self, c: char) -> String {
        match c {
            '\\' => self.chars.next().into_iter().collect(),
            '$' if self.chars.next_if_eq(&'(').is_some() => {
                self.list();
                "$(...)".to_owned()
            }
            _ => c.into(),
        }
    }

    /// Skips a redirection. For a here-document, gives the line that ends it.
    fn redirection(&mut self) -> Option<String> {
        let operator = self.take_while(|c| "<>&".contains(c));
        self.take_while(|c| c == ' ');
        let word = self.word();
        if operator == "<<" { word } else { None }
    }

    fn skip_lines_through(&mut self, end: &str) {
        while self.take_while(|c| c != '\n').trim() != end && self.chars.next().is_some() {}
    }

    fn take_while(&mut self, wanted: fn(char) -> bool) -> String {
        std::iter::from_fn(|| self.chars.next_if(|&c| wanted(c))).collect()
    }
}

#[test]
fn calls_are_found_wherever_a_command_can_stand() {
    let script = r#"
        A=1 larkferry one 'a b' "" \
            "c\"" >out 2>&1 # larkferry isn't here
        if ! x="$(./larkferry two "$y" | jq .)"; then cp target/larkferry /bin; fi
        */5 * * * * larkferry three <<'EOF'
        larkferry isn't here either
        EOF
        larkferry-sandbox --seed . -- sh -c 'cd x && larkferry four'
    "#;
    let expected: [&[&str]; 4] = [&["one", "a b", "", "c\""], &["two", "$y"], &["three"], &["four"]];
    assert_eq!(larkferry_calls(script), expected);
}
