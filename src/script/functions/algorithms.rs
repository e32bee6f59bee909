//! The steps of a derivation.

use super::prelude::*;
use crate::algorithms;

pub(super) fn register(r: &mut Registry) {
    r.area("Steps");
    r.function(
        "substitute(e, rules)",
        "Applies the rules `a -> b` or `a = b` at the same time; where two fit one place, the earlier is used. A pattern \
         matches part of a product, a power or a sum, at any index height that the metric allows, through declared \
         symmetries and under further derivatives. `A?` stands for any name, `A??` for any expression and `A{#}` for \
         any indices. A rule for `V(x)` also gives `V'(x)`.",
        "${a, b}::Indices(position=fixed). \\eta_{a b}::Metric. F_{a b}::AntiSymmetric.$;\n\
         print($x u^{a} y F_{b a}$.substitute($F_{a b} u^{a} -> w_{b}, x -> 2$));",
        |algebra: &mut Algebra, e: Expr, rules: Vec<Expr>| algorithms::substitute(algebra, &e, &rules),
    );
    r.function(
        "distribute(e)",
        "Multiplies out products of sums, takes derivatives of sums term by term, and adds up terms that are written \
         alike. A result of more than 1000 terms is given in normal form.",
        "print($(x + y) (z + 2)$.distribute());",
        |algebra: &mut Algebra, e: Expr| algorithms::distribute(algebra, &e),
    );
    r.function(
        "product_rule(e)",
        "Takes every derivative down to the tensors, by the product and chain rules. The derivative of a coordinate \
         is a delta.",
        r"print($\partial_{a}{f \sin(y)}$.product_rule());",
        |algebra: &mut Algebra, e: Expr| algorithms::product_rule(algebra, &e),
    );
    r.function(
        "unwrap(e)",
        "Takes out of each derivative what is constant for it. A symbol is a field unless it is declared otherwise.",
        "$c::Constant$;\nprint($\\partial_{a}{c f y}$.unwrap());",
        |algebra: &mut Algebra, e: Expr| algorithms::unwrap(algebra, &e),
    );
    register_contractions(r);
    r.function(
        "canonicalise(e)",
        "Brings each term to its canonical form under slot symmetries, commuting derivatives, dummy names and dummy \
         heights, which takes in contracted metrics, and adds up equal terms. Brackets stay closed.",
        "$F_{a b}::AntiSymmetric$;\nprint($F_{b a} (x + y) + 3 (y + x) F_{a b}$.canonicalise());",
        |algebra: &mut Algebra, e: Expr| algorithms::canonicalise(algebra, &e),
    );
    r.function(
        "collect_terms(e)",
        "Adds up the terms that are written alike apart from their numerical coefficients.",
        "print($x y + 2 z + 3 x y$.collect_terms());",
        |algebra: &mut Algebra, e: Expr| algorithms::collect_all_terms(algebra, &e),
    );
}

fn register_contractions(r: &mut Registry) {
    r.function(
        "eliminate_metric(e)",
        "Raises and lowers indices with the metric that moves them, and contracts any metric with its inverse. A \
         metric stays outside a derivative for which it is not constant.",
        "${a, b}::Indices(position=fixed). \\eta_{a b}::Metric.$;\nprint($\\eta^{a b} u_{b}$.eliminate_metric());",
        |algebra: &mut Algebra, e: Expr| algorithms::eliminate_metric(algebra.context(), &e),
    );
    r.function(
        "eliminate_kronecker(e)",
        "Contracts Kronecker deltas, and replaces the trace of one by the dimension.",
        "${a, b, c}::Indices(position=fixed). {a, b, c}::Integer(1..D). \\delta^{a}_{b}::KroneckerDelta.$;\n\
         print($\\delta^{a}_{b} u^{b} \\delta^{c}_{c}$.eliminate_kronecker());",
        |algebra: &mut Algebra, e: Expr| algorithms::eliminate_kronecker(algebra.context(), &e),
    );
}
