//! Reads as much Markdown as the docs use.

use std::fs;

use crate::in_repository;

pub struct Page {
    /// From the root of the repository.
    pub path: String,
    pub text: String,
}

impl Page {
    pub fn open(path: &str) -> Self {
        let text = fs::read_to_string(in_repository(path)).unwrap().replace("\r\n", "\n");
        Self { path: path.into(), text }
    }

    /// The README, and every page under `docs/`.
    pub fn all() -> Vec<Self> {
        let mut pages = vec![Self::open("README.md")];
        for folder in ["docs", "docs/formats"] {
            for entry in fs::read_dir(in_repository(folder)).unwrap() {
                let name = entry.unwrap().file_name().into_string().unwrap();
                if name.ends_with(".md") {
                    pages.push(Self::open(&format!("{folder}/{name}")));
                }
            }
        }
        pages
    }

    /// The contents of the fenced `sh` blocks, in order.
    pub fn shell_blocks(&self) -> Vec<&str> {
        let fenced = self.text.split("```").skip(1).step_by(2);
        fenced.filter_map(|block| block.strip_prefix("sh\n")).collect()
    }

    /// The text outside fenced blocks.
    fn prose(&self) -> String {
        self.text.split("```").step_by(2).collect()
    }

    /// What stands between backticks in the prose.
    pub fn code_spans(&self) -> Vec<String> {
        self.prose().split('`').skip(1).step_by(2).map(|span| span.replace('\n', " ")).collect()
    }

    /// The targets of the links and images.
    pub fn links(&self) -> Vec<String> {
        let without_code: String = self.prose().split('`').step_by(2).collect();
        let after_labels = without_code.split("](").skip(1);
        after_labels.map(|rest| rest.split_once(')').unwrap().0.to_owned()).collect()
    }

    /// The anchors that GitHub gives the headings.
    pub fn anchors(&self) -> Vec<String> {
        let anchor = |heading: &str| {
            let mut words = heading.trim_start_matches('#').trim().to_lowercase();
            words.retain(|letter| letter.is_alphanumeric() || " -_".contains(letter));
            words.replace(' ', "-")
        };
        self.prose().lines().filter(|line| line.starts_with('#')).map(anchor).collect()
    }

    /// Replaces the content of the first `text` block after `marker`.
    pub fn replace_quote_after(&mut self, marker: &str, quote: &str) {
        const OPENING: &str = "```text\n";
        let find = |needle: &str, from: usize| match self.text[from..].find(needle) {
            Some(offset) => from + offset,
            None => panic!("{} should have {marker:?}, and then a text block", self.path),
        };
        let start = find(OPENING, find(marker, 0)) + OPENING.len();
        let end = find("```", start);
        self.text.replace_range(start..end, quote);
    }
}
