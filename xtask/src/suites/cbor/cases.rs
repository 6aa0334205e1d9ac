//! The cases, as hex written out from RFC 8949 and the DAG-CBOR specification.

use crate::suites::support::{Case, unhex};

/// The cases of one rule, in the making.
struct Rule {
    id: &'static str,
    profile: &'static str,
    is_sequence: bool,
    cases: Vec<Case>,
}

fn rule(id: &'static str, profile: &'static str) -> Rule {
    Rule {
        id,
        profile,
        is_sequence: false,
        cases: Vec::new(),
    }
}

impl Rule {
    /// `hex` is canonical, and writing leaves it as it is.
    fn canonical(self, name: &str, hex: &str) -> Self {
        let case = Case::valid(name, self.id);
        self.with(case.input(unhex(hex)).message(unhex(hex)))
    }

    /// Verifying refuses `hex`, and writing turns it into `repaired`.
    fn mended(self, name: &str, code: &str, hex: &str, repaired: &str) -> Self {
        let refused = Case::invalid(name, self.id, code).message(unhex(hex));
        let written = Case::valid(format!("{name}-repaired"), self.id);
        self.with(refused)
            .with(written.input(unhex(hex)).message(unhex(repaired)))
    }

    /// Verifying and writing both refuse `hex`.
    fn refused(self, name: &str, code: &str, hex: &str) -> Self {
        let case = Case::invalid(name, self.id, code).message(unhex(hex));
        self.with(case)
            .unwritable(&format!("{name}-as-input"), code, hex)
    }

    /// Writing refuses `hex`.
    fn unwritable(self, name: &str, code: &str, hex: &str) -> Self {
        let case = Case::invalid(name, self.id, code);
        self.with(case.input(unhex(hex)))
    }

    fn with(mut self, case: Case) -> Self {
        let case = case.option("profile", self.profile);
        self.cases.push(if self.is_sequence {
            case.option("sequence", true)
        } else {
            case
        });
        self
    }
}

fn cases(rules: impl IntoIterator<Item = Rule>) -> Vec<Case> {
    rules.into_iter().flat_map(|rule| rule.cases).collect()
}

pub(super) fn structure() -> Vec<Case> {
    let (malformed, truncated) = ("cbor-malformed", "cbor-truncated");
    let (indefinite, utf8) = ("cbor-indefinite-length", "cbor-invalid-utf8");
    cases([
        rule("cbor.well-formed", "core")
            .refused("reserved-head", malformed, "1c")
            .refused("indefinite-integer", malformed, "1f")
            .refused("stray-break", malformed, "81 ff")
            .refused("two-byte-simple-below-32", malformed, "f8 18")
            .unwritable("text-chunk-in-bytes", malformed, "5f 6161 ff")
            .unwritable("key-without-value", malformed, "bf 00 ff"),
        rule("cbor.complete", "core")
            .refused("empty", truncated, "")
            .refused("cut-head", truncated, "19 01")
            .refused("cut-array", truncated, "82 1818")
            .refused(
                "bytes-of-greatest-length",
                truncated,
                "5b ffffffffffffffff 00",
            )
            .refused(
                "map-of-greatest-length",
                truncated,
                "bb ffffffffffffffff 0000",
            ),
        rule("cbor.single-item", "core").refused("two-items", "cbor-trailing-bytes", "00 00"),
        Rule {
            is_sequence: true,
            ..rule("cbor.sequence", "core")
        }
        .canonical("sequence", "00 00 8101")
        .canonical("empty-sequence", "")
        .mended(
            "sequence-with-padded-item",
            "cbor-non-shortest-head",
            "00 1801",
            "00 01",
        )
        .refused("cut-sequence", truncated, "00 81"),
        rule("cbor.definite-length", "core")
            .canonical("empty-containers", "84 40 60 80 a0")
            .mended(
                "indefinite-bytes",
                indefinite,
                "5f 420102 4103 ff",
                "43 010203",
            )
            .mended(
                "indefinite-text",
                indefinite,
                "7f 6161 60 6162 ff",
                "62 6162",
            )
            .mended("indefinite-array", indefinite, "9f 01 9fff ff", "82 01 80")
            .mended("indefinite-map", indefinite, "bf 0102 ff", "a1 0102"),
        rule("cbor.utf8", "core")
            .canonical("composed-and-decomposed", "83 62c3a9 6365cc81 64f0908591")
            .refused("overlong-utf8", utf8, "62 c080")
            .refused("surrogate", utf8, "63 eda080")
            .unwritable("character-split-across-chunks", utf8, "7f 61c3 61a9 ff"),
        rule("cbor.depth", "core")
            .canonical("nested-128", &format!("{}80", "81".repeat(127)))
            .refused(
                "nested-129",
                "cbor-too-deep",
                &format!("{}80", "81".repeat(128)),
            ),
        rule("cbor.any-item", "core")
            .canonical("simple-values", "87 e0 f4 f5 f6 f7 f820 f8ff")
            .canonical("tags", "82 c11a514b67b0 d903e8 d903e9 6161"),
    ])
}

pub(super) fn maps() -> Vec<Case> {
    let (order, duplicate) = ("cbor-key-order", "cbor-duplicate-key");
    cases([
        rule("cbor.key-order", "core")
            .canonical(
                "keys-of-every-type",
                "a8 0a00 186400 2000 617a00 62616100 81186400 812000 f400",
            )
            .mended("descending-keys", order, "a2 0100 0000", "a2 0000 0100")
            .mended(
                "alphabetical-keys",
                order,
                "a2 62616100 616200",
                "a2 616200 62616100",
            )
            .mended(
                "length-first-keys",
                "cbor-length-first-order",
                "a2 2000 181800",
                "a2 181800 2000",
            )
            .mended("boolean-keys", order, "a2 f500 f400", "a2 f400 f500")
            .mended(
                "float-keys",
                order,
                "a2 f9be0000 f93e0000",
                "a2 f93e0000 f9be0000",
            )
            .mended(
                "unsorted-inner-map",
                order,
                "a1 00 a2 0100 0000",
                "a1 00 a2 0000 0100",
            ),
        rule("cbor.unique-keys", "core")
            .canonical(
                "integer-float-bytes-and-text-differ",
                "a4 0100 413100 613100 f93c0000",
            )
            .refused("duplicate-key", duplicate, "a2 0000 0001")
            .unwritable(
                "duplicate-in-another-spelling",
                duplicate,
                "a3 0100 0200 180100",
            ),
        rule("cbor.equal-floats", "core")
            .canonical("integer-zero-is-no-float-zero", "a2 0000 f9800000")
            .canonical(
                "other-floats-keep-their-sign",
                "a3 f93c0000 f9800000 f9bc0000",
            )
            .canonical("zeros-in-different-keys", "a2 82f900000100 82f980000000")
            .canonical("nans-with-different-payloads", "a2 f97e0000 f9fe0100")
            .refused("both-zeros", duplicate, "a2 f9000000 f9800000")
            .refused(
                "both-zeros-apart",
                duplicate,
                "a3 f9000000 f93c0000 f9800000",
            )
            .refused(
                "nans-of-both-signs",
                duplicate,
                "a3 f97e0000 f9bc0000 f9fe0000",
            )
            .refused(
                "wide-nans-of-both-signs",
                duplicate,
                "a2 fb7ff800000000000100 fbfff800000000000100",
            )
            .refused(
                "zeros-in-arrays",
                duplicate,
                "a2 82f90000f9800000 82f98000f9000000",
            )
            .refused("zeros-in-tags", duplicate, "a2 c1f9000000 c1f9800000")
            .refused(
                "zeros-reorder-a-map",
                duplicate,
                "a2 a2f9000001f93c000200 a2f93c0002f980000100",
            )
            .unwritable("zeros-of-two-widths", duplicate, "a2 fa8000000000 f9000000"),
    ])
}

pub(super) fn numbers() -> Vec<Case> {
    let (head, width, bignum) = (
        "cbor-non-shortest-head",
        "cbor-float-width",
        "cbor-non-shortest-bignum",
    );
    cases([
        rule("cbor.shortest-head", "core")
            .canonical("unsigned-edges", "8a 00 17 1818 18ff 190100 19ffff 1a00010000 1affffffff 1b0000000100000000 1bffffffffffffffff")
            .canonical("negative-edges", "85 20 37 3818 3b7fffffffffffffff 3bffffffffffffffff")
            .mended("padded-to-8-bits", head, "18 17", "17")
            .mended("padded-to-16-bits", head, "19 00ff", "18 ff")
            .mended("padded-to-32-bits", head, "3a 0000ffff", "39 ffff")
            .mended("padded-to-64-bits", head, "1b 00000000ffffffff", "1a ffffffff")
            .mended("padded-string-length", head, "78 01 61", "61 61")
            .mended("padded-map-length", head, "b8 00", "a0")
            .mended("padded-tag", head, "d8 01 00", "c1 00"),
        rule("cbor.bignum", "core")
            .canonical("least-bignums", "82 c249010000000000000000 c349010000000000000000")
            .mended("bignum-that-fits", bignum, "c3 48 ffffffffffffffff", "3b ffffffffffffffff")
            .mended("bignum-with-leading-zero", bignum, "c2 4a 00010000000000000000", "c2 49 010000000000000000")
            .refused("bignum-of-text", "cbor-tag-content", "c2 6131"),
        rule("cbor.shortest-float", "core")
            .canonical("halves", "87 f90000 f98000 f93c00 f90001 f97bff f97c00 f97e00")
            .canonical("singles-and-doubles", "84 fa47800000 fa00000001 fb3ff199999999999a fb0000000000000001")
            .canonical("nan-with-payload", "fb 7ff8000000000001")
            .mended("double-that-fits-a-half", width, "fb 40e0000000000000", "f9 7800")
            .mended("double-that-fits-a-single", width, "fb 40f86a0000000000", "fa 47c35000")
            .mended("single-that-fits-a-subnormal-half", width, "fa 33800000", "f9 0001")
            .mended("wide-nan", width, "fb 7ff8000000000000", "f9 7e00"),
    ])
}

pub(super) fn profiles() -> Vec<Case> {
    let (infinite, content) = ("cbor-non-finite-float", "cbor-tag-content");
    cases([
        rule("cbor.no-float", "no-float")
            .canonical("integers-only", "a2 0020 01 82 f5 4100")
            .refused("whole-float", "cbor-float-not-allowed", "a1 00 f93c00"),
        rule("cbor.dag-float-width", "dag-cbor")
            .canonical("dag-double", "fb 3ff8000000000000")
            .mended("dag-half", "cbor-float-width", "f9 3e00", "fb 3ff8000000000000")
            .mended("dag-single", "cbor-float-width", "fa 47c35000", "fb 40f86a0000000000"),
        rule("cbor.dag-finite", "dag-cbor")
            .refused("dag-nan", infinite, "fb 7ff8000000000000")
            .refused("dag-infinity", infinite, "fb fff0000000000000"),
        rule("cbor.dag-zero", "dag-cbor")
            .mended("dag-negative-zero", "cbor-negative-zero", "fb 8000000000000000", "fb 0000000000000000"),
        rule("cbor.dag-keys", "dag-cbor")
            .canonical("dag-text-keys", "a3 6000 616200 62616100")
            .refused("dag-integer-key", "cbor-key-not-text", "a1 0000"),
        rule("cbor.dag-tags", "dag-cbor")
            .canonical("dag-link", "d82a 5825 00 01551220 e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855")
            .refused("dag-date", "cbor-tag-not-allowed", "c1 00")
            .refused("dag-link-without-prefix", content, "d82a 44 01550000")
            .refused("dag-link-of-text", content, "d82a 6100"),
        rule("cbor.dag-simple", "dag-cbor")
            .canonical("dag-simple-values", "83 f4 f5 f6")
            .refused("dag-undefined", "cbor-simple-not-allowed", "f7")
            .refused("dag-simple-0", "cbor-simple-not-allowed", "e0"),
    ])
}
