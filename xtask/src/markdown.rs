//! The code in our pages.

/// The text of each fenced block that is marked with `language`.
pub(crate) fn code_blocks(markdown: &str, language: &str) -> Vec<String> {
    let mut blocks = Vec::new();
    let mut lines = markdown.lines();
    while let Some(line) = lines.next() {
        let Some(mark) = line.trim().strip_prefix("```") else {
            continue;
        };
        let body = lines.by_ref().take_while(|line| line.trim() != "```");
        let body: String = body.flat_map(|line| [line, "\n"]).collect();
        if mark == language {
            blocks.push(body);
        }
    }
    blocks
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_blocks_of_the_language_are_taken() {
        let page = "```sh\none\n```\nprose\n```console\n$ shown\n```\n```sh\ntwo\nthree\n```\n";
        assert_eq!(super::code_blocks(page, "sh"), ["one\n", "two\nthree\n"]);
    }
}
