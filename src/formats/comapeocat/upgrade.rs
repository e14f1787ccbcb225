//! From an older layout to the released one, with an account of what does not carry over.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;

use super::losses::{Losses, Part};
use super::model::{Category, CategorySet, Choice, FieldKind, Layout, Message, Scope, TagValue};
use super::translation::{Owners, Targets, option_reference};
use crate::base::finding::Finding;
use crate::base::words::{excerpt, short_list};

impl CategorySet {
    /// Moves the set to the released layout, and gives what was left out or changed, each with
    /// its place in the old layout.
    ///
    /// Points become observations, and lines tracks. The released layout needs a category for
    /// each, and [`write`](Self::write) refuses a set that lacks one. Mapeo had no tracks, so a
    /// configuration of it that has no lines gets a plain category for them.
    pub fn upgrade(&mut self) -> Vec<Finding> {
        let (old, mut losses) = (self.layout, Losses::new(self.layout));
        if old.is_released() {
            return Vec::new();
        }
        losses.findings = take(&mut self.reading_losses);
        if self.metadata.version.take_if(|version| version.is_empty()).is_some() {
            losses.of(Part::Metadata).dropped(&["version"], "it is empty");
        }
        losses.of(Part::Categories);
        self.categories.retain(|id, category| upgrade_category(id, category, &mut losses));
        if old == Layout::Mapeo {
            self.add_track_category(&mut losses);
            for name in take(&mut self.other_files).keys() {
                losses.of(Part::File(name)).dropped(&[], "CoMapeo has no use for this file");
            }
        }
        self.upgrade_selection(losses.of(Part::Selection));
        // Texts name options by their old places, so they go before the options change.
        self.upgrade_translations(&mut losses);
        self.upgrade_choices(losses.of(Part::Fields));
        self.layout = Layout::Released;
        for name in [self.layout.categories_file(), self.layout.selection_file()] {
            if self.other_files.remove(name).is_some() {
                losses.of(Part::File(name)).dropped(&[], TAKEN);
            }
        }
        losses.findings
    }

    fn add_track_category(&mut self, losses: &mut Losses) {
        if self.categories.values().any(|category| category.applies_to.contains(&Scope::Track)) {
            return;
        }
        let mut id = String::from("track");
        while self.categories.contains_key(&id) {
            id.push('_');
        }
        let message = format!("CoMapeo needs a category for tracks, so `{id}` was added");
        losses.add("added", &[], message);
        let category = Category {
            name: "Track".into(),
            applies_to: vec![Scope::Track],
            tags: [("type".into(), TagValue::Text(id.clone()))].into(),
            ..Category::default()
        };
        self.selection.insert(Scope::Track, vec![id.clone()]);
        self.categories.insert(id, category);
    }

    fn upgrade_selection(&mut self, losses: &mut Losses) {
        if let Some(ids) = self.selection.remove(&Scope::Area).filter(|ids| !ids.is_empty()) {
            losses.dropped(
                &["area"],
                &format!("there is no list for areas. It had {}.", short_list(&ids)),
            );
        }
        for scope in Layout::Released.scopes() {
            let (name, key) = (scope.name(Layout::Released), scope.name(self.layout));
            let ids = self.selection.entry(scope.clone()).or_default();
            for id in ids.extract_if(.., |id| !self.categories.contains_key(id)) {
                losses.dropped(&[key], &format!("there is no category `{}` to list", excerpt(&id)));
            }
            if ids.is_empty() {
                let fitting = self
                    .categories
                    .iter()
                    .filter(|(_, category)| category.applies_to.contains(scope));
                ids.extend(fitting.map(|(id, _)| id.clone()));
                if !ids.is_empty() {
                    losses.changed(
                        &[key],
                        format!("the list cannot be empty, so it has {}", short_list(ids)),
                    );
                }
            }
            if self.selection_unknown.shift_remove(name).is_some() {
                losses.dropped(&[name], TAKEN);
            }
        }
    }

    fn upgrade_translations(&mut self, losses: &mut Losses) {
        let owners = Owners::new(Some(&self.categories), Some(&self.fields), Layout::Released);
        for (tag, translation) in &mut self.translations {
            losses.of(Part::Translation(tag));
            let sections = [
                ("preset", &mut translation.categories, &owners.categories),
                ("field", &mut translation.fields, &owners.fields),
            ];
            for (noun, section, owners) in sections {
                let key = &format!("{noun}{}", if self.layout == Layout::Mapeo { "s" } else { "" });
                section.retain(|id, messages| {
                    let Some(targets) = owners.get(id) else {
                        losses.dropped(&[key, id], &format!("the new archive has no such {noun}"));
                        return false;
                    };
                    *messages = upgrade_messages(&[key, id], take(messages), targets, losses);
                    true
                });
            }
            for key in take(&mut translation.unknown).keys() {
                losses.dropped(&[key], "CoMapeo refuses a translation with other sections");
            }
        }
    }

    fn upgrade_choices(&mut self, losses: &mut Losses) {
        let mut by_field = BTreeMap::new();
        for (id, field) in &mut self.fields {
            if let FieldKind::SelectOne(choices) | FieldKind::SelectMultiple(choices) =
                &mut field.kind
            {
                by_field.insert(id, upgrade_values(&[id, "options"], choices, losses));
            }
        }
        for (id, messages) in self.translations.values_mut().flat_map(|it| &mut it.fields) {
            let Some(new_references) = by_field.get(id) else { continue };
            messages.retain(|it| new_references.get(&it.property) != Some(&None));
            for message in messages {
                if let Some(Some(new)) = new_references.get(&message.property) {
                    message.property.clone_from(new);
                }
            }
        }
    }
}

/// Gives the new reference to each option by its old one, or `None` if the option is left out.
fn upgrade_values(
    place: &[&str],
    choices: &mut Vec<Choice>,
    losses: &mut Losses,
) -> BTreeMap<String, Option<String>> {
    let (mut new_references, mut seen) = (BTreeMap::new(), BTreeSet::new());
    for mut choice in take(choices) {
        let old = option_reference(&choice.value);
        if choice.value.is_fraction() {
            let text = choice.value.json();
            losses.changed(place, format!("CoMapeo refuses fractions, so {text} is now text"));
            choice.value = TagValue::Text(text);
        }
        if seen.insert(choice.value.json()) {
            new_references.entry(old).or_insert(Some(option_reference(&choice.value)));
            choices.push(choice);
        } else {
            let label = excerpt(&choice.label);
            losses.dropped(place, &format!("`{label}` has the value of an earlier option"));
            new_references.entry(old).or_insert(None);
        }
    }
    new_references
}

const TAKEN: &str = "the released layout has its own use for this name";

/// Whether the category carries over.
fn upgrade_category(id: &str, category: &mut Category, losses: &mut Losses) -> bool {
    let (kept, lost): (BTreeSet<_>, BTreeSet<_>) = take(&mut category.applies_to)
        .into_iter()
        .partition(|scope| matches!(scope, Scope::Observation | Scope::Track));
    if kept.is_empty() {
        losses.dropped(&[id], "it is for neither points nor lines");
        return false;
    }
    for scope in lost {
        losses.dropped(
            &[id, "geometry"],
            &format!("`{}` is neither a point nor a line", excerpt(scope.name(Layout::Draft))),
        );
    }
    category.applies_to = kept.into_iter().collect();

    // The value that the category writes must go on matching it.
    let written = category.add_tags.clone();
    let Category { tags, add_tags, remove_tags, .. } = category;
    for (name, tags) in [("tags", tags), ("addTags", add_tags), ("removeTags", remove_tags)] {
        tags.retain(|key, value| keep_one_value(value, written.get(key), &[id, name, key], losses));
    }
    if category.tags.is_empty() && category.add_tags.is_empty() {
        losses.dropped(&[id], "CoMapeo refuses a category without tags");
        return false;
    }
    if category.tags.is_empty() {
        losses.changed(&[id, "tags"], "the tags cannot be empty, so they are those of `addTags`");
        category.tags = category.add_tags.clone();
    }
    if category.name.is_empty() {
        losses.changed(&[id, "name"], "the name cannot be empty, so it is the id");
        category.name = id.into();
    }
    if category.unknown.shift_remove("appliesTo").is_some() {
        losses.dropped(&[id, "appliesTo"], TAKEN);
    }
    true
}

/// Makes one value of a tag's list: `preferred` if the list has it, or else the first. Says whether
/// the tag still has a value.
fn keep_one_value(
    value: &mut TagValue,
    preferred: Option<&TagValue>,
    place: &[&str],
    losses: &mut Losses,
) -> bool {
    let TagValue::List(values) = value else { return true };
    let Some(chosen) = preferred.filter(|it| values.contains(it)).or(values.first()).cloned()
    else {
        losses.dropped(place, "its list of values is empty");
        return false;
    };
    let others: Vec<_> = values.iter().filter(|it| **it != chosen).map(TagValue::json).collect();
    if !others.is_empty() {
        let (chosen, others) = (chosen.json(), short_list(&others));
        losses.changed(place, format!("a tag has one value: kept {chosen}, left out {others}"));
    }
    *value = chosen;
    true
}

fn upgrade_messages(
    place: &[&str],
    messages: Vec<Message>,
    targets: &Targets,
    losses: &mut Losses,
) -> Vec<Message> {
    let has_label = messages.iter().any(|message| message.property == "label");
    let mut kept = Vec::<Message>::new();
    let mut places = BTreeMap::<&str, usize>::new();
    for Message { property, text, unknown } in &messages {
        let shown = excerpt(property);
        // The draft lets `name` translate a field, whose only name is its label.
        let mut reference = targets.resolve(property);
        if reference.is_none() && property == "name" && !has_label {
            reference = targets.resolve("label");
        }
        let Some(reference) = reference else {
            losses.dropped(place, &format!("there is no `{shown}` to translate"));
            continue;
        };
        if !unknown.is_empty() {
            let keys: Vec<_> = unknown.keys().collect();
            losses.dropped(
                place,
                &format!("the text for `{shown}` has no room for {}", short_list(&keys)),
            );
        }
        match places.get(reference).and_then(|index| kept.get_mut(*index)) {
            // Search terms are one text, with commas.
            Some(terms) if reference == "terms" => terms.text += &format!(",{text}"),
            Some(_) => losses.dropped(place, &format!("`{shown}` has an earlier text")),
            None => {
                places.insert(reference, kept.len());
                kept.push(Message {
                    property: reference.into(),
                    text: text.clone(),
                    ..Message::default()
                });
            }
        }
    }
    kept
}
