//! The structural rules of the content: its root, and each block's type, attributes and children.

use serde_json::Value;

use super::identity::Content;
use crate::base::error::Result;
use crate::base::finding::Finding;
use crate::base::json::{self, Cursor, Document};
use crate::base::words::excerpt;

/// A long document can repeat one fault in every block.
const MAX_FINDINGS: usize = 1000;

/// What may stand among a block's children. An extension's block may stand anywhere.
#[derive(Clone, Copy)]
enum Children {
    None,
    Only(&'static [&'static str]),
    /// Any type that is not one of [`PARTS`].
    Blocks,
    /// Blocks, and a caption.
    Figure,
}

const INLINE: Children = Children::Only(&["text", "break", "math", "measurement"]);

/// The types that stand only in a parent of their own.
const PARTS: [&str; 7] = [
    "listItem",
    "tableRow",
    "tableCell",
    "definitionItem",
    "definitionTerm",
    "definitionDescription",
    "figcaption",
];

/// The required attributes and the children of a core type.
fn rules(block_type: &str) -> Option<(&'static [&'static str], Children)> {
    Some(match block_type {
        "text" => (&["value"], Children::None),
        "paragraph" | "codeBlock" | "definitionTerm" | "figcaption" => (&["children"], INLINE),
        "heading" => (&["level", "children"], INLINE),
        "list" => (&["ordered", "children"], Children::Only(&["listItem"])),
        "table" => (&["children"], Children::Only(&["tableRow"])),
        "tableRow" => (&["children"], Children::Only(&["tableCell"])),
        "definitionList" => (&["children"], Children::Only(&["definitionItem"])),
        "definitionItem" => {
            (&["children"], Children::Only(&["definitionTerm", "definitionDescription"]))
        }
        "listItem" | "blockquote" | "tableCell" | "definitionDescription" => {
            (&["children"], Children::Blocks)
        }
        "admonition" => (&["variant", "children"], Children::Blocks),
        "figure" => (&[], Children::Figure),
        "image" => (&["src", "alt"], Children::None),
        "math" => (&["display", "format", "value"], Children::None),
        "measurement" => (&["value", "display"], Children::None),
        "signature" => (&["signatureType"], Children::None),
        "svg" => (&["alt"], Children::None),
        "barcode" => (&["format", "data", "alt"], Children::None),
        "horizontalRule" | "break" => (&[], Children::None),
        _ => return None,
    })
}

/// Fails for a block that cannot be parsed. Only one top-level block is a tree at a time.
pub(super) fn check(content: &Content<'_>, entry: &str) -> Result<Vec<Finding>> {
    let (root, blocks) = (Document::new(shallow_root(content)?, Some(entry)), content.blocks());
    if let Some(mut members) = root.root().object() {
        members.required_string("version");
        members.required("blocks").and_then(|blocks| blocks.items());
    }
    let mut findings = root.into_findings();
    for (index, text) in blocks.into_iter().flatten().enumerate() {
        let block = Document::new(json::parse(text.get())?, Some(entry));
        check_block(&block.root_at(format!("$.blocks[{index}]")), Children::Blocks);
        findings.extend(block.into_findings());
        if findings.len() > MAX_FINDINGS {
            let message = format!("checking stops at block {}. Mend those before it.", index + 1);
            findings.push(Finding::error("over-limit", message).in_entry(entry));
            break;
        }
    }
    Ok(findings)
}

/// The root's `version` and `blocks`, with an array left empty.
fn shallow_root(content: &Content<'_>) -> Result<Value> {
    let mut root = Value::Object(Default::default());
    for key in ["version", "blocks"] {
        if let Some(text) = content.member(key).map(|raw| raw.get()) {
            root[key] = json::parse(if text.starts_with('[') { "[]" } else { text })?;
        }
    }
    Ok(root)
}

fn check_block(block: &Cursor<'_>, allowed: Children) {
    let Some(mut members) = block.object() else { return };
    let Some(at) = members.required("type") else { return };
    let Some(block_type) = at.string().filter(|name| !name.contains(':')) else { return };
    let Some((required, children)) = rules(block_type) else {
        let message = format!(
            "`{}` is no core block type. Correct it, or give it its extension's prefix, as in \
             `forms:textInput`.",
            excerpt(block_type)
        );
        return at.error("unknown-block", message);
    };
    let is_allowed = match allowed {
        Children::None => false,
        Children::Only(types) => types.contains(&block_type),
        Children::Figure if block_type == "figcaption" => true,
        Children::Blocks | Children::Figure => !PARTS.contains(&block_type),
    };
    if !is_allowed {
        at.error("misplaced-block", format!("a `{block_type}` cannot stand here. Move it."));
    }
    for key in required {
        match members.required(key) {
            Some(value) if block_type == "text" => _ = value.string(),
            Some(value) if value.value().is_null() => _ = value.expected::<()>("a value"),
            _ => {}
        }
    }
    let mut nested = members.given_items("children");
    if block_type == "figure" {
        for mut subfigure in members.given_items("subfigures").iter().filter_map(Cursor::object) {
            nested.extend(subfigure.given_items("children"));
        }
    }
    // The parser's depth limit bounds the recursion.
    for child in &nested {
        check_block(child, children);
    }
}
