// The energy and momentum that a gravitational wave carries: the average of the second-order Einstein tensor.

import "gr" as gr;

let s = gr::flat(2, #{ linear: true });

heading("Isaacson's stress tensor");
print("In the transverse traceless gauge the wave equation is");
$h1_{\mu\nu}::Transverse. h1_{\mu\nu}::Traceless. {G, \pi, n^{\mu}}::Constant.$;
let wave_equation = $@(simplify(-2 * s.einstein.ord[1].rhs)) = 0$;
print(wave_equation);

// An average over many wavelengths drops total derivatives, as an integral does. The constant vector n picks out a
// component.
let average = |tensor| $n^{\mu} n^{\nu} @(tensor)$.integrate_by_parts($h1_{\mu\nu}$).substitute(wave_equation);

let stress = average.call(-s.einstein.ord[2].rhs / $8 \pi G$).integrate_by_parts();
print("and the average of -G2/(8 π G) is");
print($n^{\mu} n^{\nu} t_{\mu\nu} = @(stress)$);
assert_eq(stress, $n^{\mu} n^{\nu} \partial_{\mu}{h1_{\alpha\beta}} \partial_{\nu}{h1^{\alpha\beta}}/(32 \pi G)$);
