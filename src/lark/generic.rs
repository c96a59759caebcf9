//! A call to any endpoint, of which nothing is known but the envelope and the way that pages lead on.

use std::collections::{BTreeMap, HashSet};

use serde::de::DeserializeOwned;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::download::{self, Content};
use super::paging::{MAX_BARREN_PAGES, MAX_ENTRIES, PAGE_TRIES};
use super::upload::Form;
use super::{Call, Client, Endpoint, reply};
use crate::error::{Error, ErrorKind, Recovery, Result};
use crate::http::{Method, Response};

/// The endpoint's own rate is not known, so these keep to that of Drive's transfers.
const READ: Endpoint = Endpoint::read("api_read", 5.0);
const WRITE: Endpoint = Endpoint::write("api_write", 5.0);

const CURSOR: &str = "page_token";

pub struct Generic {
    pub method: Method,
    /// Below `/open-apis`, and already encoded.
    pub path: String,
    pub query: Vec<(String, String)>,
    pub body: Option<Box<RawValue>>,
}

impl Generic {
    fn is_read(&self) -> bool {
        self.method == Method::GET
    }

    pub fn param(&self, name: &str) -> Option<&str> {
        self.query.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }

    pub fn set_param(&mut self, name: &str, value: &str) {
        self.query.retain(|(known, _)| known != name);
        self.query.push((name.to_owned(), value.to_owned()));
    }

    pub fn call(&self, cursor: Option<&str>) -> Call<'static> {
        let endpoint = if self.is_read() { &READ } else { &WRITE };
        let call = self
            .query
            .iter()
            .filter(|(name, _)| name != CURSOR || cursor.is_none())
            .fold(Call::new(endpoint, self.method.clone(), &self.path), |call, (name, value)| {
                call.query(name, value)
            })
            .optional_query(CURSOR, cursor);
        self.body.iter().fold(call, Call::json)
    }
}

/// The `data` of one page, or of several with their lists joined. Values stay text, so no number loses a digit.
#[derive(Default, Serialize)]
pub struct Pages(BTreeMap<String, Field>);

enum Field {
    List(Vec<Box<RawValue>>),
    Single(Box<RawValue>),
}

impl Serialize for Field {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Field::List(entries) => entries.serialize(serializer),
            Field::Single(value) => value.serialize(serializer),
        }
    }
}

impl Pages {
    fn of(data: BTreeMap<String, Box<RawValue>>) -> Pages {
        let field = |value: Box<RawValue>| {
            serde_json::from_str(value.get()).map_or(Field::Single(value), Field::List)
        };
        Pages(data.into_iter().map(|(name, value)| (name, field(value))).collect())
    }

    pub fn has_more(&self) -> bool {
        self.single("has_more") == Some(true)
    }

    /// `None` if the reply neither has that list nor says that there is nothing to list.
    pub fn into_list(mut self, name: &str) -> Option<Vec<Box<RawValue>>> {
        match self.0.remove(name) {
            Some(Field::List(entries)) => Some(entries),
            _ => (self.single("has_more") == Some(false)).then(Vec::new),
        }
    }

    fn cursor(&self) -> Option<String> {
        [CURSOR, "next_page_token"]
            .into_iter()
            .filter_map(|name| self.single::<String>(name))
            .find(|cursor| !cursor.is_empty())
    }

    fn single<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        let Field::Single(value) = self.0.get(name)? else { return None };
        serde_json::from_str(value.get()).ok()
    }

    fn entries(&self) -> usize {
        self.0.values().map(|field| if let Field::List(entries) = field { entries.len() } else { 0 }).sum()
    }

    /// Lists grow, and everything else is as the later page has it.
    fn followed_by(self, mut next: Pages) -> Pages {
        for (name, field) in self.0 {
            let Field::List(mut entries) = field else { continue };
            if let Some(Field::List(more)) = next.0.remove(&name) {
                entries.extend(more);
            }
            next.0.insert(name, Field::List(entries));
        }
        next
    }
}

impl Client {
    pub fn generic_data(&self, request: &Generic) -> Result<Box<RawValue>> {
        self.send_generic(request, &request.call(None), data)
    }

    pub fn generic_form(&self, request: &Generic, form: &Form) -> Result<Box<RawValue>> {
        form.as_body_of(request.call(None), |call| self.send_generic(request, call, data))
    }

    pub fn generic_content<T>(
        &self,
        request: &Generic,
        mut read: impl FnMut(Content) -> Result<T>,
    ) -> Result<T> {
        self.send_generic(request, &request.call(None), |response| read(download::content(response)?))
    }

    /// Follows the cursors to the end, or for `limit` pages.
    pub fn generic_pages(&self, request: &Generic, limit: Option<usize>) -> Result<Pages> {
        let (mut all, mut cursors, mut empty_pages) = (Pages::default(), HashSet::new(), 0);
        for _ in 0..limit.unwrap_or(usize::MAX) {
            let page = self.page_that_leads_on(request, all.cursor().as_deref(), &mut cursors)?;
            empty_pages = if page.entries() == 0 { empty_pages + 1 } else { 0 };
            all = all.followed_by(page);
            if !all.has_more() {
                break;
            } else if empty_pages > MAX_BARREN_PAGES {
                return Err(incomplete("the pages go on with nothing in them"));
            } else if all.entries() > MAX_ENTRIES {
                return Err(Error::new(
                    ErrorKind::LimitExceeded,
                    "the pages hold over the limit of 500,000 entries",
                )
                .with_hint("take them in parts, with --page-limit and the page_token that it leaves"));
            }
        }
        Ok(all)
    }

    fn page_that_leads_on(
        &self,
        request: &Generic,
        cursor: Option<&str>,
        seen: &mut HashSet<String>,
    ) -> Result<Pages> {
        for _ in 0..if request.is_read() { PAGE_TRIES } else { 1 } {
            let page = Pages::of(self.send_generic(request, &request.call(cursor), data)?);
            if !page.has_more() || page.cursor().is_some_and(|next| seen.insert(next)) {
                return Ok(page);
            }
        }
        Err(incomplete("a page has more, but no new cursor to the next one"))
    }

    fn send_generic<T>(
        &self,
        request: &Generic,
        call: &Call,
        mut read: impl FnMut(&mut Response) -> Result<T>,
    ) -> Result<T> {
        if request.is_read() {
            return self.send(call, read);
        }
        // What a refusal leaves behind is known only of our own endpoints, so none is answered with a resend.
        let last_word = |error: Error| match error.recovery {
            Recovery::Resend { .. } => error.with_recovery(Recovery::None),
            _ => error,
        };
        self.send(call, |response| read(response).map_err(last_word)).map_err(|error| match error.recovery {
            Recovery::Uncertain => {
                error.with_hint("the request may have taken effect: look before sending it again")
            }
            _ => error,
        })
    }
}

fn data<T: DeserializeOwned>(response: &mut Response) -> Result<T> {
    if response.status == 200 && response.has_header("content-disposition") {
        return Err(Error::invalid("--output", "the reply is a file").with_hint("save it with --output FILE"));
    }
    reply::data(response)
}

fn incomplete(cause: &str) -> Error {
    Error::new(ErrorKind::InvalidResponse, format!("the list is incomplete: {cause}"))
        .with_hint("try again later")
}
