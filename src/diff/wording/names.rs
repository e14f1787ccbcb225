//! The words for names that are not taken.

use super::{Words, on_shape};
use crate::base::words::{agree, count, short_list};
use crate::diff::index::{FaceIndex, ShapeIndex};
use crate::diff::observations::NameDoubt;
use crate::map::code_id::name_key;
use crate::plan::{ChoiceKind, Code, Notice, Subject};

/// A name that is not taken.
pub(super) struct Untaken<'a> {
    pub shape: ShapeIndex,
    pub face: Option<FaceIndex>,
    pub name: &'a str,
}

impl Words<'_> {
    pub(super) fn names_not_taken(&mut self, why: NameDoubt, names: &[Untaken<'_>]) {
        let n = names.len();
        let reason = match why {
            NameDoubt::Respelt => agree(
                n,
                "differs from it only as editors' spellings and copies do",
                "differ from them only as editors' spellings and copies do",
            ),
            NameDoubt::MadeUnique | NameDoubt::SwappedWithCopy => agree(
                n,
                "is how an editor tells shapes of one name apart",
                "are how an editor tells shapes of one name apart",
            ),
            NameDoubt::SharedPath => agree(
                n,
                "is the name of a path that holds several shapes",
                "are the names of paths that hold several shapes",
            ),
            NameDoubt::EditorsDefault | NameDoubt::Serial => agree(
                n,
                "is a name that editors give to unnamed objects",
                "are names that editors give to unnamed objects",
            ),
        };
        let mut choices = Vec::new();
        for &Untaken { face, name, .. } in names {
            let message = match face {
                Some(face) => format!("Rename {} to {name}.", self.labels(&[face])),
                None => format!("Call the new zone {name}."),
            };
            choices.push(self.offer(ChoiceKind::Name, Subject::Name(name_key(name)), message));
        }
        choices.dedup();
        if why == NameDoubt::SwappedWithCopy {
            return;
        }

        let faces: Vec<_> = names.iter().filter_map(|it| it.face).collect();
        let who = match (n, faces.len() == n) {
            (1, true) => format!("{} keeps its name", self.face(faces[0]).to_start_a_sentence()),
            (1, false) => "A new zone gets no name of its own".into(),
            (_, true) => format!("{} keep their names", count(n, "shape")),
            (_, false) => format!("The names of {} are not taken", count(n, "shape")),
        };
        let quoted: Vec<_> = names.iter().map(|it| format!("`{}`", it.name)).collect();
        let note =
            Notice::info(Code::NameKept, format!("{who}: {} {reason}.", short_list(&quoted)));
        let note = self.about(on_shape(note, &self.scene.shapes[names[0].shape]), &faces);
        self.push(note, choices);
    }
}
