"""The curvature chain in Cadabra, by the paper's method: substitute, distribute, keep one weight.

Usage: cadabra_chain.py ORDER [--canonical]      (needs `pip install cadabra2`)
Prints seconds and top-order term count for each object. Like the paper it skips
canonicalise unless --canonical is given, so by default it does less work than pertgr.
"""
import sys
import time

from cadabra2 import (  # type: ignore[import-not-found, import-untyped, unused-ignore]
    Depends,
    Ex,
    Indices,
    Integer,
    InverseMetric,
    KroneckerDelta,
    Metric,
    PartialDerivative,
    Symmetric,
    Weight,
    WeightInherit,
    canonicalise,
    create_scope,
    distribute,
    eliminate_kronecker,
    eliminate_metric,
    keep_weight,
    product_rule,
    rename_dummies,
    sort_product,
    substitute,
    unwrap,
)

ORDER = int(sys.argv[1])
CANONICAL = "--canonical" in sys.argv
__cdbkernel__ = create_scope()

Indices(Ex(r"{a,b,c,d,e,f,m,n,p,q,r,s,u#}"), Ex("position=fixed"))
Integer(Ex(r"{a,b,c,d,e,f,m,n,p,q,r,s,u#}"), Ex("0..3"))
PartialDerivative(Ex(r"\partial{#}"), Ex(""))
Metric(Ex(r"\eta_{a b}"), Ex(""))
InverseMetric(Ex(r"\eta^{a b}"), Ex(""))
for delta in (r"\eta^{a}_{b}", r"\eta_{a}^{b}", r"\delta{#}"):
    KroneckerDelta(Ex(delta), Ex(""))
WeightInherit(Ex(r"\partial{#}"), Ex("label=pert, type=multiplicative"))
for k in range(ORDER + 1):
    for stem in ("h", "gl", "gu", "ch", "rm", "rc", "rs", "ei"):
        symbol = f"{stem}{k}" if stem == "rs" else f"{stem}{k}{{#}}"
        Weight(Ex(symbol), Ex(f"label=pert, value={k}"))
        Depends(Ex(symbol), Ex(r"\partial{#}"))
    for slots in ("_{a b}", "^{a b}", "_{a}^{b}", "^{a}_{b}"):
        Symmetric(Ex(f"h{k}{slots}"), Ex(""))


class Series:
    def __init__(self, stem: str, slots: str, orders: list[Ex]) -> None:
        self.sum = Ex(f"{stem}{slots} -> " + " + ".join(f"{stem}{k}{slots}" for k in range(ORDER + 1)))
        self.rules = [rule(f"{stem}{k}{slots}", value) for k, value in enumerate(orders)]
        self.top = orders[-1]


def rule(left: str, value: Ex) -> Ex:
    return Ex(f"{left} -> @(value)")


def tidy(ex: Ex) -> Ex:
    distribute(ex)
    unwrap(ex, repeat=True)
    product_rule(ex)
    distribute(ex)
    eliminate_metric(ex, repeat=True)
    eliminate_kronecker(ex, repeat=True)
    if CANONICAL:
        sort_product(ex)
        canonicalise(ex)
        rename_dummies(ex)
    return ex


def inverse_metric() -> Series:
    orders = [Ex(r"\eta^{a b}")]
    for k in range(1, ORDER + 1):
        ex = Ex(" ".join(rf"- \eta^{{a c}} h{j}_{{c d}} gu{k - j}^{{d b}}" for j in range(1, k + 1)))
        for j in range(k):
            substitute(ex, rule(f"gu{j}^{{a b}}", orders[j]))
        orders.append(tidy(ex))
    return Series("gu", "^{a b}", orders)


def expand(stem: str, slots: str, definition: str, parts: list[Series]) -> Series:
    start = time.perf_counter()
    whole = Ex(definition)
    for part in parts:
        substitute(whole, part.sum)
    distribute(whole, repeat=True)
    orders = []
    for k in range(ORDER + 1):
        ex = keep_weight(whole.copy(), Ex(f"pert={k}"))
        for part in parts:
            for known in part.rules[: k + 1]:
                substitute(ex, known)
        orders.append(tidy(ex))
    series = Series(stem, slots, orders)
    print(f"{stem} {time.perf_counter() - start:.3f} s {len(list(series.top.top().terms()))} terms", flush=True)
    return series


low = Series("gl", "_{a b}", [Ex(r"\eta_{a b}")] + [Ex(f"h{k}_{{a b}}") for k in range(1, ORDER + 1)])
up = inverse_metric()
ch = expand("ch", "^{a}_{b c}", r"1/2 gu^{a d} (\partial_{c}{gl_{b d}} + \partial_{b}{gl_{c d}} - \partial_{d}{gl_{b c}})", [low, up])
rm = expand("rm", "^{a}_{b c d}", r"\partial_{c}{ch^{a}_{d b}} - \partial_{d}{ch^{a}_{c b}} + ch^{a}_{c e} ch^{e}_{d b} - ch^{a}_{d e} ch^{e}_{c b}", [ch])
rc = expand("rc", "_{a b}", r"rm^{c}_{a c b}", [rm])
rs = expand("rs", "", r"gu^{a b} rc_{a b}", [up, rc])
ei = expand("ei", "_{a b}", r"rc_{a b} - 1/2 gl_{a b} rs", [low, rc, rs])
if "--print" in sys.argv:
    print(ei.top.input_form())
