//! `tapdiff plan` on large and on awkward drawings, beside `xmllint`, which merely parses them.
//!
//! Run it with `cargo bench --bench plan`. The drawings stay in `target/tmp/plan`.

#![allow(clippy::unwrap_used, reason = "a benchmark may panic")]

mod floors;
mod support;

use std::path::Path;

use floors::Floor;
use support::{Measure, TAPDIFF, measure};

const RUNS: usize = 5;

type Edit = fn(Floor) -> Floor;

fn main() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("plan");
    std::fs::create_dir_all(&folder).unwrap();
    let plan = |name: &str, svg: String| {
        std::fs::write(folder.join(name), &svg).unwrap();
        measure(&folder, RUNS, &[TAPDIFF, "plan", name, "--format", "json"])
    };
    println!(
        "| Input | File | Time | Against xmllint | Peak memory | Against the file |\n\
         |---|--:|--:|--:|--:|--:|"
    );
    let row = |title: &str, name: &str, svg: String| {
        let (bytes, ours) = (svg.len() as f64, plan(name, svg));
        let peer = measure(&folder, RUNS, &["xmllint", "--huge", "--noout", name]);
        let (time, memory) = (ours.seconds / peer.seconds, ours.peak_mib * 1_048_576.0 / bytes);
        println!(
            "| {title} | {:.0} MB | {:.3} s | {time:.2} × | {:.0} MiB | {memory:.2} × |",
            bytes / 1e6,
            ours.seconds,
            ours.peak_mib
        );
        ours
    };
    let large = row("100,000 triangles", "large.svg", Floor::grid(100_000).svg(0));
    let small = row("10,000 triangles", "small.svg", Floor::grid(10_000).svg(0));
    let unnamed =
        row("100,000 triangles, no ids", "unnamed.svg", Floor::grid(100_000).without_ids().svg(0));
    let whole_floor: [(&str, Edit); 4] = [
        ("dragged", |floor| floor.transformed(|[x, y]| [x + 80.0, y])),
        ("dragged from under the zones", |floor| {
            floor.with_mesh_transformed(|[x, y]| [x + 80.0, y])
        }),
        ("turned", |floor| {
            let size = floor.size() as f64;
            floor.transformed(|[x, y]| [size - y, x])
        }),
        ("renamed", Floor::renamed),
    ];
    let whole_floor = whole_floor.map(|(how, edit)| {
        let svg = |triangles| edit(Floor::grid(triangles)).svg(0);
        let large = row(&format!("100,000 triangles, all {how}"), "whole.svg", svg(100_000));
        (how, large, plan("whole.svg", svg(10_000)))
    });
    row("200 triangles, 80 MB background", "background.svg", Floor::grid(200).svg(80_000_000));

    println!("\n| Comparison | Time | Peak memory |\n|---|--:|--:|");
    let compare = |title: &str, a: Measure, b: Measure| {
        println!("| {title} | {:.1} × | {:.1} × |", a.seconds / b.seconds, a.peak_mib / b.peak_mib)
    };
    compare("100,000 triangles against 10,000", large, small);
    for (how, large, small) in whole_floor {
        compare(&format!("the same, all {how}"), large, small);
    }
    compare("no ids against ids", unnamed, large);
    let growth = |title: &str, floor: fn(usize) -> Floor| {
        let [few, many] = [2000, 20_000]
            .map(|n| plan(&format!("{}-{n}.svg", title.replace([' ', ','], "-")), floor(n).svg(0)));
        compare(&format!("20,000 against 2,000: {title} ({:.2} s)", many.seconds), many, few);
    };
    growth("copies of a triangle on one spot", |n| Floor::copies(n, 0.0));
    growth("copies of a triangle, scattered", |n| Floor::copies(n, 800.0));
    growth("triangles on a point that moves", |n| Floor::fan(n, 0.0));
    growth("the same, each dragged by hand", |n| Floor::fan(n, 9.0));
    growth("the same, dragged apart", |n| Floor::fan(n, 900.0));
    growth("the same, with no ids", |n| Floor::fan(n, 0.0).without_ids());
}
