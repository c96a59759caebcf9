//! What a run left on its streams. Each failed assertion prints all of it.

use std::fmt;
use std::os::unix::process::ExitStatusExt;
use std::process::Output;

use serde_json::Value;

pub struct Outcome {
    /// The exit code, or minus the number of the signal that killed it.
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
    line: String,
}

impl Outcome {
    pub fn new(line: &str, output: &Output) -> Outcome {
        Outcome {
            code: output.status.code().unwrap_or_else(|| -output.status.signal().unwrap()),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
            line: line.to_owned(),
        }
    }

    /// All of stdout, parsed.
    #[track_caller]
    pub fn json(&self) -> Value {
        self.expect(serde_json::from_str(&self.stdout).ok(), "stdout is not one JSON document")
    }

    #[track_caller]
    pub fn data(&self) -> Value {
        self.json()["data"].take()
    }

    #[track_caller]
    pub fn summary(&self) -> Value {
        self.data()["summary"].take()
    }

    /// The JSON document that ends stderr.
    #[track_caller]
    pub fn error_envelope(&self) -> Value {
        let mut starts = self.stderr.match_indices('{').map(|(start, _)| &self.stderr[start..]);
        self.expect(starts.find_map(|rest| serde_json::from_str(rest).ok()), "stderr does not end in JSON")
    }

    /// The envelope's `error`.
    #[track_caller]
    pub fn error(&self) -> Value {
        self.error_envelope()["error"].take()
    }

    pub fn warnings(&self) -> Vec<&str> {
        self.stderr.lines().filter(|line| line.starts_with("warning:")).collect()
    }

    #[track_caller]
    pub fn items(&self) -> Vec<Value> {
        self.expect(self.data()["items"].as_array().cloned(), "there are no items")
    }

    /// The first item for a path.
    #[track_caller]
    pub fn item(&self, path: &str) -> Value {
        let item = self.items().into_iter().find(|item| item["rel_path"] == path);
        self.expect(item, &format!("there is no item for {path}"))
    }

    /// Each item's path and action, in the order printed.
    #[track_caller]
    pub fn actions(&self) -> Vec<(String, String)> {
        self.items().iter().map(|item| (text(&item["rel_path"]), text(&item["action"]))).collect()
    }

    /// The paths in one of the lists of `+status`.
    #[track_caller]
    pub fn bucket(&self, name: &str) -> Vec<String> {
        let data = self.data();
        let entries = self.expect(data[name].as_array(), &format!("there is no list named {name}"));
        entries.iter().map(|entry| text(&entry["rel_path"])).collect()
    }

    #[track_caller]
    pub fn assert_exit(&self, code: i32) -> &Outcome {
        assert_eq!(self.code, code, "wrong exit code\n{self}");
        self
    }

    #[track_caller]
    pub fn assert_ok(&self) -> &Outcome {
        self.assert_exit(0)
    }

    /// Exactly these items, in any order; and exit 1 if one of them has failed, or else 0.
    #[track_caller]
    pub fn assert_actions(&self, expected: &[(&str, &str)]) -> &Outcome {
        self.assert_report(expected.iter().any(|(_, action)| action.ends_with("failed")).into(), expected)
    }

    /// This exit code and exactly these items, in any order.
    #[track_caller]
    pub fn assert_report(&self, code: i32, expected: &[(&str, &str)]) -> &Outcome {
        let actions = self.assert_exit(code).actions();
        let mut found: Vec<_> =
            actions.iter().map(|(path, action)| (path.as_str(), action.as_str())).collect();
        let mut expected = expected.to_vec();
        found.sort_unstable();
        expected.sort_unstable();
        assert_eq!(found, expected, "wrong items\n{self}");
        self
    }

    /// A partial failure in which this path failed for this reason.
    #[track_caller]
    pub fn assert_failed(&self, path: &str, error_class: &str) -> &Outcome {
        self.assert_error(1, "partial_failure");
        assert_eq!(self.item(path)["error_class"], error_class, "wrong class of failure\n{self}");
        self
    }

    #[track_caller]
    pub fn assert_error(&self, code: i32, error_type: &str) -> &Outcome {
        assert_eq!(self.assert_exit(code).error()["type"], error_type, "wrong type of error\n{self}");
        self
    }

    /// Each of these appears on stderr.
    #[track_caller]
    pub fn assert_says(&self, phrases: &[&str]) -> &Outcome {
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "stderr lacks {phrase:?}\n{self}");
        }
        self
    }

    #[track_caller]
    fn expect<T>(&self, value: Option<T>, complaint: &str) -> T {
        let Some(value) = value else { panic!("{complaint}\n{self}") };
        value
    }
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().to_owned()
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Outcome { line, code, stdout, stderr } = self;
        write!(
            formatter,
            "{line} exited with {code}\n--- stdout\n{stdout:.20000}\n--- stderr\n{stderr:.20000}"
        )
    }
}
