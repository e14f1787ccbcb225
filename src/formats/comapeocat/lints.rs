//! Likely mistakes in a set that is valid.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{CategorySet, FIELDS, icon_file};
use crate::base::finding::Finding;
use crate::base::json;
use crate::base::words::excerpt;

pub(super) fn check(set: &CategorySet) -> Vec<Finding> {
    let mut findings = unused(set);
    if set.layout.is_released() {
        findings.extend(same_tags(set));
        findings.extend(overwritten_tags(set));
    }
    findings
}

fn unused(set: &CategorySet) -> Vec<Finding> {
    let message = format!("no {} uses it", set.layout.noun());
    let fields: BTreeSet<_> = set.categories.values().flat_map(|it| &it.fields).collect();
    let icons: BTreeSet<_> = set.categories.values().flat_map(|it| &it.icon).collect();
    let mut findings = Vec::new();
    for id in set.fields.keys().filter(|id| !fields.contains(id)) {
        let finding = Finding::warning("unused-field", &message);
        findings.push(finding.in_entry(FIELDS).at_path(json::path(&[id])));
    }
    for id in set.icons.keys().filter(|id| !icons.contains(id)) {
        findings.push(Finding::warning("unused-icon", &message).in_entry(icon_file(id)));
    }
    findings
}

/// The app finds a feature's category by its tags, among the categories of its scope.
fn same_tags(set: &CategorySet) -> Vec<Finding> {
    let (mut first_with, mut findings) = (BTreeMap::new(), Vec::new());
    for (id, category) in set.categories.iter().filter(|(_, it)| !it.tags.is_empty()) {
        let mut earlier = None;
        for scope in &category.applies_to {
            let first = *first_with.entry((scope, json::compact(&category.tags))).or_insert(id);
            earlier = earlier.or((first != id).then_some(first));
        }
        if let Some(earlier) = earlier {
            let message = format!(
                "`{}` has the same tags, so the app cannot tell the two apart. Change one.",
                excerpt(earlier)
            );
            findings.push(in_category(set, "same-tags", &[id, "tags"], message));
        }
    }
    findings
}

/// A field's answer is stored as a tag, and so can overwrite one that marks the category.
fn overwritten_tags(set: &CategorySet) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (id, category) in &set.categories {
        for field_id in &category.fields {
            let Some(key) = set.fields.get(field_id).map(|field| &field.tag_key) else { continue };
            if category.tags.contains_key(key) || category.add_tags.contains_key(key) {
                let message = format!(
                    "an answer to `{}` overwrites this category's own tag `{}`. Give the field \
                     another `tagKey`.",
                    excerpt(field_id),
                    excerpt(key)
                );
                findings.push(in_category(set, "tag-conflict", &[id, "fields"], message));
            }
        }
    }
    findings
}

fn in_category(set: &CategorySet, code: &'static str, keys: &[&str], message: String) -> Finding {
    Finding::warning(code, message).in_entry(set.layout.categories_file()).at_path(json::path(keys))
}
