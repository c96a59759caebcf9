//! The table of the service's endpoints.

mod documents;
mod drive;
mod route;
mod wiki;

pub use route::Endpoint;

use crate::call::Call;
use crate::http::encoding::percent_decode;

pub fn all() -> impl Iterator<Item = &'static Endpoint> {
    [drive::ENDPOINTS, documents::ENDPOINTS, wiki::ENDPOINTS].into_iter().flatten()
}

/// The endpoint that a request is for, and the segments that stood in place of its `*`s.
pub fn find(call: &Call) -> Option<(&'static Endpoint, Vec<String>)> {
    let asked = format!("{} {}", call.request.method, call.request.path);
    let purpose = call.fields["params"]["name"].as_str().or(call.field("grant_type"));
    purpose.and_then(|purpose| find_route(&format!("{asked} {purpose}"))).or_else(|| find_route(&asked))
}

fn find_route(asked: &str) -> Option<(&'static Endpoint, Vec<String>)> {
    all().find_map(|endpoint| Some((endpoint, variable_segments(endpoint.route, asked)?)))
}

fn variable_segments(route: &str, asked: &str) -> Option<Vec<String>> {
    let mut fixed_parts = route.split('*');
    let (mut rest, mut segments) = (asked.strip_prefix(fixed_parts.next()?)?, Vec::new());
    for fixed in fixed_parts {
        let (segment, tail) = rest.split_at(rest.find(['/', ' ']).unwrap_or(rest.len()));
        if segment.is_empty() {
            return None;
        }
        rest = tail.strip_prefix(fixed)?;
        segments.push(percent_decode(segment));
    }
    rest.is_empty().then_some(segments)
}

pub fn check_name(name: &str) -> Result<(), String> {
    let mut names: Vec<_> = all().map(|endpoint| endpoint.name).collect();
    if names.contains(&name) {
        return Ok(());
    }
    names.dedup();
    Err(format!("no endpoint is named {name:?}; there are {}", names.join(", ")))
}
