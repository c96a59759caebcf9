//! A comment and the replies to it.

use serde_json::{Value, json};

use super::mint;

pub struct Thread {
    pub id: String,
    /// The body of the request that made it.
    pub posted: Value,
    /// The text that it was made on. `None` is the whole document.
    pub quote: Option<String>,
    pub solved_ms: Option<i64>,
    /// The first is the comment's own text.
    pub posts: Vec<Post>,
}

pub struct Post {
    pub id: String,
    pub author: &'static str,
    pub time_ms: i64,
    /// As a listing shows them.
    pub elements: Vec<Value>,
}

impl Post {
    pub fn new(author: &'static str, time_ms: i64, elements: Vec<Value>) -> Post {
        Post { id: mint::number(), author, time_ms, elements }
    }

    pub fn text_element(text: &str) -> Value {
        json!({"type": "text_run", "text_run": {"text": text}})
    }

    pub fn text(&self) -> String {
        let pointers = ["/text_run/text", "/docs_link/url", "/person/user_id"];
        let parts = self
            .elements
            .iter()
            .filter_map(|element| pointers.iter().find_map(|at| element.pointer(at)?.as_str()));
        parts.collect()
    }
}
