//! Redraws a review as a small SVG, with its map on the left and its list on the right.
//!
//! The lines, signs, colours and words are all taken from the review's HTML. Only the layout is
//! made here, since an SVG in an `img` cannot be relied on to lay out HTML.

use kurbo::{Point, Size, Vec2};

use crate::markup::{Element, between, elements};

const WIDTH: f64 = 840.0;
const MARGIN: f64 = 12.0;
const MAP_WIDTH: f64 = 490.0;
const LIST_LEFT: f64 = MAP_WIDTH + 2.0 * MARGIN;
const LINE_HEIGHT: f64 = 17.0;
/// So many letters fit on a line of the list, even in a wide font.
const LINE_LENGTH: usize = 36;

/// How each stretch of the review's style sheet starts that holds in an SVG too. It ends at an
/// empty line.
const SHARED_STYLE: [&str; 5] =
    [":root {", ".move { --hue", ".safe { --tint", ".solid {", ".mesh, .stays {"];

const OWN_STYLE: &str = "
.frame { fill: var(--paper); stroke: var(--edge) }
.rule { stroke: var(--rule) }
#geometry { fill: none; stroke-linejoin: round }
#geometry * { vector-effect: non-scaling-stroke }
.symbol, .tick { stroke-linejoin: round; stroke-linecap: round }
.tick { fill: none; stroke: var(--paper); stroke-width: 2 }
.box { fill: var(--ink) }
.origin { fill: var(--hue); stroke: var(--hue); stroke-width: 2 }
.origin.move { fill: var(--paper) }
text { font-size: 12.5px; fill: var(--ink) }
.name, .tag text { font-size: 11.5px; font-weight: 600; text-anchor: middle }
.name { fill: var(--hue); stroke: var(--paper); stroke-width: 4; paint-order: stroke }
.tag rect { fill: var(--hue); stroke: var(--paper) }
.tag text { fill: var(--paper) }
.nudge .tag rect { fill: var(--paper); stroke: var(--hue); rx: 4px }
.nudge .tag text { fill: var(--hue) }
.verdict rect { fill: var(--tint) }
.verdict text, .verb { fill: var(--hue); font-weight: 600 }
.title { font-weight: 600 }
.detail { fill: var(--quiet) }
.loss { fill: var(--red); font-weight: 600 }
";

pub fn of_review(review: &str) -> String {
    let map = Map::new(review);
    let list = List::new(review);
    let height = list.bottom.max(map.size.height + 2.0 * MARGIN).round();
    let mut style = String::new();
    for start in SHARED_STYLE {
        style += &format!("\n{start}{}", between(review, start, "\n\n"));
    }
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}">
<!-- Made by tests/docs. -->
<style>{style}{OWN_STYLE}</style>
<rect class="frame" x=".5" y=".5" width="{}" height="{}" rx="8"/>
<path class="rule" d="M{LIST_LEFT},1V{}"/>
{}
{}
</svg>
"#,
        WIDTH - 1.0,
        height - 1.0,
        height - 1.0,
        map.draw(),
        list.parts.join("\n"),
    )
}

struct Map<'a> {
    review: &'a str,
    size: Size,
}

impl<'a> Map<'a> {
    fn new(review: &'a str) -> Self {
        let aspect: f64 = between(review, "style=\"--aspect:", "\"").parse().unwrap();
        Self { review, size: Size::new(MAP_WIDTH, (MAP_WIDTH / aspect).round()) }
    }

    fn draw(&self) -> String {
        let sheet = between(self.review, "<div id=\"stage\"", "id=\"sheet-scale\"");
        let geometry = elements(sheet, "svg")[0];
        let (view, Size { width, height }) = (geometry.attribute("viewBox"), self.size);
        let lines: Vec<_> = geometry.inner.trim().lines().map(str::trim).collect();
        let mut parts = vec![format!(
            "<svg id=\"geometry\" x=\"{MARGIN}\" y=\"{MARGIN}\" width=\"{width}\" \
             height=\"{height}\" viewBox=\"{view}\">\n{}\n</svg>",
            lines.join("\n")
        )];
        for name in elements(sheet, "span") {
            let at = self.place(name) + (0.0, name.style("--down") + 4.0);
            parts.push(text(name.attribute("class"), at, &name.text()));
        }
        for pin in [elements(sheet, "i"), elements(sheet, "a")].concat() {
            parts.push(self.pin(pin));
        }
        parts.join("\n")
    }

    /// The page pins things to its map in percent.
    fn place(&self, pinned: Element<'_>) -> Point {
        let x = pinned.style("left") * self.size.width / 100.0;
        let y = pinned.style("top") * self.size.height / 100.0;
        Point::new(MARGIN + x, MARGIN + y)
    }

    /// Where a drag starts, a new point, or the mark of a change.
    fn pin(&self, pin: Element<'_>) -> String {
        let (class, Point { x, y }) = (pin.attribute("class"), self.place(pin));
        if pin.has_class("origin") {
            return format!(r#"<circle class="{class}" cx="{x:.1}" cy="{y:.1}" r="3.5"/>"#);
        }
        let mut parts = String::new();
        for symbol in elements(pin.inner, "svg") {
            parts += &self.symbol(symbol);
        }
        for label in elements(pin.inner, "b") {
            parts += &tag(Point::new(label.style("left"), label.style("top")), &label.text());
        }
        format!(r#"<g class="{class}" transform="translate({x:.1} {y:.1})">{parts}</g>"#)
    }

    fn symbol(&self, symbol: Element<'_>) -> String {
        let id = between(symbol.inner, "href=\"#", "\"");
        let paths = between(self.review, &format!("<g id=\"{id}\">"), "</g>");
        let degrees = match symbol.attribute("style") {
            "" => "0",
            style => between(style, "rotate:", "deg"),
        };
        format!(r#"<g class="symbol" transform="rotate({degrees})">{paths}</g>"#)
    }
}

/// Grows downward as it is drawn.
struct List {
    parts: Vec<String>,
    bottom: f64,
}

impl List {
    const WORDS_LEFT: f64 = LIST_LEFT + 64.0;

    fn new(review: &str) -> Self {
        let mut list = Self { parts: Vec::new(), bottom: MARGIN };
        let heading = elements(between(review, "<div id=\"summary\">", "</div>"), "h1")[0];
        list.paragraph("title", LIST_LEFT + MARGIN, &heading.text());
        for verdict in elements(between(review, "<div id=\"verdicts\">", "</div>"), "p") {
            list.verdict(verdict);
        }
        list.bottom += MARGIN;

        if review.contains("<div id=\"changes\">") {
            list.changes(between(review, "<div id=\"by-gesture\">", "<div id=\"by-zone\""));
        }
        let notices = between(review, "<div id=\"notices\">", "<div id=\"small-print\">");
        for row in elements(notices, "li") {
            list.notice(row);
        }
        list
    }

    fn verdict(&mut self, verdict: Element<'_>) {
        let words = verdict.text();
        let (x, y, width) = (LIST_LEFT + MARGIN, self.bottom + 8.0, WIDTH - LIST_LEFT - 24.0);
        let height = wrap(&words).len() as f64 * LINE_HEIGHT + 10.0;
        self.parts.push(format!(
            r#"<g class="{}"><rect x="{x}" y="{y}" width="{width}" height="{height}" rx="8"/>"#,
            verdict.attribute("class")
        ));
        self.bottom = y + 5.0;
        self.paragraph("", x + 10.0, &words);
        self.parts.push("</g>".into());
        self.bottom = y + height;
    }

    fn changes(&mut self, changes: &str) {
        for group in changes.split("<div class=\"group\"") {
            match elements(group, "summary").first() {
                // A gesture is drawn folded.
                Some(&gesture) => self.change(gesture, "▸", elements(gesture.inner, "b")[0]),
                None => {
                    for row in elements(group, "li") {
                        self.change(row, row.attribute("data-label"), elements(row.inner, "a")[0]);
                    }
                }
            }
        }
    }

    fn change(&mut self, row: Element<'_>, label: &str, title: Element<'_>) {
        self.start_row(row, label);
        let (x, y) = (LIST_LEFT + MARGIN, self.bottom + 1.0);
        self.parts.push(format!(
            "<rect class=\"box\" x=\"{x}\" y=\"{y}\" width=\"15\" height=\"15\" rx=\"3\"/>\
             <path class=\"tick\" d=\"M{x},{y}m3.5,8l3,3l5,-7\"/>"
        ));
        let verb = elements(title.inner, "span")[0].text();
        let subject = elements(title.inner, "bdi")[0].text();
        self.line("title", Self::WORDS_LEFT, &format!("{} {subject}", coloured(&verb)));
        for line in elements(row.inner, "p") {
            self.paragraph(line.attribute("class"), Self::WORDS_LEFT, &line.text());
        }
        self.end_row();
    }

    /// Without its remedy, which is a flag in this review and a button on the web page.
    fn notice(&mut self, row: Element<'_>) {
        self.start_row(row, row.attribute("data-label"));
        let words = elements(row.inner, "p")[0].text();
        for (index, line) in wrap(&words).into_iter().enumerate() {
            let line = match line.split_once(' ') {
                Some((level, rest)) if index == 0 => format!("{} {rest}", coloured(level)),
                _ => line,
            };
            self.line("", Self::WORDS_LEFT, &line);
        }
        self.end_row();
    }

    fn start_row(&mut self, row: Element<'_>, label: &str) {
        let (class, top) = (row.attribute("class"), self.bottom);
        self.parts.push(format!(
            r#"<g class="{class}"><path class="rule" d="M{LIST_LEFT},{top}H{}"/>"#,
            WIDTH - 1.0
        ));
        self.bottom += 9.0;
        if !label.is_empty() {
            self.parts.push(tag(Point::new(LIST_LEFT + 45.0, self.bottom + 8.5), label));
        }
    }

    fn end_row(&mut self) {
        self.parts.push("</g>".into());
        self.bottom += 9.0;
    }

    fn paragraph(&mut self, class: &str, left: f64, words: &str) {
        for line in wrap(words) {
            self.line(class, left, &line);
        }
    }

    fn line(&mut self, class: &str, left: f64, markup: &str) {
        self.parts.push(text(class, Point::new(left, self.bottom + 13.0), markup));
        self.bottom += LINE_HEIGHT;
    }
}

fn wrap(words: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < LINE_LENGTH => {
                *line += &format!(" {word}");
            }
            _ => lines.push(word.into()),
        }
    }
    lines
}

/// The first word of a row, with the capital that the page's style sheet gives it.
fn coloured(verb: &str) -> String {
    let (first, rest) = verb.split_at(1);
    format!(r#"<tspan class="verb">{}{rest}</tspan>"#, first.to_uppercase())
}

fn text(class: &str, Point { x, y }: Point, markup: &str) -> String {
    format!(r#"<text class="{class}" x="{x:.1}" y="{y:.1}">{markup}</text>"#)
}

/// The number of a change, or the letter of a notice.
fn tag(centre: Point, label: &str) -> String {
    let width = if label.chars().count() == 1 { 19.0 } else { 30.0 };
    let Point { x, y } = centre - Vec2::new(width, 19.0) / 2.0;
    format!(
        r#"<g class="tag"><rect x="{x}" y="{y}" width="{width}" height="19" rx="9.5"/>{}</g>"#,
        text("", centre + (0.0, 4.0), label)
    )
}
