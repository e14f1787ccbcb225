//! The public model: reading, editing and writing.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::Value;
use tapdiff::formats::comapeocat::{Category, CategorySet, Layout, Scope, TagValue};
use tapdiff::formats::{self, Options};
use tapdiff::{ErrorKind, Level};

use crate::support::seeded;
use crate::{Files, Sandbox};

#[test]
fn tags_fall_back_to_their_defaults() {
    let set = CategorySet::read(Files::draft().sandbox().path("in.comapeocat")).unwrap();
    let (nest, walk) = (&set.categories["nest"], &set.categories["walk"]);
    assert_eq!([nest.tags_added(), nest.tags_removed()], [&nest.tags; 2]);
    assert_eq!(walk.tags_removed()["patrol"], TagValue::Text("foot".into()));
}

#[test]
fn a_set_can_be_built_from_nothing() {
    let (path, mut set, mut category) =
        (Sandbox::new(), CategorySet::default(), Category::default());
    let write = |set: &CategorySet| set.write(path.path("new.comapeocat"), &Options::default());
    assert_eq!(write(&set).unwrap_err().kind(), ErrorKind::Blocked);
    assert!(path.list(".").is_empty());

    (set.metadata.name, set.metadata.build_date) = ("Tiny".into(), 1);
    (category.name, category.applies_to) = ("Thing".into(), vec![Scope::Observation, Scope::Track]);
    category.tags.insert("thing".into(), TagValue::Bool(true));
    set.selection
        .extend(category.applies_to.iter().map(|scope| (scope.clone(), vec!["thing".into()])));
    set.categories.insert("thing".into(), category);
    assert_eq!(write(&set).unwrap(), []);
    assert_eq!(CategorySet::read(path.path("new.comapeocat")).unwrap(), set);
}

#[test]
fn a_large_file_is_written_without_indentation_to_fit() {
    let sandbox = Files::released().sandbox();
    let mut set = CategorySet::read(sandbox.path("in.comapeocat")).unwrap();
    set.categories.get_mut("nest").unwrap().terms = vec!["a".into(); 150_000];
    assert_eq!(set.write(sandbox.path("out.comapeocat"), &Options::default()).unwrap(), []);
}

fn pointers(value: &Value, pointer: &str) -> Vec<String> {
    let children: Vec<_> = match value {
        Value::Object(members) => members.iter().map(|(key, child)| (key.clone(), child)).collect(),
        Value::Array(items) => {
            items.iter().enumerate().map(|(index, child)| (index.to_string(), child)).collect()
        }
        _ => Vec::new(),
    };
    children
        .iter()
        .flat_map(|(key, child)| pointers(child, &format!("{pointer}/{key}")))
        .chain([pointer.into()])
        .collect()
}

const VALUES: [&str; 14] = [
    "null",
    "true",
    "2",
    "0.5",
    "1e300",
    r#""""#,
    r#""nest""#,
    r#""line""#,
    r#""options.2""#,
    r#""é\u001b""#,
    "[]",
    "{}",
    r#"["area"]"#,
    r#"{"a": [1, 2]}"#,
];

proptest! {
    #![proptest_config(seeded(6, 400))]

    /// Whatever value is put wherever: if `check` passes it, it is written back the same, and
    /// upgrades.
    #[test]
    fn what_passes_check_survives_writing(
        layout in 0..3usize,
        place: Index,
        value in select(&VALUES),
    ) {
        let files = [Files::draft, Files::pre_release, Files::released][layout]();
        let names = files.0.keys().filter(|name| name.ends_with(".json"));
        let places: Vec<_> =
            names
                .flat_map(|name| std::iter::repeat(name).zip(pointers(&files.json(name), "")))
                .collect();
        let (name, pointer) = place.get(&places);
        let mut document = files.json(name);
        *document.pointer_mut(pointer).unwrap() = serde_json::from_str(value).unwrap();
        let sandbox = files.clone().with(name, document.to_string()).sandbox();
        let options = Options::default();
        let [input, output] = ["in.comapeocat", "out.comapeocat"].map(|name| sandbox.path(name));

        if !formats::check(&input, &options).unwrap().has(Level::Error) {
            let mut set = CategorySet::read(&input).unwrap();
            set.write(&output, &options).unwrap();
            prop_assert_eq!(formats::compare(&input, &output, &options).unwrap(), []);
            prop_assert_eq!(&CategorySet::read(&output).unwrap(), &set);

            set.upgrade();
            prop_assert_eq!(set.layout(), Layout::Released);
            let is_complete = set.selection.values().all(|ids| !ids.is_empty());
            prop_assert_eq!(set.write(&output, &options).is_ok(), is_complete);
        }
    }
}
