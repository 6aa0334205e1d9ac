//! The results of a run, as a table and as JUnit XML.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::judge::{Check, Mark};

/// More misses than this in one row of the table are left to the JUnit file.
const MISSES_SHOWN: usize = 20;

/// Text from an adapter is cut to this many characters.
const MAX_MISS_CHARS: usize = 2000;

#[derive(Default)]
pub(crate) struct Report {
    rows: Vec<Row>,
}

struct Row {
    suite: &'static str,
    source: &'static str,
    checks: Vec<Check>,
}

#[derive(Default)]
struct Counts {
    passed: usize,
    failed: usize,
    unsupported: usize,
}

impl Report {
    pub(crate) fn add(&mut self, suite: &'static str, source: &'static str, checks: Vec<Check>) {
        if !checks.is_empty() {
            self.rows.push(Row {
                suite,
                source,
                checks,
            });
        }
    }

    pub(crate) fn print(&self) {
        for row in &self.rows {
            let mut misses = row.checks.iter().filter_map(|check| match &check.mark {
                Mark::Failed(miss) => Some((check, printable(miss).replace('\n', "\n    "))),
                _ => None,
            });
            for (check, miss) in misses.by_ref().take(MISSES_SHOWN) {
                println!(
                    "FAIL {}/{}/{}: {miss}",
                    row.suite,
                    row.source,
                    check.title()
                );
            }
            if let more @ 1.. = misses.count() {
                println!(
                    "and {more} more in {}/{}; --junit lists them all",
                    row.suite, row.source
                );
            }
        }
        println!("suite      source    passed  failed  unsupported");
        for row in &self.rows {
            Counts::of(&row.checks).print(row.suite, row.source);
        }
        self.total().print("total", "");
    }

    pub(crate) fn write_junit(&self, path: &Path) -> Result<()> {
        let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
        xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        xml.create_element("testsuites")
            .write_inner_content(|xml| self.rows.iter().try_for_each(|row| row.write_junit(xml)))?;
        Ok(fs::write(path, xml.into_inner())?)
    }

    /// Fails on any miss, and if nothing passed.
    pub(crate) fn verdict(&self) -> Result<()> {
        let Counts { passed, failed, .. } = self.total();
        ensure!(failed == 0, "{failed} of {} checks failed", passed + failed);
        ensure!(passed > 0, "no check was supported, so nothing was tested");
        Ok(())
    }

    /// Whether no check of the cases from `source` was unsupported.
    pub(crate) fn supports_all(&self, source: &str) -> bool {
        let mut rows = self.rows.iter().filter(|row| row.source == source);
        rows.all(|row| Counts::of(&row.checks).unsupported == 0)
    }

    fn total(&self) -> Counts {
        Counts::of(self.rows.iter().flat_map(|row| &row.checks))
    }
}

impl Row {
    fn write_junit(&self, xml: &mut Writer<Vec<u8>>) -> std::io::Result<()> {
        let name = format!("{}.{}", self.suite, self.source);
        let counts = Counts::of(&self.checks);
        let suite = xml.create_element("testsuite").with_attributes([
            ("name", name.as_str()),
            ("tests", &self.checks.len().to_string()),
            ("failures", &counts.failed.to_string()),
            ("skipped", &counts.unsupported.to_string()),
        ]);
        suite.write_inner_content(|xml| {
            for check in &self.checks {
                let case = xml
                    .create_element("testcase")
                    .with_attributes([("classname", name.as_str()), ("name", &check.title())]);
                let (element, text) = match &check.mark {
                    Mark::Passed => {
                        case.write_empty()?;
                        continue;
                    }
                    Mark::Unsupported => ("skipped", "unsupported".into()),
                    Mark::Failed(miss) => ("failure", printable(miss)),
                };
                case.write_inner_content(|xml| {
                    xml.create_element(element)
                        .with_attribute(("message", text.lines().next().unwrap_or_default()))
                        .write_text_content(BytesText::new(&text))
                        .map(drop)
                })?;
            }
            Ok(())
        })?;
        Ok(())
    }
}

impl Check {
    fn title(&self) -> String {
        format!("{} ({})", printable(&self.case), self.op.name())
    }
}

impl Counts {
    fn of<'a>(checks: impl IntoIterator<Item = &'a Check>) -> Self {
        let mut counts = Self::default();
        for check in checks {
            match check.mark {
                Mark::Passed => counts.passed += 1,
                Mark::Failed(_) => counts.failed += 1,
                Mark::Unsupported => counts.unsupported += 1,
            }
        }
        counts
    }

    fn print(&self, suite: &str, source: &str) {
        let Self {
            passed,
            failed,
            unsupported,
        } = self;
        println!("{suite:<12} {source:<8} {passed:>7} {failed:>7} {unsupported:>12}");
    }
}

/// Escapes what would drive a terminal or is not allowed in XML, and bounds the length.
fn printable(text: &str) -> String {
    let mut safe = String::new();
    for character in text.chars().take(MAX_MISS_CHARS) {
        match character {
            '\n' | '"' | '\'' | '\\' => safe.push(character),
            _ => safe.extend(character.escape_debug()),
        }
    }
    safe
}
