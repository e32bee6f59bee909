//! Timing work, and plotting the results.

use super::prelude::*;
use crate::plot;
use crate::script::state::lock;
use crate::script::{Output, Package, Session, embedded};
use std::time::Instant;

#[derive(Clone)]
struct Figure {
    title: String,
    svg: String,
}

impl Object for Figure {
    const NAME: &'static str = "Figure";

    fn summary(&self) -> String {
        format!("plot: {}", self.title)
    }

    fn output(&self) -> Option<Output> {
        Some(Output::Figure { title: self.title.clone(), svg: self.svg.clone() })
    }
}

pub(super) fn register(r: &mut Registry) {
    r.area("Timing and plots");
    r.function(
        "timings()",
        "A map from the name of each function called so far to the seconds spent in it, as `--profile` shows them.",
        "$(x + y)**9$.simplify().len();\nprint(timings().simplify < 60.0);",
        |call: &Call| {
            let rows = lock(&call.state.profile).rows();
            Outcome::Ok(Map::from_iter(rows.iter().map(|row| (row.name.into(), row.time.as_secs_f64().into()))))
        },
    );
    r.function(
        "time_script(name, order)",
        "The seconds that a built-in script takes at that order, run silently in a session of its own.",
        "print(time_script(\"sec7_high_order\", 2) < 60.0);",
        time_script,
    );
    register_plots(r);
}

fn time_script(call: &Call, name: String, order: usize) -> Result<f64> {
    let script = embedded::scripts().into_iter().find(|(own, _)| *own == name);
    let (_, code) = script.ok_or_else(|| Error::algebra(format!("there is no built-in script `{name}`")))?;
    let mut session = Session::with_package(Package::with_control(call.state.threads, call.state.control.clone()));
    session.package().set_param("order", &order.to_string());
    let start = Instant::now();
    match session.run(&name, code) {
        Ok(()) => Ok(start.elapsed().as_secs_f64()),
        Err(error) if error.is_interrupt() => Err(Error::new(crate::error::Stage::Cancelled, error.message())),
        Err(error) => Err(Error::algebra(format!("`{name}` failed: {}", error.message()))),
    }
}

fn register_plots(r: &mut Registry) {
    r.object::<Figure>();
    r.function(
        "log_plot(title, x_label, y_label, curves)",
        "A plot with a logarithmic vertical axis. `curves` maps each name to an array of points `[x, y]`. `print` puts \
         a plot in the report, and `write_svg` in a file.",
        "print(log_plot(\"Growth\", \"order\", \"terms\", #{ connection: [[1, 3], [2, 6], [3, 12]] }));",
        |_: &Call, title: String, x_label: String, y_label: String, curves: Map| -> Result<Figure> {
            let point = |own: Dynamic| match numbers(own)?[..] {
                [x, y] => Ok((x, y)),
                _ => Err(Error::algebra("a point is an array of two numbers")),
            };
            let curves = by_name(curves, |points| Array::from_dynamic(points)?.into_iter().map(point).collect())?;
            Ok(Figure { svg: plot::log_plot(&title, [&x_label, &y_label], &curves)?, title })
        },
    );
    r.function(
        "bar_plot(title, y_label, categories, layers)",
        "A plot of stacked bars. `layers` maps each name to an array with a value for each category.",
        "print(bar_plot(\"Time\", \"seconds\", [\"a\", \"b\"], #{ read: [1, 2], write: [3, 0.5] }));",
        |_: &Call, title: String, y_label: String, categories: Array, layers: Map| -> Result<Figure> {
            let categories = categories.into_iter().map(String::from_dynamic).collect::<Result<Vec<_>>>()?;
            Ok(Figure { svg: plot::bar_plot(&title, &y_label, &categories, &by_name(layers, numbers)?)?, title })
        },
    );
    r.function(
        "write_svg(plot, path)",
        "Writes a plot to a file.",
        "bar_plot(\"Time\", \"seconds\", [\"a\"], #{ read: [1] }).write_svg(\"time.svg\");",
        |call: &Call, figure: Figure, path: String| {
            let written = std::fs::write(call.path(&path)?, figure.svg);
            written.map_err(|why| Error::algebra(format!("cannot write `{path}`: {why}")))
        },
    );
}

fn numbers(array: Dynamic) -> Result<Vec<f64>> {
    Array::from_dynamic(array)?.into_iter().map(f64::from_dynamic).collect()
}

fn by_name<T>(map: Map, read: impl Fn(Dynamic) -> Result<T>) -> Result<Vec<(String, T)>> {
    map.into_iter().map(|(name, value)| Ok((name.into(), read(value)?))).collect()
}
