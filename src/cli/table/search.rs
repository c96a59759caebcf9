//! `drive +search`.

use super::Id;
use crate::cli::{Command, Flag, Takes};

pub const SEARCH: Command = Command {
    id: Id::Files(super::files::Id::Search),
    name: "drive +search",
    summary: "Find documents, files and wiki pages by their words.",
    example: "larkferry drive +search --query budget --doc-types docx,sheet --format pretty",
    about: "Gives one page of results. The service's index lags, so finding nothing does not prove that nothing \
        is there.\n\nA TIME is an age (7d, 1m for 30 days, 1y), a local date (2026-04-01), an RFC 3339 time, or \
        seconds since 1970. Lists are separated by commas.",
    operands: &[],
    required: &[],
    optional: &[
        &[QUERY, DOC_TYPES, FOLDER_TOKENS, SPACE_IDS, ONLY_TITLE, ONLY_COMMENT],
        &[MINE, CREATOR_IDS, CREATED_BY_ME, ORIGINAL_CREATOR_IDS, CHAT_IDS, SHARER_IDS],
        &CREATED,
        &EDITED,
        &COMMENTED,
        &OPENED,
        &[SORT, PAGE_SIZE, PAGE_TOKEN],
    ],
};

const IDS: Takes = Takes::Value("ID,...");
const TIME: Takes = Takes::Value("TIME");

pub const QUERY: Flag =
    Flag::new("query", Takes::Value("TEXT"), "The words to find, in at most 30 characters.");
pub const DOC_TYPES: Flag = Flag::new(
    "doc-types",
    Takes::Value("TYPE,..."),
    "Only these types: doc, docx, sheet, bitable, mindnote, slides, file, folder, wiki, catalog or shortcut.",
);
pub const FOLDER_TOKENS: Flag =
    Flag::new("folder-tokens", Takes::Value("TOKEN,..."), "Only in these folders, and in no wiki.");
pub const SPACE_IDS: Flag = Flag::new("space-ids", IDS, "Only in these wiki spaces.");
pub const ONLY_TITLE: Flag = Flag::new("only-title", Takes::Nothing, "Look in titles only.");
pub const ONLY_COMMENT: Flag = Flag::new("only-comment", Takes::Nothing, "Look in comments only.");
pub const MINE: Flag = Flag::new("mine", Takes::Nothing, "Only what the logged-in user owns.");
pub const CREATOR_IDS: Flag = Flag::new("creator-ids", IDS, "Only what the users with these open ids own.");
pub const CREATED_BY_ME: Flag =
    Flag::new("created-by-me", Takes::Nothing, "Only what the logged-in user created.");
pub const ORIGINAL_CREATOR_IDS: Flag =
    Flag::new("original-creator-ids", IDS, "Only what these users created.");
pub const CHAT_IDS: Flag = Flag::new("chat-ids", IDS, "Only what was shared in these chats.");
pub const SHARER_IDS: Flag = Flag::new("sharer-ids", IDS, "Only what these users shared.");
pub const CREATED: [Flag; 2] = [
    Flag::new("created-since", TIME, "Only what was created after TIME."),
    Flag::new("created-until", TIME, "Only what was created before TIME."),
];
pub const EDITED: [Flag; 2] = [
    Flag::new("edited-since", TIME, "Only what you yourself edited after TIME, to the hour."),
    Flag::new("edited-until", TIME, "Only what you yourself edited before TIME, to the hour."),
];
pub const COMMENTED: [Flag; 2] = [
    Flag::new("commented-since", TIME, "Only what you commented on after TIME, to the hour."),
    Flag::new("commented-until", TIME, "Only what you commented on before TIME, to the hour."),
];
pub const OPENED: [Flag; 2] = [
    Flag::new("opened-since", TIME, "Only what you opened after TIME. One search covers at most 90 days."),
    Flag::new("opened-until", TIME, "Only what you opened before TIME."),
];
pub const SORT: Flag = Flag::new(
    "sort",
    Takes::Choice(&["default", "edit_time", "edit_time_asc", "open_time", "create_time"]),
    "The order of the results.",
);
pub const PAGE_SIZE: Flag =
    Flag::new("page-size", Takes::Value("N"), "Give N results, at most 20 (default 15).");
pub const PAGE_TOKEN: Flag =
    Flag::new("page-token", Takes::Value("TOKEN"), "Go on from the page_token of the page before.");
