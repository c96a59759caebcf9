//! A report as rows and columns, found and flattened by lark-cli's rules.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use serde_json::value::RawValue;

use super::escape;
use super::text::Text;

/// Where the list is looked for first. Failing these, it is the one whose name sorts first.
const LIST_NAMES: [&str; 12] = [
    "items",
    "files",
    "events",
    "rooms",
    "records",
    "nodes",
    "members",
    "departments",
    "calendar_list",
    "acl_list",
    "freebusy_list",
    "users",
];
const MOST_NAME_PARTS: usize = 3;
/// No reply nests deeper, and a hostile one must not overflow the stack.
const MOST_SORTED_DEPTH: usize = 32;
const NO_ROWS: &str = "(empty)";

/// Values stay text, so that no number loses a digit.
type Fields<'a> = BTreeMap<String, &'a RawValue>;

pub enum Rows<'a> {
    List(Vec<&'a RawValue>),
    /// An object with no list in it.
    Record(&'a RawValue),
}

#[derive(Clone, Default)]
struct Cell {
    text: String,
    is_number: bool,
}

impl<'a> Rows<'a> {
    pub fn of(data: &'a RawValue) -> Rows<'a> {
        let list = |value: &'a RawValue| serde_json::from_str::<Vec<&RawValue>>(value.get()).ok();
        let fields = fields(data).unwrap_or_default();
        let known = LIST_NAMES.iter().filter_map(|&name| fields.get(name));
        let found = known.chain(fields.values()).copied().chain([data]).find_map(list);
        found.map_or(Rows::Record(data), Rows::List)
    }

    pub fn write_ndjson(&self, out: &mut dyn Write) -> io::Result<()> {
        let rows = match self {
            Rows::List(rows) => rows.as_slice(),
            Rows::Record(record) => std::slice::from_ref(record),
        };
        rows.iter().try_for_each(|row| {
            let json =
                compact(row, 0).replace('<', "\\u003c").replace('>', "\\u003e").replace('&', "\\u0026");
            writeln!(out, "{}", escape::json(&json))
        })
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let (header, rows) = self.grid();
        if rows.is_empty() {
            return writeln!(out, "{NO_ROWS}");
        }
        let header = header.unwrap_or_else(|| ["key", "value"].map(Cell::text).to_vec());
        [header].iter().chain(&rows).try_for_each(|row| {
            let line = row.iter().map(Cell::to_csv).collect::<Vec<_>>().join(",");
            // A blank line would be skipped, and the row lost.
            writeln!(out, "{}", if line.is_empty() { "\"\"" } else { &line })
        })
    }

    pub fn write_table(&self, text: &mut Text) {
        let (header, rows) = self.grid();
        let texts = |row: Vec<Cell>| row.into_iter().map(|cell| cell.text).collect::<Vec<_>>();
        let rows: Vec<_> = rows.into_iter().map(texts).collect();
        match rows.is_empty() {
            true => text.line(NO_ROWS),
            false => text.ruled_table(header.map(texts), rows),
        }
    }

    /// The header, which one record lacks, and rows that are all as long as it.
    fn grid(&self) -> (Option<Vec<Cell>>, Vec<Vec<Cell>>) {
        let list = match self {
            Rows::List(list) => list,
            Rows::Record(record) => {
                let pairs = flatten(record).into_iter().map(|(name, cell)| vec![Cell::text(&name), cell]);
                return (None, pairs.collect());
            }
        };
        let (mut header, mut places, mut rows) = (Vec::new(), HashMap::new(), Vec::new());
        for entry in list {
            let mut row = Vec::new();
            for (name, cell) in flatten(entry) {
                let place = *places.entry(name).or_insert_with_key(|name: &String| {
                    header.push(Cell::text(name));
                    header.len() - 1
                });
                row.resize(header.len(), Cell::default());
                row[place] = cell;
            }
            rows.push(row);
        }
        rows.iter_mut().for_each(|row| row.resize(header.len(), Cell::default()));
        (Some(header), rows)
    }
}

fn fields(value: &RawValue) -> Option<Fields<'_>> {
    value.get().starts_with('{').then(|| serde_json::from_str(value.get()).ok()).flatten()
}

fn flatten(row: &RawValue) -> Vec<(String, Cell)> {
    fn add(cells: &mut Vec<(String, Cell)>, name: String, parts: usize, value: &RawValue) {
        let inner = if parts < MOST_NAME_PARTS { fields(value) } else { None };
        match inner {
            Some(inner) => {
                let prefix = if parts == 0 { String::new() } else { name + "." };
                inner
                    .into_iter()
                    .for_each(|(key, value)| add(cells, prefix.clone() + &key, parts + 1, value));
            }
            None => cells.push((name, Cell::of(value))),
        }
    }
    let mut cells = Vec::new();
    add(&mut cells, "value".to_owned(), 0, row);
    cells
}

/// On one line, with the keys sorted.
fn compact(value: &RawValue, depth: usize) -> String {
    let json = value.get();
    if depth >= MOST_SORTED_DEPTH {
        return json.replace(['\n', '\r'], "");
    } else if let Some(fields) = fields(value) {
        let member = |(name, value): (String, _)| {
            format!("{}:{}", serde_json::Value::String(name), compact(value, depth + 1))
        };
        return format!("{{{}}}", fields.into_iter().map(member).collect::<Vec<_>>().join(","));
    }
    match json.starts_with('[').then(|| serde_json::from_str::<Vec<&RawValue>>(json)) {
        Some(Ok(list)) => {
            format!("[{}]", list.iter().map(|value| compact(value, depth + 1)).collect::<Vec<_>>().join(","))
        }
        _ => json.replace(['\n', '\r'], ""),
    }
}

impl Cell {
    fn text(text: &str) -> Cell {
        Cell { text: escape::stripped(text), is_number: false }
    }

    fn of(value: &RawValue) -> Cell {
        let json = value.get();
        match serde_json::from_str::<Option<String>>(json) {
            Ok(text) => Cell::text(&text.unwrap_or_default()),
            Err(_) => Cell {
                is_number: json.starts_with(|c: char| c == '-' || c.is_ascii_digit()),
                ..Cell::text(&compact(value, 0))
            },
        }
    }

    fn to_csv(&self) -> String {
        // A spreadsheet skips leading white space, and takes the full-width signs too.
        let is_formula = self.text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        let text = if is_formula && !self.is_number { format!("'{}", self.text) } else { self.text.clone() };
        // Where the comma is a decimal mark, a spreadsheet splits cells at a semicolon or a tab.
        match text.contains([',', '"', '\n', ';', '\t']) || text.starts_with(' ') {
            true => format!("\"{}\"", text.replace('"', "\"\"")),
            false => text,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As ndjson, csv and table.
    fn printed(json: &str) -> [String; 3] {
        let rows = Rows::of(serde_json::from_str(json).unwrap());
        let (mut ndjson, mut csv, mut table) = (Vec::new(), Vec::new(), Text::new(false));
        rows.write_ndjson(&mut ndjson).unwrap();
        rows.write_csv(&mut csv).unwrap();
        rows.write_table(&mut table);
        [ndjson, csv, table.as_bytes().to_vec()].map(|bytes| String::from_utf8(bytes).unwrap())
    }

    #[test]
    fn the_rows_are_those_of_a_known_list_or_else_the_first() {
        assert_eq!(printed(r#"{"a": [1], "files": [2, "x"], "users": [3]}"#)[1], "value\n2\nx\n");
        assert_eq!(printed(r#"{"metas": [1], "failed_list": [2], "count": 3}"#)[0], "2\n");
        assert_eq!(printed(r#"{"items": [], "has_more": false}"#), ["", "(empty)\n", "(empty)\n"]);
    }

    #[test]
    fn objects_become_dotted_columns_in_order_of_first_appearance() {
        let json = r#"{"items": [{"z": null, "a": {"b": {"c": {"e": 1, "d": "<"}}, "e": {}}},
            {"n": 73000000000000000001, "z": [1,
            2]}]}"#;
        let [ndjson, csv, _] = printed(json);
        let first = r#"{"a":{"b":{"c":{"d":"\u003c","e":1}},"e":{}},"z":null}"#;
        assert_eq!(ndjson, format!("{first}\n{{\"n\":73000000000000000001,\"z\":[1,2]}}\n"));
        assert_eq!(
            csv,
            "a.b.c,z,n\n\"{\"\"d\"\":\"\"<\"\",\"\"e\"\":1}\",,\n,\"[1,2]\",73000000000000000001\n"
        );
    }

    #[test]
    fn one_record_is_printed_as_keys_and_values() {
        let [ndjson, csv, table] = printed(r#"{"title": "报告", "node": {"id": 1}}"#);
        assert_eq!(ndjson, "{\"node\":{\"id\":1},\"title\":\"报告\"}\n");
        assert_eq!(csv, "key,value\nnode.id,1\ntitle,报告\n");
        assert_eq!(table, "node.id  1   \ntitle    报告\n");
    }

    #[test]
    fn no_cell_is_a_formula() {
        let json = r#"["=1+1", "@x", " +1", "\u200b-2", -3, "a;=1", "\u001b[31m=A1", "a=b", ""]"#;
        assert_eq!(printed(json)[1], "value\n'=1+1\n'@x\n' +1\n'-2\n-3\n\"a;=1\"\n'=A1\na=b\n\"\"\n");
    }
}
