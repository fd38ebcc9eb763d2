//! The shapes of C# types, as they lie in memory and as they are marshalled.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::shape::{Content, Member, Scalar, Shape};
use crate::command::input::Library;
use crate::command::record::Record;
use crate::command::show::as_written;
use crate::command::source::{Layouts, Source, embedded_by_reference, predicted, to_record};
use crate::model::anatomy::{Anatomy, Part};
use crate::model::{self, Build, Corpus, Layout, Outcome, Primitive, Storage, Type, Unmanaged, View};
use crate::predict::Blittability;

/// The framework's structs whose private fields are what their names say. Any other counts as plain bytes.
const TRANSPARENT: [&str; 3] = ["System.Numerics.", "System.Drawing.", "System.Runtime.InteropServices."];

pub struct CSharpSide {
    pub in_memory: Source,
    marshalled: Source,
}

impl CSharpSide {
    pub fn new(build: &Build, library: Library) -> Self {
        let library = Arc::new(library);
        let [in_memory, marshalled] =
            [View::Managed, View::Marshalled].map(|view| predicted::source(build, library.clone(), view));
        Self { in_memory, marshalled }
    }

    pub fn library(&self) -> &Library {
        &self.in_memory.library
    }

    /// `local` has declarations that take the place of the user's. The error is the answer, if that is no layout.
    pub fn shape(&self, ty: &Type, view: View, local: &Corpus) -> Result<Rc<Shape>, Outcome> {
        let layouts = self.layouts(ty, view, local)?;
        let layout = layouts.outcome(ty).layout().ok_or_else(|| layouts.outcome(ty).clone())?;
        Ok(Reader { layouts: &layouts, known: FxHashMap::default() }.shape(ty, layout))
    }

    pub fn record(&self, ty: &Type, view: View, local: &Corpus) -> Record {
        match self.layouts(ty, view, local) {
            Ok(layouts) => to_record(&layouts, ty),
            Err(outcome) => Record::of(ty.metadata_name(), &outcome),
        }
    }

    fn layouts<'a>(&'a self, ty: &Type, view: View, local: &'a Corpus) -> Result<Layouts<'a>, Outcome> {
        let engine = self.in_memory.runtime.engine;
        let is_blittable_struct = || {
            let blittability = self.in_memory.predictor(local).blittability(ty);
            self.in_memory.scope(local).is_struct(ty) && blittability == Some(Blittability::Blittable)
        };
        let source = match view {
            _ if view == View::Managed || is_blittable_struct() => &self.in_memory,
            _ if engine.has_marshalled_layout() => &self.marshalled,
            _ => return Err(Outcome::Unknown(format!("there are no rules for how {} converts it", engine.name()))),
        };
        Layouts::ask(source, local, std::slice::from_ref(ty)).map_err(|error| Outcome::Unknown(error.to_string()))
    }
}

struct Reader<'a> {
    layouts: &'a Layouts<'a>,
    /// By the type, and whether it is passed as it is.
    known: FxHashMap<(Type, bool), Rc<Shape>>,
}

impl Reader<'_> {
    fn shape(&mut self, ty: &Type, layout: &Layout) -> Rc<Shape> {
        let key = (ty.clone(), layout.is_passed_as_is());
        if !self.known.contains_key(&key) {
            let fields = self.layouts.scope().members(ty).into_iter().zip(self.layouts.parts(ty, layout));
            let members = fields.map(|(field, part)| self.member(&field, &part)).collect();
            let size = u64::from(layout.size) - self.layouts.header(ty);
            let declaration = self.layouts.scope().declaration(ty);
            let may_skip_fields = declaration.is_some_and(|it| it.size > 0 || it.layout_kind().allows_overlap());
            let alignment = layout.alignment.map(u64::from);
            self.known.insert(key.clone(), Rc::new(Shape { size, alignment, may_skip_fields, members }));
        }
        self.known[&key].clone()
    }

    fn member(&mut self, field: &model::Member<'_>, part: &Part) -> Member {
        let is_converted = self.layouts.source.view == View::Marshalled && !part.is_passed_as_is;
        let by_value =
            field.field.marshal.filter(|it| matches!(it.native, Unmanaged::ByValArray | Unmanaged::ByValTStr));
        let (element, length) = match (&part.ty, by_value.filter(|_| is_converted).and_then(|it| it.count)) {
            (Type::Array(element, _), Some(count)) => ((**element).clone(), Some(count.into())),
            (Type::String, Some(count)) => (Primitive::Char.into(), Some(count.into())),
            (&Type::FixedBuffer(element, length), _) => (element.into(), Some(length.into())),
            (other, _) => (other.clone(), part.elements.map(|(length, _)| length)),
        };
        let is_embedded = is_converted && embedded_by_reference(self.layouts.scope(), field).is_some();
        let content = match self.layouts.scope().storage(&element) {
            Storage::Scalar(Primitive::Bool) => Content::Scalar(Scalar::Bool),
            Storage::Scalar(Primitive::Float | Primitive::Double) => Content::Scalar(Scalar::Float),
            Storage::Scalar(Primitive::NInt | Primitive::NUInt) => Content::Scalar(Scalar::Pointer),
            Storage::Scalar(_) => Content::Scalar(Scalar::Integer),
            Storage::Reference | Storage::ByRef if !is_embedded => Content::Scalar(Scalar::Pointer),
            _ => self.held(&element, part),
        };
        let (name, spelling) = (as_written(&part.name), part.ty.short_csharp_name());
        // C never gets the elements that marshalling leaves behind.
        let bytes = part.bytes.start..part.bytes.end - part.unfilled();
        let is_cut_short = part.cut_short.is_some();
        let length = if is_cut_short { Some(1) } else { length };
        let width = (bytes.end - bytes.start) / length.unwrap_or(1).max(1);
        Member { name, bytes, length, is_cut_short, width, content, spelling, csharp_type: Some(element) }
    }

    fn held(&mut self, ty: &Type, part: &Part) -> Content {
        let of_framework = self.layouts.scope().declaration(ty).filter(|it| it.is_framework()).map(|it| &it.name);
        let is_transparent = of_framework.is_none_or(|name| TRANSPARENT.iter().any(|start| name.starts_with(start)));
        match self.layouts.nested(ty, part.is_passed_as_is).filter(|_| is_transparent) {
            Some(layout) => Content::Struct(self.shape(ty, layout)),
            None => Content::Scalar(Scalar::Bytes),
        }
    }
}
