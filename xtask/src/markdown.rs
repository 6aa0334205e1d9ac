//! The code and the links in our pages.

use std::path::Path;

use anyhow::Result;

use crate::project;

/// A fenced block.
pub(crate) struct Block<'a> {
    pub(crate) language: &'a str,
    pub(crate) body: String,
    /// Whether only blank lines lie between it and the block before.
    pub(crate) follows_block: bool,
}

/// The blocks of a page, and its other lines.
pub(crate) fn split(markdown: &str) -> (Vec<Block<'_>>, Vec<&str>) {
    let (mut blocks, mut prose, mut follows_block) = (Vec::new(), Vec::new(), false);
    let mut lines = markdown.lines();
    while let Some(line) = lines.next() {
        let Some(language) = line.trim().strip_prefix("```") else {
            follows_block &= line.trim().is_empty();
            prose.push(line);
            continue;
        };
        let body = lines.by_ref().take_while(|line| line.trim() != "```");
        let body = body.flat_map(|line| [line, "\n"]).collect();
        blocks.push(Block {
            language,
            body,
            follows_block,
        });
        follows_block = true;
    }
    (blocks, prose)
}

/// The text of each fenced block that is marked with `language`.
pub(crate) fn code_blocks(markdown: &str, language: &str) -> Vec<String> {
    let blocks = split(markdown).0.into_iter();
    blocks
        .filter(|it| it.language == language)
        .map(|it| it.body)
        .collect()
}

/// The links of a page that lead to no file of ours, or to no heading in it.
pub(crate) fn broken_links(page: &Path) -> Result<Vec<String>> {
    let text = project::read(page)?;
    let (_, prose) = split(&text);
    let links = prose.iter().flat_map(|line| line.split("](").skip(1));
    let links = links.filter_map(|rest| Some(rest.split_once(')')?.0));
    let mut broken = Vec::new();
    for link in links.filter(|link| !link.contains("://")) {
        let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
        let target = if file.is_empty() {
            page.into()
        } else {
            page.with_file_name("").join(file)
        };
        if !(target.exists()
            && (anchor.is_empty() || anchors(&project::read(&target)?).contains(&anchor.into())))
        {
            broken.push(format!("{}: {link}", page.display()));
        }
    }
    Ok(broken)
}

/// As GitHub names headings.
fn anchors(markdown: &str) -> Vec<String> {
    let headings = split(markdown)
        .1
        .into_iter()
        .filter(|line| line.starts_with('#'));
    let anchor = |heading: &str| {
        let words = heading
            .trim_start_matches('#')
            .trim()
            .to_lowercase()
            .replace(' ', "-");
        words.replace(|it: char| !it.is_alphanumeric() && !"-_".contains(it), "")
    };
    headings.map(anchor).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_blocks_of_the_language_are_taken() {
        let page = "```sh\none\n```\nprose\n```console\n$ shown\n```\n```sh\ntwo\nthree\n```\n";
        assert_eq!(super::code_blocks(page, "sh"), ["one\n", "two\nthree\n"]);
    }

    #[test]
    fn a_missing_file_or_heading_is_a_broken_link() {
        let folder = tempfile::tempdir().unwrap();
        let page = folder.path().join("a.md");
        let links =
            "[a](a.md#the-key-too) [b](#the-key-too) [c](b.md) [d](#key) [e](https://example.org)";
        std::fs::write(&page, format!("## The `key`, too\n{links}")).unwrap();
        let wanted = ["b.md", "#key"].map(|link| format!("{}: {link}", page.display()));
        assert_eq!(super::broken_links(&page).unwrap(), wanted);
    }
}
