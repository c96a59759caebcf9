//! The built-in rules: names that hold a repository's own data, or credentials.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Private {
    Repository,
    Credentials,
}

const REPOSITORIES: &[&str] = &[".git", ".hg", ".jj", ".svn"];
const CREDENTIALS: &[&str] =
    &[".env", ".ssh", ".aws", ".gnupg", ".netrc", ".npmrc", ".pypirc", ".git-credentials", ".lark-cli"];
/// The last part of a name such as `.env.example`, which is made to be shared.
const SAMPLES: &[&str] = &["example", "sample", "template", "tmpl", "tpl", "dist", "defaults", "schema"];
const SSH_KEYS: &[&str] = &["id_rsa", "id_dsa", "id_ecdsa", "id_ed25519"];

/// Case does not count, since some disks ignore it, and nor does the `~` of an editor's backup.
pub fn by_name(name: &str) -> Option<Private> {
    if !name.starts_with(['.', 'i', 'I', 's', 'S']) {
        return None;
    }
    let name = name.trim_end_matches('~').to_ascii_lowercase();
    let ending = name.rsplit('.').next().unwrap_or_default();
    let is_environment = name.starts_with(".env.") && !SAMPLES.contains(&ending);
    let is_user_key = SSH_KEYS.iter().any(|key| name.starts_with(key)) && !matches!(ending, "pub" | "md");
    let is_host_key = name.starts_with("ssh_host_") && name.ends_with("_key");
    if REPOSITORIES.contains(&name.as_str()) {
        Some(Private::Repository)
    } else if CREDENTIALS.contains(&name.as_str()) || is_environment || is_user_key || is_host_key {
        Some(Private::Credentials)
    } else {
        None
    }
}

/// Whether a pattern spells out a private name. `!*/` and `!.git*` were written with other paths in mind.
pub fn is_named_by(pattern: &str) -> bool {
    let name = pattern.rsplit('/').next().unwrap_or_default();
    by_name(name).is_some() || by_name(name.trim_end_matches('*')) == Some(Private::Credentials)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn credentials_are_told_from_their_samples_and_public_halves() {
        for name in ".env .env.local .ENV .env~ id_rsa id_ed25519_sk id_rsa.bak ssh_host_rsa_key".split(' ') {
            assert_eq!(by_name(name), Some(Private::Credentials), "{name}");
        }
        for name in ".env.example .env.local.sample .envelope env id_rsa.pub .gitignore .github".split(' ') {
            assert_eq!(by_name(name), None, "{name}");
        }
        assert_eq!(by_name(".GIT"), Some(Private::Repository));
    }
}
