// Section 5: the wave equation of first order, from Einstein's equations in the harmonic gauge.

import "gr" as gr;
import "perturbations" as pert;

let s = gr::flat(1);
$\kappa::Constant. {T_{\mu\nu}, S_{\mu\nu}}::Symmetric.$;

heading("First-order gravitational waves with matter");
let einstein = $G_{\mu\nu} = \kappa T_{\mu\nu}$.substitute($G_{\mu\nu} = R_{\mu\nu} - 1/2 g_{\mu\nu} R$);
print(einstein);

heading("Reversing the trace");
let matter_trace = $T = g^{\mu\nu} T_{\mu\nu}$;
let contracted = einstein.multiply_through($g^{\mu\nu}$).distribute();
print(contracted);
let trace = contracted
    .substitute([matter_trace, $R = g^{\mu\nu} R_{\mu\nu}$].swap_sides())
    .eliminate_metric()
    .eliminate_kronecker()
    .isolate($R$)
    .simplify();
print(trace);
assert_eq(trace, $R = -\kappa T$);

print("The source is the matter tensor with its trace reversed.");
let definition = $S_{\mu\nu} = T_{\mu\nu} - 1/2 g_{\mu\nu} T$;
print(definition);
let matter = perturb($T_{\mu\nu}$, [], "pert", 1);
let source = perturb(definition, [s.g_low, matter, perturb(matter_trace, [s.g_upp, matter], "pert", 1)], "pert", 1);
print(source);
assert(verify(source));

print("In terms of it the field equations are");
let reversed = einstein.isolate($R_{\mu\nu}$).substitute([definition.isolate($T_{\mu\nu}$), trace]).simplify();
print(reversed);
assert_eq(reversed, $R_{\mu\nu} = \kappa S_{\mu\nu}$);

// The first order of an equation, with that of one series written out.
fn first_order(e, series, others) {
    let expanded = pert::subs_pert_sums(e, "pert", 1, [series.sym] + others);
    let order = pert::get_equation_pert_order(expanded, "pert", 1);
    print(order);
    order.substitute(series.ord[1])
}

heading("First order");
let linear = first_order(reversed, s.ricci, [source.sym]);
print(linear);

heading("The harmonic gauge");
let gauge = first_order($\Gamma^{\sigma} = 0$, s.harmonic_gauge, []);
print(gauge);
print("Solved for the divergence, it is one rule for all index heights, and it also holds under a derivative.");
let divergence = gauge.isolate($\partial_{\nu}{h1^{\nu\sigma}}$);
print(divergence);
let constraint = divergence.multiply_through($2 \eta_{\alpha\sigma}$).apply_through($\partial_{\beta}{#}$).simplify();
print(constraint);
assert_eq(constraint, $2 \partial_{\beta}^{\mu}{h1_{\alpha\mu}} = \partial_{\alpha\beta}{h1^{\mu}_{\mu}}$);

heading("The wave equation");
let wave = linear.substitute(divergence).multiply_through(-2).simplify();
print(wave);
assert_eq(wave, $\Box{h1_{\mu\nu}} = -2 \kappa S1_{\mu\nu}$);

print("Without matter, each component is a free wave.");
let vacuum = wave.substitute(source.ord[1]).substitute($T0_{\mu\nu} -> 0, T1_{\mu\nu} -> 0$).simplify();
print(vacuum);
assert_eq(vacuum, $\Box{h1_{\mu\nu}} = 0$);
