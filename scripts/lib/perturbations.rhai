// The perturbation library of section 3 of the paper, and the step-by-step recipe of section 4.
//
// Everything here is built from functions that any script can call. To change a step, copy the function.

/// Declares order `order` of a tensor and returns its symbol, which has that weight and the symmetry, the dependence
/// and the LaTeX form of the tensor.
/// ```rhai
/// $M_{a b}::Symmetric$;
/// print(perturbations::def_pert_symbol($M_{a b}$, "pert", 7));
/// ```
fn def_pert_symbol(e, label, order) {
    order_symbol(e, label, order)
}

/// The symbols of orders 0 to `max_order` of a tensor, as an array.
/// ```rhai
/// print(perturbations::def_pert_list($M_{a b}$, "pert", 2));
/// ```
fn def_pert_list(e, label, max_order) {
    let symbols = [];
    for order in 0..=max_order {
        symbols.push(def_pert_symbol(e, label, order));
    }
    symbols
}

/// The equation that writes a tensor as the sum of these orders.
/// ```rhai
/// print(perturbations::def_pert_sum($M_{a}$, perturbations::def_pert_list($M_{a}$, "pert", 2)));
/// ```
fn def_pert_sum(e, orders) {
    equation(e, sum(orders))
}

/// Puts a list of such sums into an expression or an equation, multiplies out, and drops every order above
/// `max_order`, however many factors there are. Powers and functions are expanded as series.
/// ```rhai
/// let x = perturbations::def_pert_sum($x$, perturbations::def_pert_list($x$, "pert", 1));
/// print(perturbations::subs_pert_sums($y = x**3$, "pert", 1, [x]));
/// ```
fn subs_pert_sums(e, label, max_order, sums) {
    e.substitute(sums).truncate(weight_of(label, max_order)).distribute()
}

/// One order of both sides of an equation.
/// ```rhai
/// let x = perturbations::def_pert_sum($x$, perturbations::def_pert_list($x$, "pert", 2));
/// print(perturbations::get_equation_pert_order($x**2 = 1$.substitute(x), "pert", 2));
/// ```
fn get_equation_pert_order(e, label, order) {
    e.keep_weight(weight_of(label, order))
}

/// What the built-in `perturb` does, one step at a time. It returns a map with the same `unp`, `sym` and `ord`, and
/// takes as parts such maps or built-in series.
/// ```rhai
/// let f = perturbations::perturb_by_steps($f$, [], "pert", 2);
/// print(perturbations::perturb_by_steps($U = V(f)$, [f], "pert", 2).ord[2]);
/// ```
fn perturb_by_steps(definition, parts, label, max_order) {
    let defined = definition.kind() == "equation";
    let unp = if defined { definition.lhs } else { definition };
    let symbols = def_pert_list(unp, label, max_order);
    let series = #{ unp: unp, sym: def_pert_sum(unp, symbols), ord: [] };
    if !defined {
        series.ord = symbols.map(|symbol| equation(symbol, symbol));
        return series;
    }

    // A series belongs to one set of index heights, and the full metric takes a tensor there.
    let value = definition.rhs.at_heights_of(parts.map(|part| part.unp) + [unp]);
    let sums = parts.map(|part| part.sym) + [series.sym];
    expect_no_series_in(value.substitute(sums), label);
    let expanded = subs_pert_sums(value, label, max_order, sums);

    let known = [];
    for order in 0..=max_order {
        for part in parts {
            known.push(part.ord[order]);
        }
        let value = get_equation_pert_order(expanded, label, order)
            .substitute(known)
            .distribute()
            .unwrap()
            .product_rule()
            .distribute()
            .eliminate_metric()
            .eliminate_kronecker()
            .canonicalise();
        series.ord.push(equation(symbols[order], value));
        // A definition may use its own lower orders, as that of the inverse metric does.
        known.push(series.ord[order]);
    }
    series
}

// A tensor that has a series and was left out of the parts would count as background.
private fn expect_no_series_in(e, label) {
    if e.kind() in ["symbol", "tensor"] {
        let background = tensor(`${e.name()}0`, e.indices());
        if background.has_property(`Perturbation(of=${e.name()}, label=${label}, order=0)`) {
            throw `${e.input_form()} has a series, which is missing from the parts`;
        }
    }
    for argument in e.arguments() {
        expect_no_series_in(argument, label);
    }
}

private fn weight_of(label, order) {
    equation(tensor(label, []), order)
}
