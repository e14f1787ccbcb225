//! What editors call an object that nobody named, in the languages that they ship in. The words
//! are code IDs, and a number may follow each.

use std::sync::LazyLock;

use foldhash::HashSet;

use crate::svg::element::{Node, is_container};

/// These can be on any bearer: an optimiser moves a group's id to its only child.
const ENGLISH: &str = "artboard circle clip-group clip-path-group clippath combined-shape \
    compound-path curve ellipse fill frame group image layer line mask mask-group page path \
    polygon polyline rect rectangle shape stroke svgid triangle union untitled vector xmlid";

/// Path, rectangle, polygon and the like, with a language or a script on each line.
const SHAPES: &str = "\
    pfad zusammengesetzter-pfad rechteck vieleck dreieck linie kurve \
    tracé tracé-transparent polygone ligne courbe \
    trazado trazado-compuesto rectángulo polígono línea elipse curva \
    tracciato tracciato-composto rettangolo poligono linea ellisse \
    caminho demarcador retângulo linha \
    pad rechthoek veelhoek lijn \
    bana bane kurv rektangel monikulmio suorakulmio reitti \
    ścieżka prostokąt wielokąt cesta obdélník mnohoúhelník görbe téglalap sokszög \
    yol dikdörtgen çokgen \
    контур составной-контур прямоугольник многоугольник кривая линия эллипс прямокутник \
    パス 複合パス 長方形 多角形 楕円形 線 カーブ \
    路径 复合路径 矩形 长方形 多边形 椭圆 直线 形状 曲线 路徑 多邊形 \
    패스 사각형 다각형 타원 \
    مسار مستطيل";

/// Layer, group and artboard. On a shape these are names: `Ebene 2` is also a level of a building.
const CONTAINERS: &str = "\
    ebene gruppe gruppieren maskengruppe beschnittgruppe zeichenfläche seite \
    calque groupe groupe-de-masques plan-de-travail \
    capa grupo mesa-de-trabajo \
    livello gruppo raggruppa tavola-disegno \
    camada prancheta \
    laag groep tekengebied \
    lag grupp taso ryhmä \
    warstwa grupa vrstva skupina réteg csoport strat \
    katman grup \
    слой группа монтажная-область шар група επίπεδο στρώση \
    レイヤー レイヤ グループ アートボード \
    图层 组 编组 画板 圖層 群組 \
    레이어 그룹 대지 \
    الطبقة طبقة مجموعة שכבה קבוצה lớp";

/// The group that Illustrator saves around what is being edited on its own. It has no number.
#[rustfmt::skip]
pub(super) const ISOLATION_MODE: &[&str] = &[
    "isolation-mode", "isolationsmodus", "mode-isolation", "modo-de-aislamiento",
    "modalità-isolamento", "modo-de-isolamento", "isolatiemodus", "режим-изоляции",
    "編集モード", "隔离模式",
];

/// Default names that a room may have too, spelt as a person would type them.
pub(super) const DEFAULT_OR_ROOM: &[&str] =
    &["Circle", "Curve", "Ellipse", "Frame", "Image", "Line", "Mask", "Page", "Triangle", "Union"];

/// Swedish for a layer, and German for a storeroom, which a floor is likely to have.
const LAYER_OR_ROOM: &str = "lager";

/// What editors append to the name of a duplicate. Figma also names an expanded stroke after its
/// shape: `Hall (Stroke)`.
#[rustfmt::skip]
pub(super) const COPY_WORDS: &[&str] = &[
    "-copy", "-kopie", "-copie", "-copia", "-cópia", "-kopia", "-kopi", "-kopio", "-kopya",
    "-másolat", "-копия", "-копія", "のコピー", "副本", "拷贝", "拷貝", "-복사", "-사본",
    "-stroke",
];

/// What bears a name, as far as that tells whether the name is a default.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Bearer {
    Shape,
    Container,
    /// A container that starts with something named, and so is not the wrapper of one shape.
    ContainerOfNamed,
}

impl Bearer {
    pub fn of(node: Node<'_>) -> Self {
        if !is_container(node) {
            Self::Shape
        } else if node.first_element_child().is_some_and(|child| child.has_attribute("id")) {
            Self::ContainerOfNamed
        } else {
            Self::Container
        }
    }
}

/// `stem` is a code ID without its number.
pub(super) fn is_default_name(stem: &str, bearer: Bearer) -> bool {
    static ON_ANY: LazyLock<HashSet<&str>> =
        LazyLock::new(|| ENGLISH.split(' ').chain(SHAPES.split(' ')).collect());
    static ON_CONTAINERS: LazyLock<HashSet<&str>> =
        LazyLock::new(|| CONTAINERS.split(' ').collect());
    ON_ANY.contains(stem)
        || (bearer != Bearer::Shape && ON_CONTAINERS.contains(stem))
        || (bearer == Bearer::ContainerOfNamed && stem == LAYER_OR_ROOM)
}

/// Whether the id is one that an editor counted or drew by lot. `stem` is its code ID without its
/// number.
pub(super) fn is_serial_id(id: &str, stem: &str) -> bool {
    /// Inkscape makes ids from a tag and a number, in lower case: `g831`, but not the room `G12`.
    const TAGS: &[&str] = &["g", "id", "svg", "switch", "symbol", "use"];
    let is_tag = TAGS.contains(&stem) && id.starts_with(stem);
    // CorelDRAW's are an address in memory, which is longer than any room's number.
    let digits = id.strip_prefix('_').unwrap_or_default();
    let is_address = digits.len() >= 7 && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_tag || is_address || id.starts_with("uuid-")
}

/// A code ID less one trailing number or word for a copy, as editors mark a duplicate:
/// `hall-copy-2` gives `hall-copy`, and that gives `hall`.
pub(crate) fn without_copy_mark(code: &str) -> Option<&str> {
    let without_word = COPY_WORDS.iter().find_map(|word| code.strip_suffix(word));
    let stem = without_word.unwrap_or_else(|| code.trim_end_matches(|c: char| c.is_ascii_digit()));
    Some(stem.trim_end_matches('-')).filter(|stem| !stem.is_empty() && stem.len() < code.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::code_id::comparable;

    #[test]
    fn every_word_is_a_code_id() {
        for word in [ENGLISH, SHAPES, CONTAINERS].iter().flat_map(|words| words.split(' ')) {
            assert!(!word.is_empty() && comparable(word) == word, "{word:?}");
        }
    }
}
