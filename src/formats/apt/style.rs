//! Styled Layer Descriptors.

use roxmltree::Node;

use crate::base::error::{Error, Result};
use crate::base::words::excerpt;
use crate::base::xml;

pub(super) struct Style {
    /// Each element with its attributes and text, whatever their spacing, order and prefixes.
    pub elements: Vec<String>,
    /// The file names of the local images that it draws.
    pub images: Vec<String>,
}

pub(super) fn parse(text: &str) -> Result<Style> {
    let document = xml::parse(text)?;
    let root = document.root_element().tag_name().name();
    if root != "StyledLayerDescriptor" {
        let cause = format!("expected a <StyledLayerDescriptor>, but found <{}>", excerpt(root));
        return Err(Error::invalid(cause, "Export the style as SLD."));
    }
    let mut style = Style { elements: Vec::new(), images: Vec::new() };
    for element in document.descendants().filter(Node::is_element) {
        style.elements.push(canonical_form(element));
        let links = element.attributes().filter(|it| it.name() == "href" && is_local(it.value()));
        style.images.extend(links.map(|link| file_name(link.value()).into()));
    }
    Ok(style)
}

fn is_local(link: &str) -> bool {
    link.starts_with("file:") || !(link.contains("://") || link.starts_with("data:"))
}

/// Real styles say `file:a.png` for an image in any folder, so only the name can be matched.
pub(super) fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\', ':']).next().unwrap_or(path)
}

fn canonical_form(element: Node<'_, '_>) -> String {
    let mut attributes: Vec<_> =
        element.attributes().map(|at| format!("{}={}", at.name(), at.value())).collect();
    attributes.sort();
    let text = element
        .children()
        .filter(Node::is_text)
        .flat_map(|text| text.text())
        .flat_map(str::split_whitespace);
    let words =
        [element.tag_name().name()].into_iter().chain(attributes.iter().map(String::as_str));
    words.chain(text).collect::<Vec<_>>().join(" ")
}

/// A style of one colour: dots for points, or else translucent polygons. `name` and `colour` are
/// this program's own, and need no escaping.
pub(super) fn write(name: &str, colour: &str, is_points: bool, is_labelled: bool) -> String {
    let fill = format!(r#"<CssParameter name="fill">{colour}</CssParameter>"#);
    let shape = if is_points {
        format!(
            "<PointSymbolizer>
            <Graphic>
              <Mark><WellKnownName>circle</WellKnownName><Fill>{fill}</Fill></Mark><Size>6</Size>
            </Graphic>
          </PointSymbolizer>"
        )
    } else {
        format!(
            r#"<PolygonSymbolizer>
            <Fill>{fill}<CssParameter name="fill-opacity">0.25</CssParameter></Fill>
            <Stroke><CssParameter name="stroke">{colour}</CssParameter></Stroke>
          </PolygonSymbolizer>"#
        )
    };
    let label = "
          <TextSymbolizer>
            <Label><ogc:PropertyName>name</ogc:PropertyName></Label>
          </TextSymbolizer>";
    let label = if is_labelled { label } else { "" };
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<StyledLayerDescriptor version="1.0.0" xmlns="http://www.opengis.net/sld"
    xmlns:ogc="http://www.opengis.net/ogc">
  <NamedLayer>
    <Name>{name}</Name>
    <UserStyle>
      <FeatureTypeStyle>
        <Rule>
          {shape}{label}
        </Rule>
      </FeatureTypeStyle>
    </UserStyle>
  </NamedLayer>
</StyledLayerDescriptor>
"#
    )
}
