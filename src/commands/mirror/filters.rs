//! Reads the flags that select files.

use std::io;
use std::path::Path;
use std::sync::Arc;

use crate::cli::table::jobs::{FILES_FROM, INCLUDE, MAX_AGE, MAX_SIZE, MIN_AGE};
use crate::commands::Context;
use crate::commands::shared::age::age;
use crate::commands::shared::size::size;
use crate::error::{Error, Result};
use crate::exclude::{Filter, Filters, Includes, ListedPaths};
use crate::input::{path, path_list, text};

pub fn from_flags(context: &Context, root: &Path) -> Result<Filters> {
    let args = context.args;
    let (min_age, max_age) = (age(args, &MIN_AGE)?, age(args, &MAX_AGE)?);
    if min_age.zip(max_age).is_some_and(|(least, most)| least > most) {
        return Err(Error::invalid(
            MIN_AGE,
            format!("{MIN_AGE} is above {MAX_AGE}, so no file could be taken"),
        )
        .with_hint(format!("{MIN_AGE} 1d {MAX_AGE} 7d takes the files that are one to seven days old")));
    }
    let (includes, max_size) = (Includes::of(&args.all(&INCLUDE))?, size(args, &MAX_SIZE)?);
    Ok(Filters { includes, listed: listed(context, root)?.map(Arc::new), min_age, max_age, max_size })
}

fn listed(context: &Context, root: &Path) -> Result<Option<ListedPaths>> {
    let mut listed = None;
    for typed in context.args.all(&FILES_FROM) {
        let read = match typed {
            "-" => text::read(io::stdin().lock()),
            file => text::read_file(&path::resolve(context.env, FILES_FROM, file)?),
        };
        let text = read.map_err(|cause| {
            Error::invalid(FILES_FROM, format!("{FILES_FROM}: cannot read {typed:?}: {cause}"))
                .with_hint("it must be text with one path on each line, so leave out any -z or -print0")
        })?;
        let paths = path_list::parse(&text, root).map_err(|fault| {
            Error::invalid(FILES_FROM, format!("{FILES_FROM} {typed}: {fault}")).with_hint(
                "give each path from the local directory, as `git diff --name-only --relative` does",
            )
        })?;
        let listed: &mut ListedPaths = listed.get_or_insert_default();
        paths.iter().for_each(|path| listed.add(path));
    }
    Ok(listed)
}

/// Keeps both walks out of the directories that no listed path leads through.
pub fn off_the_way(filters: &Filters) -> Option<Filter> {
    let listed = Arc::clone(filters.listed.as_ref()?);
    Some(Box::new(move |path, is_dir| is_dir && !listed.lead_through(path)))
}
