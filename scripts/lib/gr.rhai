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
