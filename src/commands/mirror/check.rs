//! `drive +check`.

use serde::Serialize;

use super::{job, pages};
use crate::cli::table::mirror::LOCAL_DIR;
use crate::commands::Context;
use crate::commands::shared::link_file::LinkFile;
use crate::error::{Error, ErrorKind, Result};
use crate::exclude::Sources;
use crate::input::path;
use crate::mirror::{self, Checked};
use crate::output::{DryRun, Report, Text};
use crate::private::OwnFiles;
use crate::site::Problem;

#[derive(Serialize)]
struct Data {
    problems: Vec<Listed>,
    summary: Summary,
}

#[derive(Serialize)]
struct Listed {
    rel_path: String,
    line: Option<usize>,
    problem: String,
    /// The three together, as `FILE:LINE: problem`.
    message: String,
}

#[derive(Serialize)]
struct Summary {
    pages: usize,
    drafts: usize,
    problems: usize,
}

pub(super) fn run(context: &Context) -> Result<Report> {
    let root = path::existing_dir(context.env, LOCAL_DIR, context.args.required(&LOCAL_DIR)?)?;
    let options = pages::read(context, &root, None)?;
    let saved = Sources { saved: LinkFile::saved_excludes(&root)?, ..Sources::default() };
    let excludes = job::excludes(context, &root, Some(&options), saved)?;
    if context.is_dry_run() {
        return DryRun::new("Read every page, and follow its links.", Vec::new()).report(None);
    }
    let Checked { pages, drafts, problems } =
        mirror::check(&root, &OwnFiles::locate(context.env), &excludes, &options)?;
    let failure = problems.first().map(|first| {
        let message = format!("{} problem(s), of which the first is {first}", problems.len());
        Error::new(ErrorKind::ProblemsFound, message)
            .with_hint("mend each there; --assets names more directories, and --link-base takes the links that leave them")
    });
    let summary = Summary { pages, drafts, problems: problems.len() };
    let data = Data { problems: problems.into_iter().map(Listed::from).collect(), summary };
    Ok(Report::new(&data)?.with_pretty(move |text| data.render(text)).with_failure(failure))
}

impl From<Problem> for Listed {
    fn from(problem: Problem) -> Listed {
        Listed {
            message: problem.to_string(),
            rel_path: problem.file,
            line: problem.line,
            problem: problem.text,
        }
    }
}

impl Data {
    fn render(&self, text: &mut Text) {
        self.problems.iter().for_each(|listed| text.line(&listed.message));
        let Summary { pages, drafts, problems } = self.summary;
        text.line(&format!("{pages} page(s), {drafts} draft(s): {problems} problem(s)"));
    }
}
