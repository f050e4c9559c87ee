//! The types that annotations stand for, the built-in names' among them.

use super::TypeChecker;
use super::prelude::Availability;
use super::scope::{Meaning, NameTable, TypeScopeId};
use super::term::{Constraints, Scheme, Type, TypeForm};
use crate::cspm::fault::{Fault, Result};
use crate::cspm::syntax::{Annotation, Body, Identifier, Program, TypeExpr, TypeId};

/// One annotation while it is read.
struct AnnotationReader<'a> {
    program: &'a Program,
    annotation: &'a Annotation,
    /// The scope of the model's annotation. That of a built-in name has none.
    scope: Option<TypeScopeId>,
    variables: Vec<(Identifier, Type)>,
}

impl TypeChecker<'_> {
    /// The type of one use of a built-in name.
    pub(super) fn built_in(&mut self, shelf: Availability, name: &str) -> Result<Option<Type>> {
        let Some((program, annotation)) = shelf.find(name) else {
            return Ok(None);
        };
        let mut reading = AnnotationReader {
            program,
            annotation,
            scope: None,
            variables: Vec::new(),
        };
        self.written(annotation.written, &mut reading).map(Some)
    }

    /// The annotated type, and a scope in which its variables stand for themselves.
    pub(super) fn annotated(
        &mut self,
        annotation: &Annotation,
        scope: TypeScopeId,
    ) -> Result<(Scheme, TypeScopeId)> {
        let mut reading = AnnotationReader {
            program: self.program,
            annotation,
            scope: Some(scope),
            variables: Vec::new(),
        };
        let body = self.written(annotation.written, &mut reading)?;
        for (_, name, span) in &annotation.constraints {
            if reading.variables.iter().all(|(own, _)| own != name) {
                let name = self.program.spelling(*name);
                let stray = format!("`{name}` is not a type variable of this annotation");
                return Err(Fault::invalid(stray).at(*span));
            }
        }
        let variables = reading.variables.iter().map(|(_, own)| *own).collect();
        let inner = self.push(scope, NameTable::Types(reading.variables));
        Ok((Scheme { variables, body }, inner))
    }

    fn written(&mut self, id: TypeId, reading: &mut AnnotationReader) -> Result<Type> {
        let (written, span) = reading.program.written_type(id);
        let span = reading.scope.map_or(self.here, |_| *span);
        self.at(span, |this| {
            let mut part = |id: &TypeId| this.written(*id, reading);
            let form = match written {
                TypeExpr::Named(path) => return this.named_type(path, reading),
                TypeExpr::Set(a) => TypeForm::Set(part(a)?),
                TypeExpr::Seq(a) => TypeForm::Seq(part(a)?),
                TypeExpr::Map(a, b) => TypeForm::Map(part(a)?, part(b)?),
                TypeExpr::Dot(a, b) => TypeForm::Dot(part(a)?, part(b)?),
                TypeExpr::Awaits(a, b) => TypeForm::Awaits(part(a)?, part(b)?),
                TypeExpr::Tuple(items) => {
                    TypeForm::Tuple(items.iter().map(part).collect::<Result<_>>()?)
                }
                TypeExpr::Function(arguments, result) => {
                    let arguments = arguments.iter().map(&mut part).collect::<Result<_>>()?;
                    TypeForm::Function(arguments, part(result)?)
                }
                TypeExpr::Extendable(fields, result) => {
                    let (fields, result) = (part(fields)?, part(result)?);
                    if !matches!(
                        this.form(fields),
                        TypeForm::Unknown(_) | TypeForm::Rigid(..)
                    ) {
                        return Err(Fault::invalid(
                            "only a type variable can stand before `=>*`",
                        ));
                    }
                    TypeForm::Extendable(fields, result)
                }
            };
            Ok(this.make(form))
        })
    }

    fn named_type(&mut self, path: &[Identifier], reading: &mut AnnotationReader) -> Result<Type> {
        let name = path[0];
        if let Some(scope) = reading.scope
            && let Some(declared) = self.declared_type(path, scope)?
        {
            return Ok(declared);
        }
        let form = match reading.program.spelling(name) {
            "Int" => TypeForm::Int,
            "Bool" => TypeForm::Bool,
            "Char" => TypeForm::Char,
            "Proc" => TypeForm::Proc,
            "Event" => TypeForm::Event,
            _ => return self.type_variable(name, reading),
        };
        Ok(self.make(form))
    }

    fn type_variable(&mut self, name: Identifier, reading: &mut AnnotationReader) -> Result<Type> {
        let constraints = &reading.annotation.constraints;
        self.spend(reading.variables.len() + constraints.len())?;
        if let Some((_, known)) = reading.variables.iter().find(|(own, _)| *own == name) {
            return Ok(*known);
        }
        let own = constraints.iter().filter(|(_, of, _)| *of == name);
        let needs = own.fold(Constraints::default(), |all, (need, ..)| all.with(*need));
        let variable = self.make(match reading.scope {
            Some(_) => TypeForm::Rigid(name, needs),
            None => TypeForm::Unknown(needs),
        });
        reading.variables.push((name, variable));
        Ok(variable)
    }

    /// A datatype, the members of a subtype or nametype, or a variable of an outer annotation.
    fn declared_type(&mut self, path: &[Identifier], scope: TypeScopeId) -> Result<Option<Type>> {
        let def = match path {
            [name] => match self.find_type(*name, scope)? {
                Some(Meaning::Defined(def)) => def,
                Some(Meaning::Variable(outer)) => return Ok(Some(outer.body)),
                None => return Ok(None),
            },
            _ => match self.follow_path(path, scope)? {
                Some(def) => def,
                None => return Ok(Some(self.unknown())),
            },
        };
        match self.definition(def).body {
            Body::Datatype(_) => Ok(Some(self.make(TypeForm::Data(def)))),
            Body::Subtype(_) | Body::Nametype(_) => {
                let (found, member) = (self.type_of(def)?, self.unknown());
                let set = self.set_of(member);
                self.expect(set, found).map(|()| Some(member))
            }
            _ => Err(Fault::invalid(format!(
                "`{}` is no type",
                self.name_of(def)
            ))),
        }
    }
}
