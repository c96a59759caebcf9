//! Completions for zsh.

use super::{Level, escape, flags_with_values, gist, places};
use crate::cli::{Flag, Takes};

const TEMPLATE: &str = r#"#compdef larkferry

_larkferry() {
    local name= flag= word
    for word in "${(@)words[2,CURRENT-1]}"; do
        case $flag,$word in
        ?*,*) flag= ;;
        ,-*) case $word in @FLAGS_WITH_VALUES@) flag=$word ;; esac ;;
        *) name+="$word " ;;
        esac
    done

    case $name in
@PLACES@    esac
}

# From $fpath this file is the function's first call; sourced, it only has to register it.
if [[ $funcstack[1] == _larkferry ]]; then
    _larkferry "$@"
else
    compdef _larkferry larkferry
fi
"#;

pub fn script() -> String {
    TEMPLATE
        .replace("@FLAGS_WITH_VALUES@", &flags_with_values("|"))
        .replace("@PLACES@", &places().map(|place| arm(&place)).collect::<String>())
}

fn arm(place: &Level) -> String {
    let mut specs: Vec<_> = place.flags.iter().flat_map(|flag| flag_specs(flag)).collect();
    specs.extend(place.name.split_whitespace().map(|word| format!(":command:({word})")));
    if !place.words.is_empty() {
        let words = place.words.iter().map(|word| match word.meaning.as_str() {
            "" => word.text.to_owned(),
            meaning => format!("{}\\:\"{}\"", word.text, escape(meaning, "\"$`:")),
        });
        specs.push(format!(":word:(({}))", words.collect::<Vec<_>>().join(" ")));
    }
    let quoted = specs.iter().map(|spec| format!(" \\\n        '{}'", spec.replace('\'', r"'\''")));
    format!("    '{}'*) _arguments{} ;;\n", place.prefix(), quoted.collect::<String>())
}

fn flag_specs(flag: &Flag) -> Vec<String> {
    let action = match flag.takes {
        Takes::Nothing => String::new(),
        Takes::Value(name) => format!(":{}: ", escape(name, ":")),
        Takes::File => ":file:_files".to_owned(),
        Takes::Directory => ":directory:_files -/".to_owned(),
        Takes::Choice(choices) => format!(":value:({})", choices.join(" ")),
    };
    let meaning = escape(gist(flag.help), "[]");
    let spec = |spelling: String| {
        let joiner = if !action.is_empty() && spelling.starts_with("--") { "=" } else { "" };
        format!("*{spelling}{joiner}[{meaning}]{action}")
    };
    flag.spellings().into_iter().map(spec).collect()
}
