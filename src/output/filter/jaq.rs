//! The jq language, by the jaq crates.

use jaq_core::data::JustLut;
use jaq_core::load::{self, Arena, File, Loader};
use jaq_core::{Compiler, Ctx, Exn, Vars};
use jaq_json::Val;
use jaq_json::write::{Pp, write};

use crate::output::escape;

const MAX_OUTPUT: usize = 256 << 20;
const MAX_MESSAGE_CHARS: usize = 300;

type Program = jaq_core::Filter<JustLut<Val>>;

/// One result per line, for each document in `json`: strings unquoted, arrays and objects indented.
pub fn evaluate(source: &str, json: &[u8]) -> Result<Vec<u8>, String> {
    let program = compile(source)?;
    let layout = Pp { indent: Some("  ".to_owned()), sep_space: true, ..Pp::default() };
    let mut lines = Vec::new();
    for document in jaq_json::read::parse_many(json) {
        let context = Ctx::<JustLut<Val>>::new(&program.lut, Vars::new([Val::obj(Default::default())]));
        for result in program.id.run((context, document.map_err(|cause| cause.to_string())?)) {
            match result {
                Ok(Val::TStr(text) | Val::BStr(text)) => lines.extend_from_slice(&text),
                Ok(value) => {
                    let mut json = Vec::new();
                    write(&mut json, &layout, 0, &value).map_err(|cause| cause.to_string())?;
                    lines.extend_from_slice(escape::json(&String::from_utf8_lossy(&json)).as_bytes());
                }
                Err(exception) => return complaint(exception).map_or(Ok(lines), Err),
            }
            lines.push(b'\n');
            if lines.len() > MAX_OUTPUT {
                return Err("the output is over the limit of 256 MiB".to_owned());
            }
        }
    }
    Ok(lines)
}

fn compile(source: &str) -> Result<Program, String> {
    let prelude = load::parse(include_str!("prelude.jq"), |parser| parser.defs()).unwrap_or_default();
    let definitions = jaq_core::defs().chain(jaq_std::defs()).chain(jaq_json::defs()).chain(prelude);
    let natives = jaq_core::funs().chain(jaq_std::funs()).chain(jaq_json::funs());
    let arena = Arena::default();
    let modules = Loader::new(definitions)
        .load(&arena, File { code: source, path: () })
        .map_err(|errors| errors.iter().find_map(|(_, error)| syntax_error(error)).unwrap_or_default())?;
    Compiler::default().with_funs(natives).with_global_vars(["$ENV"]).compile(modules).map_err(|errors| {
        let mut undefined = errors.iter().flat_map(|(_, names)| names);
        undefined.next().map(|(name, kind)| format!("undefined {} {name}", kind.as_str())).unwrap_or_default()
    })
}

fn syntax_error(error: &load::Error<&str>) -> Option<String> {
    let (expected, found) = match error {
        load::Error::Io(_) => return Some("modules cannot be imported".to_owned()),
        load::Error::Lex(errors) => errors.first().map(|(expected, found)| (expected.as_str(), found))?,
        load::Error::Parse(errors) => errors.first().map(|(expected, found)| (expected.as_str(), found))?,
    };
    Some(match *found {
        "" => format!("expected {expected} at the end"),
        _ => format!("expected {expected} at {:?}", shorten(found)),
    })
}

/// `None` for a plain `halt`, which ends the output and is no failure.
fn complaint(exception: Exn<Val>) -> Option<String> {
    match exception.get_err().map_err(Exn::get_halt) {
        Ok(error) => Some(shorten(&error.to_string())),
        Err(Ok(0)) => None,
        Err(_) => Some("the filter halted with an error".to_owned()),
    }
}

/// An error quotes the value that it is about, which may be the whole report.
fn shorten(text: &str) -> String {
    text.chars().take(MAX_MESSAGE_CHARS).collect()
}

#[cfg(test)]
mod tests {
    fn run(source: &str) -> Result<String, String> {
        let json = r#"{"z":[{"name":"报\t\"告","id":7300000000000000001},{"name":"","id":null}],"a":[]}"#;
        super::evaluate(source, json.as_bytes()).map(|lines| String::from_utf8(lines).unwrap())
    }

    #[test]
    fn results_are_printed_as_jq_prints_them_raw() {
        for (source, expected) in [
            (".z[0][]", "报\t\"告\n7300000000000000001\n"),
            ("{z: [1], a}", "{\n  \"z\": [\n    1\n  ],\n  \"a\": []\n}\n"),
            (".missing.deeper, .a[0], (.z | length)", "null\nnull\n2\n"),
            (".z[] | [.name, .id] | @tsv", "报\\t\"告\t7300000000000000001\n\t\n"),
            (".z[] | [.name, .id] | @csv", "\"报\t\"\"告\",7300000000000000001\n\"\",\n"),
            ("(2 | IN(1, 2)), IN(3, 4; 1, 2), (.z | INDEX(.id) | keys[1])", "true\nfalse\nnull\n"),
            ("env, $ENV", "{}\n{}\n"),
            ("1, halt, 2", "1\n"),
        ] {
            assert_eq!(run(source).as_deref(), Ok(expected), "{source}");
        }
    }

    #[test]
    fn mistakes_are_named() {
        for (source, expected) in [
            (".z[", "expected closing bracket at the end"),
            ("lenght", "undefined filter lenght"),
            ("include \"x\"; .", "modules cannot be imported"),
            (".a.b", "cannot index [] with \"b\""),
            ("halt_error", "the filter halted with an error"),
        ] {
            assert_eq!(run(source), Err(expected.to_owned()));
        }
    }
}
