//! Subscripts and superscripts: splitting them into indices, and telling an index from a power.

use super::names::spell;
use super::reader::Reader;
use super::syntax::{POWER_HINT, Pair, Rule, first, span};
use crate::context::{Context, UNDECLARED};
use crate::control::{MAX_DEPTH, MAX_RANK};
use crate::error::{Error, Result};
use crate::expr::{Height, Index, Name};

/// The indices in a run of letters and digits.
///
/// A declared index or coordinate stays whole. Otherwise each letter is an index and keeps the digits after it, as
/// in `i1`, unless it is a coordinate or they begin with a zero: `h_{i0}` and `g_{t1}` have two indices.
pub(super) fn split(run: &str, context: &Context) -> Vec<Name> {
    let spelt = spell(run);
    let body = spelt.trim_end_matches('?');
    if spelt.len() == 1 || is_declared(&body.into(), context) {
        return vec![spelt.into()];
    }
    let (mut pieces, mut rest) = (Vec::new(), body);
    while let Some(next) = rest.chars().next() {
        let is_digit = |c: char| c.is_ascii_digit();
        let head = if next == '\\' { rest.trim_end_matches(is_digit).len() } else { next.len_utf8() };
        let numbered = rest.len() - rest[head..].trim_start_matches(is_digit).len();
        let apart = is_digit(next) || rest[head..].starts_with('0') || context.is_coordinate(&rest[..head]);
        let end =
            if apart && (is_digit(next) || !is_declared(&rest[..numbered].into(), context)) { head } else { numbered };
        pieces.push(Name::from(if end == rest.len() { &spelt[body.len() - end..] } else { &rest[..end] }));
        rest = &rest[end..];
        if pieces.len() > MAX_DEPTH {
            break;
        }
    }
    pieces
}

fn is_declared(name: &Name, context: &Context) -> bool {
    let numbered_from_zero = name[name.stem().len()..].starts_with('0');
    let listed =
        || context.set_of(name).names.iter().any(|own| own == name || own.strip_suffix('#') == Some(name.stem()));
    context.is_coordinate(name) || (context.set_id(name) != UNDECLARED && (!numbered_from_zero || listed()))
}

/// Whether `text`, alone in the last superscript of `name`, could be meant as an exponent.
pub(super) fn is_exponent(text: &str) -> bool {
    text != "1" && text.starts_with(|c: char| ('1'..='9').contains(&c)) && text.bytes().all(|b| b.is_ascii_digit())
}

/// Whether declarations show that `name` is a tensor of this rank, and not just a scalar.
pub(super) fn has_rank(name: &Name, rank: usize, context: &Context) -> bool {
    let tensor = context.tensor(name, rank);
    let curvature = context.curvature_of(name, rank).is_some();
    (tensor.heights.is_some() || !tensor.symmetry.cells.is_empty() || curvature) && !context.is_coordinate(name)
}

/// Whether this reads like the exponential `e^{t}`.
pub(super) fn is_exponential(name: &Name, indices: &[Index], context: &Context) -> bool {
    matches!(name.as_str(), "e" | r"\mathrm{e}")
        && indices.iter().all(Index::is_up)
        && indices.iter().any(|index| context.is_coordinate(&index.name) || index.name.stem().is_empty())
        && indices.iter().any(|index| !index.name.stem().is_empty())
        && !has_rank(name, indices.len(), context)
}

impl Reader<'_> {
    /// The indices of `name`: those it has already, then those of its scripts.
    pub(super) fn indices(&mut self, name: &Name, own: &[Index], scripts: &[Pair]) -> Result<Vec<Index>> {
        let mut indices = own.to_vec();
        for script in scripts {
            self.script(script, &mut indices)?;
        }
        let Some(last) = scripts.last() else { return Ok(indices) };
        scripts.windows(2).try_for_each(|pair| expect_in_order(&pair[0], &pair[1]))?;
        if indices.len() > 1 && indices.iter().any(Index::is_any) {
            return Err(Error::notation("`#` stands for all the indices of a tensor, so it takes no others"));
        }
        if !self.declaring && first(last).as_rule() == Rule::up {
            self.expect_no_power(name, &indices, last).map_err(|error| error.at(span(last)))?;
        }
        Ok(indices)
    }

    fn expect_no_power(&self, name: &Name, indices: &[Index], last: &Pair) -> Result<()> {
        if is_exponential(name, indices, self.context) {
            return Err(Error::notation("`e^` would be a component of a tensor `e`, not an exponential")
                .with_hint(r"write `\exp(...)`; a component is written `e{}^{t}`"));
        }
        let text = last.as_str().trim_matches(['^', '{', '}', ' ']);
        let spliced = text.starts_with('@') && indices.last().is_some_and(|index| is_exponent(&index.name));
        let declared = last.as_str().ends_with('}') && has_rank(name, indices.len(), self.context);
        if declared || !(spliced || is_exponent(text)) {
            return Ok(());
        }
        let hint = match self.context.operator(name) {
            Some(_) => {
                format!("repeat the index, as in `{name}_{{t t}}{{f}}`; a component is written `{name}{{}}^{{{text}}}`")
            }
            None => {
                format!("write a power with `**`, as in `{name}**{text}`, and a component as `{name}{{}}^{{{text}}}`")
            }
        };
        Err(Error::notation(format!("`^{text}` would be a component index here, not a power")).with_hint(hint))
    }

    fn script(&mut self, script: &Pair, indices: &mut Vec<Index>) -> Result<()> {
        let mut height = Height::Down;
        for part in script.clone().into_inner() {
            let names = match part.as_rule() {
                Rule::up => {
                    height = Height::Up;
                    continue;
                }
                Rule::mark => {
                    self.mark(&part, height)?;
                    continue;
                }
                Rule::run => split(part.as_str(), self.context),
                Rule::lone => expect_alone(&part).map(|()| split(part.as_str(), self.context))?,
                Rule::whole => vec![spell(first(&part).as_str()).into()],
                Rule::splice => vec![self.spliced_index(&part)?],
                _ => continue,
            };
            for name in names {
                Self::expect_supported(&name).map_err(|error| error.at(span(&part)))?;
                let any = name.as_str() == "#";
                indices.push(if any { Index::any() } else { self.brackets.admit(self.context.index(name, height)) });
            }
            // Derivatives may have more indices than a tensor; `Context::check` holds tensors to their limit.
            if indices.len() > MAX_DEPTH {
                let message = format!("a tensor has more than the limit of {MAX_RANK} indices");
                return Err(Error::limit(message).at(span(script)));
            }
        }
        Ok(())
    }

    fn spliced_index(&self, splice: &Pair) -> Result<Name> {
        let value = self.spliced(splice);
        let number = value.as_integer().filter(|n| *n >= 0).map(|n| Name::from(n.to_string()));
        let error = || Error::notation("only a symbol or a whole number can be spliced in as an index");
        value.as_symbol().cloned().or(number).ok_or_else(|| error().at(span(splice)))
    }

    fn mark(&mut self, mark: &Pair, height: Height) -> Result<()> {
        let error = Error::notation(format!("unexpected `{}` among indices", mark.as_str().escape_debug()));
        let error = match mark.as_str() {
            "(" | "[" | ")" | "]" | "|" => return self.brackets.mark(mark.as_str(), height, span(mark)),
            "," | ";" => error.with_hint(r"separate indices with spaces; a derivative is `\partial_{b}{u_{a}}`"),
            _ if height == Height::Up => error.with_hint(POWER_HINT),
            _ => error,
        };
        Err(error.at(span(mark)))
    }
}

/// Refuses `F_ij`, which LaTeX reads as `F_{i} j` and people as `F_{i j}`. In `k_ix^i` the two agree.
fn expect_alone(index: &Pair) -> Result<()> {
    let after = &index.get_input()[span(index).end..];
    let word = after.bytes().take_while(u8::is_ascii_alphanumeric).count();
    let next_tensor =
        after.starts_with(|c: char| c.is_ascii_alphabetic()) && word == 1 && after[1..].starts_with(['_', '^']);
    if word == 0 || next_tensor || !index.as_str().starts_with(|c: char| c.is_ascii_alphanumeric()) {
        return Ok(());
    }
    Err(Error::notation("it is unclear where this index ends")
        .with_hint("several indices need braces, as in `F_{i j}`; a factor needs a space before it; a power is `x**10`")
        .at(span(index).start..span(index).end + word))
}

/// Refuses `T_{\ b}^{a}` and `R^{a\ c}_{\ b}`, whose printed order of indices is not the order written.
fn expect_in_order(script: &Pair, next: &Pair) -> Result<()> {
    let rules = |script: &Pair| script.clone().into_inner().map(|part| part.as_rule()).collect::<Vec<_>>();
    let (own, following) = (rules(script), rules(next));
    let padded = |rules: &[Rule]| rules.get(1) == Some(&Rule::padding);
    let gapped = own.windows(2).any(|pair| pair == [Rule::padding, Rule::run]);
    if following.first() == Some(&Rule::stagger) || !(padded(&own) || (gapped && padded(&following))) {
        return Ok(());
    }
    Err(Error::notation("spacing puts these indices in another order than they are written")
        .with_hint("write them from left to right, as in `R^{a}_{b}^{c}`")
        .at(span(script).start..span(next).end))
}
