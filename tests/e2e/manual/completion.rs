//! The completion scripts, each in its own shell.

use std::process::Command;
use std::{env, fs};

use super::{larkferry, refusal, stdout};

/// A line with the cursor at its end, and what should be offered there, in order.
const CASES: &[(&str, &str)] = &[
    ("do", "docs doctor"),
    ("drive +pu", "+pull +push"),
    ("drive files ", "list"),
    ("--profile docs -C man drive +sy", "+sync"),
    ("drive --qu", "--quiet"),
    ("drive +status --qui", "--quick --quiet"),
    ("drive +pull --jobs 2 --del", "--delete-local"),
    ("drive +push --on-duplicate-remote ", "fail newest oldest skip"),
    ("drive +pull --on-duplicate-remote r", "rename"),
    ("drive +sync --local-dir no", "notes"),
    ("drive +sync --folder-token no", ""),
    ("completion ", "bash fish zsh"),
];

/// `driver` prints what its shell offers for `$LINE`, one offer to a line, given the script in `_larkferry`.
fn check(shell: &str, driver: &str, cases: &[(&str, &str)]) {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("_larkferry"), stdout(larkferry("completion").arg(shell))).unwrap();
    fs::create_dir(home.path().join("notes")).unwrap();
    fs::write(home.path().join("notes.txt"), "").unwrap();
    for (line, expected) in cases {
        let mut command = Command::new(shell);
        command.args(["-c", driver]).current_dir(&home).env_clear().env("PATH", env::var_os("PATH").unwrap());
        let output = stdout(command.env("HOME", home.path()).env("LINE", format!("larkferry {line}")));
        let mut offers: Vec<_> =
            output.lines().filter_map(|offer| offer.split(['\t', '/', '\r']).next()).collect();
        offers.sort_unstable();
        offers.dedup();
        assert_eq!(offers.join(" "), *expected, "{line:?}");
    }
}

#[test]
fn bash_completes_commands_flags_and_values() {
    let driver = r#"
        source ./_larkferry
        read -ra COMP_WORDS <<<"$LINE"
        [[ $LINE == *' ' ]] && COMP_WORDS+=('')
        COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
        _larkferry
        printf '%s\n' "${COMPREPLY[@]}""#;
    check("bash", driver, CASES);
    // As bash splits `--as=`, `--as=b` and `--as=bot drive +st`.
    check(
        "bash",
        driver,
        &[("--as =", "auto bot user"), ("--as = b", "bot"), ("--as = bot drive +st", "+status")],
    );
}

#[test]
#[ignore = "needs fish: run `just shells`"]
fn fish_completes_commands_flags_and_values() {
    // fish also offers loose matches, which are left out.
    let driver = r#"
        source ./_larkferry
        set typed (string split ' ' -- $LINE)[-1]
        complete -C $LINE | string match -- "$typed*"
        true"#;
    check("fish", driver, CASES);
}

#[test]
#[ignore = "needs zsh: run `just shells`"]
fn zsh_completes_commands_flags_and_values() {
    // zsh completes only at a terminal, so a second one runs on a pty and notes what `compadd` is offered.
    let driver = r#"
        cat >.zshrc <<'END'
        fpath=($HOME $fpath); autoload compinit; compinit -u -D; : >offers
        compadd() {
            local -a found
            [[ ${@[1,(i)(-|--)]} == *-[OAD]\ * ]] || { builtin compadd -O found "$@"; print -rl -- $found >>offers }
            builtin compadd "$@"
        }
        leave() { zle complete-word; exit }
        zle -N leave; bindkey '^I' leave; PS1=ready
END
        zmodload zsh/zpty
        zpty inner zsh -d -i
        zpty -r inner screen '*ready*'
        zpty -w -n inner $LINE$'\t'
        zpty -r inner >/dev/null
        grep . offers || true"#;
    check("zsh", driver, CASES);
}

#[test]
fn another_shell_is_refused_with_the_list() {
    let error = refusal("completion powershell");
    assert_eq!(error["message"], r#"invalid value "powershell" for SHELL, allowed: bash, zsh, fish"#);
}
