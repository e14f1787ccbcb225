//! The library on bytes. These tests need no feature, so they also run in the smallest build.

#![allow(clippy::unwrap_used, reason = "a test may panic")]

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, SystemTime};

use tapdiff::job::{self, Input, Job, Output, Planned, Role, Settings};
use tapdiff::{Distance, Drawing, ErrorKind, Gate, Map, Op, Selection, Setting};

const EDITED: &str = include_str!("../fixtures/demo/edited.svg");
const EXPORT: &str = include_str!("../fixtures/demo/export.svg");
const STATE: &str = include_str!("../fixtures/demo/state.json");
const FLOOR_PLAN: &[u8] = include_bytes!("../fixtures/demo/floor.png");
#[cfg(feature = "tapmap")]
const BACKUP: &[u8] = include_bytes!("../fixtures/demo/backup.tapmap");

fn text(name: &str, content: &str) -> Input {
    Input::from_bytes(name, content.as_bytes())
}

fn job_of(inputs: impl IntoIterator<Item = Input>) -> Job {
    let mut job = Job::new();
    for input in inputs {
        job.add(input).unwrap();
    }
    job
}

fn plan(job: &Job) -> Planned {
    job.plan(&Settings::default()).unwrap()
}

fn roles(job: &Job) -> Vec<Option<Role>> {
    job.files().into_iter().map(|file| file.role).collect()
}

fn now() -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs(1_900_000_000)
}

fn written(planned: &Planned, output: Output) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    planned.apply(Gate::Normal).unwrap().write(output, &mut bytes, now()).unwrap();
    bytes.into_inner()
}

/// The demo's untouched map, as the app would export it in this year.
fn export_of_year(year: u64) -> String {
    let date = SystemTime::UNIX_EPOCH + Duration::from_secs((year - 1970) * 366 * 86_400);
    let drawing = Drawing::from_bytes(EXPORT).unwrap();
    drawing.snapshot().unwrap().export_svg(drawing.artwork(), date).unwrap()
}

fn without_manifest(svg: &str) -> String {
    svg[..svg.find(r#"<g id="data""#).unwrap()].to_owned() + "</svg>"
}

/// Counts the bytes that are read through it and its clones.
#[derive(Clone)]
struct Counting(Cursor<&'static [u8]>, Arc<AtomicUsize>);

impl Read for Counting {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|read| _ = self.1.fetch_add(*read, Ordering::Relaxed))
    }
}

impl Seek for Counting {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

fn counted(name: &str, bytes: &'static [u8]) -> (Input, impl Fn() -> usize + use<>) {
    let count = Arc::new(AtomicUsize::new(0));
    let input = Input::from_reader(name, Counting(Cursor::new(bytes), Arc::clone(&count)));
    (input, move || count.load(Ordering::Relaxed))
}

/// From the dropped files to the final check.
fn the_whole_job() {
    let mut job = job_of([Input::from_bytes("floor.png", FLOOR_PLAN), text("e.svg", EDITED)]);
    #[cfg(feature = "tapmap")]
    job.add(Input::from_bytes("state", BACKUP)).unwrap();
    #[cfg(not(feature = "tapmap"))]
    job.add(text("state", STATE)).unwrap();
    let planned = plan(&job);
    assert_eq!(planned.plan().changes()[0].op(), Op::Move);

    let delivery = planned.deliver(Gate::Normal, false).unwrap();
    assert!(delivery.files().iter().any(|file| file.name == "steps.json"));
    assert!(!job::verify(&delivery, &text("old.svg", EXPORT)).unwrap().is_complete());
    for output in planned.outputs() {
        let fresh = Input::from_bytes("fresh", written(&planned, output));
        job.add_as(Role::State, fresh.clone());
        let left: Vec<_> = plan(&job).plan().changes().iter().map(|change| change.op()).collect();
        if output == Output::Backup {
            assert!(!left.contains(&Op::Move), "{left:?}");
        } else {
            assert_eq!(left, []);
            assert!(job::verify(&delivery, &fresh).unwrap().is_complete());
        }
    }
    #[cfg(feature = "review")]
    {
        let page = planned.plan().to_html(planned.before(), &planned.artwork().unwrap(), "");
        assert!(page.unwrap().contains("data:image/png"));
    }
}

/// It runs itself again in a process that has used up its file descriptors.
#[test]
#[cfg(unix)]
fn the_whole_job_works_where_no_file_can_be_opened() {
    const IS_INNER: &str = "TAPDIFF_TEST_NO_FILES";
    if std::env::var_os(IS_INNER).is_some() {
        let held: Vec<_> = std::iter::from_fn(|| std::fs::File::open("/dev/null").ok()).collect();
        assert!(Drawing::open("fixtures/demo/edited.svg").is_err());
        the_whole_job();
        return drop(held);
    }
    let inner = std::process::Command::new("sh")
        .args(["-c", r#"ulimit -n 32 && exec "$0" where_no_file_can_be_opened"#])
        .arg(std::env::current_exe().unwrap())
        .env(IS_INNER, "1")
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&inner.stdout);
    assert!(report.contains("ok. 1 passed"), "{report}");
}

#[test]
#[cfg(not(unix))]
fn the_whole_job_works_on_bytes() {
    the_whole_job();
}

#[test]
fn files_are_told_by_content_in_any_order() {
    let files = [
        (Role::Edited, EDITED.as_bytes()),
        (Role::Base, EXPORT.as_bytes()),
        (Role::State, STATE.as_bytes()),
        (Role::FloorPlan, FLOOR_PLAN),
    ];
    for first in 0..files.len() {
        let mut files = files;
        files.rotate_left(first);
        let job =
            job_of(files.map(|(_, bytes)| Input::from_bytes(&bytes.len().to_string(), bytes)));
        assert_eq!(roles(&job), files.map(|(role, _)| Some(role)));
    }
}

#[test]
fn an_untouched_export_is_placed_by_its_date() {
    for (export, role) in [
        (export_of_year(2001), None),
        (EXPORT.into(), Some(Role::Base)),
        (export_of_year(2099), Some(Role::State)),
    ] {
        let job = job_of([text("a.svg", &export), text("b.svg", EDITED)]);
        assert_eq!(roles(&job), [role, Some(Role::Edited)]);
    }
    assert_eq!(roles(&job_of([text("alone.svg", EXPORT)])), [Some(Role::Edited)]);
}

#[test]
fn two_files_for_one_role_are_a_question() {
    let mut job = job_of([text("monday.svg", EDITED), text("friday.svg", EDITED)]);
    let question = job.question().unwrap();
    assert_eq!((question.role, question.candidates.len()), (Role::Edited, 2));
    assert_eq!(job.plan(&Settings::default()).unwrap_err().details(), question.candidates);

    job.set_role("friday.svg", Role::Edited).unwrap();
    job.add(text("friday.svg", EDITED)).unwrap();
    job.add(text("state.json", STATE)).unwrap();
    assert_eq!(roles(&job), [None, Some(Role::Edited), Some(Role::State)]);
    assert!(job.set_role("state.json", Role::Edited).is_err());

    job.add(text("sunday.svg", EDITED)).unwrap();
    assert_eq!(job.question().unwrap().candidates.len(), 3);
}

#[test]
fn a_lost_manifest_asks_for_the_untouched_export() {
    let mut job = job_of([text("e.svg", &without_manifest(EDITED))]);
    let error = job.plan(&Settings::default()).unwrap_err();
    assert!(error.settings().contains(&Setting::Base), "{error:?}");
    assert!(!error.to_string().contains("--"), "{error}");

    job.add(text("export.svg", EXPORT)).unwrap();
    assert_eq!(plan(&job).plan().digest(), plan(&job_of([text("e.svg", EDITED)])).plan().digest());

    job.add(text("fresh.svg", &export_of_year(2099))).unwrap();
    assert_eq!(job.question().unwrap().role, Role::Base);
    job.set_role("export.svg", Role::Base).unwrap();
    assert_eq!(roles(&job), [Role::Edited, Role::Base, Role::State].map(Some));
}

#[test]
#[expect(deprecated, reason = "what is released keeps working")]
fn the_final_check_takes_saved_steps_and_knows_an_export_with_no_manifest() {
    let delivery = plan(&job_of([text("e.svg", EDITED)])).deliver(Gate::Normal, false).unwrap();
    let steps = text("any name", &delivery.to_json());
    assert!(steps.is_steps() && !text("steps.json", STATE).is_steps());
    assert!(!job::verify_steps(&steps, &text("old.svg", EXPORT)).unwrap().is_complete());

    let bare = text("bare.svg", &without_manifest(EXPORT));
    let error = job::verify_steps(&steps, &bare).unwrap_err();
    assert!(error.reason().contains("triangles or zones"), "{error}");
    assert_eq!(error.file(), Some("bare.svg"));
}

#[test]
fn a_file_of_no_use_leaves_the_job_as_it_was() {
    let mut job = job_of([text("e.svg", EDITED)]);
    let error = job.add(text("e.ai", "%PDF-1.6")).unwrap_err();
    assert_eq!(error.file(), Some("e.ai"));
    assert!(error.remedy().contains("SVG"), "{error}");
    assert_eq!(roles(&job), [Some(Role::Edited)]);
}

#[test]
fn planning_again_reads_nothing() {
    let (edited, read_of_edited) = counted("e.svg", EDITED.as_bytes());
    let (state, read_of_state) = counted("s.json", STATE.as_bytes());
    let mut job = job_of([edited, state]);
    let first = plan(&job);
    let read = (read_of_edited(), read_of_state());
    assert!(read.0 >= EDITED.len() && read.1 >= STATE.len());

    let mut settings = Settings::default();
    settings.reading.threshold = Distance::Meters(50.0);
    assert_ne!(job.plan(&settings).unwrap().plan().digest(), first.plan().digest());
    assert_eq!(first.select(&Selection::default().only("1")).unwrap().plan().changes().len(), 1);
    job.add(text("e.svg", EXPORT)).unwrap();
    assert!(plan(&job).plan().changes().is_empty());
    assert_eq!((read_of_edited(), read_of_state()), read);
}

#[test]
#[cfg(feature = "tapmap")]
fn of_a_backup_only_the_floor_is_read_and_only_once() {
    use std::io::Write;
    const SCAN_BYTES: usize = 16 << 20;
    let mut zip = zip::ZipWriter::new_append(Cursor::new(BACKUP.to_vec())).unwrap();
    let stored = zip::write::SimpleFileOptions::default();
    zip.start_file("scan.bin", stored.compression_method(zip::CompressionMethod::Stored)).unwrap();
    zip.write_all(&vec![7; SCAN_BYTES]).unwrap();
    let (backup, read) = counted("b.tapmap", zip.finish().unwrap().into_inner().leak());

    let job = job_of([text("e.svg", EDITED), backup]);
    assert_eq!(job.locations().unwrap().len(), 1);
    let warns = |for_backup| {
        let mut settings = Settings::default();
        settings.for_backup = for_backup;
        let planned = job.plan(&settings).unwrap();
        planned.plan().notices().iter().any(|notice| notice.code() == "zones-not-in-backup")
    };
    assert!(!warns(false));
    let once = read();
    assert!(warns(true));
    assert!(read() == once && once < SCAN_BYTES / 4, "{once}, then {}", read());
}

#[test]
fn a_linked_floor_plan_comes_from_the_job_and_never_from_the_disk() {
    let (before, rest) = EDITED.split_once("data:image").unwrap();
    let linked = format!("{before}floor.png{}", &rest[rest.find('"').unwrap()..]);
    // The image is on the disk beside a drawing of this name.
    let drawing = text("fixtures/demo/edited.svg", &linked);
    let embeds = |others: &[Input]| {
        let job = job_of([drawing.clone()].into_iter().chain(others.iter().cloned()));
        String::from_utf8(written(&plan(&job), Output::Svg)).unwrap().contains("data:image/png")
    };
    assert!(!embeds(&[]));
    assert!(embeds(&[Input::from_bytes("renamed.png", FLOOR_PLAN)]));
    assert!(embeds(&[text("export.svg", EXPORT)]));
}

#[test]
fn a_saved_plan_gives_the_same_state_and_no_backup() {
    let direct = plan(&job_of([text("e.svg", EDITED), text("s.json", STATE)]));
    let mut job = job_of([text("plan.json", &direct.plan().to_json())]);
    assert_eq!(job.plan(&Settings::default()).unwrap_err().settings(), [Setting::State]);
    job.add(text("s.json", STATE)).unwrap();
    let saved = plan(&job);
    assert_eq!(written(&saved, Output::State), written(&direct, Output::State));

    assert_eq!(saved.outputs(), [Output::Svg, Output::State]);
    assert_eq!(saved.file_name(Output::State), "s-applied.json");
    let applied = saved.apply(Gate::Normal).unwrap();
    let refused = applied.write(Output::Backup, Cursor::new(Vec::new()), now()).unwrap_err();
    assert_eq!((refused.kind(), refused.settings()), (ErrorKind::Usage, &[Setting::State][..]));
}

#[test]
fn an_error_gives_its_source_and_all_its_details() {
    fn is_portable<T: Send + Sync + Clone + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    is_portable::<tapdiff::Error>();

    let missing = Map::open("fixtures/no such file.json").unwrap_err();
    let source = std::error::Error::source(&missing).unwrap().downcast_ref::<io::Error>();
    assert_eq!(source.unwrap().kind(), io::ErrorKind::NotFound);

    let job = job_of((0..25).map(|index| text(&format!("{index}.json"), STATE)));
    let error = job.plan(&Settings::default()).unwrap_err();
    assert_eq!(error.details().len(), 25);
    assert!(error.to_string().contains("19.json\n  - and 5 more\n"), "{error}");
}
