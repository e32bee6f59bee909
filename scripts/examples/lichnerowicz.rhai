// The Lichnerowicz equation: small waves on a curved background.

import "gr" as gr;

let s = gr::curved(1);

heading("The Lichnerowicz equation");
print("The first order of the Ricci tensor, about any background:");
let ricci = s.ricci.ord[1];
print(ricci);

print("Commuting the derivatives leaves the Lichnerowicz operator, and the gradient of the de Donder vector:");
let sorted = ricci.sort_covariant();
print(sorted);
let operator = $-\Box{h1_{\mu\nu}} - 2 R0_{\mu\rho\nu\sigma} h1^{\rho\sigma}
    + R0_{\mu}^{\rho} h1_{\rho\nu} + R0_{\nu}^{\rho} h1_{\mu\rho}$;
let gauge = $\nabla_{\mu}{v_{\nu}} + \nabla_{\nu}{v_{\mu}}$
    .substitute($v_{\mu} -> \nabla^{\rho}{h1_{\rho\mu}} - 1/2 \nabla_{\mu}{h1^{\rho}_{\rho}}$);
assert_eq(meld(2 * sorted.rhs - operator - gauge), 0);

heading("In vacuum, in the transverse traceless gauge");
gr::background("vacuum");
$h1_{\mu\nu}::Transverse. h1_{\mu\nu}::Traceless.$;
let wave = sort_covariant(-2 * ricci.rhs).meld();
print($@(wave) = 0$);
assert_eq(meld(wave - $\Box{h1_{\mu\nu}} + 2 R0_{\mu\rho\nu\sigma} h1^{\rho\sigma}$), 0);
