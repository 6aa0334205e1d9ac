//! Each top module of the engine uses only those before it, so that none is part of a circle.

use std::path::Path;

use anyhow::{Result, anyhow};
use proc_macro2::{TokenStream, TokenTree};

use crate::project;

const SOURCE: &str = "crates/sealwax-core/src";
const ORDER: [&str; 15] = [
    "spelling",
    "finding",
    "options",
    "identity",
    "input",
    "json",
    "keys",
    "inspection",
    "formats",
    "inspect",
    "mistakes",
    "explained",
    "ledger",
    "sign",
    "verify",
];

/// Every breach of the order, in words.
pub(super) fn faults() -> Result<Vec<String>> {
    let (source, mut files) = (project::root().join(SOURCE), Vec::new());
    for path in project::files(&source, "rs")? {
        let name = path.strip_prefix(&source)?;
        if name != "lib.rs" {
            files.push(File::parse(name, &project::read(&path)?)?);
        }
    }
    Ok(faults_in(&files))
}

struct File {
    name: String,
    /// Its path from the crate's root.
    module: Vec<String>,
    tokens: TokenStream,
    /// The functions of its inherent `impl` blocks, each after the name of its type.
    methods: Vec<[String; 2]>,
    types: Vec<String>,
}

impl File {
    fn parse(path: &Path, text: &str) -> Result<Self> {
        let (name, stem) = (path.display().to_string(), path.with_extension(""));
        let module = stem.iter().map(|part| part.to_string_lossy().into_owned());
        let (mut methods, mut types) = (Vec::new(), Vec::new());
        for item in syn::parse_file(text)?.items {
            match item {
                syn::Item::Impl(block) if block.trait_.is_none() => {
                    methods.extend(methods_of(&block))
                }
                syn::Item::Struct(it) => types.push(it.ident.to_string()),
                syn::Item::Enum(it) => types.push(it.ident.to_string()),
                _ => {}
            }
        }
        Ok(Self {
            module: module.filter(|part| part != "mod").collect(),
            tokens: text.parse().map_err(|error| anyhow!("{name}: {error}"))?,
            name,
            methods,
            types,
        })
    }

    fn rank(&self) -> Option<usize> {
        rank_of(&self.module[0])
    }
}

fn methods_of(block: &syn::ItemImpl) -> Vec<[String; 2]> {
    let syn::Type::Path(of) = &*block.self_ty else {
        return Vec::new();
    };
    let method = |item: &syn::ImplItem| match (item, of.path.segments.last()) {
        (syn::ImplItem::Fn(it), Some(of)) => Some([of.ident.to_string(), it.sig.ident.to_string()]),
        _ => None,
    };
    block.items.iter().filter_map(method).collect()
}

fn rank_of(module: &str) -> Option<usize> {
    ORDER.iter().position(|it| *it == module)
}

fn faults_in(files: &[File]) -> Vec<String> {
    let mut faults = Vec::new();
    for file in files {
        let mut fault = |what: String| faults.push(format!("{SOURCE}/{}: {what}", file.name));
        let Some(own) = file.rank() else {
            fault("a new module needs a place in the order".into());
            continue;
        };
        // A later module may add methods to an earlier type, and calling one needs no import.
        let (earlier, later): (Vec<_>, Vec<_>) =
            files.iter().partition(|it| it.rank() <= Some(own));
        let is_earlier_type = |name: &String| earlier.iter().any(|it| it.types.contains(name));
        let later_methods = later.iter().flat_map(|it| &it.methods);
        let added: Vec<_> = later_methods
            .filter(|[of, _]| is_earlier_type(of))
            .collect();

        for path in paths(file.tokens.clone(), &file.module) {
            if let Some(method) = added.iter().find(|method| path.ends_with(&method[..])) {
                fault(format!(
                    "calls {}, which a later module defines",
                    method.join("::")
                ));
            }
            let top = path.get(1).map_or("*", String::as_str);
            match rank_of(top) {
                _ if path[0] != "crate" => {}
                Some(rank) if rank <= own => {}
                Some(_) => fault(format!("uses the later module `{top}`")),
                None => fault(format!(
                    "takes `{top}` from the crate's root; name its module"
                )),
            }
        }
    }
    faults
}

/// Every path in `tokens`, macros included, which stand in `module`. Those that begin with `self` or
/// `super` are spelt from `crate`.
fn paths(tokens: TokenStream, module: &[String]) -> Vec<Vec<String>> {
    let mut found = Vec::new();
    collect(tokens, module, &[], &mut found);
    found
}

/// `prefix` is what stands before the braces, inside a `use`.
fn collect(
    tokens: TokenStream,
    module: &[String],
    prefix: &[String],
    found: &mut Vec<Vec<String>>,
) {
    let tokens = Vec::from_iter(tokens);
    let is = |at: usize, text: &str| match tokens.get(at) {
        None | Some(TokenTree::Group(_)) => false,
        Some(token) => token.to_string() == text,
    };
    let mut path = prefix.to_vec();
    for (at, token) in tokens.iter().enumerate() {
        match token {
            TokenTree::Ident(name) => {
                extend(&mut path, &name.to_string(), module);
                if !(is(at + 1, ":") && is(at + 2, ":")) {
                    found.push(std::mem::replace(&mut path, prefix.to_vec()));
                }
            }
            TokenTree::Punct(mark) if mark.as_char() == ':' => {}
            // `pub(crate)` and `pub(super)` use nothing.
            TokenTree::Group(_) if at >= 1 && is(at - 1, "pub") => {}
            TokenTree::Group(group) => {
                let mut inner = module.to_vec();
                if at >= 2 && is(at - 2, "mod") {
                    inner.push(tokens[at - 1].to_string());
                }
                collect(group.stream(), &inner, &path, found);
                path = prefix.to_vec();
            }
            _ => {
                // A path may also end before `*` or `<`.
                if path.len() > prefix.len() || (is(at, "*") && !path.is_empty()) {
                    found.push(path);
                }
                path = prefix.to_vec();
            }
        }
    }
}

fn extend(path: &mut Vec<String>, name: &str, module: &[String]) {
    if path.is_empty() && matches!(name, "self" | "super") {
        path.push("crate".into());
        path.extend_from_slice(module);
    }
    match name {
        "self" => {}
        "super" if path.len() > 1 => _ = path.pop(),
        _ => path.push(name.into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn faults_with(path: &str, text: &str) -> Vec<String> {
        let files = [
            (path, text),
            ("input/message.rs", "struct Message;"),
            ("explained/read.rs", "impl Message { fn read() {} }"),
        ];
        faults_in(&files.map(|(path, text)| File::parse(Path::new(path), text).unwrap()))
    }

    #[test]
    fn the_engine_keeps_its_order() {
        assert_eq!(faults().unwrap(), [""; 0]);
    }

    #[test]
    fn each_way_to_reach_a_later_module_is_found() {
        for (path, text, wanted) in [
            (
                "keys/a.rs",
                "use crate::verify::Verifier;",
                "later module `verify`",
            ),
            (
                "keys/a.rs",
                "use crate::{input, sign::{A, B as C}};",
                "later module `sign`",
            ),
            (
                "keys/a.rs",
                "fn f(it: Vec<crate::sign::A>) {}",
                "later module `sign`",
            ),
            (
                "keys/a.rs",
                "fn f() { vec![crate::sign::a()]; }",
                "later module `sign`",
            ),
            (
                "keys/a.rs",
                "macro_rules! m { () => { $crate::sign::a() } }",
                "later module `sign`",
            ),
            (
                "keys/a.rs",
                "fn f() { crate::sign::a::<u8>(); }",
                "later module `sign`",
            ),
            ("keys/mod.rs", "use super::verify;", "later module `verify`"),
            (
                "options.rs",
                "use self::super::keys::*;",
                "later module `keys`",
            ),
            (
                "keys/a.rs",
                "use super::{super::verify, b};",
                "later module `verify`",
            ),
            (
                "keys/a.rs",
                "mod b { use super::super::super::sign; }",
                "later module `sign`",
            ),
            (
                "keys/a.rs",
                "use crate::Verifier;",
                "`Verifier` from the crate's root",
            ),
            (
                "keys/mod.rs",
                "use super::Verifier;",
                "`Verifier` from the crate's root",
            ),
            ("keys/mod.rs", "use super::*;", "`*` from the crate's root"),
            (
                "keys/a.rs",
                "use crate as root;",
                "`*` from the crate's root",
            ),
            (
                "keys/a.rs",
                "fn f() { Message::read(); }",
                "calls Message::read",
            ),
            ("novel.rs", "", "needs a place"),
        ] {
            let faults = faults_with(path, text);
            assert!(
                faults.iter().any(|it| it.contains(wanted)),
                "{text}: {faults:?}"
            );
        }
    }

    #[test]
    fn earlier_modules_namesakes_and_comments_pass() {
        for (path, text) in [
            (
                "keys/a.rs",
                "pub(crate) use crate::{finding::A, input::{self, B}};",
            ),
            (
                "formats/sbo/a.rs",
                "use super::verify::A; use super::super::B;",
            ),
            ("keys/mod.rs", "mod tests { use super::*; }"),
            (
                "keys/a.rs",
                "/// [`crate::Verifier`]\npub(super) fn f(&self) { self.a; }",
            ),
            ("verify/mod.rs", "fn f() { Message::read(); }"),
        ] {
            assert_eq!(faults_with(path, text), [""; 0], "{text}");
        }
    }
}
