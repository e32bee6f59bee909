// General relativity: the curvature chain about a flat or a curved background, and explicit metrics.
//
// The full metric is g = g0 + h1 + h2 + ..., with no factorials. The background metric moves indices.
// R^a_{bcd} = ∂_c Γ^a_{db} − ∂_d Γ^a_{cb} + Γ^a_{ce} Γ^e_{db} − Γ^a_{de} Γ^e_{cb}, and R_{bd} = R^a_{bad}.

/// Perturbations of flat space up to order `n`. Declares Greek indices in four dimensions, `\eta`, `\partial`, the
/// full metric `g` and `h1`, `h2`, ... Returns a map of the series `g_low`, `g_upp`, `connection`, `riemann` (first
/// index up), `ricci`, `ricci_scalar`, `einstein` and `harmonic_gauge`. Each order is worked out when it is asked for.
/// ```rhai
/// print(gr::flat(2).g_upp.ord[2]);
/// ```
fn flat(n) {
    flat(n, #{})
}

/// With options: `dimension` is a number or a symbol, and `linear: true` sets `h2` and higher to zero from the start.
/// ```rhai
/// print(gr::flat(3, #{ dimension: $D$, linear: true }).g_upp.ord[3]);
/// ```
fn flat(n, options) {
    let options = with_defaults(options);
    declare_indices(options.dimension);
    expect_background("\\eta");
    $\eta_{\mu\nu}::Metric. \eta_{\mu\nu}::Constant.$;
    chain(n, options, "\\eta", "\\partial", 0)
}

/// Perturbations of an arbitrary background `g0`, with its derivative `\nabla` and its curvature `R0`. Returns the
/// series of `gr::flat`, and `volume` (the root of det g / det g0), `weyl` and `kretschmann`. Here `connection` is the
/// difference between the full connection and the background's, which is a tensor.
/// ```rhai
/// print(gr::curved(1).ricci_scalar.ord[1]);
/// ```
fn curved(n) {
    curved(n, #{})
}

/// With the options of `gr::flat`.
/// ```rhai
/// print(gr::curved(2, #{ linear: true }).volume.ord[2]);
/// ```
fn curved(n, options) {
    let options = with_defaults(options);
    declare_indices(options.dimension);
    expect_background("g0");
    $g0_{\mu\nu}::Metric. \nabla{#}::CovariantDerivative(metric=g0, riemann=R0).$;
    with_invariants(chain(n, options, "g0", "\\nabla", $R0^{\mu}_{\nu\rho\sigma}$))
}

// Adds the volume element, the Kretschmann scalar and the Weyl tensor to a chain.
private fn with_invariants(s) {
    let n = s.g_low.order;
    let d = $\delta^{\mu}_{\mu}$.simplify();
    let g0 = metric_of($\mu$);

    // log det = tr log, and the powers of g - g0 above the n-th do not reach order n.
    let logarithm = 0;
    for m in 1..=n {
        let trace = "";
        for k in 1..=m {
            trace += ` ${g0}^{\mu${k} \nu${k}} (g_{\nu${k} \mu${k % m + 1}} - ${g0}_{\nu${k} \mu${k % m + 1}})`;
        }
        logarithm -= (-1) ** m / m * ex(trace);
    }
    s.volume = perturb($Vol = \exp(@(logarithm)/2)$, [s.g_low], "pert", n);

    $Kretschmann::LaTeXForm("K")$;
    s.kretschmann = perturb(
        $Kretschmann = -(R^{\mu}_{\nu\rho\sigma} g^{\sigma\beta}) (R^{\nu}_{\mu\alpha\beta} g^{\alpha\rho})$,
        [s.riemann, s.g_upp], "pert", n);

    if d != 1 && d != 2 {
        $C_{\mu\nu\rho\sigma}::RiemannTensor$;
        s.weyl = perturb(
            $C^{\mu}_{\nu\rho\sigma} = R^{\mu}_{\nu\rho\sigma}
                - (\delta^{\mu}_{\rho} R_{\nu\sigma} - \delta^{\mu}_{\sigma} R_{\nu\rho}
                    + g_{\nu\sigma} R^{\mu}_{\rho} - g_{\nu\rho} R^{\mu}_{\sigma})/(@(d) - 2)
                + R (\delta^{\mu}_{\rho} g_{\nu\sigma} - \delta^{\mu}_{\sigma} g_{\nu\rho})/((@(d) - 1) (@(d) - 2))$,
            [s.riemann, s.ricci, s.ricci_scalar, s.g_low, s.g_upp], "pert", n);
    }
    s
}

private fn with_defaults(given) {
    let options = #{ dimension: 4, linear: false };
    for name in given.keys() {
        assert(name in options, `there is no option "${name}"; the options are "dimension" and "linear"`);
    }
    options + given
}

private fn declare_indices(dimension) {
    // The formulas here sum over these, which would pick one component if they named a coordinate.
    for name in [$\mu$, $\nu$, $\rho$, $\sigma$, $\alpha$, $\beta$] {
        if $\partial_{@(name)}{@(name)}$.simplify().input_form() == "1" {
            throw #{
                message: `${name} is a coordinate, but the gr module needs it as an index`,
                hint: "give the coordinate another name, or declare it after this call",
            };
        }
    }
    let names = `{\mu, \nu, \rho, \sigma, \alpha, \beta, \gamma, \lambda, \tau, \kappa, \zeta, \iota, \xi, \chi, \psi,
        \omega, \pi, \delta, \epsilon, \upsilon}`;
    declare(`${names}::Indices(position=fixed). ${names}::Integer(0..${simplify(dimension - 1)}).`);
    $\delta^{\mu}_{\nu}::KroneckerDelta. \partial{#}::PartialDerivative.$;
}

private fn expect_background(name) {
    let known = metric_of($\mu$);
    if known != () && known != name {
        throw #{
            message: `Greek indices already have the background metric ${known}, so they cannot have ${name} too`,
            hint: "a session has one background; `gr::background(\"flat\")` makes that of `gr::curved` flat",
        };
    }
}

// The chain from the metric to the Einstein tensor. `d` is the background's derivative, and `curvature` its Riemann
// tensor.
private fn chain(n, options, background, d, curvature) {
    $g_{\mu\nu}::Metric. {h_{\mu\nu}, R_{\mu\nu}, G_{\mu\nu}}::Symmetric. R_{\mu\nu\rho\sigma}::RiemannTensor.
     \Gamma^{\mu}_{\nu\rho}::TableauSymmetry(shape={2}, indices={1, 2}).$;
    let h = perturb($h_{\mu\nu}$, [], "pert", n);
    let metric = ex(`${background}_{\mu\nu}`);
    for k in 1..=n {
        if k == 1 || !options.linear { metric += h.ord[k].lhs; }
    }

    let s = #{};
    s.g_low = perturb($g_{\mu\nu} = @(metric)$, [], "pert", n);
    // The inverse: g^{μν} g_{νρ} = δ, solved for the part that the background metric multiplies.
    s.g_upp = perturb(
        ex(`g^{\mu\nu} = ${background}^{\mu\nu}
            - ${background}^{\mu\rho} (g_{\rho\sigma} - ${background}_{\rho\sigma}) g^{\sigma\nu}`),
        [s.g_low], "pert", n);
    s.connection = perturb(
        ex(`\Gamma^{\mu}_{\nu\rho} = 1/2 g^{\mu\sigma}
            (${d}_{\nu}{g_{\sigma\rho}} + ${d}_{\rho}{g_{\sigma\nu}} - ${d}_{\sigma}{g_{\nu\rho}})`),
        [s.g_low, s.g_upp], "pert", n);
    s.riemann = perturb(
        ex(`R^{\mu}_{\nu\rho\sigma} = ${curvature}
            + ${d}_{\rho}{\Gamma^{\mu}_{\sigma\nu}} - ${d}_{\sigma}{\Gamma^{\mu}_{\rho\nu}}
            + \Gamma^{\mu}_{\rho\alpha} \Gamma^{\alpha}_{\sigma\nu} - \Gamma^{\mu}_{\sigma\alpha} \Gamma^{\alpha}_{\rho\nu}`),
        [s.connection], "pert", n);
    s.ricci = perturb($R_{\mu\nu} = R^{\rho}_{\mu\rho\nu}$, [s.riemann], "pert", n);
    s.ricci_scalar = perturb($R = g^{\mu\nu} R_{\mu\nu}$, [s.g_upp, s.ricci], "pert", n);
    s.einstein = perturb(
        $G_{\mu\nu} = R_{\mu\nu} - 1/2 g_{\mu\nu} R$, [s.g_low, s.ricci, s.ricci_scalar], "pert", n);
    s.harmonic_gauge = perturb(
        $\Gamma^{\sigma} = g^{\mu\nu} \Gamma^{\sigma}_{\mu\nu}$, [s.g_upp, s.connection], "pert", n);
    s
}

/// Restricts the background of `gr::curved` for the rest of the session, series already made included: "vacuum" has
/// no Ricci tensor, and "flat" no curvature.
/// ```rhai
/// let s = gr::curved(1);
/// gr::background("vacuum");
/// print(s.ricci_scalar.ord[1]);
/// ```
fn background(kind) {
    expect_curved();
    switch kind {
        "vacuum" => $R0_{\mu\nu}::Equals(0)$,
        "flat" => $R0_{\mu\nu}::Equals(0). g0_{\mu\nu}::Constant.$,
        "einstein" => background(kind, $\Lambda$),
        "maximally_symmetric" => background(kind, $K$),
        _ => throw `a background is "flat", "vacuum", "einstein" or "maximally_symmetric", not "${kind}"`,
    }
}

/// With a constant: "einstein" has the Ricci tensor `constant` times the metric, and "maximally_symmetric" has that
/// sectional curvature. Without one they take `\Lambda` and `K`. Its symbols are declared constant.
/// ```rhai
/// let s = gr::curved(0);
/// gr::background("maximally_symmetric", $H**2$);
/// print(s.kretschmann.ord[0]);
/// ```
fn background(kind, constant) {
    expect_curved();
    assert(kind in ["einstein", "maximally_symmetric"], `only "einstein" and "maximally_symmetric" take a constant`);
    for symbol in symbols(constant) { $@(symbol)::Constant$; }
    if kind == "einstein" {
        $R0_{\mu\nu}::Equals(@(constant) g0_{\mu\nu})$;
    } else {
        let ricci = simplify(constant * $(\delta^{\mu}_{\mu} - 1)$);
        $R0_{\mu\nu}::Equals(@(ricci) g0_{\mu\nu}).
         R0_{\mu\nu\rho\sigma}::Equals(@(constant) (g0_{\mu\rho} g0_{\nu\sigma} - g0_{\mu\sigma} g0_{\nu\rho})).$;
    }
}

private fn expect_curved() {
    assert(metric_of($\mu$) == "g0", "only the background of `gr::curved` can be restricted; call that first");
}

/// The series of any expression, or equation `X = ...`, in the full metric `g`, its `\nabla`, its curvatures `R`, `G`
/// and `C`, `Vol`, matter fields and functions of scalars. `s` is what `gr::flat` or `gr::curved` returned, and `fields`
/// holds the series of the matter fields; one that has none is not perturbed. In the result `\nabla` is the background's.
/// ```rhai
/// let s = gr::curved(1);
/// let phi = perturb($\phi$, [], "pert", 1);
/// print(gr::expand(s, $B = \nabla^{\mu}{\nabla_{\mu}{\phi}}$, [phi]).ord[1]);
/// ```
fn expand(s, e, fields) {
    let d = if metric_of($\mu$) == "g0" { $\nabla{#}$ } else { $\partial{#}$ };
    let definition = expand_covariant(named(e, "Expansion"), s.connection.unp, $\nabla{#}$, d);
    // On flat space `\Box` has been read as two partial derivatives, which lack the connection.
    let marked = e.substitute($\partial^{\mu}{\partial_{\mu}{Q??}} -> 0$);
    if marked.input_form() != e.input_form() {
        throw #{
            message: "this wave operator is made of partial derivatives, so it is not that of the full metric",
            hint: "write `\\nabla^{\\mu}{\\nabla_{\\mu}{...}}`, or the metric beside two lower partial derivatives",
        };
    }
    if !("volume" in s) { s = with_invariants(s); }
    perturb(definition, [s.values(), fields], "pert", s.g_low.order)
}

/// The same, without matter fields.
/// ```rhai
/// print(gr::expand(gr::curved(1), $F = f(R)$).ord[1]);
/// ```
fn expand(s, e) {
    expand(s, e, [])
}

/// A series after the gauge change that the vector `\xi1 + \xi2 + ...` generates, where `generator` is `$\xi^{\mu}$`.
/// A tensor field `T` becomes the exponential of the Lie derivative applied to `T`. A series that is built from parts
/// is built again from the changed parts, so it need not be a tensor.
/// ```rhai
/// print(gr::gauge_transform(gr::flat(1).g_low, $\xi^{\mu}$).ord[1]);
/// ```
fn gauge_transform(series, generator) {
    let vector = type_of(generator) == "Expr" && generator.kind() == "tensor" && generator.free_indices().len() == 1;
    assert(vector, "the generator is the name of a vector; substitute values for its orders afterwards");
    let done = [];
    done.transformed(series, generator)
}

// `this` holds the series that have been changed already, each beside its result.
private fn transformed(series, generator) {
    for pair in this {
        if pair[0] == series { return pair[1]; }
    }
    let result = if series.parts.is_empty() {
        flowed(series, generator)
    } else {
        let plain = series.given.is_empty() && !holds_an_order(series.definition, series.label);
        assert(plain, `the series of ${series.unp} has orders that its parts do not give, so its change is not known`);
        let parts = [];
        for part in series.parts { parts.push(this.transformed(part, generator)); }
        perturb($@(series.unp) = @(series.definition)$, parts, series.label, series.order)
    };
    this.push([series, result]);
    result
}

// Whether a symbol such as `h1` stands in an expression.
private fn holds_an_order(e, label) {
    if e.kind() in ["symbol", "tensor"] {
        return e.has_property("Perturbation") && e.weight(label) != 0;
    }
    for argument in e.arguments() {
        if holds_an_order(argument, label) { return true; }
    }
    false
}

// The sum over m of L^m T / m!, in which `power[k]` is order k of the latest term.
private fn flowed(series, generator) {
    let n = series.order;
    let xi = perturb(generator, [], series.label, n);
    let power = series.orders().map(|order| order.rhs);
    let orders = power;
    for m in 1..=n {
        let next = [];
        for k in 0..=n {
            let order = 0;
            for j in 1..=k { order += lie_derivative(power[k - j], xi.ord[j].lhs); }
            next.push(simplify(order / m));
            orders[k] = simplify(orders[k] + next[k]);
        }
        power = next;
    }
    // An order that was set by hand need not have its own weight, so each is set again.
    let result = perturb($@(series.unp) = @(sum(orders))$, [], series.label, n);
    for k in 0..=n { result = result.with_order(k, orders[k]); }
    result
}

/// An explicit metric in these coordinates, which it declares. Components left out are zero or follow by symmetry.
/// ```rhai
/// let sphere = gr::spacetime($\theta, \phi$, $g_{\theta\theta} = 1, g_{\phi\phi} = \sin(\theta)**2$);
/// print(sphere.evaluate($R_{\mu\nu}$));
/// ```
fn spacetime(coordinates, components) {
    explicit_metric(coordinates, components)
}

/// An explicit metric as a series in a small parameter, which it declares constant, cut after that order.
/// ```rhai
/// let plane = gr::spacetime($x, y$, $g_{x x} = 1, g_{y y} = 1 + \epsilon x**2$, $\epsilon$, 2);
/// print(plane.evaluate($R$));
/// ```
fn spacetime(coordinates, components, parameter, order) {
    explicit_metric(coordinates, components, parameter, order)
}
