//! What the service's error codes mean, and what to do about each.

use crate::error::{Kind, Reach, Recovery};

pub const ALREADY_DELETED: i64 = 1_061_007;
pub const UPLOAD_EXPIRED: i64 = 1_061_021;
pub const WRONG_CHECKSUM: i64 = 1_062_008;
pub const WRONG_SIZE: i64 = 1_062_009;
pub const DELETE_TARGET_MISSING: i64 = 1_065_200;
const MONTHLY_QUOTA: i64 = 99_991_403;

type Verdict = (Kind, Recovery, Reach);

const fn item(kind: Kind) -> Verdict {
    (kind, Recovery::None, Reach::Item)
}

const fn folder(kind: Kind) -> Verdict {
    (kind, Recovery::None, Reach::Folder)
}

const fn batch(kind: Kind) -> Verdict {
    (kind, Recovery::None, Reach::Batch)
}

const fn resend(kind: Kind) -> Verdict {
    (kind, Recovery::Resend { after: None }, Reach::Item)
}

const fn uncertain(kind: Kind) -> Verdict {
    (kind, Recovery::Uncertain, Reach::Item)
}

const fn renew(kind: Kind) -> Verdict {
    (kind, Recovery::RenewToken, Reach::Batch)
}

/// The code decides, and only then the status: errors can come with HTTP 200, and a spent quota with 429.
pub fn by_code(code: i64, status: u16, message: &str) -> Verdict {
    match code {
        99_991_661 => batch(Kind::TokenMissing),
        99_991_671 => batch(Kind::TokenInvalid),
        99_991_663 | 99_991_665 | 99_991_668 | 1_061_005 | 20_005 => renew(Kind::TokenInvalid),
        99_991_677 => renew(Kind::TokenExpired),
        99_991_672 | 1_061_073 => batch(Kind::AppScopeMissing),
        99_991_676 => batch(Kind::TokenScopeMissing),
        99_991_679 => batch(Kind::UserScopeMissing),
        230_027 => batch(Kind::UserUnauthorized),
        99_991_662 => batch(Kind::AppDisabled),
        99_991_673 => batch(Kind::AppUnavailable),
        99_991_543 => batch(Kind::InvalidClient),
        21_000 => batch(Kind::ChallengeRequired),
        21_001 => batch(Kind::AccessDenied),
        99_991_401 | 1_062_505 | 1_064_001 | 1_069_701 | 91_204 => batch(Kind::Api),
        MONTHLY_QUOTA | 1_061_061 | 1_061_101 => batch(Kind::QuotaExceeded),

        99_991_400 | 1_069_923 => resend(Kind::RateLimit),
        // Export calls report throttling under the code for bad parameters.
        9499 if message.to_lowercase().contains("too many request") => resend(Kind::RateLimit),
        1_061_045 => resend(Kind::Conflict),
        1_064_230 | 600 | 2_889_980 => resend(Kind::ServiceFault),
        1_061_001 | 1663 | 2200 | 233_523_001 | 91_201 | 1_069_704 | 1_069_901 | 2_889_905 | 131_001
        | 20_050 => uncertain(Kind::ServiceFault),

        1_061_041 | 1_061_044 | 1_061_500 => folder(Kind::ParentMissing),
        1_062_507 => folder(Kind::SiblingLimit),
        1_061_042 | 1_062_506 => folder(Kind::Api),

        1_061_004 => item(Kind::PermissionDenied),
        1_061_002 | 99_992_402 | 9499 => item(Kind::InvalidParameters),
        WRONG_SIZE => item(Kind::SizeMismatch),
        1_061_043 => item(Kind::FileSizeLimit),
        1_061_003 | ALREADY_DELETED | DELETE_TARGET_MISSING => item(Kind::NotFound),
        // These come with HTTP 500, but sending the call again cannot help.
        1_061_022 | 2_889_901 | 2_889_925 => item(Kind::Api),

        _ if status == 429 => resend(Kind::RateLimit),
        _ if status >= 500 => uncertain(Kind::ServiceFault),
        _ => item(Kind::Api),
    }
}

/// For a failure whose body holds no code.
pub fn by_status(status: u16) -> Verdict {
    match status {
        401 => renew(Kind::TokenInvalid),
        403 => item(Kind::PermissionDenied),
        404 => item(Kind::NotFound),
        429 => resend(Kind::RateLimit),
        408 | 500.. => uncertain(Kind::BadGateway),
        _ => item(Kind::Api),
    }
}

pub fn hint(code: i64) -> Option<&'static str> {
    Some(match code {
        MONTHLY_QUOTA => {
            "the tenant's monthly call quota is spent; finished work is kept, so try again on the 1st of next month"
        }
        1_061_045 => {
            "Drive's cap of 10,000 transfers a day is the likely cause; finished work is kept, so try again tomorrow"
        }
        99_991_400 => {
            "other jobs may share this app's rate; try again in a few minutes, or lower LARKFERRY_RATE_SCALE"
        }
        99_991_401 => "add this machine's address to the app's IP allowlist in the developer console",
        1_061_061 | 1_061_101 => "Drive is out of space: delete files and empty the trash, or buy more",
        1_061_043 => "the tenant's plan does not allow a file this large: split or exclude it",
        1_062_505 => "a Drive holds at most 400,000 items",
        1_062_506 => {
            "Drive nests folders at most 15 deep: flatten the tree, or choose a folder nearer the top"
        }
        1_062_507 => "a Drive folder holds at most 1,500 items: spread the files over subfolders",
        1_061_041 | 1_061_044 => "the folder was removed during the run; run again to make it anew",
        1_061_109 => "Drive's moderation refused the name or the content",
        1_061_003 | ALREADY_DELETED => "check the token; the item may have been deleted",
        1_062_501 | 1_062_502 => "deleting needs ownership of the item, or full access to its folder",
        1_062_524 | 1_062_535 => "moving needs the right to edit both folders",
        131_006 => "add this identity to the wiki space, or to the page, as a reader",
        1_069_902 | 2_889_902 => "share the document with this identity, and allow its readers to export it",
        2_889_925 => "Markdown is limited to 10 MB: export this document as docx",
        _ => return None,
    })
}
