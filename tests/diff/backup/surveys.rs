//! Surveys, and how they travel in a backup.

use std::io::Cursor;

use serde_json::{Value, json};
use tapdiff::ErrorKind;
use tapdiff::formats::{FloorChoice, State, Survey};

use super::library::written;
use super::{DEFAULTS, EXACT, entries, table, tables};
use crate::floor::Floor;
use crate::snapshot;
use crate::support::{Sandbox, fixture, unzip, zip};

fn survey(location: &str) -> Value {
    json!({
        "schema": "tapresolver.mapsurvey.v1", "exportedAt": "2026-02-03T12:00:00Z",
        "location": {"id": location},
        "surveyPoints": [{"id": "1.00,2.00", "mapX": 1, "mapY": 2, "sessions": [{"x": "EXACT"}]}],
    })
}

fn open(backup: &[u8], location: &str) -> State {
    State::from_reader(Cursor::new(backup), "b.tapmap", FloorChoice::Location(location)).unwrap()
}

#[test]
fn surveys_go_into_the_backup_digit_for_digit_and_only_once() {
    let original = zip(entries(&tables(&Floor::new())));
    let exact = |value: &Value| value.to_string().replace("\"EXACT\"", EXACT);
    for (location, defaults) in [("annex", DEFAULTS), ("tower", "tower/userdefaults.json")] {
        let surveys = Survey::from_bytes(exact(&survey(location)), "s.mapsurvey").unwrap();
        let carry = |backup: &[u8], holds_some: bool| {
            let mut state = open(backup, location);
            assert_eq!(state.has_surveys(), holds_some);
            state.add_surveys(&surveys).unwrap();
            assert!(state.has_surveys());
            written(&state, backup, state.map()).unwrap()
        };
        let once = carry(&original, false);
        let expected = exact(&survey(location)["surveyPoints"]);
        assert_eq!(table(&once, defaults, "surveyPoints_v1"), expected);
        assert_eq!(
            open(&once, location).map().to_json(),
            open(&original, location).map().to_json()
        );
        assert_eq!(unzip(&carry(&once, true)), unzip(&once));
    }
}

#[test]
fn surveys_that_cannot_be_used() {
    let mut state = open(&zip(entries(&tables(&Floor::new()))), "annex");
    let edited = |edit: fn(&mut Value)| {
        let mut survey = survey("annex");
        edit(&mut survey);
        survey.to_string()
    };
    let faulty = [
        survey("tower").to_string(),
        edited(|survey| *survey = json!({"schema": "tapresolver.mapsurvey.v2", "location": 7})),
        edited(|survey| survey["surveyPoints"][0]["mapX"] = "east".into()),
        edited(|survey| _ = survey.as_object_mut().unwrap().remove("surveyPoints")),
        survey("annex").to_string()[..90].into(),
        Floor::new().state().to_string(),
    ];
    let messages = faulty.map(|text| {
        let added = Survey::from_bytes(text, "s.mapsurvey").and_then(|it| state.add_surveys(&it));
        format!("{}\n", added.unwrap_err())
    });
    snapshot!("unusable_surveys", messages.concat());
    assert!(!state.has_surveys());

    let mut json = State::open(fixture("demo/state.json"), None).unwrap();
    let demo = Survey::open(fixture("demo/survey.mapsurvey")).unwrap();
    assert_eq!(json.add_surveys(&demo).unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn a_survey_is_checked_inspected_and_compared() {
    let (sandbox, mut later) = (Sandbox::new(), survey("annex"));
    later["surveyPoints"][0]["mapX"] = 1.5.into();
    sandbox.write("a", format!("\u{feff}{}", survey("annex"))).write("b", later.to_string());
    let runs = ["check a", "inspect a", "diff a b"].map(|command| sandbox.run(command).to_string());
    snapshot!("survey_commands", runs.concat());
}
