//! A signed request as a curl command, for a POSIX shell.

use std::net::Ipv6Addr;

use tc_envelope::request::Headers;

use super::RequestArgs;
use crate::escape;
use crate::failure::{Failure, Result};

/// Refuses what curl would refuse, or would not send as it was signed.
pub(super) fn check(request: &RequestArgs) -> Result {
    let is_file = request.body.as_ref().is_none_or(|it| {
        it.is_file() && !it.starts_with("/dev") && !it.starts_with("/proc")
            || !it.exists() && it.as_os_str() != "-"
    });
    let fault = match request.after_scheme().filter(|_| is_file) {
        None => "--curl needs an http or https URL, and any body in a file",
        Some(rest) if !is_authority(rest.split(['/', '?', '#']).next().unwrap_or_default()) => {
            "the URL has no host and port that curl accepts"
        }
        Some(_) if request.method == "HEAD" && request.body.is_some() => {
            "curl sends no body with HEAD"
        }
        Some(_) => return Ok(()),
    };
    Err(Failure::usage(fault))
}

fn is_authority(authority: &str) -> bool {
    let (user, address) = authority.split_once('@').unwrap_or(("", authority));
    let (host, port) = address
        .rsplit_once(':')
        .filter(|_| !address.ends_with(']'))
        .unwrap_or((address, ""));
    let is_host = match host.strip_prefix('[').and_then(|it| it.strip_suffix(']')) {
        Some(numbers) => numbers.parse::<Ipv6Addr>().is_ok(),
        None => {
            !host.is_empty()
                && host
                    .chars()
                    .all(|it| it.is_alphanumeric() || "-._".contains(it))
        }
    };
    is_host
        && !user.contains(' ')
        && (port.is_empty() || (!port.starts_with('+') && port.parse::<u16>().is_ok()))
}

pub(super) fn command(request: &RequestArgs, headers: &Headers, body: &[u8]) -> Result<String> {
    // Without the two flags, curl would expand brackets and squash dot segments that were signed.
    let mut words = Vec::from(["curl", "--globoff", "--path-as-is"].map(String::from));
    match request.method.as_str() {
        "HEAD" => words.push("--head".into()),
        method => words.extend(["--request".into(), method.into()]),
    }
    for (name, value) in headers.iter() {
        words.extend(["--header".into(), format!("{name}: {value}")]);
    }
    if let Some(path) = &request.body {
        let path = path
            .to_str()
            .ok_or_else(|| Failure::usage("the body's path is not UTF-8"))?;
        // curl would call it a form, which the server's JSON reader refuses.
        let is_json = serde_json::from_slice::<serde::de::IgnoredAny>(body).is_ok();
        let label = format!(
            "Content-Type: application/{}",
            if is_json { "json" } else { "octet-stream" }
        );
        words.extend([
            "--header".into(),
            label,
            "--data-binary".into(),
            format!("@{path}"),
        ]);
    }
    words.extend(request.target.split('#').next().map(String::from));
    if words.iter().any(|word| word.contains(escape::is_hazard)) {
        return Err(Failure::usage(
            "the URL or the body's path has a control character",
        ));
    }
    Ok(shlex::try_join(words.iter().map(String::as_str)).map_err(Failure::usage)? + "\n")
}
