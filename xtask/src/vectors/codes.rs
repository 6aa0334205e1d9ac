//! Checks that every error and warning code is reached by a vector and is in the manual.
//!
//! A crate's codes are the string literals in its functions named `code`. The engine and the command also
//! name codes where they refuse something, so for them [`CODE_TAKERS`] are read too.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use syn::visit::{self, Visit};

use crate::{project, suites};

type Codes = BTreeSet<String>;

const MAKERS: [&str; 2] = ["sealwax", "sealwax-core"];

/// Their functions that take a code among their arguments.
const CODE_TAKERS: [&str; 4] = ["refuse", "coded", "coded_warning", "new"];

/// What is known about the codes of one crate.
#[derive(Default)]
struct Coverage {
    defined: Codes,
    documented: Codes,
    /// Literals shaped like a code that are given to one of [`CODE_TAKERS`].
    passed: Codes,
    /// Every string literal outside the crate's tests.
    mentioned: Codes,
    /// Every string literal in the crate's tests.
    tested: Codes,
    /// `None` for a crate that no suite tests: the command and the keys.
    reached: Option<Codes>,
    beyond_vectors: Codes,
}

/// The faults in the codes of the crates named in `only`, or of all crates.
pub(super) fn problems(only: Option<&Vec<&str>>) -> Result<Vec<String>> {
    let mut problems = Vec::new();
    let crates = project::root().join("crates");
    let pages = project::root().join("docs/errors");
    for entry in fs::read_dir(&crates)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if only.is_some_and(|only| !only.contains(&name.as_str())) {
            continue;
        }
        let mut coverage = scan_crate(&crates.join(&name))?;
        let page = pages.join(&name).with_extension("md");
        if page.exists() {
            coverage.documented = documented(&project::read(&page)?);
        }
        if MAKERS.contains(&name.as_str()) {
            coverage.defined.append(&mut coverage.passed);
            coverage
                .defined
                .extend(&coverage.documented & &coverage.mentioned);
        }
        for suite in suites::ALL.iter().filter(|suite| suite.library == name) {
            let cases = (suite.groups)().into_iter().flat_map(|(_, cases)| cases);
            let codes = cases.flat_map(|case| case.error.into_iter().chain(case.warnings));
            coverage.reached.get_or_insert_default().extend(codes);
            let beyond = suite.beyond_vectors.iter().map(|&code| code.into());
            coverage.beyond_vectors.extend(beyond);
        }
        problems.extend(
            coverage
                .faults()
                .iter()
                .map(|fault| format!("{name}: {fault}")),
        );
    }
    problems.sort();
    Ok(problems)
}

impl Coverage {
    fn faults(&self) -> Vec<String> {
        let mut faults = Vec::new();
        let mut report = |codes: Codes, fault: &str| {
            faults.extend(codes.iter().map(|code| format!("`{code}` {fault}")));
        };
        report(
            &self.defined - &self.documented,
            "is not in its page under docs/errors",
        );
        report(
            &self.documented - &self.defined,
            "is in its page under docs/errors, but not in the code",
        );
        if let Some(reached) = &self.reached {
            let beyond = &self.beyond_vectors;
            report(
                &(&self.defined - reached) - beyond,
                "is reached by no vector",
            );
            report(
                beyond - &self.defined,
                "is listed as beyond vectors, but is not in the code",
            );
            report(
                beyond & reached,
                "is listed as beyond vectors, but a vector reaches it",
            );
            report(
                beyond - &self.tested,
                "is listed as beyond vectors, but no test names it",
            );
        }
        faults
    }
}

/// The codes that open the rows of a page's tables.
fn documented(page: &str) -> Codes {
    let first_cells = page
        .lines()
        .filter_map(|line| line.strip_prefix('|')?.split('|').next());
    let codes = first_cells.map(|cell| cell.trim().trim_matches('`'));
    let is_code = |cell: &&str| cell.starts_with(|first: char| first.is_ascii_lowercase());
    codes.filter(is_code).map(String::from).collect()
}

fn scan_crate(folder: &Path) -> Result<Coverage> {
    let mut scanner = Scanner::default();
    for path in project::files(folder, "rs")? {
        let mut parts = path.strip_prefix(folder)?.iter();
        scanner.in_test = parts.any(|part| part == "tests" || part == "tests.rs");
        let file = syn::parse_file(&project::read(&path)?);
        scanner.visit_file(&file.with_context(|| format!("cannot parse {}", path.display()))?);
    }
    Ok(scanner.found)
}

#[derive(Default)]
struct Scanner {
    found: Coverage,
    in_test: bool,
    in_code_fn: bool,
}

impl Scanner {
    fn visit_function(&mut self, signature: &syn::Signature, body: &syn::Block) {
        let outer = std::mem::replace(&mut self.in_code_fn, signature.ident == "code");
        self.visit_block(body);
        self.in_code_fn = outer;
    }

    fn note_arguments<'a>(
        &mut self,
        callee: &syn::Ident,
        arguments: impl Iterator<Item = &'a syn::Expr>,
    ) {
        if self.in_test || !CODE_TAKERS.iter().any(|name| callee == name) {
            return;
        }
        for argument in arguments {
            if let syn::Expr::Lit(syn::ExprLit {
                lit: syn::Lit::Str(literal),
                ..
            }) = argument
            {
                let text = literal.value();
                let is_word = |word: &str| {
                    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphanumeric())
                };
                if text.contains('-') && text.split('-').all(is_word) && text == text.to_lowercase()
                {
                    self.found.passed.insert(text);
                }
            }
        }
    }
}

impl Visit<'_> for Scanner {
    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        let outer = self.in_test;
        self.in_test |= module.ident == "tests";
        visit::visit_item_mod(self, module);
        self.in_test = outer;
    }

    fn visit_item_fn(&mut self, function: &syn::ItemFn) {
        self.visit_function(&function.sig, &function.block);
    }

    fn visit_impl_item_fn(&mut self, function: &syn::ImplItemFn) {
        self.visit_function(&function.sig, &function.block);
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        if let syn::Expr::Path(callee) = &*call.func
            && let Some(name) = callee.path.segments.last()
        {
            self.note_arguments(&name.ident, call.args.iter());
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        self.note_arguments(&call.method, call.args.iter());
        visit::visit_expr_method_call(self, call);
    }

    // Doc comments are attributes that hold strings.
    fn visit_attribute(&mut self, _: &syn::Attribute) {}

    // syn leaves the arguments of `assert_eq!` and its like unparsed.
    fn visit_macro(&mut self, call: &syn::Macro) {
        if self.in_test {
            let tokens = call.tokens.to_string();
            self.found
                .tested
                .extend(tokens.split('"').map(String::from));
        }
    }

    fn visit_lit_str(&mut self, literal: &syn::LitStr) {
        if self.in_test {
            self.found.tested.insert(literal.value());
        } else if self.in_code_fn {
            self.found.defined.insert(literal.value());
        } else {
            self.found.mentioned.insert(literal.value());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_gap_is_reported() {
        let source = r#"
            impl Error {
                fn code(&self) -> &str {
                    match self { A => "reached", B => "forgotten", C => "io", D => "untested" }
                }
                fn other(&self) -> &str { field.refuse("inline-code", "not a code") }
            }
            mod tests { fn io() { assert_eq!(error.code(), "io"); } }
        "#;
        let mut scanner = Scanner::default();
        scanner.visit_file(&syn::parse_file(source).unwrap());
        assert_eq!(scanner.found.passed, ["inline-code".into()].into());
        let coverage = Coverage {
            documented: documented(
                "| Code |\n|---|\n| `reached` |\n| `io` |\n| `untested` |\n| `old` |",
            ),
            reached: Some(["reached".into()].into()),
            beyond_vectors: ["io".into(), "untested".into()].into(),
            ..scanner.found
        };
        assert_eq!(
            coverage.faults(),
            [
                "`forgotten` is not in its page under docs/errors",
                "`old` is in its page under docs/errors, but not in the code",
                "`forgotten` is reached by no vector",
                "`untested` is listed as beyond vectors, but no test names it",
            ]
        );
    }
}
