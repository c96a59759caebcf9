//! Copying a file or a document on the server.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::http::Response;
use crate::lark::types::lenient_text;
use crate::lark::{Call, Client, Endpoint, Entry, NodeType, Overlap, Repeat, Token, reply};

const COPY: Endpoint = Endpoint::drive("copy", Overlap::Never, Repeat::AfterRefusal);

#[derive(Serialize)]
pub struct CopyOrder<'a> {
    #[serde(skip)]
    pub source: &'a Token,
    #[serde(rename = "type")]
    pub node_type: NodeType,
    pub name: &'a str,
    #[serde(rename = "folder_token")]
    pub folder: &'a Token,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub extra: Vec<Extra<'a>>,
}

#[derive(Serialize)]
pub struct Extra<'a> {
    pub key: &'a str,
    pub value: &'a str,
}

pub struct Copied {
    pub token: Token,
    pub node_type: NodeType,
    pub name: String,
    pub url: Option<String>,
}

impl CopyOrder<'_> {
    pub fn call(&self) -> Call<'static> {
        Call::post(&COPY, format!("/drive/v1/files/{}/copy", self.source.segment())).json(self)
    }

    /// An old-style doc can be copied as a docx.
    fn type_of_copy(&self) -> NodeType {
        let converts = self.extra.iter().any(|extra| (extra.key, extra.value) == ("target_type", "docx"));
        if converts && self.node_type == NodeType::Doc { NodeType::Docx } else { self.node_type }
    }

    fn read(&self, response: &mut Response) -> Result<Copied> {
        #[derive(Deserialize)]
        struct Reply {
            file: File,
        }
        #[derive(Deserialize)]
        struct File {
            token: Option<String>,
            #[serde(rename = "type")]
            node_type: Option<NodeType>,
            #[serde(default, deserialize_with = "lenient_text")]
            name: Option<String>,
            #[serde(default, deserialize_with = "lenient_text")]
            url: Option<String>,
        }
        let File { token, node_type, name, url } = reply::data::<Reply>(response)?.file;
        Ok(Copied {
            token: Token::non_empty(token)
                .ok_or_else(|| reply::unintelligible(response, &"it names no copy"))?,
            node_type: node_type.unwrap_or(self.type_of_copy()),
            name: name.unwrap_or_else(|| self.name.to_owned()),
            url,
        })
    }
}

impl Client {
    /// Makes a copy, and never two. `existed` tells a namesake that was there before.
    pub fn copy(&self, order: &CopyOrder, existed: &dyn Fn(&Entry) -> bool) -> Result<Copied> {
        let is_not_ours = |entry: &Entry| entry.token == *order.source || existed(entry);
        self.create_once(&|| self.send(&order.call(), |response| order.read(response)), &|| {
            let ours = self
                .find_after_write(Some(order.folder), order.name, order.type_of_copy(), &is_not_ours)?
                .pop();
            Ok(ours.map(|Entry { token, node_type, name, .. }| Copied { token, node_type, name, url: None }))
        })
    }
}
