//! Input past a limit is refused, and nothing outside the file is read.

use std::io::Write;

use crate::floor::Floor;
use crate::refusals::refusal;
use crate::snapshot;
use crate::support::Sandbox;

fn nested(depth: usize) -> String {
    Floor::new().svg().replace(
        "</svg>",
        &format!("{}{}</svg>", "<g>".repeat(depth - 1), "</g>".repeat(depth - 1)),
    )
}

#[test]
fn nesting_is_read_up_to_the_limit() {
    assert!(crate::floor::plan(nested(512)).changes().is_empty());
    let spans =
        format!("<svg><text>{}{}</text></svg>", "<tspan>".repeat(600), "</tspan>".repeat(600));
    snapshot!("too_deep", refusal(nested(513), "") + &refusal(spans, ""));
}

#[test]
fn entities_cannot_expand_without_bound() {
    let laughs: String = (1..10)
        .map(|n| format!("<!ENTITY e{n} \"{}\">", format!("&e{};", n - 1).repeat(10)))
        .collect();
    let documents = [
        format!("<!DOCTYPE svg [<!ENTITY e0 \"ha\">{laughs}]>\n<svg>&e9;</svg>"),
        format!(
            "<!DOCTYPE svg [<!ENTITY a \"{}\">]>\n<svg id=\"{}\"/>",
            "x".repeat(50_000),
            "&a;".repeat(2000)
        ),
        "<!DOCTYPE svg [<!ENTITY a \"&b;\"><!ENTITY b \"&a;\">]>\n<svg>&a;</svg>".into(),
        "<!DOCTYPE svg [<!ENTITY a \"<g/>\">]>\n<svg>&a;</svg>".into(),
    ];
    snapshot!("entities", documents.map(|document| refusal(document, "")).concat());
}

#[test]
fn external_entities_and_files_are_not_read() {
    let sandbox = Sandbox::new();
    let entity = format!(
        "<!DOCTYPE svg [<!ENTITY x SYSTEM \"other.svg\">]>{}",
        Floor::new().svg().replace("</svg>", "&x;</svg>")
    );
    sandbox
        .write("other.svg", "<svg><rect id='r' width='9' height='9'/></svg>")
        .write("entity.svg", entity);
    sandbox.write(
        "use.svg",
        Floor::new()
            .svg()
            .replace("<g id=\"zones\">", "<g id=\"zones\"><use href=\"other.svg#r\"/>"),
    );
    snapshot!(
        "external",
        format!("{}{}", sandbox.run("plan entity.svg"), sandbox.run("plan use.svg"))
    );
}

#[test]
fn use_cannot_expand_without_bound() {
    let levels: String = (1..40)
        .map(|n| format!("<g id=\"n{n}\">{}</g>", format!("<use href=\"#n{}\"/>", n - 1).repeat(2)))
        .collect();
    let chain: String =
        (1..600).map(|n| format!("<use id=\"n{n}\" href=\"#n{}\"/>", n - 1)).collect();
    let padded = format!("<g id=\"n0\"><!--{}--></g>", " ".repeat(4000));
    let documents = [
        format!("<svg><defs>{padded}{levels}</defs>\n<use href=\"#n39\"/></svg>"),
        format!("<svg><defs><g id=\"n0\"/>{chain}</defs>\n<use href=\"#n599\"/></svg>"),
        "<svg><g id=\"loop\">\n<use href=\"#loop\"/></g></svg>".into(),
    ];
    snapshot!("use_limits", documents.map(|document| refusal(document, "")).concat());
}

#[test]
fn a_file_over_a_gibibyte_is_refused_unread() {
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("big.svg")).unwrap().set_len((1 << 30) + 1).unwrap();
    let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    member.write_all(&vec![b' '; 1 << 20]).unwrap();
    sandbox.write("bomb.svg", member.finish().unwrap().repeat(1025));
    snapshot!(
        "too_large",
        format!("{}{}", sandbox.run("plan big.svg"), sandbox.run("plan bomb.svg"))
    );
}

#[test]
fn a_stray_quote_in_the_doctype_does_not_lift_the_limits() {
    let attributes: String = (0..1001).map(|n| format!(" a{n}='='")).collect();
    let refused =
        tapdiff::Drawing::from_bytes(format!("<!DOCTYPE svg [<!ELEMENT a \">]><svg{attributes}/>"))
            .unwrap_err();
    assert_eq!(refused.reason(), "an element has more than the limit of 1000 attributes");
    tapdiff::Drawing::from_bytes(format!("<svg{}/>", attributes.replace(" a0='='", ""))).unwrap();
}
