//! Makes each gesture of the designer's guide on the demo, and holds the guide to the result.

use std::fs;

use crate::page::Page;
use crate::support::{Sandbox, fixture};
use crate::{assert_current, picture};

const NORTH_PILLAR: &str = "560,100";
const NORTH_EAST: &str = "1500,100";
const FIRE_EXIT: &str = "1500,500";
const PROJECTOR: &str = "1270,300";
const ABOVE_FIRE_EXIT: &str = "1500,400";

/// The text of an export, which has one polygon on each line.
struct Svg(String);

impl Svg {
    fn replace(&mut self, old: &str, new: &str) -> &mut Self {
        assert!(self.0.contains(old), "the demo has no {old}");
        self.0 = self.0.replacen(old, new, 1);
        self
    }

    fn line_of(&self, id: &str) -> String {
        self.0.lines().find(|line| line.contains(&format!(" id=\"{id}\""))).unwrap().into()
    }

    /// Drags a corner in one polygon.
    fn drag_in(&mut self, id: &str, from: &str, to: &str) -> &mut Self {
        let line = self.line_of(id);
        self.replace(&line, &line.replace(from, to))
    }

    /// Drags a corner in every polygon that has it.
    fn drag(&mut self, from: &str, to: &str) -> &mut Self {
        let drag = |line: &str| match line.contains("<polygon") {
            true => line.replace(from, to),
            false => line.into(),
        };
        self.0 = self.0.lines().map(drag).collect::<Vec<_>>().join("\n");
        self
    }

    fn draw(&mut self, group: &str, id: &str, points: &str) -> &mut Self {
        let line = self.line_of(group);
        self.replace(&line, &format!("{line}\n<polygon id=\"{id}\" points=\"{points}\"/>"))
    }

    fn delete(&mut self, id: &str) -> &mut Self {
        self.replace(&self.line_of(id), "")
    }
}

type Edit = fn(&mut Svg) -> &mut Svg;

struct Gesture {
    /// The picture is `docs/guide/NAME.svg`.
    name: &'static str,
    /// An earlier round of edits, which the gesture starts from.
    earlier: Option<Edit>,
    edit: Edit,
    flags: &'static str,
    /// The changes that the guide's prose promises, each as its `op` in the plan's JSON.
    ops: &'static [&'static str],
}

fn gestures() -> Vec<Gesture> {
    let gesture = |name, ops, edit| Gesture { name, earlier: None, edit, flags: "", ops };
    let split: Edit = |svg| svg.drag_in("Planetarium", FIRE_EXIT, ABOVE_FIRE_EXIT);
    vec![
        gesture("move", &["move"], |svg| svg.drag(NORTH_PILLAR, "640,100")),
        gesture("move-together", &["move"; 3], |svg| {
            svg.drag(NORTH_EAST, "1420,100").drag(FIRE_EXIT, "1420,500").drag(PROJECTOR, "1190,300")
        }),
        gesture("nudge", &[], |svg| svg.drag(PROJECTOR, "1282,300")),
        gesture("split", &["split"], split),
        Gesture {
            earlier: Some(split),
            ..gesture("attach", &["attach"], |svg| {
                svg.drag_in("Planetarium", ABOVE_FIRE_EXIT, FIRE_EXIT)
            })
        },
        gesture("add-zone", &["add"], |svg| {
            svg.draw("gallery-zones", "Fossil Lab", "1040,500 1040,900 1500,900 1500,500")
        }),
        gesture("l-shape", &["add", "add"], |svg| {
            svg.draw("gallery-zones", "Lab North", "1040,500 1270,700 1500,700 1500,500");
            svg.draw("gallery-zones", "Lab West", "1040,500 1040,900 1270,900 1270,700")
        }),
        gesture("add-triangle", &["add"], |svg| {
            svg.draw("triangles", "", "1040,500 1040,900 1500,500")
        }),
        gesture("cut", &["split", "split", "add"], |svg| {
            svg.drag_in("Lobby", "560,900", "560,780").drag_in("Lobby", "1040,900", "1040,780");
            svg.draw("visitor-zones", "Porch", "560,780 560,900 1040,900 1040,780")
        }),
        gesture("copy", &["add"], |svg| {
            svg.draw("gallery-zones", "Planetarium_1_", "1040,500 1040,900 1500,900 1500,500")
        }),
        gesture("rename", &["rename"], |svg| svg.replace("id=\"Lobby\"", "id=\"Foyer\"")),
        gesture("regroup", &["regroup"], |svg| {
            svg.delete("Lobby").draw("gallery-zones", "Lobby", "560,500 560,900 1040,900 1040,500")
        }),
        Gesture {
            flags: "--sync-deletions",
            ..gesture("delete", &["delete"], |svg| svg.delete("Lobby"))
        },
    ]
}

/// Exports `before.json`, and edits the export as `edited.svg`.
fn draw(sandbox: &Sandbox, edit: Edit) {
    // The ids of new points and triangles depend on the date of the export.
    let export = "export before.json -o edited.svg --overwrite";
    sandbox.run_with(export, |command| _ = command.env("SOURCE_DATE_EPOCH", "1800000000")).exits(0);
    sandbox.write("edited.svg", &edit(&mut Svg(sandbox.text("edited.svg"))).0);
}

impl Gesture {
    /// The HTML of its review.
    fn review(&self) -> String {
        let sandbox = Sandbox::new();
        sandbox.write("before.json", fs::read(fixture("demo/state.json")).unwrap());
        if let Some(earlier) = self.earlier {
            draw(&sandbox, earlier);
            sandbox.run("apply edited.svg --state before.json --in-place --yes").exits(0);
        }
        draw(&sandbox, self.edit);

        let plan = format!("plan edited.svg --state before.json {}", self.flags);
        let printed = sandbox.run(&format!("{plan} --html review.html")).exits(0).stdout;
        let json = sandbox.run(&format!("{plan} --format json")).json();
        let changes = json["changes"].as_array().unwrap();
        let ops: Vec<_> = changes.iter().map(|change| change["op"].as_str().unwrap()).collect();
        assert_eq!(ops, self.ops, "{}:\n{printed}", self.name);
        sandbox.text("review.html").replace("\r\n", "\n")
    }
}

#[test]
fn the_guide_shows_what_each_gesture_does() {
    let mut pictures = Vec::new();
    for gesture in gestures() {
        let link = format!("guide/{}.svg", gesture.name);
        assert_current(&format!("docs/{link}"), &picture::of_review(&gesture.review()));
        pictures.push(link);
    }
    let mut shown = Page::open("docs/guide.md").links();
    shown.retain(|link| link.starts_with("guide/"));
    assert_eq!(shown, pictures, "each picture needs a gesture here");
}
