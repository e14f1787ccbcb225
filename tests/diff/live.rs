//! Whole visits to the web page, without the browser. `tests/browser` makes them in one.

use std::io::Cursor;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use proptest::prelude::*;
use serde_json::{Value, json};
use tapdiff::job::{Input, Role};
use tapdiff::live::{Download, Session, Shown, Task, Ticks};
use tapdiff::{Artwork, Drawing, Options};

use crate::floor::{Floor, at, edited, id, map, near};
use crate::review::{between, words};
use crate::support::{Sandbox, fixture, seeded, unzip, zip};
use crate::{backup, snapshot};

const LOGO: &str = r#"<svg xmlns="http://www.w3.org/2000/svg"><path d="M0 0H9V9Z"/></svg>"#;

fn days_later(days: u64) -> SystemTime {
    const AFTER_EVERY_FIXTURE: u64 = 1_800_000_000;
    UNIX_EPOCH + Duration::from_secs(AFTER_EVERY_FIXTURE + days * 86_400)
}

fn demo(name: &str) -> (&str, Vec<u8>) {
    (name, std::fs::read(fixture("demo").join(name)).unwrap())
}

fn file(name: &str, text: impl Into<String>) -> (&str, Vec<u8>) {
    (name, text.into().into_bytes())
}

/// What the app exports once it has all of the floor's edits.
fn export_after(floor: &Floor) -> String {
    let after = floor.plan().apply(&floor.snapshot()).unwrap();
    after.export_svg(&Artwork::default(), days_later(0)).unwrap()
}

#[derive(Default)]
struct Page {
    session: Session,
    files: u32,
    days: u64,
}

impl Page {
    /// Gives what the page says of the files.
    fn drop<'a>(&mut self, files: impl IntoIterator<Item = (&'a str, Vec<u8>)>) -> Vec<String> {
        for (name, bytes) in files {
            self.files += 1;
            self.session.examine(self.files, Input::from_bytes(name, bytes));
        }
        let refusals = self.session.take_drop().into_iter().map(|error| error.to_string());
        let listed = self.session.overview().files.into_iter();
        refusals.chain(listed.filter_map(|file| file.surprise)).collect()
    }

    fn show_with(&mut self, settings: Value, choices: &[&str]) -> Shown {
        let choices = choices.iter().map(|id| id.to_string()).collect();
        self.session.show(serde_json::from_value(settings).unwrap(), choices).unwrap()
    }

    fn show(&mut self) -> String {
        self.show_with(json!({}), &[]).html
    }

    fn code(&mut self) -> String {
        between(&self.show(), "id=\"plan-code\">", "<").into()
    }

    /// The heading, the sources and the banners.
    fn summary(&mut self) -> String {
        let html = self.show();
        let rest = html.split_once("<div id=\"summary\">").unwrap().1;
        let end = ["<h2", "<div id=\"notices\">"].iter().filter_map(|it| rest.find(it)).min();
        words(&rest[..end.unwrap()]).replace("\nShow", "")
    }

    fn files(&self) -> Vec<String> {
        let files = self.session.overview().files;
        files.iter().map(|file| format!("{}: {}", file.name, file.purpose)).collect()
    }

    fn tick(&mut self, unticked: &[usize]) -> Value {
        let ticks = Ticks { unticked: unticked.into(), ..Ticks::default() };
        serde_json::to_value(self.session.tick(ticks).unwrap()).unwrap()
    }

    fn download(&mut self) -> (String, Vec<u8>) {
        let mut zip = Cursor::new(Vec::new());
        let name = self.session.write_zip(Cursor::new([]), &mut zip).unwrap();
        (name, zip.into_inner())
    }

    /// Takes the steps on the model of the app, and drops its export.
    fn pretend(&mut self, misses_one: bool) -> String {
        self.days += 1;
        let export = self.session.pretend(misses_one, days_later(self.days)).unwrap();
        assert_eq!(self.drop([file("fresh.svg", &export)]), [""; 0]);
        export
    }
}

#[test]
fn an_export_or_a_logo_never_evicts_the_drawing() {
    let mut page = Page::default();
    page.drop([file("annex.svg", edited().svg())]);
    let mut transcript = Vec::new();
    let mut elsewhere = Floor::new();
    elsewhere.manifest["location"]["id"] = "attic".into();
    let mut other = Page::default();
    other.drop([file("annex.svg", edited().svg())]);
    other.show();
    let for_the_app = unzip(&other.download().1);
    for dropped in [
        file("annex.svg", Floor::new().svg()),
        file("logo.svg", LOGO),
        file("attic.svg", elsewhere.svg()),
        (&for_the_app[0].0, for_the_app[0].1.clone()),
    ] {
        transcript.extend(page.drop([dropped]));
        assert_eq!(page.code(), edited().plan().digest());
    }
    transcript.extend(page.files());
    snapshot!("live_surprises", transcript.join("\n"));

    page.drop([file("annex.svg", export_after(&edited()))]);
    assert!(page.summary().starts_with("No changes"), "the app has them all");
    assert!(page.files().contains(&"annex.svg: the edited drawing".into()));
}

#[test]
fn a_save_whose_only_edit_cannot_be_read_is_the_drawing_too() {
    let (mut page, mut floor) = (Page::default(), Floor::new());
    floor.shape("Hall").ring.insert(1, near("A1", [-80.0, 100.0]));
    page.drop([file("annex.svg", edited().svg())]);
    assert_eq!(page.drop([file("annex.svg", floor.svg())]), [""; 0]);
    assert_eq!(page.code(), floor.plan().digest());
}

#[test]
fn a_stray_can_be_made_the_drawing_and_drawings_that_come_together_are_a_question() {
    let mut page = Page::default();
    page.drop([file("a.svg", edited().svg()), file("b.svg", edited().erase("Hall").svg())]);
    let overview = page.session.overview();
    assert_eq!((overview.question, overview.round), (vec![1, 2], None));
    page.session.set_role(1, Role::Edited);
    assert_eq!(page.files(), ["a.svg: the edited drawing"]);

    page.drop([file("logo.svg", LOGO)]);
    page.session.set_role(3, Role::Edited);
    assert_eq!(page.files(), ["logo.svg: the edited drawing"]);
}

#[test]
fn a_round_is_one_location_and_one_export() {
    let round = |svg: String| {
        let mut page = Page::default();
        page.drop([file("drawing.svg", svg)]);
        page.session.overview().round.unwrap()
    };
    let first = round(edited().svg());
    assert_eq!(round(edited().erase("Hall").svg()), first);
    assert_ne!(round(edited().svg().replace("annex", "attic")), first);
    assert_ne!(round(edited().svg().replace("2026-02-01", "2026-02-02")), first);
}

#[test]
fn a_choice_is_previewed_taken_and_kept_through_a_new_save() {
    let (mut page, mut floor) = (Page::default(), Floor::new());
    floor.drag("B2", [40.0, 30.0]).shape("tri-B2-lower").ring[0] = at("B2");
    let choice = format!("move:{}", &id("B2")[..8]);
    page.drop([file("annex.svg", floor.svg())]);
    assert!(page.show().contains(&format!("data-choice=\"{choice}\"")));

    let preview = page.session.preview(&choice).unwrap();
    snapshot!("live_preview", format!("{}\n\n{}", words(&preview.words), preview.lines));
    let taken = page.session.take_choice(&choice).unwrap();
    let digest = |floor: &Floor| {
        floor.plan_with(|options| options.choices = vec![choice.clone()]).digest().to_owned()
    };
    assert!(taken.html.contains(&digest(&floor)) && taken.html.contains("data-taken"));

    page.drop([file("annex.svg", floor.rename("Store", Some("Depot")).svg())]);
    assert!(page.show_with(json!({}), &[&choice]).html.contains(&digest(&floor)));

    page.drop([file("annex.svg", edited().svg())]);
    let mended = page.show_with(json!({}), &[&choice]);
    assert!(mended.choices.is_empty() && mended.html.contains(edited().plan().digest()));
}

#[test]
fn the_demo_goes_through_a_slip_the_finish_and_an_undo() {
    let mut page = Page::default();
    page.drop([demo("edited.svg"), demo("backup.tapmap")]);
    let mut transcript = vec![page.summary()];
    let mut note = |page: &mut Page, downloads: bool| {
        transcript.push(page.summary());
        if downloads {
            transcript.push(page.download().0);
        }
    };
    page.pretend(true);
    note(&mut page, true);
    page.pretend(false);
    note(&mut page, false);
    assert_eq!(page.tick(&[])["downloads"], json!(["calibration-sheet"]));

    page.session.set_task(Task::Undo);
    note(&mut page, true);
    page.pretend(false);
    note(&mut page, false);
    transcript.push(page.files().join("\n"));
    snapshot!("live_demo", transcript.join("\n\n"));
}

#[test]
fn the_zip_or_its_files_make_the_check_on_any_day_and_in_any_order() {
    let mut first = Page::default();
    first.drop([demo("edited.svg")]);
    let code = first.code();
    first.tick(&[1]);
    let (other_name, _) = first.download();
    first.tick(&[2]);
    let (name, zip) = first.download();
    assert!(name.starts_with(&format!("museum-{code}-5-of-6-")), "{name}");
    assert_ne!(name, other_name);
    let fresh = first.pretend(false);

    let unpacked = unzip(&zip);
    let unpacked = || unpacked.iter().map(|(name, bytes)| (name.as_str(), bytes.clone()));
    let (zip, fresh) = (|| ("download.zip", zip.clone()), || file("fresh.svg", &fresh));
    let orders: [Vec<Vec<_>>; 5] = [
        vec![vec![zip(), fresh()]],
        vec![vec![zip()], vec![fresh()]],
        vec![vec![fresh()], vec![zip()]],
        vec![unpacked().chain([fresh()]).collect()],
        vec![vec![demo("edited.svg")], vec![fresh()], vec![zip()]],
    ];
    for drops in orders {
        let mut page = Page::default();
        for files in drops {
            assert_eq!(page.drop(files), [""; 0]);
        }
        assert!(page.summary().starts_with("Everything arrived: 5 changes"), "{}", page.summary());
        let mut sheet = Cursor::new(Vec::new());
        page.session.write(&Download::CalibrationSheet, &mut sheet, days_later(0)).unwrap();
        assert!(String::from_utf8(sheet.into_inner()).unwrap().contains("North Pillar"));
    }
}

#[test]
fn an_export_from_before_the_steps_offers_no_steps_to_take_twice() {
    let mut page = Page::default();
    page.drop([demo("edited.svg")]);
    page.show();
    page.download();
    page.drop([demo("export.svg")]);
    assert!(page.summary().starts_with("This export is from before the steps."));
    let ticked = page.tick(&[]);
    assert_eq!((&ticked["hasSteps"], &ticked["canUndo"]), (&json!(false), &json!(false)));
}

#[test]
fn harm_is_marked_where_it_is() {
    let mut page = Page::default();
    page.drop([file("annex.svg", edited().svg())]);
    page.show();
    page.download();
    page.drop([file("fresh.svg", export_after(edited().drag("C1", [0.0, -60.0])))]);
    let html = page.show();
    assert!(words(&html).contains("not planned: move"), "{}", words(&html));
    assert_eq!(html.matches("<a class=\"mark error").count(), 1);
}

/// The demo after its steps, with its check on show. It gives the fresh export too.
fn after_a_good_check() -> (Page, String) {
    let mut page = Page::default();
    page.drop([demo("edited.svg"), demo("backup.tapmap")]);
    page.show();
    let fresh = page.pretend(false);
    assert!(page.summary().starts_with("Everything arrived"));
    (page, fresh)
}

fn with_a_rename(export: &str) -> String {
    assert!(export.contains("<polygon id=\"Lobby\""));
    export.replace("<polygon id=\"Lobby\"", "<polygon id=\"Foyer\"")
}

#[test]
fn after_a_good_check_a_new_backup_is_welcome_and_the_old_one_is_not() {
    let (mut page, fresh) = after_a_good_check();
    assert_eq!(page.drop([demo("backup.tapmap")]).len(), 1);
    page.session.set_task(Task::Review);
    assert!(page.summary().starts_with("No changes"));
    page.drop([file("next.svg", with_a_rename(&fresh))]);
    assert!(page.summary().ends_with("From next.svg, with fresh.svg\nNo calibration is lost."));

    page.session.set_task(Task::Check);
    let now = Drawing::from_bytes(fresh).unwrap().snapshot().unwrap().to_json();
    assert_eq!(page.drop([file("new.json", now)]), [""; 0]);
    let summary = page.summary();
    assert!(summary.starts_with("Everything arrived") && summary.contains("new.json"), "{summary}");
}

/// The demo's backup with the demo's changes in it, made a day before the first pretended export.
fn backup_after_the_steps() -> Vec<u8> {
    let sandbox = Sandbox::new();
    sandbox.write("e.svg", demo("edited.svg").1).write("b.tapmap", demo("backup.tapmap").1);
    sandbox.run("apply e.svg --state b.tapmap -o after.tapmap --yes").exits(0);
    dated(&sandbox.read("after.tapmap"), "2027-01-15T08:00:00Z")
}

fn dated(backup: &[u8], date: &str) -> Vec<u8> {
    let mut entries = unzip(backup);
    let (_, metadata) = entries.iter_mut().find(|(name, _)| name == "metadata.json").unwrap();
    let mut value: Value = serde_json::from_slice(metadata).unwrap();
    value["exportDate"] = date.into();
    *metadata = value.to_string().into_bytes();
    zip(entries)
}

#[test]
fn a_backup_counts_by_what_it_holds_whenever_it_was_made() {
    let (mut page, fresh) = after_a_good_check();
    let just_before_the_steps = dated(&demo("backup.tapmap").1, "2027-01-15T07:00:00Z");
    page.drop([("get ready.tapmap", just_before_the_steps)]);
    page.drop([file("next.svg", with_a_rename(&fresh))]);
    assert!(!page.summary().contains("get ready.tapmap"));

    assert_eq!(page.drop([("now.tapmap", backup_after_the_steps())]), [""; 0]);
    assert!(page.summary().contains("now.tapmap"));
    page.drop([demo("edited.svg")]);
    let summary = page.summary();
    assert!(summary.starts_with("No changes"), "the zones are the fresh export's: {summary}");
}

/// The floor's untouched export, as the app would make it of this location on this day.
fn exported(mut floor: Floor, location: &str, date: &str) -> String {
    floor.manifest["location"]["id"] = location.into();
    floor.svg().replace("2026-02-01T10:00:00Z", date)
}

#[test]
fn a_backup_of_two_locations_is_judged_by_the_one_on_show() {
    let mut entries = unzip(&backup::sandbox(&edited(), |_| {}).read("b.tapmap"));
    let annex = entries.iter().find(|(name, _)| name == "annex/userdefaults.json").cloned();
    entries.retain(|(name, _)| name != "tower/userdefaults.json");
    entries.push(("tower/userdefaults.json".into(), annex.unwrap().1));

    let mut page = Page::default();
    page.drop([file("annex.svg", edited().svg()), ("both.tapmap", zip(entries))]);
    page.drop([file("tower.svg", export_after(&edited()).replace("annex", "tower"))]);
    assert!(page.summary().contains("both.tapmap"), "only the tower has changed");

    page.drop([file("fresh.svg", export_after(&edited()))]);
    page.drop([file("tower.svg", exported(Floor::new(), "tower", "2028-01-01T10:00:00Z"))]);
    assert!(!page.summary().contains("both.tapmap"), "only the annex has changed");
}

#[test]
fn a_named_triangle_that_only_the_backup_has_is_hidden_by_a_namesake_or_else_deleted() {
    for (name, is_current) in [("Stairs", true), ("Ramp", false)] {
        let mut floor = Floor::new();
        floor.triangle("Stairs", ["S1", "S2", "S3"]);
        floor.manifest["triangles"]["Stairs"]["displayName"] = "Stairs".into();
        let listed = floor.manifest["triangles"]["Stairs"].clone();
        let sandbox = backup::sandbox(&floor, |tables| {
            let (stairs, corners) = (&listed["id"], ["S1", "S3", "S4"].map(id));
            tables["triangles_v1"].as_array_mut().unwrap().extend([
                json!({"id": stairs, "vertexIDs": listed["vertices"], "displayName": "Stairs"}),
                json!({"id": id("A1"), "vertexIDs": corners, "displayName": name}),
            ]);
        });
        let mut page = Page::default();
        page.drop([file("annex.svg", edited().svg()), ("b.tapmap", sandbox.read("b.tapmap"))]);
        page.drop([file("fresh.svg", exported(floor, "annex", "2028-01-01T10:00:00Z"))]);
        assert_eq!(page.summary().contains("b.tapmap"), is_current, "{:#?}", page.files());
    }
}

#[test]
fn a_result_of_the_page_is_no_export_however_the_browser_numbers_it() {
    for name in ["a-applied.svg", "a-applied (1).svg", "a-applied(2).svg", "a-applied-3.svg"] {
        let mut page = Page::default();
        page.drop([file("a.svg", edited().svg())]);
        page.show();
        page.download();
        page.drop([file(name, export_after(&edited()))]);
        assert!(page.summary().starts_with("tapdiff made this file"), "{name}");
    }
}

#[test]
fn steps_are_not_checked_against_the_export_that_they_were_made_from() {
    let (mut page, _) = after_a_good_check();
    page.drop([("now.tapmap", backup_after_the_steps())]);
    page.session.set_task(Task::Undo);
    let code = page.code();
    page.download();
    assert_eq!(page.code(), code);

    page.drop([demo("export.svg")]);
    assert!(page.summary().starts_with("This export is older than the steps."));
}

#[test]
fn an_export_goes_to_the_steps_of_its_own_location() {
    let mut page = Page::default();
    page.drop([file("annex.svg", edited().svg())]);
    page.show();
    page.download();
    page.drop([demo("edited.svg")]);
    assert!(!page.session.overview().awaits_export);
    page.show();
    page.download();
    page.drop([file("fresh.svg", export_after(&edited()))]);
    assert!(page.summary().starts_with("3 changes arrived"), "{}", page.summary());
}

#[test]
fn newer_steps_wait_for_their_own_export() {
    let (mut page, fresh) = after_a_good_check();
    page.drop([file("next.svg", with_a_rename(&fresh))]);
    page.show();
    page.download();
    page.session.set_task(Task::Check);
    assert_eq!(page.session.overview().round, None);

    let (mut page, _) = after_a_good_check();
    page.session.set_task(Task::Undo);
    let code = page.code();
    page.download();
    assert_eq!(page.code(), code, "the undo can still be downloaded in another way");
    page.session.set_task(Task::Check);
    assert_eq!(page.session.overview().round, None);
}

#[test]
fn a_wrong_file_leaves_the_check_and_the_drawing_as_they_are() {
    let (mut page, fresh) = after_a_good_check();
    for wrong in [Floor::new().svg(), fresh[..fresh.len() / 2].to_owned()] {
        assert_eq!(page.drop([file("wrong.svg", wrong)]).len(), 1);
        assert!(page.summary().starts_with("Everything arrived"));
        assert!(page.files().contains(&"edited.svg: the edited drawing".into()));
    }
}

#[test]
fn steps_that_may_have_been_taken_are_a_caution_until_the_app_has_exported() {
    let mut page = Page::default();
    page.drop([file("annex.svg", edited().svg())]);
    assert!(!page.summary().contains("taken twice"));
    page.download();
    assert!(page.tick(&[1]).to_string().contains("taken twice"));
    page.drop([file("annex.svg", edited().rename("Hall", Some("Foyer")).svg())]);
    assert!(page.summary().contains("taken twice"));
    page.drop([file("fresh.svg", export_after(&edited()))]);
    let summary = page.summary();
    assert!(summary.starts_with("1 change to annex") && !summary.contains("twice"), "{summary}");
}

#[test]
fn the_steps_that_finish_a_job_do_not_stand_for_all_of_it() {
    let mut page = Page::default();
    page.drop([demo("edited.svg")]);
    page.show();
    let first = page.download().1;
    for _ in 0..3 {
        page.pretend(true);
        page.show();
    }
    let rest = page.download().1;
    let fresh = page.pretend(false);
    assert!(page.summary().starts_with("Everything arrived: 6 changes"));

    let mut later = Page::default();
    later.drop([("rest.zip", rest.clone()), file("fresh.svg", &fresh)]);
    assert!(later.show().contains("only finish earlier ones"));
    later.session.set_task(Task::Undo);
    later.show();
    assert!(json!(later.session.foresee().unwrap()).to_string().contains("only their part"));
    for zip in [("first.zip", first), ("rest.zip", rest)] {
        later.drop([zip]);
        assert!(later.summary().starts_with("Everything arrived: 6 changes"));
    }
}

#[test]
fn an_export_with_two_triangles_of_one_name_is_an_export() {
    let (mut page, mut floor) = (Page::default(), Floor::new());
    floor.triangle("Stairs", ["S1", "S2", "S3"]);
    floor.draw("triangles", Some("Stairs"), None, &["S1", "S3", "S4"].map(at));
    assert_eq!(floor.plan().changes().len(), 1);
    page.drop([file("annex.svg", edited().svg()), file("export.svg", floor.svg())]);
    assert_eq!(page.files()[1], "export.svg: the untouched export");
}

#[test]
fn the_untouched_export_goes_to_a_later_save_that_needs_it() {
    let (mut page, floor) = (Page::default(), edited());
    page.drop([file("annex.svg", floor.svg())]);
    page.show();
    page.download();
    let bare = floor.svg().split_once("<g id=\"data\">").unwrap().0.to_owned() + "</svg>";
    page.drop([file("annex.svg", bare)]);
    page.drop([file("export.svg", Floor::new().svg())]);
    assert_eq!(page.code(), floor.plan().digest());

    page.drop([file("later.svg", export_after(Floor::new().drag("A3", [0.0, 50.0])))]);
    assert_eq!(page.code(), floor.plan().digest(), "the move in the app is not taken back");
    assert!(page.summary().contains("is taken to be made from export.svg"));
}

#[test]
fn two_exports_alone_are_compared_from_the_earlier_to_the_later() {
    let mut page = Page::default();
    page.drop([file("friday.svg", export_after(&edited()))]);
    assert!(page.summary().contains("friday.svg has no edits"));
    page.drop([file("monday.svg", Floor::new().svg())]);
    snapshot!("live_comparison", page.summary());
}

#[test]
fn exports_are_in_the_order_of_time_whatever_their_offsets() {
    let mut page = Page::default();
    page.drop([
        file("noon.svg", exported(Floor::new(), "annex", "2026-02-01T07:00:00-05:00")),
        file("morning.svg", exported(Floor::new(), "annex", "2026-02-01T09:00:00Z")),
    ]);
    assert!(page.summary().contains("From morning.svg to noon.svg"), "{}", page.summary());
}

#[test]
fn what_will_not_arrive_is_told_in_its_row_until_it_is_unticked() {
    let mut page = Page::default();
    page.drop([file(
        "annex.svg",
        Floor::new().drag("S1", [-40.0, 0.0]).erase("tri-A2-lower").svg(),
    )]);
    page.show_with(json!({"syncDeletions": true}), &[]);
    page.tick(&[]);
    let parts = serde_json::to_value(page.session.foresee().unwrap()).unwrap();
    let (number, alert) = parts["alerts"].as_object().unwrap().iter().next().unwrap();
    assert!(alert.as_str().unwrap().contains("Will not arrive in the app."));
    assert!(parts["elements"]["verdicts"].to_string().contains("will not arrive"));
    assert!(!page.tick(&[number.parse().unwrap()]).to_string().contains("not arrive"));
}

#[test]
fn an_image_is_the_floor_plan_only_with_a_word_and_only_where_one_is_lacking() {
    let screenshot = || ("screenshot.png", demo("floor.png").1);
    let mut page = Page::default();
    page.drop([demo("edited.svg")]);
    assert!(page.drop([screenshot()])[0].starts_with("screenshot.png is not used"));
    page.drop([file("annex.svg", edited().svg())]);
    assert_eq!(page.drop([screenshot()]), ["screenshot.png is shown as the floor plan."]);
}

#[test]
fn the_download_is_what_the_program_writes() {
    let (mut page, sandbox) = (Page::default(), Sandbox::new());
    page.drop([demo("backup.tapmap"), demo("edited.svg")]);
    page.show();
    page.tick(&[2]);
    sandbox.write("e.svg", demo("edited.svg").1).write("b.tapmap", demo("backup.tapmap").1);
    sandbox.run("apply e.svg --state b.tapmap --skip 2 --for-app out --yes").exits(0);
    let files = unzip(&page.download().1);
    assert_eq!(files.len(), sandbox.list("out").len());
    for (name, bytes) in files {
        assert!(sandbox.read(&format!("out/{name}")) == bytes, "{name} differs");
    }
}

/// What a designer might drop.
#[derive(Clone, Copy, Debug)]
enum Dropping {
    Save(usize),
    UntouchedExport,
    FreshExport,
    AppData,
    Logo,
    Notes,
}

fn dropping() -> impl Strategy<Value = (Dropping, &'static str)> {
    use Dropping::*;

    let kinds = vec![Save(0), Save(1), Save(2), UntouchedExport, FreshExport, AppData, Logo, Notes];
    (proptest::sample::select(kinds), proptest::sample::select(vec!["annex.svg", "copy.svg"]))
}

proptest! {
    #![proptest_config(seeded(21, 40))]

    #[test]
    fn the_plan_is_that_of_the_last_drawing_and_the_last_data(
        drops in proptest::collection::vec(dropping(), 1..12),
    ) {
        let mut saves = [edited(), edited(), edited()];
        saves[1].rename("Hall", Some("Foyer"));
        saves[2].manifest["location"]["id"] = "attic".into();
        let fresh = export_after(Floor::new().drag("B2", [40.0, 30.0]));
        let mut app_data = Floor::new().state();
        app_data["mapPoints"][id("A1")]["position"] = json!(near("A1", [0.0, -50.0]));

        let mut page = Page::default();
        page.drop([file("first.svg", saves[0].svg())]);
        let (mut save, mut state) = (0, None);
        for (what, name) in drops {
            page.drop([match what {
                Dropping::Save(index) => {
                    save = index;
                    file(name, saves[index].svg())
                }
                Dropping::UntouchedExport => file(name, Floor::new().svg()),
                Dropping::FreshExport => {
                    state = Some(Drawing::from_bytes(fresh.clone())?.snapshot()?.clone());
                    file(name, &fresh)
                }
                Dropping::AppData => {
                    state = Some(map(&app_data));
                    file(name, app_data.to_string())
                }
                Dropping::Logo => file("logo.svg", LOGO),
                Dropping::Notes => file("notes.txt", "Buy milk."),
            }]);
            let drawing = Drawing::from_bytes(saves[save].svg())?;
            let (snapshot, options) = (drawing.snapshot()?, Options::default());
            let expected = match state.as_ref().filter(|it| it.location() == snapshot.location()) {
                Some(state) => tapdiff::diff_against(snapshot, &drawing, state, &options)?,
                None => tapdiff::diff(snapshot, &drawing, &options)?,
            };
            prop_assert_eq!(page.code(), expected.digest(), "{:#?}", page.files());
        }
    }
}
