//! Completions for bash.

use super::{Level, flags_with_values, places};
use crate::cli::Takes;

const TEMPLATE: &str = r#"_larkferry() {
    local current=${COMP_WORDS[COMP_CWORD]} name= flag= flags= words= values=() word
    # bash makes three words of --flag=value.
    [[ $current == = ]] && current=
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        case $flag,$word in
        *,=) flag=${flag:-=} ;;
        ?*,*) flag= ;;
        ,-*) case $word in @FLAGS_WITH_VALUES@) flag=$word ;; esac ;;
        *) name+="$word " ;;
        esac
    done

    case $name in
@PLACES@    esac

    if [[ -z $flag ]]; then
        [[ $current == -* || -z $words ]] && words=$flags
        values=(-W "$words")
    elif [[ ${values[0]} == -[df] ]]; then
        compopt -o filenames 2>/dev/null
    fi
    COMPREPLY=()
    while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen "${values[@]}" -- "$current")
}

complete -F _larkferry larkferry
"#;

pub fn script() -> String {
    TEMPLATE
        .replace("@FLAGS_WITH_VALUES@", &flags_with_values("|"))
        .replace("@PLACES@", &places().map(|place| arm(&place)).collect::<String>())
}

fn arm(place: &Level) -> String {
    let prefix = place.prefix();
    let flags: Vec<_> = place.flags.iter().flat_map(|flag| flag.spellings()).collect();
    let mut arm = format!("    '{prefix}'*)\n        flags='{}'\n", flags.join(" "));
    if !place.words.is_empty() {
        let words: Vec<_> = place.words.iter().map(|word| word.text).collect();
        arm += &format!("        [[ $name == '{prefix}' ]] && words='{}'\n", words.join(" "));
    }
    arm += "        case $flag in\n";
    for flag in &place.flags {
        let compgen_flags = match flag.takes {
            Takes::Nothing | Takes::Value(_) => continue,
            Takes::File => "-f".to_owned(),
            Takes::Directory => "-d".to_owned(),
            Takes::Choice(choices) => format!("-W '{}'", choices.join(" ")),
        };
        arm += &format!("        {}) values=({compgen_flags}) ;;\n", flag.spellings().join("|"));
    }
    arm + "        esac ;;\n"
}
