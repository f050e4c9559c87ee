//! The types of definitions, found when they are first needed.

use super::TypeChecker;
use super::prelude::Availability;
use super::scope::TypeScopeId;
use super::term::{Scheme, Type, TypeForm};
use crate::cspm::fault::{Fault, Result};
use crate::cspm::syntax::{BlockId, Body, Clause, Constraint, Expr, ExprId};

/// A definition in one instance of its block.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TypedDef {
    pub scope: TypeScopeId,
    pub block: BlockId,
    pub place: u32,
}

/// A definition whose checking has begun. Its number is its place among all items.
pub(super) struct PendingDef {
    /// `None` after an error, so that its uses cause no more.
    scheme: Option<Scheme>,
    /// Whether its type is still being inferred, by itself or by its group.
    is_open: bool,
    /// The oldest open item that it depends on.
    oldest: usize,
    pub uses: Vec<usize>,
}

impl TypeChecker<'_> {
    /// The type of one use of `def`.
    pub(super) fn type_of(&mut self, def: TypedDef) -> Result<Type> {
        if let Body::Module { .. } | Body::Instance { .. } = self.definition(def).body {
            let name = self.name_of(def);
            return self.after_error(Fault::invalid(format!("`{name}` is a module, not a value")));
        }
        let number = self.item(def)?;
        let (is_open, oldest) = (self.items[number].is_open, self.items[number].oldest);
        if let Some(user) = self.current {
            let user = &mut self.items[user];
            user.uses.push(number);
            user.oldest = user.oldest.min(if is_open { oldest } else { usize::MAX });
        }
        match self.items[number].scheme.clone() {
            Some(scheme) => self.instantiate(&scheme),
            None => Ok(self.unknown()),
        }
    }

    /// Checks `def`, unless that has begun before.
    pub(super) fn item(&mut self, def: TypedDef) -> Result<usize> {
        if let Some(number) = self.items.get_index_of(&def) {
            return Ok(number);
        }
        let (number, span) = (self.items.len(), self.definition(def).span);
        // As in FDR, a local definition is polymorphic only by its annotation.
        let is_global = self.module_at(def.scope).is_some();
        let own = self.make_at(TypeForm::Unknown(Default::default()), span);
        let item = PendingDef {
            scheme: Some(own.into()),
            is_open: is_global,
            oldest: number,
            uses: Vec::new(),
        };
        self.items.insert(def, item);
        let user = self.current;
        if is_global {
            self.open.push(number);
            self.current = Some(number);
        }
        let checked = self.at(span, |this| this.check_definition(def, number, own));
        self.current = user;
        if self.recover(checked)?.is_none() {
            self.items[number].scheme = None;
        }
        if is_global && self.items[number].oldest == number {
            self.close_group(number)?;
        }
        Ok(number)
    }

    fn close_group(&mut self, first: usize) -> Result<()> {
        while let Some(number) = self.open.pop_if(|open| *open >= first) {
            self.items[number].is_open = false;
            let def = self.items.keys()[number];
            let (Some(scheme), Some(module)) =
                (&self.items[number].scheme, self.module_at(def.scope))
            else {
                continue;
            };
            let (body, parameters) = (scheme.body, module.parameters.clone());
            let scheme = self.generalise(body, &parameters)?;
            let definition = self.definition(def);
            if matches!(definition.body, Body::Channel(_) | Body::Constructor(_))
                && !scheme.variables.is_empty()
                && parameters.is_empty()
            {
                let (name, shown) = (self.name_of(def), self.show(&[body]).remove(0));
                let open = format!("type error: the type of `{name}`, `{shown}`, is not definite");
                let help = "an empty set does not say what its members would be: add an annotation";
                let fault = Fault::invalid(open).at(definition.span).help(help);
                self.ambiguous.push(fault);
            }
            self.items[number].scheme = Some(scheme);
        }
        Ok(())
    }

    fn check_definition(&mut self, def: TypedDef, number: usize, own: Type) -> Result<()> {
        let definition = self.definition(def);
        if let Some(again) = definition.clash {
            let name = self.program.spelling(definition.name);
            let twice = Fault::invalid(format!("`{name}` is defined twice")).at(again);
            return Err(twice.also(definition.span, "the first definition is here"));
        }
        let annotations = &self.program.block(def.block).annotations;
        let Some(annotation) = annotations.get(&definition.name) else {
            let found = self.infer_body(def, def.scope, None)?;
            return self.expect(own, found);
        };
        let (scheme, scope) = self.annotated(annotation, def.scope)?;
        let written = scheme.body;
        self.expect(own, written)?;
        self.items[number].scheme = Some(scheme);
        let found = self.infer_body(def, scope, Some(written))?;
        self.expect(written, found)
    }

    fn infer_body(
        &mut self,
        def: TypedDef,
        scope: TypeScopeId,
        written: Option<Type>,
    ) -> Result<Type> {
        let definition = self.definition(def);
        let name = self.program.spelling(definition.name);
        match &definition.body {
            Body::Value(value) => {
                let found = self.infer(*value, scope)?;
                self.at(self.program.span(*value), |this| match written {
                    Some(written) => this.expect(written, found).map(|()| written),
                    None => this.settle(found),
                })
            }
            Body::Function(clauses) => {
                let all = written.unwrap_or_else(|| self.unknown());
                for clause in clauses {
                    let first = clause.parameters.iter().flatten().next();
                    let span = self.program.span(*first.unwrap_or(&clause.result));
                    self.at(span.to(self.program.span(clause.result)), |this| {
                        let found = this.clause(clause, scope, written)?;
                        this.expect(all, found)
                    })?;
                }
                Ok(all)
            }
            Body::Pattern { pattern, value } => {
                let inner = self.bind_to(*pattern, *value, None, scope, &mut Vec::new())?;
                self.use_name(definition.name, inner, false)
            }
            Body::Channel(fields) => {
                let fields = self.fields(fields, scope, &[Constraint::Eq, Constraint::Complete])?;
                let event = self.make(TypeForm::Event);
                Ok(self.awaiting(&fields, event))
            }
            Body::Constructor(fields) => {
                let fields = self.fields(fields, scope, &[Constraint::Complete])?;
                let datatype = self.datatype_of(def)?;
                Ok(self.awaiting(&fields, datatype))
            }
            Body::Datatype(_) => {
                let member = self.make(TypeForm::Data(def));
                Ok(self.set_of(member))
            }
            Body::Subtype(alternatives) => self.subtype(alternatives, scope),
            Body::Nametype(set) => {
                let fields = self.fields(&[*set], scope, &[Constraint::Complete])?;
                let member = self.dotted(&fields);
                Ok(self.set_of(member))
            }
            Body::Tock(tock) => self.check_as(*tock, scope, TypeForm::Event),
            Body::Delay(function) => {
                let (event, int) = (self.make(TypeForm::Event), self.make(TypeForm::Int));
                self.check_as(*function, scope, TypeForm::Function([event].into(), int))
            }
            Body::Transparent => self.imported(name, Availability::Transparent),
            Body::External => self.imported(name, Availability::External),
            Body::Module { .. } | Body::Instance { .. } => Ok(self.unknown()),
        }
    }

    fn imported(&mut self, name: &str, shelf: Availability) -> Result<Type> {
        if let Some(found) = self.built_in(shelf, name)? {
            return Ok(found);
        }
        let (kind, other, other_shelf) = match shelf {
            Availability::Transparent => ("a transparent", "external", Availability::External),
            _ => ("an external", "transparent", Availability::Transparent),
        };
        let fault = Fault::invalid(format!("`{name}` is not {kind} function of FDR"));
        Err(match other_shelf.find(name) {
            Some(_) => fault.help(format!("write `{other} {name}`")),
            None => fault.help(format!("those are {}", shelf.names().join(", "))),
        })
    }

    fn clause(
        &mut self,
        clause: &Clause,
        scope: TypeScopeId,
        written: Option<Type>,
    ) -> Result<Type> {
        let (mut bound, mut groups) = (Vec::new(), Vec::new());
        let mut rest = written;
        for patterns in &clause.parameters {
            let given = match rest.map(|rest| self.form(rest)) {
                Some(TypeForm::Function(given, result)) if given.len() == patterns.len() => {
                    rest = Some(result);
                    given
                }
                _ => {
                    rest = None;
                    Default::default()
                }
            };
            let mut types = Vec::new();
            for (place, &pattern) in patterns.iter().enumerate() {
                let found = self.pattern(pattern, scope, &mut bound)?;
                types.push(self.at(self.program.span(pattern), |this| {
                    let fits = |given: &Type| this.expect_match(found, *given);
                    given.get(place).map_or(Ok(()), fits)?;
                    this.settle(found)
                })?);
            }
            groups.push(types);
        }
        let inner = self.enter(scope, &bound);
        let result = self.infer(clause.result, inner)?;
        let mut whole = self.at(self.program.span(clause.result), |this| {
            rest.map_or(Ok(()), |written| this.expect(written, result))?;
            this.settle(result)
        })?;
        // The result may have shown what a dotted pattern starts with.
        for types in groups.iter().rev() {
            let types = types.iter().map(|of| self.settle(*of));
            let types = types.collect::<Result<_>>()?;
            whole = self.make(TypeForm::Function(types, whole));
        }
        Ok(whole)
    }

    /// A datatype follows its constructors in their block.
    fn datatype_of(&mut self, constructor: TypedDef) -> Result<Type> {
        let name = self.definition(constructor).name;
        let is_named = |tag: ExprId| matches!(self.program.expr(tag), Expr::Name(n) if *n == name);
        let definitions = &self.program.block(constructor.block).definitions;
        let later = definitions[constructor.place as usize..].iter();
        let distance = later
            .take_while(|d| matches!(d.body, Body::Constructor(_)))
            .count();
        let place = constructor.place + distance as u32;
        let form = match definitions.get(place as usize).map(|d| &d.body) {
            Some(Body::Datatype(all)) if all.iter().any(|parts| is_named(parts[0])) => {
                TypeForm::Data(TypedDef {
                    place,
                    ..constructor
                })
            }
            // The datatype's name was taken, which is reported there.
            _ => TypeForm::Unknown(Default::default()),
        };
        self.spend(distance / 64)?;
        Ok(self.make(form))
    }

    /// The types of the fields that the sets `written` describe.
    fn fields(
        &mut self,
        written: &[ExprId],
        scope: TypeScopeId,
        needs: &[Constraint],
    ) -> Result<Vec<Type>> {
        let mut fields = Vec::new();
        for &set in written {
            let found = self.infer(set, scope)?;
            self.at(self.program.span(set), |this| {
                let found = this.settle(found)?;
                let member = this.member_type(found)?;
                fields.append(&mut this.chain(member)?);
                needs
                    .iter()
                    .try_for_each(|need| this.require(*need, member))
            })?;
        }
        Ok(fields)
    }

    /// In a declaration, tuples and dots of sets stand for products.
    fn member_type(&mut self, set: Type) -> Result<Type> {
        let form = self.form(set);
        if let TypeForm::Tuple(_) | TypeForm::Dot(..) = form {
            let members = form.parts().into_iter();
            let members = members.map(|part| self.nested(|this| this.member_type(part)));
            let members = members.collect::<Result<Vec<_>>>()?;
            return Ok(self.make(form.over(&members)));
        }
        let member = self.unknown();
        let expected = self.set_of(member);
        self.expect(expected, set).map(|()| member)
    }

    fn subtype(&mut self, alternatives: &[Vec<ExprId>], scope: TypeScopeId) -> Result<Type> {
        let member = self.unknown_with(Constraint::Yieldable);
        for parts in alternatives {
            let mut value = self.infer(parts[0], scope)?;
            for &set in &parts[1..] {
                for field in self.fields(&[set], scope, &[Constraint::Complete])? {
                    value = self.append(value, field, self.program.span(set))?;
                }
            }
            self.at(self.program.span(parts[0]), |this| {
                let start = this.extendable(member);
                this.expect(start, value)
            })?;
        }
        Ok(self.set_of(member))
    }
}
