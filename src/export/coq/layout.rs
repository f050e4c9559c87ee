//! Data with a line for each part that does not fit beside the others.

use pretty::RcDoc;

use super::SYNTAX;
use crate::export::data::{Data, Head, Id};

const WIDTH: usize = 90;

type Doc = RcDoc<'static>;

/// A stretch of a list.
enum Stretch {
    Items(Vec<Id>),
    Named(Id),
}

fn is_word(data: &Data, id: Id) -> bool {
    data.label(id).is_some() || data.value(id).arguments.is_empty()
}

fn gather(data: &Data, list: Id, stretches: &mut Vec<Stretch>) {
    let value = data.value(list);
    for &part in &value.arguments {
        match (&value.head, stretches.last_mut()) {
            (Head::List, Some(Stretch::Items(items))) => items.push(part),
            (Head::List, _) => stretches.push(Stretch::Items(vec![part])),
            _ if data.label(part).is_some() => stretches.push(Stretch::Named(part)),
            _ => gather(data, part, stretches),
        }
    }
}

fn bracketed(open: &'static str, inside: Doc, close: &'static str) -> Doc {
    Doc::text(open).append(inside.nest(1)).append(close).group()
}

fn stretch(data: &Data, stretch: &Stretch) -> Doc {
    match stretch {
        Stretch::Named(id) => mention(data, *id, false),
        Stretch::Items(items) => {
            let gap = match items.iter().all(|&item| is_word(data, item)) {
                true => Doc::softline(),
                false => Doc::line(),
            };
            let items = items.iter().map(|&item| mention(data, item, false));
            bracketed(
                "[",
                Doc::intersperse(items, Doc::text(";").append(gap)),
                "]",
            )
        }
    }
}

fn mention(data: &Data, id: Id, nested: bool) -> Doc {
    match is_word(data, id) {
        true => Doc::as_string(SYNTAX.mention(data, id, nested)),
        false => body(data, id, nested),
    }
}

fn body(data: &Data, id: Id, nested: bool) -> Doc {
    let value = data.value(id);
    let application = match (&value.head, value.arguments.as_slice()) {
        (Head::Pair, &[first, second]) => {
            let parts = [first, second].map(|part| mention(data, part, false));
            return bracketed(
                "(",
                Doc::intersperse(parts, Doc::text(",").append(Doc::line())),
                ")",
            );
        }
        (Head::List | Head::Append, _) => {
            let mut stretches: Vec<Stretch> = Vec::new();
            gather(data, id, &mut stretches);
            match stretches.as_slice() {
                [] => return Doc::text("[]"),
                [only] => return stretch(data, only),
                several => {
                    let several = several.iter().map(|each| stretch(data, each));
                    Doc::intersperse(several, Doc::text(" ++").append(Doc::softline()))
                }
            }
        }
        (head, arguments) => {
            let name = match head {
                Head::Constructor(name) => Some(Doc::text(name.clone())),
                _ => None,
            };
            // Words that come first stay on the first line.
            let words = arguments.iter().take_while(|&&part| is_word(data, part));
            let (words, rest) = arguments.split_at(words.count());
            let words = words.iter().map(|&word| mention(data, word, true));
            let rest = rest
                .iter()
                .map(|&part| Doc::line().append(mention(data, part, true)));
            let first_line = Doc::intersperse(name.into_iter().chain(words), Doc::softline());
            first_line
                .append(Doc::concat(rest))
                .nest(2 - isize::from(nested))
        }
    };
    match nested {
        true => bracketed("(", application, ")"),
        false => application.group(),
    }
}

/// The definition of `id`, which has no parameters.
pub(super) fn definition(data: &Data, id: Id, name: &str) -> String {
    let sort = SYNTAX.sort(data.value(id).sort);
    let value = Doc::line().append(body(data, id, false)).append(".");
    let whole = Doc::text(format!("Definition {name} : {sort} :=")).append(value.nest(2));
    whole.group().pretty(WIDTH).to_string()
}
