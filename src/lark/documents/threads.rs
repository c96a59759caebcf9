//! Reading the comments on a document, answering them and resolving them.

use serde::de::IgnoredAny;
use serde_json::{Value, json};

use crate::document::comment::content::Element;
use crate::error::{Error, Result};
use crate::http::{Method, Response, url};
use crate::lark::paging::{Page, all_pages};
use crate::lark::types::lenient_text;
use crate::lark::{Call, Client, Endpoint, Timestamp, Token, reply};

const LIST: Endpoint = Endpoint::read("list_comments", 1000.0 / 60.0);
const LIST_REPLIES: Endpoint = Endpoint::read("list_replies", 100.0 / 60.0);
const REPLY: Endpoint = Endpoint::write("add_reply", 1000.0 / 60.0);
/// Setting the same state twice changes nothing, so it is as safe to repeat as a read.
const RESOLVE: Endpoint = Endpoint { only_reads: false, ..Endpoint::read("resolve_comment", 1000.0 / 60.0) };

const BAD_PARAMETER: i64 = 1_069_302;

pub const MAX_PAGE_SIZE: u32 = 100;
pub const MAX_REPLY_ELEMENTS: usize = 100;

/// A comment with its thread. The first reply is the comment's own text.
#[derive(Clone, Debug)]
pub struct Comment {
    pub id: String,
    pub is_solved: bool,
    /// It is on the whole document, and so has no anchor.
    pub is_whole: bool,
    /// The text that was selected when the comment was made.
    pub quote: String,
    /// The blocks that it is anchored to. Known only if relations were asked for.
    pub block_ids: Vec<String>,
    /// The text that it was anchored to is already gone. Known only if relations were asked for.
    pub is_detached: bool,
    pub replies: Vec<Reply>,
    pub has_more_replies: bool,
}

#[derive(Clone, Debug)]
pub struct Reply {
    pub id: String,
    pub author: String,
    pub created: Option<Timestamp>,
    /// With a mention as `@ID`, and a link as its address.
    pub text: String,
}

impl Comment {
    /// Fields that are missing or odd count as empty, so that they cannot hide the comment.
    pub fn read(item: &Value) -> Comment {
        let relation: Value = serde_json::from_str(text(&item["relation"]["relation"])).unwrap_or_default();
        let places = relation.as_object().into_iter().flat_map(|places| places.values());
        Comment {
            id: id(&item["comment_id"]),
            is_solved: item["is_solved"] == true,
            is_whole: item["is_whole"] == true,
            quote: text(&item["quote"]).to_owned(),
            block_ids: places
                .filter_map(|place| place["positionInfo"]["blockID"].as_str().filter(|id| !id.is_empty()))
                .map(str::to_owned)
                .collect(),
            is_detached: item["relation"]["content_deleted"] == true,
            replies: list(&item["reply_list"]["replies"]).iter().map(Reply::read).collect(),
            has_more_replies: item["has_more"] == true,
        }
    }
}

impl Reply {
    pub fn read(item: &Value) -> Reply {
        let words = |element: &Value| match text(&element["type"]) {
            "text_run" => unescaped(text(&element["text_run"]["text"])),
            "person" => format!("@{}", text(&element["person"]["user_id"])),
            "docs_link" => text(&element["docs_link"]["url"]).to_owned(),
            other => format!("[{other}]"),
        };
        Reply {
            id: id(&item["reply_id"]),
            author: id(&item["user_id"]),
            created: Timestamp::lenient(&item["create_time"]).ok().flatten(),
            text: list(&item["content"]["elements"]).iter().map(words).collect(),
        }
    }

    pub fn says(&self, elements: &[Element]) -> bool {
        self.text.trim() == Reply::read(&reply_body(elements)).text.trim()
    }
}

/// Whether the service gives `&lt;` back as it was sent is not known.
fn unescaped(text: &str) -> String {
    text.replace("&lt;", "<").replace("&gt;", ">")
}

fn text(field: &Value) -> &str {
    field.as_str().unwrap_or_default()
}

fn id(field: &Value) -> String {
    lenient_text(field).ok().flatten().unwrap_or_default()
}

fn list(field: &Value) -> &[Value] {
    field.as_array().map_or(&[], Vec::as_slice)
}

fn reply_body(elements: &[Element]) -> Value {
    let element = |element: &Element| match element {
        Element::Text { text } => json!({"type": "text_run", "text_run": {"text": text}}),
        Element::MentionUser { mention_user } => {
            json!({"type": "person", "person": {"user_id": mention_user}})
        }
        Element::Link { link } => json!({"type": "docs_link", "docs_link": {"url": link}}),
    };
    json!({"content": {"elements": Value::from_iter(elements.iter().map(element))}})
}

/// The comments of one document or file.
#[derive(Clone, Copy)]
pub struct Threads<'a> {
    pub file: &'a Token,
    pub file_type: &'a str,
}

/// Which comments to list, and what to add to each. The default is the open ones.
#[derive(Clone, Copy, Default)]
pub struct Filter {
    /// Always sent, since the sources disagree on what leaving it out means.
    pub is_solved: bool,
    pub is_whole: Option<bool>,
    pub with_reactions: bool,
    pub with_relations: bool,
}

/// One page of comments or of replies, as the service sent them.
pub struct Batch {
    pub items: Vec<Value>,
    /// Where the next page starts, if there is one.
    pub next: Option<String>,
}

impl Threads<'_> {
    fn call(&self, endpoint: &'static Endpoint, method: Method, below: &str) -> Call<'static> {
        Call::new(endpoint, method, format!("/drive/v1/files/{}/comments{below}", self.file.segment()))
            .query("file_type", self.file_type)
    }

    pub fn list_call(&self, filter: Filter, size: u32, cursor: Option<&str>) -> Call<'static> {
        let word = |is_set| if is_set { "true" } else { "false" };
        self.call(&LIST, Method::GET, "")
            .query("is_solved", word(filter.is_solved))
            .optional_query("is_whole", filter.is_whole.map(word))
            .optional_query("need_reaction", filter.with_reactions.then_some("true"))
            .optional_query("need_relation", filter.with_relations.then_some("true"))
            .query("page_size", &size.to_string())
            .optional_query("page_token", cursor)
    }

    pub fn replies_call(&self, comment: &str, size: u32, cursor: Option<&str>) -> Call<'static> {
        self.call(&LIST_REPLIES, Method::GET, &format!("/{}/replies", url::encode(comment)))
            .query("page_size", &size.to_string())
            .optional_query("page_token", cursor)
    }

    pub fn reply_call(&self, comment: &str, elements: &[Element]) -> Call<'static> {
        self.call(&REPLY, Method::POST, &format!("/{}/replies", url::encode(comment)))
            .json(&reply_body(elements))
    }

    pub fn resolve_call(&self, comment: &str, is_solved: bool) -> Call<'static> {
        self.call(&RESOLVE, Method::PATCH, &format!("/{}", url::encode(comment)))
            .json(&json!({"is_solved": is_solved}))
    }
}

impl Client {
    /// Every unresolved comment of a docx, with the blocks that each is anchored to.
    pub fn open_comments(&self, document: &Token) -> Result<Vec<Comment>> {
        let threads = Threads { file: document, file_type: "docx" };
        let filter = Filter { with_relations: true, ..Filter::default() };
        let items =
            self.all_items("comment_id", &|cursor| threads.list_call(filter, MAX_PAGE_SIZE, cursor))?;
        Ok(items.iter().map(Comment::read).filter(|comment| !comment.is_solved).collect())
    }

    pub fn all_replies(&self, threads: Threads, comment: &str) -> Result<Vec<Reply>> {
        let items =
            self.all_items("reply_id", &|cursor| threads.replies_call(comment, MAX_PAGE_SIZE, cursor))?;
        Ok(items.iter().map(Reply::read).collect())
    }

    fn all_items(&self, id_key: &str, call: &dyn Fn(Option<&str>) -> Call<'static>) -> Result<Vec<Value>> {
        let whole = |Batch { items, next }| {
            let keyed = |item: Value| Some((Token::non_empty(Some(id(&item[id_key])))?, item));
            let entries = items.into_iter().map(keyed).collect::<Option<_>>()?;
            Some(Page { entries, has_more: next.is_some(), cursor: next })
        };
        let listing =
            all_pages(|(id, _): &(Token, Value)| id, |cursor| self.comment_batch(&call(cursor)).map(whole))?;
        Ok(listing.entries.into_iter().map(|(_, item)| item).collect())
    }

    /// Sends a `list_call` or a `replies_call`. A reply that does not say where the list ends is refused, since
    /// it would pass for a document with no more comments.
    pub fn comment_batch(&self, call: &Call) -> Result<Batch> {
        let read = |response: &mut Response| {
            let mut page: Value = reply::data(response)?;
            let next = match (page["has_more"].as_bool(), id(&page["page_token"])) {
                (Some(false), _) => None,
                (Some(true), cursor) if !cursor.is_empty() => Some(cursor),
                _ => return Err(reply::unintelligible(response, &"it does not say where the list goes on")),
            };
            let items = page["items"].as_array_mut().map(std::mem::take).unwrap_or_default();
            Ok(Batch { items, next })
        };
        self.send(call, read).map_err(advise)
    }

    /// A failure that is `Recovery::Uncertain` may have posted the reply all the same.
    pub fn add_reply(&self, threads: Threads, comment: &str, elements: &[Element]) -> Result<Reply> {
        let posted: Value = self.data(&threads.reply_call(comment, elements)).map_err(|error| {
            match error.code {
                Some(BAD_PARAMETER) => error.with_hint(
                    "a resolved comment takes no replies until `larkferry drive +restore-comment` reopens it, and \
                     one on the whole document takes none; otherwise check the id and the mentions",
                ),
                _ => advise(error),
            }
        })?;
        Ok(Reply::read(&posted))
    }

    pub fn resolve_comment(&self, threads: Threads, comment: &str, is_solved: bool) -> Result<()> {
        self.data::<IgnoredAny>(&threads.resolve_call(comment, is_solved)).map(drop).map_err(advise)
    }
}

fn advise(error: Error) -> Error {
    let hint = match error.code {
        Some(BAD_PARAMETER) => "check the type of the document, and any comment id and page token",
        Some(1_069_305 | 1_069_307) => {
            "check the link and its type; `larkferry drive +list-comments` gives the ids of comments"
        }
        Some(1_069_308) => "the comment has as many replies as it can hold",
        _ => return error,
    };
    error.with_hint(hint)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_is_read_with_its_blocks_and_odd_fields_do_not_hide_it() {
        let relation = json!({"22-doc": {"positionInfo": {"blockID": "b1"}}}).to_string();
        let elements = json!([
            {"type": "text_run", "text_run": {"text": "a &lt; b "}, "person": null},
            {"type": "person", "person": {"user_id": "ou_1"}},
            {"type": "sticker"},
        ]);
        let comment = Comment::read(&json!({
            "comment_id": 7, "quote": null, "relation": {"content_deleted": false, "relation": relation},
            "reply_list": {"replies": [{"reply_id": "r1", "create_time": "12", "content": {"elements": elements}}]},
        }));
        assert_eq!((comment.id.as_str(), comment.block_ids), ("7", vec!["b1".to_owned()]));
        let reply = &comment.replies[0];
        assert_eq!((reply.text.as_str(), reply.created), ("a < b @ou_1[sticker]", Some(Timestamp(12))));
    }
}
