//! Checks that every rule has a case, and that every case is well made.

use std::collections::BTreeSet;

use crate::case::{Case, Data, Expect, is_portable};
use crate::suites::Suite;

pub(super) fn problems(suite: &Suite, cases: &[&Case]) -> Vec<String> {
    let mut problems = Vec::new();
    let mut ids = BTreeSet::new();
    for &(id, _) in suite.rules {
        if !ids.insert(id) {
            problems.push(format!("rule {id} is listed twice"));
        }
        if id
            .split_once('.')
            .is_none_or(|(prefix, _)| prefix != suite.name)
        {
            problems.push(format!("rule {id} does not start with `{}.`", suite.name));
        }
        if !cases
            .iter()
            .any(|case| case.rules.iter().any(|rule| rule == id))
        {
            problems.push(format!("rule {id} has no case"));
        }
    }
    let mut names = BTreeSet::new();
    for case in cases {
        let mut report =
            |fault: &str| problems.push(format!("case {}/{} {fault}", suite.name, case.name));
        if !names.insert(&case.name) {
            report("has the name of another");
        }
        for rule in case
            .rules
            .iter()
            .filter(|rule| !ids.contains(rule.as_str()))
        {
            report(&format!("names the unknown rule {rule}"));
        }
        if let Some(fault) = fault(case) {
            report(fault);
        }
    }
    problems
}

fn fault(case: &Case) -> Option<&'static str> {
    let (input, message) = (case.input.is_some(), case.message.is_some());
    let invalid = case.expect == Expect::Invalid;
    let faults = [
        (case.rules.is_empty(), "names no rule"),
        (
            invalid && case.rules.len() > 1,
            "is invalid, so it must name exactly one rule",
        ),
        (
            invalid && input == message,
            "is invalid, so it needs an input or a message, not both",
        ),
        (
            invalid != case.error.is_some(),
            "has both an error and a warning",
        ),
        (!invalid && !message, "is valid, so it needs a message"),
        (
            !invalid && input && case.key.is_some() && !case.intermediates.contains_key("signed"),
            "is signed, so it needs the intermediate `signed`",
        ),
        (
            case.intermediates
                .values()
                .any(|it| matches!(it, Data::Json(_))),
            "has an intermediate in the `json` spelling, which does not fix its bytes",
        ),
        (
            !case
                .options
                .values()
                .chain(case.result.values())
                .all(is_portable),
            "has a number in its options or result that is not a safe integer",
        ),
    ];
    faults
        .into_iter()
        .find_map(|(found, fault)| found.then_some(fault))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::suites::support::unsupported;

    const SUITE: Suite = Suite {
        name: "s",
        library: "",
        rules: &[("s.one", ""), ("s.two", "")],
        groups: Vec::new,
        beyond_vectors: &[],
        write: unsupported,
        verify: unsupported,
    };

    #[test]
    fn a_rule_needs_a_case_and_a_case_a_known_rule() {
        let case = Case::valid("a", "s.one s.three").message("");
        assert_eq!(
            problems(&SUITE, &[&case]),
            [
                "rule s.two has no case",
                "case s/a names the unknown rule s.three"
            ]
        );
    }

    #[test]
    fn an_invalid_case_breaks_one_rule() {
        let case = Case::invalid("a", "s.one s.two", "code").message("");
        assert_eq!(
            problems(&SUITE, &[&case]),
            ["case s/a is invalid, so it must name exactly one rule"]
        );
    }
}
