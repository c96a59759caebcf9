//! Completions for fish.

use super::{Level, escape, flags_with_values, gist, places};
use crate::cli::{Flag, Takes, table};

const TEMPLATE: &str = r#"function __larkferry_at --argument-names pattern
    set -l name ''
    set -l flag ''
    for word in (commandline -opc)[2..-1]
        if test -n "$flag"
            set flag ''
        else if contains -- $word @FLAGS_WITH_VALUES@
            set flag $word
        else if not string match -q -- '-*' $word
            set name "$name$word "
        end
    end
    string match -q -- "=$pattern" "=$name"
end

complete -c larkferry -f
"#;

pub fn script() -> String {
    let rules: String = places().map(|place| rules(&place)).collect();
    TEMPLATE.replace("@FLAGS_WITH_VALUES@", &flags_with_values(" ")) + &rules
}

fn rules(place: &Level) -> String {
    let rule = |pattern: &str, offer: &str, meaning: &str| {
        format!(
            "complete -c larkferry -n \"__larkferry_at '{pattern}'\" {offer} -d '{}'\n",
            escape(meaning, "'")
        )
    };
    let exactly = place.prefix();
    // fish tries every rule, so a group's flags must stop where those of its commands start.
    let is_group = table::below(place.name).next().is_some();
    let within = if is_group { exactly.clone() } else { format!("{exactly}*") };
    let words = place.words.iter().map(|word| rule(&exactly, &format!("-a {}", word.text), &word.meaning));
    let flags = place.flags.iter().map(|flag| rule(&within, &offer(flag), gist(flag.help)));
    words.chain(flags).collect()
}

fn offer(flag: &Flag) -> String {
    let short = flag.short.map(|short| format!("-s {short}"));
    let long = (!flag.long.is_empty()).then(|| format!("-l {}", flag.long));
    let values = match flag.takes {
        Takes::Nothing => None,
        Takes::Value(_) => Some("-x".to_owned()),
        Takes::File => Some("-rF".to_owned()),
        Takes::Directory => Some("-xa '(__fish_complete_directories)'".to_owned()),
        Takes::Choice(choices) => Some(format!("-xa '{}'", choices.join(" "))),
    };
    [short, long, values].into_iter().flatten().collect::<Vec<_>>().join(" ")
}
