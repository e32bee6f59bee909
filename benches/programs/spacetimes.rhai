// Curvature of explicit metrics. `--set work=...` chooses Kerr's Ricci tensor or the second-order FLRW Einstein tensor.

import "gr" as gr;

let components = if param("work", "kerr") == "kerr" {
    ${M, a}::Constant$;
    let sigma = $r**2 + a**2 \cos(\theta)**2$;
    gr::spacetime($t, r, \theta, \phi$, $
        g_{t t} = -(1 - 2 M r/@(sigma)), g_{t\phi} = -2 M a r \sin(\theta)**2/@(sigma),
        g_{r r} = @(sigma)/(r**2 - 2 M r + a**2), g_{\theta\theta} = @(sigma),
        g_{\phi\phi} = (r**2 + a**2 + 2 M a**2 r \sin(\theta)**2/@(sigma)) \sin(\theta)**2$).evaluate($R_{\mu\nu}$)
} else {
    ${t, x, y, z}::Coordinate. a::Depends(t). {A1, A2, B1, B2}::Depends(t, x, y, z).$;
    let space = $a**2 (1 - 2 \epsilon B1 - 2 \epsilon**2 B2)$;
    gr::spacetime($t, x, y, z$, $g_{t t} = -a**2 (1 + 2 \epsilon A1 + 2 \epsilon**2 A2),
        g_{x x} = @(space), g_{y y} = @(space), g_{z z} = @(space)$, $\epsilon$, 2).evaluate($G_{\mu\nu}$)
};
print(`${components.len()} components are not zero`);
