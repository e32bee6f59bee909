// Section 8: where the time goes, and how it grows with the order. `--order N` sets the highest order.
//
// The plots go into the report, if there is one, and into the files sec8_*.svg. `--set plots=DIRECTORY` chooses where,
// and `--set plots=` writes none.

import "gr" as gr;
import "perturbations" as pert;

let n = param("order", 10);
assert(n >= 2, "a fit needs at least two orders");
let objects = ["g_upp", "connection", "riemann", "ricci", "ricci_scalar", "einstein"];

fn show(plot, name) {
    print(plot);
    let directory = param("plots", ".");
    if directory != "" {
        plot.write_svg(`${directory}/sec8_${name}.svg`);
        print(`Written to ${directory}/sec8_${name}.svg.`);
    }
}

fn rounded(value) { (value * 100.0).round() / 100.0 }

// The factor by which y grows from one x to the next: a least-squares line through log y, over the later points.
fn growth(points) {
    let points = points.extract(quotient(points.len() - 1, 2));
    let mean = points.reduce(|sum, point| sum + point[0], 0.0) / points.len();
    let covariance = points.reduce(|sum, point| sum + (point[0] - mean) * ln(point[1]), 0.0);
    let variance = points.reduce(|sum, point| sum + (point[0] - mean) ** 2.0, 0.0);
    rounded(exp(covariance / variance))
}

heading("The cost of perturbing");
let low = min(n, 4);
print(`The step-by-step recipe to order ${low}, in milliseconds:`);
let algorithms = [
    "substitute", "truncate", "keep_weight", "distribute", "product_rule", "unwrap", "eliminate_metric", "canonicalise",
];
let layers = #{};
for algorithm in algorithms { layers[algorithm] = []; }
let s = gr::flat(low);
for object in objects {
    let series = s[object];
    // The parts are worked out first, so that only this object is timed.
    for part in series.parts { part.orders(); }
    let before = timings();
    pert::perturb_by_steps($@(series.unp) = @(series.definition)$, series.parts, "pert", low);
    let after = timings();
    let line = `${object}:`;
    for algorithm in algorithms {
        let spent = 1000.0 * ((after[algorithm] ?? 0.0) - (before[algorithm] ?? 0.0));
        layers[algorithm].push(spent);
        line += ` ${algorithm} ${rounded(spent)}`;
    }
    print(line);
}
show(bar_plot(`Time by algorithm, order ${low}`, "milliseconds", objects, layers), "algorithms");

heading("Time against order");
let s = gr::flat(n);
let times = #{};
for object in objects {
    let points = [];
    let total = 0.0;
    for order in 1..=n {
        let start = timestamp();
        s[object].ord[order];
        total += start.elapsed;
        points.push([order, total]);
    }
    times[object] = points;
    let terms = s[object].ord[n].rhs.len();
    print(`${object}: ${terms} terms at order ${n}, ${rounded(1000.0 * total)} ms, ${growth(points)} times more each order`);
}
show(log_plot("Time of perturb", "order", "seconds", times), "orders");

heading("The terms of the connection");
print("Each term splits the order into an ordered sum, in one of 2^(n-1) ways, and has its derivative in one of 3 places.");
for order in 1..=n {
    let terms = s.connection.ord[order].rhs.len();
    print(`Order ${order}: ${terms} terms`);
    assert_eq(terms, 3 * 2 ** (order - 1));
}

heading("Section 4 against section 7");
let sections = #{};
for entry in [["section 4", "sec4_tensor_perturbations"], ["section 7", "sec7_high_order"]] {
    let points = [];
    for order in 1..=n { points.push([order, time_script(entry[1], order)]); }
    sections[entry[0]] = points;
    print(`${entry[0]}: ${rounded(1000.0 * points[-1][1])} ms at order ${n}, ${growth(points)} times more each order`);
}
show(log_plot("Time of the whole script", "order", "seconds", sections), "sections");
