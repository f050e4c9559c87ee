//! Evaluates the small functional part of Lean that the encoder and the exported terms are written
//! in. It knows nothing of types, so it stands in for Lean's kernel and not for its elaborator.

use std::collections::HashMap;
use std::rc::Rc;

use super::tokens::is_word;

/// From the loosest to the tightest. All group to the right, which does not change their values.
const OPERATORS: [&str; 5] = ["||", "&&", "++", "::", "+"];

#[derive(Debug, PartialEq)]
pub enum Expr {
    Word(String),
    Call(Box<Expr>, Vec<Expr>),
    Fun(Vec<String>, Rc<Expr>),
    Match(Box<Expr>, Vec<(Expr, Expr)>),
}

fn call(name: &str, arguments: Vec<Expr>) -> Expr {
    Expr::Call(Box::new(Expr::Word(name.to_owned())), arguments)
}

struct Parser<'a>(&'a [String]);

impl Parser<'_> {
    fn next(&mut self) -> String {
        self.0.split_off_first().unwrap().clone()
    }

    fn eat(&mut self, token: &str) -> bool {
        self.0.first().is_some_and(|first| first == token) && self.next() == token
    }

    /// The explicit parameters, up to and past `end`.
    fn parameters(&mut self, end: &str) -> Vec<String> {
        let (mut names, mut depth, mut in_type) = (Vec::new(), 0, false);
        loop {
            let token = self.next();
            match token.as_str() {
                token if token == end => return names,
                "(" => depth += 1,
                "{" => (depth, in_type) = (depth + 1, true),
                ")" | "}" => (depth, in_type) = (depth - 1, depth > 1),
                ":" if depth == 0 => depth = 99,
                ":" => in_type = true,
                _ if !in_type && depth <= 1 => names.push(token),
                _ => {}
            }
        }
    }

    fn separated(&mut self, close: &str) -> Vec<Expr> {
        let mut items = Vec::new();
        while !self.eat(close) {
            assert!(items.is_empty() || self.eat(","));
            items.push(self.expression(0));
        }
        items
    }

    fn atom(&mut self) -> Option<Expr> {
        if self.eat("[") {
            let items = self.separated("]").into_iter().rev();
            return Some(items.fold(Expr::Word("[]".into()), |rest, item| {
                call("::", vec![item, rest])
            }));
        }
        if self.eat("(") {
            let mut items = self.separated(")");
            return Some(if items.len() == 1 {
                items.remove(0)
            } else {
                call("Prod.mk", items)
            });
        }
        let first = self.0.first()?;
        let is_atom = first != "with" && (is_word(first) || first.parse::<u64>().is_ok());
        is_atom.then(|| Expr::Word(self.next()))
    }

    fn expression(&mut self, level: usize) -> Expr {
        if self.eat("fun") {
            return Expr::Fun(self.parameters("=>"), Rc::new(self.expression(0)));
        }
        if self.eat("match") {
            let (subject, mut arms) = (self.expression(0), Vec::new());
            assert!(self.eat("with"));
            while self.eat("|") {
                let pattern = self.expression(0);
                assert!(self.eat("=>"));
                arms.push((pattern, self.expression(0)));
            }
            return Expr::Match(Box::new(subject), arms);
        }
        let Some(operator) = OPERATORS.get(level) else {
            let head = self.atom().unwrap();
            let arguments = Vec::from_iter(std::iter::from_fn(|| self.atom()));
            return if arguments.is_empty() {
                head
            } else {
                Expr::Call(Box::new(head), arguments)
            };
        };
        let left = self.expression(level + 1);
        match self.eat(operator) {
            true => call(operator, vec![left, self.expression(level)]),
            false => left,
        }
    }
}

type Scope = Vec<(String, Value)>;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(u64),
    /// A constructor, or a built-in function that waits for arguments.
    Node(String, Rc<Vec<Value>>),
    Closure(Vec<String>, Rc<Expr>, Scope),
}

fn node(name: &str, arguments: Vec<Value>) -> Value {
    Value::Node(name.to_owned(), Rc::new(arguments))
}

impl Value {
    pub fn parts(&self) -> (&str, &[Value]) {
        let Value::Node(name, arguments) = self else {
            panic!("{self:?} is not data")
        };
        (name, arguments)
    }

    pub fn items(&self) -> Vec<Value> {
        match self.parts() {
            ("[]", []) => Vec::new(),
            ("::", [first, rest]) => [vec![first.clone()], rest.items()].concat(),
            _ => panic!("{self:?} is not a list"),
        }
    }

    fn truth(&self) -> bool {
        self.parts().0.parse().unwrap()
    }
}

fn is_constructor(word: &str) -> bool {
    word.contains('.') || ["[]", "::", "true", "false"].contains(&word)
}

fn bind(pattern: &Expr, value: &Value, scope: &mut Scope) -> bool {
    match pattern {
        Expr::Word(word) if is_constructor(word) => value.parts() == (word, &[]),
        Expr::Word(word) => {
            scope.push((word.clone(), value.clone()));
            true
        }
        Expr::Call(head, patterns) => {
            let (name, parts) = value.parts();
            **head == Expr::Word(name.to_owned())
                && patterns.len() == parts.len()
                && patterns
                    .iter()
                    .zip(parts)
                    .all(|(pattern, part)| bind(pattern, part, scope))
        }
        _ => panic!("{pattern:?} is not a pattern"),
    }
}

#[derive(Default)]
pub struct Evaluator {
    definitions: HashMap<String, Vec<String>>,
    values: HashMap<String, Value>,
}

impl Evaluator {
    /// A definition hides any earlier one of that name, as one module's private parts hide another's.
    pub fn read(&mut self, command: &[String]) {
        if command[0] == "def" {
            self.values.remove(&command[1]);
            self.definitions
                .insert(command[1].clone(), command[2..].to_vec());
        }
    }

    pub fn evaluate(&mut self, tokens: &[String]) -> Value {
        let mut parser = Parser(tokens);
        let expression = parser.expression(0);
        assert_eq!(parser.0, [""; 0]);
        self.value(&expression, &Vec::new())
    }

    pub fn global(&mut self, name: &str) -> Value {
        if let Some(value) = self.values.get(name) {
            return value.clone();
        }
        let Some(tokens) = self.definitions.get(name).cloned() else {
            assert!(
                is_constructor(name) || name == "not" || OPERATORS.contains(&name),
                "{name}"
            );
            return node(name, Vec::new());
        };
        let mut parser = Parser(&tokens);
        let function = Expr::Fun(parser.parameters(":="), Rc::new(parser.expression(0)));
        assert_eq!(parser.0, [""; 0], "{name}");
        let value = self.value(&function, &Vec::new());
        self.values.insert(name.to_owned(), value.clone());
        value
    }

    fn value(&mut self, expression: &Expr, scope: &Scope) -> Value {
        match expression {
            Expr::Word(word) => match scope.iter().rfind(|(name, _)| name == word) {
                Some((_, value)) => value.clone(),
                None => word
                    .parse()
                    .map_or_else(|_| self.global(word), Value::Number),
            },
            Expr::Fun(parameters, body) if parameters.is_empty() => self.value(body, scope),
            Expr::Fun(parameters, body) => {
                Value::Closure(parameters.clone(), body.clone(), scope.clone())
            }
            Expr::Call(head, arguments) if **head == Expr::Word("cond".into()) => {
                let chosen = if self.value(&arguments[0], scope).truth() {
                    1
                } else {
                    2
                };
                self.value(&arguments[chosen], scope)
            }
            Expr::Call(head, arguments) => {
                arguments
                    .iter()
                    .fold(self.value(head, scope), |function, argument| {
                        let argument = self.value(argument, scope);
                        self.apply(function, argument)
                    })
            }
            Expr::Match(subject, arms) => {
                let subject = self.value(subject, scope);
                let arm = arms.iter().find_map(|(pattern, body)| {
                    let mut scope = scope.clone();
                    bind(pattern, &subject, &mut scope).then_some((body, scope))
                });
                let (body, scope) = arm.unwrap();
                self.value(body, &scope)
            }
        }
    }

    fn apply(&mut self, function: Value, argument: Value) -> Value {
        if let Value::Closure(mut parameters, body, mut scope) = function {
            scope.push((parameters.remove(0), argument));
            return self.value(&Expr::Fun(parameters, body), &scope);
        }
        let (name, earlier) = function.parts();
        let arguments = [earlier, &[argument]].concat();
        let boolean = |truth: bool| node(&truth.to_string(), Vec::new());
        match (name, arguments.as_slice()) {
            ("+", [Value::Number(a), Value::Number(b)]) => Value::Number(a + b),
            ("Nat.beq", [a, b]) => boolean(a == b),
            ("not", [a]) => boolean(!a.truth()),
            ("&&", [a, b]) => boolean(a.truth() && b.truth()),
            ("||", [a, b]) => boolean(a.truth() || b.truth()),
            ("Prod.fst", [pair]) => pair.parts().1[0].clone(),
            ("Prod.snd", [pair]) => pair.parts().1[1].clone(),
            ("++", [front, back]) => self.fold(&node("::", Vec::new()), back, front),
            ("List.foldr", [step, last, list]) => self.fold(step, last, list),
            _ => node(name, arguments),
        }
    }

    fn fold(&mut self, step: &Value, last: &Value, list: &Value) -> Value {
        list.items().into_iter().rfold(last.clone(), |rest, item| {
            let partial = self.apply(step.clone(), item);
            self.apply(partial, rest)
        })
    }
}
