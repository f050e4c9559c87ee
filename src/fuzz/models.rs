//! Random models over all operators of CSP, as CSPM.

use std::fmt::{self, Display, Formatter};
use std::rc::Rc;

use quickcheck::Gen;

use super::generate::below;

pub(super) const EVENTS: [&str; 4] = ["a", "b", "c", "d"];
const DEFINITIONS: usize = 4;
const COMPRESSIONS: [&str; 5] = ["sbisim", "wbisim", "diamond", "normal", "normal"];

/// Events, with a bit for each.
pub(super) type Bits = u8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Around {
    Hide(Bits),
    /// The images of each event.
    Rename([Bits; 4]),
    /// Three ranks, which share no event.
    Prioritise([Bits; 3]),
    /// The first event has priority over the second, as have internal steps and termination.
    Prefer(usize, usize),
    Chase,
    Compress(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Between {
    External,
    Internal,
    Sequence,
    Timeout,
    SharedChoice(Bits),
    Interrupt(Bits),
    Exception(Bits),
    Parallel(Bits),
    Alphabetised(Bits, Bits),
    Link(usize, usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum ModelText {
    Stop,
    Skip,
    Div,
    Call(usize),
    Prefix(usize, Rc<ModelText>),
    Unary(Around, Rc<ModelText>),
    Binary(Between, Rc<ModelText>, Rc<ModelText>),
}

/// Definitions `P0`, `P1`, ..., of which the last two are compared, and a trace.
#[derive(Debug)]
pub(super) struct RandomModel {
    pub definitions: Vec<ModelText>,
    pub trace: Vec<usize>,
}

fn set(events: Bits) -> String {
    let members = (0..4).filter(|event| events >> event & 1 == 1);
    format!(
        "{{{}}}",
        Vec::from_iter(members.map(|event| EVENTS[event])).join(", ")
    )
}

fn few(g: &mut Gen) -> Bits {
    (below(g, 16) & (below(g, 16) | 3)) as Bits
}

fn around(g: &mut Gen) -> Around {
    match below(g, 16) {
        0..4 => Around::Hide(few(g)),
        4..6 => Around::Rename([0, 1, 2, 3].map(|event| match (below(g, 2), few(g)) {
            (0, images @ 1..) => images,
            _ => 1 << event,
        })),
        6..9 => {
            let mut ranks = [0; 4];
            (0..4).for_each(|event| ranks[below(g, 4)] |= 1 << event);
            Around::Prioritise([ranks[0], ranks[1], ranks[2]])
        }
        9 => {
            let high = below(g, 4);
            Around::Prefer(high, (high + 1 + below(g, 3)) % 4)
        }
        10 | 11 => Around::Chase,
        _ => Around::Compress(COMPRESSIONS[below(g, COMPRESSIONS.len())]),
    }
}

fn between(g: &mut Gen) -> Between {
    match below(g, 23) {
        0..5 => Between::External,
        5..8 => Between::Internal,
        8..11 => Between::Sequence,
        11 => Between::Timeout,
        12 => Between::SharedChoice(few(g)),
        13 | 14 => Between::Interrupt(few(g) & few(g)),
        15 => Between::Exception(few(g)),
        16..21 => Between::Parallel(few(g) & few(g)),
        21 => Between::Alphabetised(!few(g) & 15, !few(g) & 15),
        _ => Between::Link(below(g, 4), below(g, 4)),
    }
}

/// About `size` operators, in the definition `own`. Where it `may_recur`, it often calls itself.
/// Elsewhere that is rare, since the operators around the call would pile up.
fn written(g: &mut Gen, size: usize, own: usize, may_recur: bool) -> ModelText {
    let part = |g: &mut Gen, size: usize, is_last: bool| {
        let may_recur = may_recur && (is_last || below(g, 12) == 0);
        Rc::new(written(g, size, own, may_recur))
    };
    match (size, below(g, 20)) {
        (..=1, 0..8) if may_recur => ModelText::Call(own),
        (..=1, 0..13) if own > 0 => ModelText::Call(below(g, own)),
        (..=1, 0..16) => ModelText::Skip,
        (..=1, 16..19) => ModelText::Stop,
        (..=1, _) => ModelText::Div,
        (2, 0..18) | (_, 0..4) => ModelText::Prefix(below(g, 4), part(g, size - 1, true)),
        (2, _) | (_, 4..9) => ModelText::Unary(around(g), part(g, size - 1, false)),
        _ => {
            let (operator, left) = (between(g), (1 + below(g, size - 2)).max(2));
            let is_choice = matches!(operator, Between::External | Between::Internal);
            let is_parallel = matches!(
                operator,
                Between::Parallel(_) | Between::Alphabetised(..) | Between::Link(..)
            );
            let p = part(g, left, is_choice);
            match below(g, 8) {
                0 => ModelText::Binary(operator, p.clone(), p),
                _ => ModelText::Binary(operator, p, part(g, (size - left).max(1), !is_parallel)),
            }
        }
    }
}

/// `process` with one of its parts changed a little.
fn mutated(g: &mut Gen, process: &ModelText, own: usize) -> ModelText {
    let inner = |g: &mut Gen, p: &Rc<ModelText>| Rc::new(mutated(g, p, own));
    match (process, below(g, 6)) {
        (ModelText::Prefix(event, p), 1..) => ModelText::Prefix(*event, inner(g, p)),
        (ModelText::Unary(_, p), 1) => ModelText::clone(p),
        (ModelText::Unary(operator, p), 2..) => ModelText::Unary(*operator, inner(g, p)),
        (ModelText::Binary(operator, p, q), 1) => {
            ModelText::Binary(*operator, q.clone(), p.clone())
        }
        (ModelText::Binary(operator, p, q), 2 | 3) => {
            ModelText::Binary(*operator, inner(g, p), q.clone())
        }
        (ModelText::Binary(operator, p, q), 4..) => {
            ModelText::Binary(*operator, p.clone(), inner(g, q))
        }
        _ => {
            let operator = [Between::Internal, Between::External][below(g, 2)];
            let other = match below(g, 2) {
                0 => process.clone(),
                _ => written(g, 2, own, false),
            };
            ModelText::Binary(operator, process.clone().into(), other.into())
        }
    }
}

impl RandomModel {
    pub fn new(seed: u64) -> Self {
        let g = &mut Gen::from_size_and_seed(1, seed);
        let last = DEFINITIONS - 1;
        let body = |own: usize| {
            let size = 3 + below(g, 4 + own);
            written(g, size, own, true)
        };
        let mut definitions = Vec::from_iter((0..last).map(body));
        definitions.push(mutated(g, &definitions[last - 1], last - 1));
        let trace = (0..below(g, 4)).map(|_| below(g, 4)).collect();
        RandomModel { definitions, trace }
    }

    /// One of each form, about the last but one definition.
    pub fn assertions(&self) -> Vec<String> {
        let [process, other] = [2, 1].map(|back| format!("P{}", DEFINITIONS - back));
        let trace = Vec::from_iter(self.trace.iter().map(|&event| EVENTS[event])).join(", ");
        let mut all = vec![format!("{process} :[divergence free]")];
        for model in ["T", "F", "FD"] {
            all.push(format!("{other} [{model}= {process}"));
            all.push(format!("{process} [{model}= {other}"));
            all.push(format!("{process} :[has trace [{model}]]: <{trace}>"));
            if model != "T" {
                all.push(format!("{process} :[deadlock free [{model}]]"));
                all.push(format!("{process} :[deterministic [{model}]]"));
            }
        }
        all
    }
}

impl Display for RandomModel {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "channel {}", EVENTS.join(", "))?;
        writeln!(f, "transparent sbisim, wbisim, diamond, normal")?;
        writeln!(f, "external chase, prioritise, prioritisepo")?;
        (self.definitions.iter().enumerate())
            .try_for_each(|(own, body)| writeln!(f, "P{own} = {body}"))
    }
}

impl Display for ModelText {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            ModelText::Stop => f.write_str("STOP"),
            ModelText::Skip => f.write_str("SKIP"),
            ModelText::Div => f.write_str("DIV"),
            ModelText::Call(number) => write!(f, "P{number}"),
            ModelText::Prefix(event, p) => write!(f, "({} -> {p})", EVENTS[*event]),
            ModelText::Unary(Around::Hide(events), p) => write!(f, "({p} \\ {})", set(*events)),
            ModelText::Unary(Around::Rename(images), p) => {
                let pairs = (0..16).filter(|pair| images[pair / 4] >> (pair % 4) & 1 == 1);
                let pairs =
                    pairs.map(|pair| format!("{} <- {}", EVENTS[pair / 4], EVENTS[pair % 4]));
                write!(f, "({p} [[{}]])", Vec::from_iter(pairs).join(", "))
            }
            ModelText::Unary(Around::Prioritise(ranks), p) => {
                write!(f, "prioritise({p}, <{}>)", ranks.map(set).join(", "))
            }
            ModelText::Unary(Around::Prefer(high, low), p) => {
                let (high, low) = (EVENTS[*high], EVENTS[*low]);
                write!(
                    f,
                    "prioritisepo({p}, {{{high}, {low}}}, {{({high}, {low})}}, {{{high}}})"
                )
            }
            ModelText::Unary(Around::Chase, p) => write!(f, "chase({p})"),
            ModelText::Unary(Around::Compress(name), p) => write!(f, "{name}({p})"),
            ModelText::Binary(operator, p, q) => {
                let symbol = match *operator {
                    Between::External => "[]".to_owned(),
                    Between::Internal => "|~|".to_owned(),
                    Between::Sequence => ";".to_owned(),
                    Between::Timeout => "[>".to_owned(),
                    Between::SharedChoice(events) => format!("[+ {} +]", set(events)),
                    Between::Interrupt(0) => "/\\".to_owned(),
                    Between::Interrupt(events) => format!("/+ {} +\\", set(events)),
                    Between::Exception(events) => format!("[| {} |>", set(events)),
                    Between::Parallel(events) => format!("[| {} |]", set(events)),
                    Between::Alphabetised(left, right) => {
                        format!("[ {} || {} ]", set(left), set(right))
                    }
                    Between::Link(left, right) => {
                        format!("[ {} <-> {} ]", EVENTS[left], EVENTS[right])
                    }
                };
                write!(f, "({p} {symbol} {q})")
            }
        }
    }
}
