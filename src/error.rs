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
    pub kind: Kind,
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
pub enum Kind {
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
    /// A backup is not what its manifest says.
    BackupDamaged,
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

impl Kind {
    pub fn label(self) -> Label {
        let (type_name, subtype, exit_code) = match self {
            Kind::InvalidArgument => ("validation", "invalid_argument", 2),
            Kind::LimitExceeded => ("validation", "limit_exceeded", 2),
            Kind::StrictMode => ("strict_mode", "invalid_argument", 2),
            Kind::DuplicateRemotePath => ("duplicate_remote_path", "failed_precondition", 2),
            Kind::TextTooLong => ("text_too_long", "invalid_argument", 2),
            Kind::AmbiguousMatch => ("ambiguous_match", "invalid_argument", 2),
            Kind::NotConfigured => ("config", "not_configured", 3),
            Kind::InvalidClient => ("config", "invalid_client", 3),
            Kind::MissingScope => ("missing_scope", "missing_scope", 3),
            Kind::TokenMissing => ("auth", "token_missing", 3),
            Kind::TokenInvalid => ("auth", "token_invalid", 3),
            Kind::TokenExpired => ("auth", "token_expired", 3),
            Kind::AppDisabled => ("app_status", "app_disabled", 3),
            Kind::AppUnavailable => ("app_status", "app_unavailable", 3),
            Kind::AppScopeMissing => ("permission", "app_scope_not_applied", 3),
            Kind::TokenScopeMissing => ("permission", "token_scope_insufficient", 3),
            Kind::UserScopeMissing => ("permission", "missing_scope", 3),
            Kind::UserUnauthorized => ("permission", "user_unauthorized", 3),
            Kind::PermissionDenied => ("api_error", "permission_denied", 3),
            Kind::RateLimit => ("rate_limit", "rate_limit", 1),
            Kind::Conflict => ("conflict", "conflict", 1),
            Kind::InvalidParameters | Kind::SizeMismatch => ("api_error", "invalid_parameters", 1),
            Kind::SiblingLimit | Kind::FileSizeLimit | Kind::QuotaExceeded => {
                ("api_error", "quota_exceeded", 1)
            }
            Kind::ParentMissing | Kind::NotFound => ("api_error", "not_found", 1),
            Kind::ServiceFault => ("api_error", "server_error", 1),
            Kind::Api => ("api_error", "unknown", 1),
            Kind::Unfinished => ("api_error", "unfinished", 1),
            Kind::Transport => ("network", "transport", 4),
            Kind::Timeout => ("network", "timeout", 4),
            Kind::Dns => ("network", "dns", 4),
            Kind::Tls => ("network", "tls", 4),
            Kind::BadGateway => ("network", "server_error", 4),
            Kind::FileIo => ("io", "file_io", 5),
            Kind::InvalidResponse => ("api_error", "invalid_response", 5),
            Kind::ChallengeRequired => ("auth_error", "challenge_required", 6),
            Kind::AccessDenied => ("auth_error", "access_denied", 6),
            Kind::ConfirmationRequired => ("confirmation_required", "confirmation_required", 10),
            Kind::TooManyDeletions => ("too_many_deletions", "confirmation_required", 10),
            Kind::Locked => ("locked", "", 75),
            Kind::CallBudget => ("call_budget", "", 75),
            Kind::Interrupted(Signal::Interrupt) => ("interrupted", "", 130),
            Kind::Interrupted(Signal::Terminate) => ("interrupted", "", 143),
            Kind::PartialFailure | Kind::Halted => ("partial_failure", "", 1),
            Kind::InvalidPage => ("validation", "invalid_argument", 2),
            Kind::InvalidManifest => ("validation", "failed_precondition", 2),
            Kind::BackupDamaged => ("backup_damaged", "failed_precondition", 1),
            Kind::ImportIncomplete => ("api_error", "import_incomplete", 1),
            Kind::Differs => ("differs", "", 1),
            Kind::JobOverdue => ("job_overdue", "", 1),
            Kind::Filter => ("jq_error", "", 1),
            Kind::LocalFileChanged
            | Kind::RemoteFileChanged
            | Kind::BothChanged
            | Kind::PathTypeConflict
            | Kind::NameCollision
            | Kind::WouldLose
            | Kind::AmbiguousPage
            | Kind::EmptyFile => ("conflict", "failed_precondition", 1),
        };
        Label { type_name, subtype, exit_code }
    }

    /// The `error_class` of a failed item.
    pub fn class(self) -> &'static str {
        match self {
            Kind::AppScopeMissing => "app_scope_missing",
            Kind::UserScopeMissing => "user_scope_missing",
            Kind::SizeMismatch => "upload_size_mismatch",
            Kind::InvalidParameters => "invalid_api_parameters",
            Kind::RateLimit => "rate_limited",
            Kind::SiblingLimit => "parent_sibling_limit",
            Kind::FileSizeLimit => "file_size_limit",
            Kind::ParentMissing => "parent_node_missing",
            Kind::NotFound => "remote_not_found",
            Kind::LocalFileChanged => "local_file_changed",
            Kind::RemoteFileChanged => "remote_file_changed",
            Kind::BothChanged => "both_changed",
            Kind::PathTypeConflict => "path_type_conflict",
            Kind::NameCollision => "name_collision",
            Kind::EmptyFile => "empty_file",
            Kind::DuplicateRemotePath => "duplicate_remote_path",
            Kind::WouldLose => "would_lose",
            Kind::InvalidPage => "invalid_page",
            Kind::AmbiguousPage => "ambiguous_page",
            Kind::BackupDamaged => "backup_damaged",
            other => other.label().subtype,
        }
    }

    /// Whether the same command may succeed later with nothing mended.
    pub fn is_retryable(self) -> bool {
        matches!(
            self,
            Kind::RateLimit
                | Kind::Conflict
                | Kind::ServiceFault
                | Kind::Transport
                | Kind::Timeout
                | Kind::Dns
                | Kind::BadGateway
                | Kind::Locked
                | Kind::CallBudget
                | Kind::LocalFileChanged
                | Kind::RemoteFileChanged
        )
    }

    /// Whether we chose to stop. The work in hand then counts as not attempted, rather than failed.
    pub fn is_stop(self) -> bool {
        matches!(self, Kind::CallBudget | Kind::Halted | Kind::Interrupted(_))
    }
}

impl Error {
    pub fn new(kind: Kind, message: impl Into<String>) -> Error {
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
        let mut error = Error::new(Kind::InvalidArgument, message);
        error.facts.param = Some(flag.to_string());
        error
    }

    /// A local failure, worded "cannot VERB PATH: CAUSE".
    pub fn io(verb: &str, path: &Path, cause: &io::Error) -> Error {
        let error = Error::new(Kind::FileIo, format!("cannot {verb} {}: {cause}", path.display()));
        match cause.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                error.with_hint("free some disk space and run again").with_reach(Reach::Batch)
            }
            io::ErrorKind::PermissionDenied => error.with_hint("give this user access to that path"),
            _ => error,
        }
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

    /// Puts what was being done in front of the message.
    pub fn during(mut self, doing: impl Display) -> Error {
        self.message = format!("{doing}: {}", self.message);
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
