//! What `--pages` and its flags ask for.

use super::policy::IfExists;
use crate::site::SiteOptions;

#[derive(Clone, Debug)]
pub struct PageOptions {
    /// Of its own, because pages have another default than files.
    pub if_exists: IfExists,
    pub allow_loss: bool,
    pub no_diagrams: bool,
    pub strict: bool,
    pub site: Option<SiteOptions>,
    /// The local directory's address on the web, which ends in a slash.
    pub link_base: Option<String>,
}
