//! Markup is read as a browser draws it, or the shape is skipped with the reason.

use tapdiff::Drawing;

use crate::floor::{Floor, plan};
use crate::objects::{deleting, exactly, only_message, with_store};

/// The zone Store, on its place.
const HOME: &str = r#"rect id="Store" class="k" x="800" y="200" width="100" height="100""#;
/// The same, drawn 100 px to the left.
const ASIDE: &str = r#"rect id="Store" class="k" x="700" y="200" width="100" height="100""#;
/// What takes it back.
const BACK: &str = "transform: translate(100px, 0)";

#[track_caller]
fn assert_is_home(markup: &str) {
    let plan = exactly(with_store(markup));
    assert!(plan.changes().is_empty() && plan.notices().is_empty(), "{markup}\n{plan}");
}

#[track_caller]
fn assert_is_skipped(markup: &str, reason: &str) {
    let plan = deleting(with_store(markup));
    assert!(plan.changes().is_empty(), "{markup}\n{plan}");
    assert!(only_message(&plan, "skipped-shape").contains(reason), "{markup}\n{plan}");
}

#[test]
fn an_important_declaration_beats_all_that_are_not() {
    for (sheet, inline) in [
        (format!(".k {{ {BACK} !important }}"), "transform: none".to_owned()),
        (format!(".k {{ {BACK} ! IMPORTANT }} #Store {{ transform: none }}"), String::new()),
        (format!(".k {{ {BACK}!important; transform: none }}"), String::new()),
        ("#Store { transform: none !important }".to_owned(), format!("{BACK} !important")),
        (String::new(), format!("{BACK} !important; transform: none")),
    ] {
        assert_is_home(&format!(r#"<style>{sheet}</style><{ASIDE} style="{inline}"/>"#));
    }
    let wide =
        format!(r#"<style>.k {{ width: 9px !important }}</style><{HOME} style="width:100px"/>"#);
    assert_is_skipped(&wide, "property `width`");
}

#[test]
fn comments_and_capitals_do_not_hide_a_declaration() {
    for sheet in [
        format!(".k {{ /* }} */ {BACK} /* a; b: c */ }}"),
        format!("/* a, b */ .k /* c */, .other {{ {BACK} }}"),
        format!("<!-- a -->.other {{ fill: red }}<!-- b -->.k {{ {BACK} }}"),
        format!(".k {{ -webkit-{BACK} }}"),
        format!(".k {{ {BACK}; transform: ; .other {{ fill: red; transform: none }} }}"),
        ".k { TRANSFORM: /* a */ translateX(100px) }".to_owned(),
    ] {
        assert_is_home(&format!("<style>{sheet}</style><{ASIDE}/>"));
    }
    assert_is_home(&format!(r#"<{HOME} style="/* a; {BACK}; */"/>"#));
    assert_is_home(&format!(r#"<{HOME} transform="scale(2)" style="transform: initial"/>"#));
    assert_is_home(&format!(r#"<style type="text/less">.k {{ {BACK} }}</style><{HOME}/>"#));
}

#[test]
fn a_rule_that_may_apply_is_never_passed_over() {
    for style in [
        format!(r#"<style media="print">.k {{ {BACK} }}</style>"#),
        format!("<style>g {{ .k {{ {BACK} }} }}</style>"),
    ] {
        assert_is_skipped(&format!("{style}<{HOME}/>"), "conditional or complex CSS rule");
    }
    let complex = format!("<style>:is(.k) {{ {BACK} }}</style><{HOME}/>");
    let plan = deleting(with_store(&complex));
    assert!(plan.changes().is_empty() && plan.to_string().contains("complex CSS rule"), "{plan}");
}

#[test]
fn a_transform_that_programs_read_differently_is_skipped() {
    for (attributes, reason) in [
        (r#"style="transform: translate(100, 0)""#, "without units"),
        (r#"style="transform: rotate(10)""#, "without units"),
        (r#"style="transform: scale(2); transform-origin: 10 10""#, "without units"),
        (r#"style="transform: matrix(1 0 0 1 100 0)""#, "malformed"),
        (r#"transform="translate(100px, 0)""#, "CSS in its `transform` attribute"),
    ] {
        assert_is_skipped(&format!("<{HOME} {attributes}/>"), reason);
    }
}

#[test]
fn a_switch_shows_the_first_child_that_a_browser_can() {
    let adobe = r#"requiredExtensions="http://ns.adobe.com/AdobeIllustrator/10.0/""#;
    let html = r#"requiredExtensions="http://www.w3.org/1999/xhtml""#;
    for children in [
        format!("<{HOME}/><{ASIDE}/>"),
        format!(r#"<{HOME}/><{ASIDE} systemLanguage="de"/>"#),
        format!("<foreignObject {adobe}/><g><{HOME}/></g>"),
        format!("<{HOME} {html}/><{ASIDE}/>"),
        format!(r#"<{ASIDE} systemLanguage=""/><{ASIDE} requiredExtensions=""/><{HOME}/>"#),
    ] {
        assert_is_home(&format!("<switch>{children}</switch>"));
    }
    assert_is_skipped(&format!("<g {adobe}><{ASIDE}/></g>"), "no browser meets");
}

#[test]
fn a_plan_does_not_depend_on_the_language() {
    let german = format!(r#"<{ASIDE} systemLanguage="de"/>"#);
    assert_is_skipped(&german, "only in some languages");
    let plan = deleting(with_store(&format!("<switch>{german}<{ASIDE}/></switch>")));
    assert!(plan.changes().is_empty() && plan.to_string().contains("some languages"), "{plan}");
}

#[test]
fn a_symbol_is_fitted_to_its_use_and_cuts_what_sticks_out() {
    let shown = |symbol: &str, size: &str| {
        format!(
            r##"<symbol id="s" {symbol}><rect x="-5" y="-5" width="10" height="10"/></symbol>
                <use id="Store" href="#s" x="800" y="200" {size}/>"##
        )
    };
    let (fitted, size) = (r#"viewBox="-5 -5 10 10""#, r#"width="100" height="100""#);
    assert_is_home(&shown(fitted, size));
    assert_is_home(&shown(&format!("{fitted} {size}"), ""));
    let (corner, half) = (r#"viewBox="-5 -5 5 5""#, r#"width="50" height="50""#);
    assert_is_home(&shown(&format!(r#"{corner} overflow="visible""#), half));
    assert_is_skipped(&shown(corner, half), "cut by the edge");
    assert_is_skipped(&format!(r#"<svg width="850"><{HOME}/></svg>"#), "cut by the edge");
    assert_is_skipped(&shown(&format!(r#"{fitted} transform="scale(2)""#), size), "`symbol`");
    assert_is_skipped(&shown(fitted, r#"width="-100" height="100""#), "negative");
}

#[test]
fn a_negative_size_draws_nothing() {
    assert_is_skipped(r#"<rect id="Store" x="900" y="200" width="-60" height="100"/>"#, "negative");
    assert_is_skipped(&format!(r#"<svg height="-1"><{ASIDE}/></svg>"#), "negative");
    assert_is_skipped(&format!(r#"<{HOME} rx="-20" ry="20"/>"#), "rounded corner");
    assert_is_home(&format!(r#"<{HOME} rx="-20"/>"#));
}

#[test]
fn attributes_in_other_namespaces_do_not_count() {
    assert_is_home(
        r##"<defs xmlns:e="urn:editor"><path id="a" d="M0 0v9h9v-9z"/>
              <path id="b" e:d="M0 0" e:transform="scale(2)" d="M800 200v100h100v-100z"/></defs>
            <use xmlns:l="http://www.w3.org/1999/xlink" id="Store" l:href="#a" href="#b"/>"##,
    );
}

#[test]
fn a_manifest_that_lost_its_spaces_is_refused() {
    let mut floor = Floor::new();
    floor.manifest["tapResolver"]["app"] = "TapResolver iOS 1.0".into();
    assert!(plan(floor.svg()).changes().is_empty());
    let gaps = floor.svg().replace("TapResolver iOS", r#"TapResolver<tspan dx="3">iOS</tspan>"#);
    let error = Drawing::from_bytes(gaps).unwrap().snapshot().unwrap_err();
    assert!(error.to_string().contains("lost their spaces"), "{error}");
}
