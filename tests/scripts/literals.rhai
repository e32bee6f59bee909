// Literals and splices work wherever an expression can stand.

fn twice(e) { $2 @(e)$ }

let e = $x + y$;
assert_eq(twice(e).input_form(), $2 (x + y)$.input_form());
assert_eq([1, 2].map(|n| $@(n) @(e)$)[1].input_form(), twice(e).input_form());
assert_eq($@(e.terms()[1]) z$.input_form(), "y z");
assert_eq(($x$ -1).len(), 2);

// An interpolated expression keeps its brackets.
assert_eq(ex(`2 ${e}`).input_form(), twice(e).input_form());
assert_eq(ex("2 " + e).input_form(), twice(e).input_form());
assert_eq(ex(`2 @(e)`).input_form(), twice(e).input_form());

// Integers are exact.
assert_eq((1/2).input_form(), "1/2");
assert_eq(type_of(6/3), "i64");
assert_eq((2 ** 64).input_form(), "18446744073709551616");
let half = 1;
half /= 2;
assert_eq(half.input_form(), "1/2");
assert_eq(quotient(-7, 2), -4);

// A sum that grows leaves the sums that it grew from alone.
let sum = 0;
for n in 0..40 { sum += ex(`x${n}`); }
let more = sum + $y$;
let other = sum - $z$;
assert_eq([sum.len(), more.len(), other.len()], [40, 41, 41]);
assert_eq([more.terms()[40].input_form(), other.terms()[40].input_form()], ["y", "-z"]);
