//! States and backups through the library, with no files.

use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::rc::Rc;

use serde_json::{Value, json};
use tapdiff::formats::{self, FloorChoice, Kind, State, Survey};
use tapdiff::{Drawing, ErrorKind, Map, Options, PolygonId, PolygonKind, Progress};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{POINTS, apply, entries, point, records, sandbox, tables};
use crate::floor::{Floor, at, edited, id};
use crate::support::{Sandbox, fixture, zip};

const DATE: i64 = 1_800_000_000;
const GAINED: &str = "79999999-0000-4000-8000-000000000000";

/// Like a browser's file, it is not `Send`. It counts what is read.
struct Counting<'a>(Cursor<&'a [u8]>, Rc<Cell<usize>>);

impl Read for Counting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|length| self.1.set(self.1.get() + length))
    }
}

impl Seek for Counting<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

pub(super) fn written(state: &State, original: &[u8], after: &Map) -> tapdiff::Result<Vec<u8>> {
    let mut output = Cursor::new(Vec::new());
    let outcome =
        state.write_backup(Cursor::new(original), after, &mut output, DATE, &Progress::default());
    assert_eq!(outcome.is_err(), output.get_ref().is_empty(), "a refusal comes before any byte");
    outcome.map(|()| output.into_inner())
}

fn open(backup: &[u8], floor: FloorChoice<'_>) -> State {
    State::from_reader(Cursor::new(backup), "b.tapmap", floor).unwrap()
}

fn demo(name: &str) -> Vec<u8> {
    std::fs::read(fixture(&format!("demo/{name}"))).unwrap()
}

/// A drawing's snapshot, and the map that its plan makes of that snapshot.
fn from_the_snapshot(floor: &Floor) -> (Map, Map) {
    let drawing = Drawing::from_bytes(floor.svg()).unwrap();
    let (snapshot, mut options) = (drawing.snapshot().unwrap(), Options::default());
    options.sync_deletions = true;
    let plan = tapdiff::diff(snapshot, &drawing, &options).unwrap();
    (snapshot.clone(), plan.apply(snapshot).unwrap())
}

/// Since the export, the app has gained a triangle and moved C1.
fn backup_with_later_work() -> Vec<u8> {
    let mut tables = tables(&Floor::new());
    let corners = ["A1", "B1", "C1"].map(id);
    let gained = json!({"id": GAINED, "vertexIDs": corners, "isCalibrated": true, "createdAt": 0});
    tables["triangles_v1"].as_array_mut().unwrap().push(gained);
    point(&mut tables[POINTS], "C1")["y"] = 150.into();
    zip(entries(&tables))
}

#[test]
fn a_backup_in_memory_is_written_as_the_program_writes_it() {
    let sandbox = sandbox(&edited(), |_| {});
    apply(&sandbox, "e.svg --state b.tapmap -o new.tapmap").exits(0);

    let (backup, drawing) =
        (sandbox.read("b.tapmap"), Drawing::from_bytes(edited().svg()).unwrap());
    let snapshot = drawing.snapshot().unwrap();
    let state = open(&backup, FloorChoice::Snapshot(snapshot));
    let plan = tapdiff::diff_against(snapshot, &drawing, state.map(), &Options::default()).unwrap();
    let after = plan.apply(state.map()).unwrap();
    assert_eq!(written(&state, &backup, &after).unwrap(), sandbox.read("new.tapmap"));

    let another = written(&state, &backup_with_later_work(), &after);
    assert_eq!(another.unwrap_err().kind(), ErrorKind::Stale);
}

#[test]
fn an_output_that_fills_up_is_an_error_wherever_it_does() {
    let backup = zip(entries(&json!({})));
    let state = open(&backup, FloorChoice::Location("tower"));
    let size = written(&state, &backup, state.map()).unwrap().len();
    for room in (0..size).step_by(97) {
        let mut space = vec![0; room];
        let (original, output) = (Cursor::new(&backup), Cursor::new(&mut space[..]));
        let full = state.write_backup(original, state.map(), output, DATE, &Progress::default());
        assert_eq!(full.unwrap_err().kind(), ErrorKind::Io, "with room for {room} bytes");
    }
}

#[test]
fn opening_a_backup_does_not_read_its_photos() {
    let backup = Cursor::new(zip(entries(&tables(&Floor::new()))));
    let mut writer = ZipWriter::new_append(backup).unwrap();
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    writer.start_file("annex/map-points/large.jpg", stored).unwrap();
    writer.write_all(&vec![7; 4_000_000]).unwrap();
    let backup = writer.finish().unwrap();

    let bytes_read = Rc::new(Cell::new(0));
    let reader = Counting(Cursor::new(backup.get_ref()), bytes_read.clone());
    let state = State::from_reader(reader, "b", FloorChoice::Location("annex")).unwrap();
    assert!(state.artwork().unwrap().has_background());
    assert!(bytes_read.get() < 2_000_000, "{} bytes were read", bytes_read.get());
}

#[test]
fn a_map_made_from_the_snapshot_keeps_what_the_app_has_done_since() {
    let mut floor = Floor::new();
    floor.drag("A3", [-40.0, 0.0]).erase("tri-B2-upper");
    floor.draw("triangles", Some("Porch"), None, &["C2", "C3", "X1"].map(at));
    let (snapshot, after) = from_the_snapshot(&floor);
    let backup = backup_with_later_work();
    let new = written(&open(&backup, FloorChoice::Snapshot(&snapshot)), &backup, &after).unwrap();

    let ids = |backup: &[u8]| -> Vec<Value> {
        let triangles = records(backup, "triangles_v1");
        triangles.as_array().unwrap().iter().map(|triangle| triangle["id"].clone()).collect()
    };
    let (old_ids, new_ids) = (ids(&backup), ids(&new));
    let deleted: Vec<_> = old_ids.iter().filter(|id| !new_ids.contains(id)).collect();
    assert_eq!(deleted, [&floor.manifest["triangles"]["tri-B2-upper"]["id"]]);
    assert_eq!(records(&new, "triangles_v1")[old_ids.len() - 1]["displayName"], "Porch");

    let [mut old_points, mut points] = [&backup, &new].map(|backup| records(backup, POINTS));
    assert_eq!(point(&mut points, "C1"), point(&mut old_points, "C1"));
    let moved = point(&mut points, "A3");
    assert_eq!((&moved["x"], moved.get("bakedSampleCount")), (&json!(160.0), None));
}

#[test]
fn a_map_that_would_undo_work_in_the_app_is_refused() {
    let backup = backup_with_later_work();
    let refusal = |floor: FloorChoice<'_>, after: &Map| {
        let error = written(&open(&backup, floor), &backup, after).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Stale);
        error.details().concat()
    };
    let (snapshot, after) = from_the_snapshot(Floor::new().drag("C1", [40.0, 0.0]));
    assert_eq!(refusal(FloorChoice::Snapshot(&snapshot), &after), "the point 000000C1");
    // With no snapshot, a gained triangle cannot be told from a deleted one.
    assert_eq!(refusal(FloorChoice::Location("annex"), &after), "the triangle tri-79999999");
}

#[test]
fn a_kind_is_told_by_content() {
    let plan = Sandbox::new().write("e.svg", edited().svg()).run("plan e.svg --format json").stdout;
    let files = [
        (demo("edited.svg"), Some(Kind::Svg)),
        (demo("state.json"), Some(Kind::State)),
        (demo("backup.tapmap"), Some(Kind::Tapmap)),
        (demo("survey.mapsurvey"), Some(Kind::Survey)),
        (demo("floor.png"), Some(Kind::Image)),
        (format!("// kept for later\n{plan}").into(), Some(Kind::Plan)),
        (plan.into(), Some(Kind::Plan)),
        (zip([("notes.txt", "")]), None),
        (b"notes".into(), None),
        (Vec::new(), None),
    ];
    for (bytes, kind) in files {
        assert_eq!(formats::identify_reader(Cursor::new(bytes), "download").unwrap(), kind);
    }
    let cut_short = demo("backup.tapmap")[..500].to_vec();
    let identify = |name| formats::identify_reader(Cursor::new(&cut_short), name);
    assert_eq!(identify("b.tapmap").unwrap(), Some(Kind::Tapmap));
    assert_eq!(identify("download").unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn a_backup_lists_its_locations_and_tells_which_have_a_floor_plan() {
    let backup = zip(entries(&tables(&Floor::new())));
    let locations = formats::backup_locations(Cursor::new(&backup), "b.tapmap").unwrap();
    let described: Vec<_> = locations
        .iter()
        .map(|location| {
            let state = open(&backup, FloorChoice::Location(&location.id));
            (location.name.as_deref(), state.has_floor_plan())
        })
        .collect();
    assert_eq!(described, [(Some("Annex"), true), (Some("Tower"), false)]);
}

#[test]
fn the_demo_is_one_floor_in_every_file() {
    let options = formats::Options::default();
    let [state, backup] = ["demo/state.json", "demo/backup.tapmap"].map(fixture);
    assert_eq!(formats::compare(state, &backup, &options).unwrap(), []);
    assert_eq!(formats::check(&backup, &options).unwrap().findings, []);
    let mut state = State::open(backup, None).unwrap();
    state.add_surveys(&Survey::open(fixture("demo/survey.mapsurvey")).unwrap()).unwrap();
    assert!(state.has_floor_plan());
}

#[test]
fn a_program_can_read_a_maps_size_rings_and_calibration() {
    for (file, samples) in
        [("state.json", Some(4)), ("backup.tapmap", Some(4)), ("export.svg", None)]
    {
        let state = State::from_reader(Cursor::new(demo(file)), file, FloorChoice::Only).unwrap();
        let map = state.map();
        assert_eq!(map.size_in_pixels(), [1600.0, 1000.0]);
        let (_, corner) = map.points().find(|(_, it)| it.position() == [100.0, 100.0]).unwrap();
        assert_eq!(map.calibration(corner).map(|calibration| calibration.samples), samples);
    }
    let map = Map::from_json(&Floor::new().state().to_string()).unwrap();
    let triangle = map.polygon(&PolygonId::new(PolygonKind::Triangle, "tri-A2-upper")).unwrap();
    assert_eq!(map.corners(triangle), ["A2", "B3", "B2"].map(at));
}

#[test]
fn a_state_can_still_be_shared_between_threads() {
    let state = State::open(fixture("demo/backup.tapmap"), None).unwrap();
    let kind = std::thread::scope(|scope| scope.spawn(|| state.clone()).join().unwrap().kind());
    assert_eq!(kind, Kind::Tapmap);
}
