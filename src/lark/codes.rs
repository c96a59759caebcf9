//! What the service's error codes mean, and what to do about each.

use crate::error::{ErrorKind, Reach, Recovery};

pub const ALREADY_DELETED: i64 = 1_061_007;
pub const UPLOAD_EXPIRED: i64 = 1_061_021;
pub const WRONG_CHECKSUM: i64 = 1_062_008;
pub const WRONG_SIZE: i64 = 1_062_009;
pub const DELETE_TARGET_MISSING: i64 = 1_065_200;
pub const MONTHLY_QUOTA: i64 = 99_991_403;
const REVISION_TOO_OLD: i64 = 1_770_021;
/// Undocumented: one client expects it for an edit of a revision that is no longer the latest.
const REVISION_REFUSED: i64 = 1_770_064;
const TOO_MANY_CELLS: i64 = 1_770_034;
const TOO_MANY_RESOURCES: i64 = 1_770_035;

type Verdict = (ErrorKind, Recovery, Reach);

const fn item(kind: ErrorKind) -> Verdict {
    (kind, Recovery::None, Reach::Item)
}

const fn folder(kind: ErrorKind) -> Verdict {
    (kind, Recovery::None, Reach::Folder)
}

const fn batch(kind: ErrorKind) -> Verdict {
    (kind, Recovery::None, Reach::Batch)
}

const fn resend(kind: ErrorKind) -> Verdict {
    (kind, Recovery::Resend { after: None }, Reach::Item)
}

const fn uncertain(kind: ErrorKind) -> Verdict {
    (kind, Recovery::Uncertain, Reach::Item)
}

const fn renew(kind: ErrorKind) -> Verdict {
    (kind, Recovery::RenewToken, Reach::Batch)
}

/// The code decides, and only then the status: errors can come with HTTP 200, and a spent quota with 429.
pub fn by_code(code: i64, status: u16, message: &str) -> Verdict {
    match code {
        99_991_661 => batch(ErrorKind::TokenMissing),
        99_991_671 => batch(ErrorKind::TokenInvalid),
        99_991_663 | 99_991_665 | 99_991_668 | 1_061_005 | 20_005 | 1_274_011 => renew(ErrorKind::TokenInvalid),
        99_991_677 => renew(ErrorKind::TokenExpired),
        99_991_672 | 1_061_073 => batch(ErrorKind::AppScopeMissing),
        99_991_676 => batch(ErrorKind::TokenScopeMissing),
        99_991_679 => batch(ErrorKind::UserScopeMissing),
        230_027 => batch(ErrorKind::UserUnauthorized),
        99_991_662 => batch(ErrorKind::AppDisabled),
        99_991_673 => batch(ErrorKind::AppUnavailable),
        99_991_543 => batch(ErrorKind::InvalidClient),
        21_000 => batch(ErrorKind::ChallengeRequired),
        21_001 => batch(ErrorKind::AccessDenied),
        99_991_401 | 1_062_505 | 1_064_001 | 1_069_701 | 91_204 => batch(ErrorKind::Api),
        MONTHLY_QUOTA | 1_061_061 | 1_061_101 => batch(ErrorKind::QuotaExceeded),

        99_991_400 | 1_069_923 | 1_063_006 | 1_277_001 => resend(ErrorKind::RateLimit),
        // Export calls report throttling under the code for bad parameters.
        9499 if message.to_lowercase().contains("too many request") => resend(ErrorKind::RateLimit),
        1_061_045 | 131_009 | 1_770_036 => resend(ErrorKind::Conflict),
        1_064_230 | 600 | 2_889_980 | 1_770_020 => resend(ErrorKind::ServiceFault),
        1663 | 2200 | 20_050 | 233_523_001 | 91_201 | 1_061_001 | 1_061_006 | 1_069_704 // Platform and Drive
        | 1_069_901 | 1_069_903 | 1_069_905 | 2_889_905 // Exports and imports
        | 1_771_001..=1_771_005 | 131_001 // Documents and wikis
        | 1_069_301 | 1_069_399 | 1_066_001 | 1_066_002 // Comments and sharing
        => uncertain(ErrorKind::ServiceFault),

        1_061_041 | 1_061_044 | 1_061_500 | 1_069_912 | 1_770_039 | 1_771_006 => folder(ErrorKind::ParentMissing),
        1_062_507 | 1_770_037 | 131_003 => folder(ErrorKind::SiblingLimit),
        1_069_908 | 1_770_040 => folder(ErrorKind::PermissionDenied),
        1_061_042 | 1_062_506 => folder(ErrorKind::Api),

        1_061_004 | 1_062_501 | 1_062_502 | 1_062_524 | 1_062_535 | 1_064_510 | 1_064_511 | 981_004 // Drive
        | 1_069_902 | 2_889_902 // Exports and imports
        | 1_770_032 | 131_006 // Documents and wikis
        | 1_069_603 | 1_063_002 | 1_063_004 // Events and sharing
        => item(ErrorKind::PermissionDenied),

        1_061_003 | ALREADY_DELETED | DELETE_TARGET_MISSING | 91_203 | 981_003 // Drive
        | 1_069_906 | 1_069_907 | 1_069_914 | 2_889_906 | 2_889_914 // Exports and imports
        | 1_770_002 | 1_770_003 | 131_005 | 131_012 // Documents and wikis
        | 1_069_304 | 1_069_305 | 1_069_307 | 1_063_005 // Comments and sharing
        => item(ErrorKind::NotFound),

        99_992_402 | 9499 | 1_061_002 | 981_002 // Platform and Drive
        | 1_069_904 | 1_069_910 | 1_069_911 | 1_069_918 | 2_889_904 // Exports and imports
        | 1_770_001 | 1_770_006 | 1_770_013 | 1_770_014 | 1_770_019 | 1_770_024..=1_770_031 | 1_770_038
        | 1_770_041 | TOO_MANY_CELLS | TOO_MANY_RESOURCES // Documents
        | 131_002 | 131_004 | 131_010 | 131_013 | 131_014 // Wikis
        | 1_069_302 | 1_063_001 | 1_274_001 | 1_274_002 | 99_992_351 // Comments, sharing and search
        => item(ErrorKind::InvalidParameters),

        WRONG_SIZE => item(ErrorKind::SizeMismatch),
        1_061_043 | 1_069_909 | 1_069_308 => item(ErrorKind::FileSizeLimit),
        1_770_004 | 1_770_005 | 1_770_007 | 1_770_010 | 1_770_011 | 1_770_033 => item(ErrorKind::FileSizeLimit),
        REVISION_TOO_OLD | REVISION_REFUSED => item(ErrorKind::RemoteFileChanged),
        // No right to comment. Scripts know it from lark-cli as exit 1, unlike other refusals of a right.
        1_069_303 => item(ErrorKind::Api),
        // Whatever their status, sending the call again cannot help.
        1_061_022 | 2_889_901 | 2_889_925 | 131_007 => item(ErrorKind::Api),

        // A failure with a code comes from the service itself, and not from a gateway before it.
        _ if status == 408 || status >= 500 => uncertain(ErrorKind::ServiceFault),
        _ => by_status(status),
    }
}

/// For a failure whose body holds no code.
pub fn by_status(status: u16) -> Verdict {
    match status {
        401 => renew(ErrorKind::TokenInvalid),
        403 => item(ErrorKind::PermissionDenied),
        404 | 410 => item(ErrorKind::NotFound),
        429 => resend(ErrorKind::RateLimit),
        408 | 500.. => uncertain(ErrorKind::BadGateway),
        _ => item(ErrorKind::Api),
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
        1_061_003 | ALREADY_DELETED | 1_069_906 | 1_069_914 | 2_889_906 | 2_889_914 | 1_770_002
        | 1_770_003 | 131_005 | 131_012 | 1_063_005 => "check the token; the item may have been deleted",
        981_003 => "check the token and its type; the item may have been deleted",
        981_004 => "renaming needs the right to edit the item",
        1_064_510 | 1_064_511 => {
            "a copy cannot cross tenants, regions or brands: download it and upload it there"
        }
        1_062_501 | 1_062_502 => "deleting needs ownership of the item, or full access to its folder",
        1_062_524 | 1_062_535 => "moving needs the right to edit both folders",
        131_006 => {
            "add this identity to the wiki space, or to the page, as a reader, or as an editor to write"
        }
        131_003 => "a wiki allows 2,000 pages below one page, 50 levels, and 400,000 pages in a space",
        131_009 => "someone else is changing this part of the wiki; try again in a moment",
        131_011 => "this wiki asks for approval before a page is deleted: delete it in the browser",
        131_013 | 131_014 => "give the token of a wiki page, which follows /wiki/ in its link",
        1_770_032 => "share the document with this identity, with the right to edit if it is to write",
        1_770_004 | 1_770_005 | 1_770_007 | 1_770_033 => {
            "the document is too long or too deeply nested for the service: split it"
        }
        1_770_010 | 1_770_011 => "a table holds at most 100 columns and 2,000 cells: split it",
        1_770_037 => "a Drive folder holds at most 1,500 items: spread the documents over subfolders",
        1_770_039 | 1_069_912 => "check the folder's token; it may have been deleted",
        1_771_006 => "check that the token is a Drive folder's, and not a wiki page's",
        1_770_040 | 1_069_908 => {
            "check the folder's token, and share it with this identity with the right to edit; a bot may be allowed only its own folders"
        }
        REVISION_TOO_OLD | REVISION_REFUSED => "someone is editing the document; run again",
        1_069_909 => "the file is too large to import: split it",
        1_069_910 | 1_069_911 => "check that the file's extension can be imported as this type",
        1_069_913 => "the staged file expired before the import began; run again",
        1_069_918 => "this type of document cannot be exported in that format: choose another",
        1_069_303 => "share the document with this identity, with the right to comment",
        1_069_304 | 1_069_305 | 1_069_307 => {
            "check the document and the comment's id; either may have been deleted"
        }
        1_069_306 => "the service's moderation refused the comment",
        1_063_001 => "check the item's token and type, and the member's id and type",
        1_063_002 | 1_063_004 => "sharing needs the right to manage the item's collaborators",
        1_063_003 => {
            "the member may own the item or have a wider right already, or the tenant's policy forbids it"
        }
        99_992_351 => "one of the users is outside the app's range of visible contacts",
        1_069_902 | 2_889_902 => "share the document with this identity, and allow its readers to export it",
        2_889_925 => "Markdown is limited to 10 MB: export this document as docx",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_known_code_outweighs_the_status_and_an_unknown_one_goes_by_it() {
        for (code, status, kind) in [
            (131_006, 400, ErrorKind::PermissionDenied),
            (131_005, 400, ErrorKind::NotFound),
            (2_889_906, 403, ErrorKind::NotFound),
            (1_771_006, 500, ErrorKind::ParentMissing),
            (7, 200, ErrorKind::Api),
            (7, 400, ErrorKind::Api),
            (7, 401, ErrorKind::TokenInvalid),
            (7, 403, ErrorKind::PermissionDenied),
            (7, 404, ErrorKind::NotFound),
            (7, 410, ErrorKind::NotFound),
            (7, 429, ErrorKind::RateLimit),
            (7, 503, ErrorKind::ServiceFault),
        ] {
            assert_eq!(by_code(code, status, "").0, kind, "{code} with {status}");
        }
    }
}
