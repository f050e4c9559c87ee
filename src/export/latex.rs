//! A target term as a LaTeX document, in the paper's notation.

use std::fmt::{self, Display, Formatter, Write};

use super::STAMP;
use crate::csp::deep;
use crate::pi::{Name, Node, Term};

/// A product of at most this many operators stays on one line.
const ONE_LINE: usize = 8;
/// Deeper lines would have no room left.
const DEEPEST_INDENT: usize = 24;

/// Each line is a paragraph, so that a term of any length breaks across lines and pages.
const PREAMBLE: &str = r"\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amssymb}
\newcommand{\Res}[1]{(\nu\,#1)\allowbreak}
\newcommand{\Out}[2]{\overline{#1}\langle#2\rangle}
\newcommand{\Inp}[2]{#1(#2).\allowbreak}
\newcommand{\Rep}[2]{\mathord{*}\Inp{#1}{#2}}
\newcommand{\Match}[2]{[#1\mathord{=}#2]}
\newcommand{\Ev}[1]{\varphi(\mbox{\ttfamily#1}).1}
\newcommand{\Var}[1]{\varphi'(\mbox{\ttfamily#1})}
\newcommand{\Line}[1]{\par\noindent\hangindent=\dimexpr#1em+2em\relax\hspace*{#1em}}
\begin{document}
\raggedright\small
";

/// Prints every character of the user's `text`, and lets none act as markup.
fn write_text(text: &str, f: &mut Formatter<'_>) -> fmt::Result {
    text.chars().try_for_each(|character| match character {
        'a'..='z' | 'A'..='Z' | '0'..='9' | '.' => f.write_char(character),
        ' ' => f.write_char('~'),
        '!'..='~' => write!(f, r"{{\char{}}}", u32::from(character)),
        _ => write!(f, "<U+{:04X}>", u32::from(character)),
    })
}

fn write_name(name: &Name, f: &mut Formatter<'_>) -> fmt::Result {
    let (command, text) = match name {
        Name::Event(event) => ("Ev", event.as_str()),
        Name::Recursion(variable) => ("Var", variable.as_str()),
        Name::Reserved(..) => {
            let spelling = name.to_string();
            let (stem, index) = match spelling.as_str() {
                "tau" => return f.write_str(r"\tau"),
                "rl" | "ll" | "sl" => (&spelling[..1], "L"),
                "rr" | "lr" | "sr" => (&spelling[..1], "R"),
                other => other.split_once('_').unwrap_or((other, "")),
            };
            let word = stem.trim_end_matches('\'');
            write!(f, r"\mathit{{{word}}}{}", &stem[word.len()..])?;
            return if index.is_empty() {
                Ok(())
            } else {
                write!(f, "_{{{index}}}")
            };
        }
    };
    write!(f, r"\{command}{{")?;
    write_text(text, f)?;
    f.write_char('}')
}

/// A macro whose arguments are lists of names.
fn write_macro(command: &str, arguments: &[&[Name]], f: &mut Formatter<'_>) -> fmt::Result {
    write!(f, r"\{command}")?;
    for names in arguments {
        f.write_char('{')?;
        for (place, name) in names.iter().enumerate() {
            match place {
                0 => {}
                1..4 => f.write_char(',')?,
                _ => f.write_str(",\\allowbreak\n")?,
            }
            write_name(name, f)?;
        }
        f.write_char('}')?;
    }
    Ok(())
}

fn write_product(
    parts: &[Term],
    broken: bool,
    indent: usize,
    f: &mut Formatter<'_>,
) -> fmt::Result {
    let inner = (indent + 1).min(DEEPEST_INDENT);
    f.write_char('(')?;
    for (place, part) in parts.iter().enumerate() {
        if broken {
            write!(f, "$\n\\Line{{{inner}}}${{}}")?;
        }
        match (place, broken) {
            (0, true) => f.write_str(r"\phantom{{}\mid{}}")?,
            (0, false) => {}
            _ => f.write_str(r"\mid ")?,
        }
        deep(|| write_term(part, inner, f))?;
    }
    f.write_char(')')
}

fn write_term(term: &Term, indent: usize, f: &mut Formatter<'_>) -> fmt::Result {
    let one = std::slice::from_ref;
    match term.node() {
        Node::Success => f.write_str(r"\checkmark")?,
        Node::Par(parts) => match parts.len() {
            0 => f.write_str(r"\mathbf{0}")?,
            1 => {}
            _ => return write_product(parts, term.size() > ONE_LINE, indent, f),
        },
        Node::New(names, _) if names.is_empty() => {}
        Node::New(names, _) => write_macro("Res", &[names], f)?,
        Node::Out(channel, values) => write_macro("Out", &[one(channel), values], f)?,
        Node::In(channel, names, _) => write_macro("Inp", &[one(channel), names], f)?,
        Node::Rep(channel, names, _) => write_macro("Rep", &[one(channel), names], f)?,
        Node::Match(a, b, _) => write_macro("Match", &[one(a), one(b)], f)?,
    }
    let mut body = term.node().children().iter();
    body.try_for_each(|body| deep(|| write_term(body, indent, f)))
}

/// A whole document, for `pdflatex`.
pub(crate) fn document(term: &Term) -> impl Display {
    fmt::from_fn(move |f| {
        write!(f, "% {STAMP}.\n{PREAMBLE}\\Line{{0}}$")?;
        write_term(term, 0, f)?;
        f.write_str("$\n\\end{document}\n")
    })
}
