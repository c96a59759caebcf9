//! The error type, and the names and exit codes by which scripts know each kind.

use std::fmt::{self, Display};
use std::io;
use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::time::Duration;

use serde::Serialize;
use serde_json::value::RawValue;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Boxed, so that a `Result` stays small on the paths where nothing fails.
#[derive(Clone, Debug)]
pub struct Error(Box<Failure>);

#[derive(Clone, Debug)]
pub struct Failure {
    pub kind: ErrorKind,
    pub message: String,
    /// The way out.
    pub hint: Option<String>,
    /// The service's code, or else the HTTP status.
    pub code: Option<i64>,
    pub facts: Facts,
    pub recovery: Recovery,
    pub reach: Reach,
}

/// Fields that only some errors have. They appear in the envelope under these names.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Facts {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub log_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub troubleshooter: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub console_url: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub param: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub params: Vec<Param>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missing_scopes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub risk: Option<Risk>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub action: Option<String>,
    /// A file that the service named although the upload failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file_token: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<Box<RawValue>>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Param {
    pub name: String,
    pub reason: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct Risk {
    pub level: &'static str,
    pub action: String,
}

/// What can be done about a call that failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recovery {
    None,
    /// Nothing happened, so the call may be sent again; `after` is the wait that the service asked for.
    Resend {
        after: Option<Duration>,
    },
    /// The call may have been applied. Only one that is safe to repeat is sent again unchecked.
    Uncertain,
    /// The token was refused, and a new one may be accepted.
    RenewToken,
}

/// How much of a batch a failure takes with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Item,
    Folder,
    Batch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Interrupt,
    Terminate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    InvalidArgument,
    LimitExceeded,
    StrictMode,
    DuplicateRemotePath,
    TextTooLong,
    AmbiguousMatch,
    NotConfigured,
    InvalidClient,
    /// Found by our own check, before any call.
    MissingScope,
    TokenMissing,
    TokenInvalid,
    TokenExpired,
    AppDisabled,
    AppUnavailable,
    AppScopeMissing,
    TokenScopeMissing,
    UserScopeMissing,
    UserUnauthorized,
    PermissionDenied,
    RateLimit,
    Conflict,
    InvalidParameters,
    SizeMismatch,
    SiblingLimit,
    FileSizeLimit,
    QuotaExceeded,
    ParentMissing,
    NotFound,
    /// The service reported an internal error by code.
    ServiceFault,
    /// Any other refusal by the service.
    Api,
    /// A task on the server was still running when we stopped waiting.
    Unfinished,
    Transport,
    Timeout,
    Dns,
    Tls,
    /// An HTTP 5xx with no code.
    BadGateway,
    FileIo,
    InvalidResponse,
    ChallengeRequired,
    AccessDenied,
    ConfirmationRequired,
    TooManyDeletions,
    Locked,
    CallBudget,
    TimeBudget,
    /// Another thread met a failure that stops the batch.
    Halted,
    Interrupted(Signal),
    PartialFailure,
    /// A `--jq` filter failed while running.
    Filter,
    LocalFileChanged,
    RemoteFileChanged,
    BothChanged,
    PathTypeConflict,
    NameCollision,
    EmptyFile,
    /// A write would destroy a comment's anchor, or a block that cannot be rebuilt.
    WouldLose,
    /// A Markdown file that cannot become a document.
    InvalidPage,
    /// Several files or documents could be one page.
    AmbiguousPage,
    /// A manifest that cannot be trusted or read.
    InvalidManifest,
    /// `+check` found something wrong with the pages.
    ProblemsFound,
    /// A backup is not what its manifest says.
    BackupDamaged,
    /// The source has something that the backup lacks.
    BackupIncomplete,
    /// The service made a document, but left some of the content out.
    ImportIncomplete,
    /// `+status --exit-code` found a difference.
    Differs,
    /// A job has not succeeded as lately as `runs --max-age` asks.
    JobOverdue,
}

/// A kind as the outside world sees it.
pub struct Label {
    pub type_name: &'static str,
    /// Empty where there is none.
    pub subtype: &'static str,
    pub exit_code: u8,
}

impl ErrorKind {
    pub fn label(self) -> Label {
        let (type_name, subtype, exit_code) = match self {
            ErrorKind::InvalidArgument => ("validation", "invalid_argument", 2),
            ErrorKind::LimitExceeded => ("validation", "limit_exceeded", 2),
            ErrorKind::StrictMode => ("strict_mode", "invalid_argument", 2),
            ErrorKind::DuplicateRemotePath => ("duplicate_remote_path", "failed_precondition", 2),
            ErrorKind::TextTooLong => ("text_too_long", "invalid_argument", 2),
            ErrorKind::AmbiguousMatch => ("ambiguous_match", "invalid_argument", 2),
            ErrorKind::NotConfigured => ("config", "not_configured", 3),
            ErrorKind::InvalidClient => ("config", "invalid_client", 3),
            ErrorKind::MissingScope => ("missing_scope", "missing_scope", 3),
            ErrorKind::TokenMissing => ("auth", "token_missing", 3),
            ErrorKind::TokenInvalid => ("auth", "token_invalid", 3),
            ErrorKind::TokenExpired => ("auth", "token_expired", 3),
            ErrorKind::AppDisabled => ("app_status", "app_disabled", 3),
            ErrorKind::AppUnavailable => ("app_status", "app_unavailable", 3),
            ErrorKind::AppScopeMissing => ("permission", "app_scope_not_applied", 3),
            ErrorKind::TokenScopeMissing => ("permission", "token_scope_insufficient", 3),
            ErrorKind::UserScopeMissing => ("permission", "missing_scope", 3),
            ErrorKind::UserUnauthorized => ("permission", "user_unauthorized", 3),
            ErrorKind::PermissionDenied => ("api_error", "permission_denied", 3),
            ErrorKind::RateLimit => ("rate_limit", "rate_limit", 1),
            ErrorKind::Conflict => ("conflict", "conflict", 1),
            ErrorKind::InvalidParameters | ErrorKind::SizeMismatch => ("api_error", "invalid_parameters", 1),
            ErrorKind::SiblingLimit | ErrorKind::FileSizeLimit | ErrorKind::QuotaExceeded => {
                ("api_error", "quota_exceeded", 1)
            }
            ErrorKind::ParentMissing | ErrorKind::NotFound => ("api_error", "not_found", 1),
            ErrorKind::ServiceFault => ("api_error", "server_error", 1),
            ErrorKind::Api => ("api_error", "unknown", 1),
            ErrorKind::Unfinished => ("api_error", "unfinished", 1),
            ErrorKind::Transport => ("network", "transport", 4),
            ErrorKind::Timeout => ("network", "timeout", 4),
            ErrorKind::Dns => ("network", "dns", 4),
            ErrorKind::Tls => ("network", "tls", 4),
            ErrorKind::BadGateway => ("network", "server_error", 4),
            ErrorKind::FileIo => ("io", "file_io", 5),
            ErrorKind::InvalidResponse => ("api_error", "invalid_response", 5),
            ErrorKind::ChallengeRequired => ("auth_error", "challenge_required", 6),
            ErrorKind::AccessDenied => ("auth_error", "access_denied", 6),
            ErrorKind::ConfirmationRequired => ("confirmation_required", "confirmation_required", 10),
            ErrorKind::TooManyDeletions => ("too_many_deletions", "confirmation_required", 10),
            ErrorKind::Locked => ("locked", "", 75),
            ErrorKind::CallBudget => ("call_budget", "", 75),
            ErrorKind::TimeBudget => ("time_budget", "", 75),
            ErrorKind::Interrupted(Signal::Interrupt) => ("interrupted", "", 130),
            ErrorKind::Interrupted(Signal::Terminate) => ("interrupted", "", 143),
            ErrorKind::PartialFailure | ErrorKind::Halted => ("partial_failure", "", 1),
            ErrorKind::InvalidPage => ("validation", "invalid_argument", 2),
            ErrorKind::InvalidManifest => ("validation", "failed_precondition", 2),
            ErrorKind::ProblemsFound => ("problems_found", "failed_precondition", 1),
            ErrorKind::BackupDamaged => ("backup_damaged", "failed_precondition", 1),
            ErrorKind::BackupIncomplete => ("backup_incomplete", "failed_precondition", 1),
            ErrorKind::ImportIncomplete => ("api_error", "import_incomplete", 1),
            ErrorKind::Differs => ("differs", "", 1),
            ErrorKind::JobOverdue => ("job_overdue", "", 1),
            ErrorKind::Filter => ("jq_error", "", 1),
            ErrorKind::LocalFileChanged
            | ErrorKind::RemoteFileChanged
            | ErrorKind::BothChanged
            | ErrorKind::PathTypeConflict
            | ErrorKind::NameCollision
            | ErrorKind::WouldLose
            | ErrorKind::AmbiguousPage
            | ErrorKind::EmptyFile => ("conflict", "failed_precondition", 1),
        };
        Label { type_name, subtype, exit_code }
    }

    /// The `error_class` of a failed item.
    pub fn class(self) -> &'static str {
        match self {
            ErrorKind::AppScopeMissing => "app_scope_missing",
            ErrorKind::UserScopeMissing => "user_scope_missing",
            ErrorKind::SizeMismatch => "upload_size_mismatch",
            ErrorKind::InvalidParameters => "invalid_api_parameters",
            ErrorKind::RateLimit => "rate_limited",
            ErrorKind::SiblingLimit => "parent_sibling_limit",
            ErrorKind::FileSizeLimit => "file_size_limit",
            ErrorKind::ParentMissing => "parent_node_missing",
            ErrorKind::NotFound => "remote_not_found",
            ErrorKind::LocalFileChanged => "local_file_changed",
            ErrorKind::RemoteFileChanged => "remote_file_changed",
            ErrorKind::BothChanged => "both_changed",
            ErrorKind::PathTypeConflict => "path_type_conflict",
            ErrorKind::NameCollision => "name_collision",
            ErrorKind::EmptyFile => "empty_file",
            ErrorKind::DuplicateRemotePath => "duplicate_remote_path",
            ErrorKind::WouldLose => "would_lose",
            ErrorKind::InvalidPage => "invalid_page",
            ErrorKind::AmbiguousPage => "ambiguous_page",
            ErrorKind::BackupDamaged => "backup_damaged",
            other => other.label().subtype,
        }
    }

    /// Whether the same command may succeed later with nothing mended.
    pub fn is_retryable(self) -> bool {
        matches!(
            self,
            ErrorKind::RateLimit
                | ErrorKind::Conflict
                | ErrorKind::ServiceFault
                | ErrorKind::Transport
                | ErrorKind::Timeout
                | ErrorKind::Dns
                | ErrorKind::BadGateway
                | ErrorKind::Locked
                | ErrorKind::CallBudget
                | ErrorKind::TimeBudget
                | ErrorKind::LocalFileChanged
                | ErrorKind::RemoteFileChanged
        )
    }

    pub fn is_missing_scope(self) -> bool {
        matches!(
            self,
            ErrorKind::MissingScope
                | ErrorKind::AppScopeMissing
                | ErrorKind::TokenScopeMissing
                | ErrorKind::UserScopeMissing
        )
    }

    /// Whether we chose to stop. The work in hand then counts as not attempted, rather than failed.
    pub fn is_stop(self) -> bool {
        self.is_budget() || matches!(self, ErrorKind::Halted | ErrorKind::Interrupted(_))
    }

    /// Whether the run has used up its calls or its time, and the next is to go on from there.
    pub fn is_budget(self) -> bool {
        matches!(self, ErrorKind::CallBudget | ErrorKind::TimeBudget)
    }
}

impl Error {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error(Box::new(Failure {
            kind,
            message: message.into(),
            hint: None,
            code: None,
            facts: Facts::default(),
            recovery: Recovery::None,
            reach: if kind.is_stop() { Reach::Batch } else { Reach::Item },
        }))
    }

    /// Bad input. `flag` is spelled as it is typed, dashes included.
    pub fn invalid(flag: impl Display, message: impl Into<String>) -> Error {
        let mut error = Error::new(ErrorKind::InvalidArgument, message);
        error.facts.param = Some(flag.to_string());
        error
    }

    /// A local failure, worded "cannot VERB PATH: CAUSE".
    pub fn io(verb: &str, path: &Path, cause: &io::Error) -> Error {
        let error = Error::new(ErrorKind::FileIo, format!("cannot {verb} {}: {cause}", path.display()));
        match cause.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                error.with_hint("free some disk space and run again").with_reach(Reach::Batch)
            }
            io::ErrorKind::PermissionDenied => error.with_hint("give this user access to that path"),
            _ => error,
        }
    }

    /// A fault of ours, which a preview or a status has caught before it did harm.
    pub fn unexpected_write(what: impl Display) -> Error {
        Error::new(ErrorKind::InvalidResponse, format!("a run that only reads was about to write ({what})"))
            .with_hint("nothing was written; please report this")
    }

    pub fn with_hint(mut self, hint: impl Into<String>) -> Error {
        self.hint = Some(hint.into());
        self
    }

    pub fn with_code(mut self, code: i64) -> Error {
        self.code = Some(code);
        self
    }

    pub fn with_detail(mut self, detail: &impl Serialize) -> Error {
        self.facts.detail = serde_json::value::to_raw_value(detail).ok();
        self
    }

    pub fn with_recovery(mut self, recovery: Recovery) -> Error {
        self.recovery = recovery;
        self
    }

    pub fn with_reach(mut self, reach: Reach) -> Error {
        self.reach = reach;
        self
    }

    /// Puts what was being done in front of the message. A stop is no failure of that, and keeps its own.
    pub fn during(mut self, doing: impl Display) -> Error {
        if !self.kind.is_stop() {
            self.message = format!("{doing}: {}", self.message);
        }
        self
    }
}

impl Deref for Error {
    type Target = Failure;

    fn deref(&self) -> &Failure {
        &self.0
    }
}

impl DerefMut for Error {
    fn deref_mut(&mut self) -> &mut Failure {
        &mut self.0
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
