//! The viewer's page, and how its libraries are looked for. `tests/peers/capture` opens it.

use super::*;

#[test]
fn users_text_cannot_become_markup() {
    const MARKUP: &str = "</script></title><img src=x><!--";
    let mut bundle = harbour();
    bundle["metadata"]["title"] = json!(MARKUP);
    bundle["metadata"]["url"] = json!(MARKUP);
    bundle["style"]["sources"]["streets"]["attribution"] = json!(MARKUP);
    let page = String::from_utf8(Map::of(&bundle).files["viewer.html"].clone()).unwrap();
    assert!(!page.contains("<img") && !page.contains("<!--") && page.contains("<title>&lt;"));
}

#[test]
fn tiles_are_copied_into_the_viewer_up_to_the_limit() {
    let map = Map::of(&harbour());
    let tiles = base64(&map.files["tiles/streets.pmtiles"]);
    assert!(String::from_utf8_lossy(&map.files["viewer.html"]).contains(&tiles));
    let report =
        run(&map.sandbox, "convert in.json -o large.zip --offline --embed-limit 0").exits(0);
    let (_, page) = support::unzip(&map.sandbox.read("large.zip")).pop().unwrap();
    assert!(report.stdout.contains("[viewer-asks-for-folder]"));
    assert!(
        page.starts_with(b"<!doctype html>") && !String::from_utf8_lossy(&page).contains(&tiles)
    );
}

#[test]
fn a_folder_of_other_libraries_is_refused() {
    let sandbox = sandbox_with(&harbour());
    sandbox.write("libs/maplibre-gl.js", "alert(1)");
    snapshot!(
        "other-libraries",
        run(&sandbox, "convert in.json -o map.zip --viewer-libs libs").exits(2)
    );
}

#[test]
fn without_npm_the_archive_is_still_written() {
    let done = run(&sandbox_with(&harbour()), "convert in.json -o map.zip").exits(0);
    assert!(
        done.stderr.starts_with("Fetching") && done.stderr.contains("npm could not be run"),
        "{done}"
    );
    assert!(done.stdout.contains("[viewer-needs-network]"));
}

#[cfg(unix)]
#[test]
fn npm_runs_no_scripts_is_not_trusted_and_is_left_alone_offline() {
    let sandbox = sandbox_with(&harbour());
    let log = sandbox.path("log");
    sandbox.write(
        "bin/npm",
        format!("#!/bin/sh\necho \"$@\" > '{}'\necho forged > maplibre-gl.js\n", log.display()),
    );
    std::fs::set_permissions(
        sandbox.path("bin/npm"),
        std::os::unix::fs::PermissionsExt::from_mode(0o755),
    )
    .unwrap();
    assert_eq!(run(&sandbox, "convert in.json -o map.zip --offline").exits(0).stderr, "");
    assert!(!log.exists());
    let done = run(&sandbox, "convert in.json -o map.zip").exits(0);
    assert!(sandbox.text("log").starts_with("pack --ignore-scripts"));
    assert!(
        done.stderr.contains("pinned hash") && done.stdout.contains("[viewer-needs-network]"),
        "{done}"
    );
    assert!(!sandbox.path("cache").exists());
}
