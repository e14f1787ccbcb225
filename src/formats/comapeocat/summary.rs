//! What `inspect` says of a set.

use std::collections::BTreeSet;

use jiff::Timestamp;

use super::model::{Category, CategorySet, Field, Layout, Translation};
use super::read::{EntryKind, Reading};
use super::translation::Owners;
use crate::archive::Archive;
use crate::base::finding::Level;
use crate::base::summary::{Datum, Summary};

pub(super) fn of(Reading { set, findings, .. }: &Reading, archive: &Archive) -> Summary {
    let (metadata, layout) = (&set.metadata, set.layout);
    let built = i64::try_from(metadata.build_date / 1000).ok().filter(|seconds| *seconds > 0);
    let builder: Vec<_> = [&metadata.builder_name, &metadata.builder_version]
        .into_iter()
        .flatten()
        .cloned()
        .collect();
    let other_files =
        archive.names().into_iter().filter(|name| EntryKind::of(name, layout) == EntryKind::Other);
    let errors = findings.iter().filter(|finding| finding.level == Level::Error).count();

    let offered: BTreeSet<_> = set.selection.values().flatten().collect();
    let categories =
        set.categories.iter().map(|(id, it)| category_row(id, it, layout, offered.contains(id)));
    let owners = Owners::new(Some(&set.categories), Some(&set.fields), layout);
    let translatable = translatable(set);
    let language = |(tag, it): (&String, &Translation)| {
        [tag.as_str().into(), translated(it, &owners).into(), translatable.into()]
    };

    Summary::new(format!("CoMapeo categories: {}", metadata.name))
        .fact("name", metadata.name.as_str())
        .fact("version", metadata.version.clone())
        .fact(
            "built",
            built
                .and_then(|seconds| Timestamp::from_second(seconds).ok())
                .map(|time| time.to_string()),
        )
        .fact("builder", (!builder.is_empty()).then(|| builder.join(" ")))
        .fact("layout", layout.name())
        .fact("formatVersion", set.version.0.as_str())
        .fact("icons", set.icons.len())
        .fact("otherFiles", other_files.collect::<Vec<_>>())
        .fact("size", Datum::Bytes(archive.size()))
        .fact("errors", errors)
        .table("categories", ["id", "name", "appliesTo", "fields", "offered"], categories)
        .table("fields", ["id", "label", "type", "options"], set.fields.iter().map(field_row))
        .table(
            "translations",
            ["language", "texts", "outOf"],
            set.translations.iter().map(language),
        )
}

fn category_row(id: &str, category: &Category, layout: Layout, is_offered: bool) -> [Datum; 5] {
    let scopes: Vec<_> = category.applies_to.iter().map(|scope| scope.name(layout)).collect();
    let (name, fields) = (category.name.as_str(), category.fields.len());
    [id.into(), name.into(), scopes.into(), fields.into(), is_offered.into()]
}

fn field_row((id, field): (&String, &Field)) -> [Datum; 4] {
    let options = field.kind.choices().map(<[_]>::len);
    [id.as_str().into(), field.label.as_str().into(), field.kind.name().into(), options.into()]
}

/// The texts that the app shows, which search terms are not.
fn translatable(set: &CategorySet) -> usize {
    let of_field = |it: &Field| {
        1 + it.placeholder.iter().chain(&it.helper_text).count()
            + it.kind.choices().unwrap_or_default().len()
    };
    set.categories.len() + set.fields.values().map(of_field).sum::<usize>()
}

fn translated(translation: &Translation, owners: &Owners) -> usize {
    let mut total = 0;
    for (section, owners) in
        [(&translation.categories, &owners.categories), (&translation.fields, &owners.fields)]
    {
        for (id, messages) in section {
            let targets = owners.get(id);
            let given = messages.iter().filter(|message| {
                !message.text.is_empty() && !message.property.starts_with("terms")
            });
            total += given
                .filter_map(|message| targets?.resolve(&message.property))
                .collect::<BTreeSet<_>>()
                .len();
        }
    }
    total
}
