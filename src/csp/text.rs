//! Prints a core term as a CSPM file.

use rustc_hash::FxHashMap;

use super::spelling::Spelling;
use super::{EventSet, Group, Node, Term, Variable, deep};

/// A definition that is longer than this gets a line for each operand of its outermost operator.
const WIDTH: usize = 100;

/// Each definition of a `rec` becomes a definition of the file, under a name of its own.
struct CspmPrinter<'a> {
    spelling: Spelling,
    scope: Vec<FxHashMap<&'a Variable, String>>,
    closed_groups: FxHashMap<&'a Group, FxHashMap<&'a Variable, String>>,
    definitions: Vec<String>,
}

impl<'a> CspmPrinter<'a> {
    fn define(&mut self, name: &str, body: &'a Term) {
        let place = self.definitions.len();
        self.definitions.push(String::new());
        let mut text = String::new();
        self.term(&mut text, body, '\n');
        let gap = if text.len() > WIDTH { "\n  " } else { " " };
        self.definitions[place] = format!("{name} = {}", text.replace('\n', gap));
    }

    fn set(&self, set: &EventSet) -> String {
        let events: Vec<&str> = set.iter().map(|e| self.spelling.event(e)).collect();
        format!("{{{}}}", events.join(", "))
    }

    fn call(&self, variable: &Variable) -> String {
        let name = self
            .scope
            .iter()
            .rev()
            .find_map(|names| names.get(variable));
        name.map_or_else(|| variable.to_string(), String::clone)
    }

    fn rec(&mut self, term: &Term, start: &Variable, group: &'a Group) -> String {
        if let Some(name) = self.closed_groups.get(group).and_then(|n| n.get(start)) {
            return name.clone();
        }
        let names = group
            .iter()
            .map(|(x, _)| (x, self.spelling.fresh(x.as_str())));
        let names: FxHashMap<&Variable, String> = names.collect();
        if term.is_closed() {
            self.closed_groups.insert(group, names.clone());
        }
        self.scope.push(names);
        for (variable, body) in group.iter() {
            self.define(&self.call(variable), body);
        }
        let name = self.call(start);
        self.scope.pop();
        name
    }

    fn operand(&mut self, out: &mut String, term: &'a Term, after_arrow: bool) {
        let bare = match term.node() {
            Node::Stop | Node::Div | Node::Success | Node::Var(_) | Node::Rec(..) => true,
            Node::Sum(branches) => branches.len() <= usize::from(after_arrow),
            _ => false,
        };
        out.push_str(if bare { "" } else { "(" });
        self.term(out, term, ' ');
        out.push_str(if bare { "" } else { ")" });
    }

    /// Writes `gap` before each outermost operator.
    fn term(&mut self, out: &mut String, term: &'a Term, gap: char) {
        deep(|| match term.node() {
            Node::Stop => out.push_str("STOP"),
            Node::Sum(branches) if branches.is_empty() => out.push_str("STOP"),
            Node::Div => out.push_str("DIV"),
            Node::Success => out.push_str("SUCCESS"),
            Node::Var(variable) => out.push_str(&self.call(variable)),
            Node::Rec(start, group) => out.push_str(&self.rec(term, start, group)),
            Node::Sum(branches) => {
                for (place, (event, next)) in branches.iter().enumerate() {
                    if place > 0 {
                        out.push_str(&format!("{gap}[] "));
                    }
                    out.extend([self.spelling.event(event), " -> "]);
                    self.operand(out, next, true);
                }
            }
            Node::Internal(p, q) => {
                self.operand(out, p, false);
                out.push_str(&format!("{gap}|~| "));
                self.operand(out, q, false);
            }
            Node::Parallel(set, p, q) => {
                self.operand(out, p, false);
                if set.is_empty() {
                    out.push_str(&format!("{gap}||| "));
                } else {
                    out.push_str(&format!("{gap}[| {} |]{gap}", self.set(set)));
                }
                self.operand(out, q, false);
            }
            Node::Hide(set, p) => {
                self.operand(out, p, false);
                out.push_str(&format!("{gap}\\ {}", self.set(set)));
            }
            Node::Rename(relation, p) => {
                self.operand(out, p, false);
                let spelt = |event| self.spelling.event(event);
                let pairs = relation.pairs().iter();
                let pairs = pairs.map(|(old, new)| format!("{} <- {}", spelt(old), spelt(new)));
                out.push_str(&format!(" [[ {} ]]", Vec::from_iter(pairs).join(", ")));
            }
        });
    }
}

impl Term {
    /// A CSPM file, ending in a line break, whose `MAIN` behaves as this closed term does.
    /// An event whose name CSPM cannot spell gets another, and a comment that says so.
    pub fn to_cspm(&self) -> String {
        let (spelling, mut lines) = Spelling::declare(&self.events());
        let mut printer = CspmPrinter {
            spelling,
            scope: Vec::new(),
            closed_groups: FxHashMap::default(),
            definitions: Vec::new(),
        };
        printer.define("MAIN", self);
        if !lines.is_empty() {
            lines.push(String::new());
        }
        lines.append(&mut printer.definitions);
        lines.join("\n") + "\n"
    }
}
