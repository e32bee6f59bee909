// The chain through the Einstein tensor, all orders up to `--order`. `--set background=curved` takes any background.

import "gr" as gr;

let n = param("order", 10);
let s = if param("background", "flat") == "curved" { gr::curved(n) } else { gr::flat(n) };
let total = 0;
for object in ["g_upp", "connection", "riemann", "ricci", "ricci_scalar", "einstein"] {
    for order in 0..=n { total += s[object].ord[order].rhs.len(); }
    print(`${object} ${s[object].ord[n].rhs.len()} terms`);
}
print(`${total} in all orders`);
