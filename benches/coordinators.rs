//! What a run costs under each coordinator, as the model and as the run grows. Prints two tables,
//! and plots them in `build/cost.svg`. The figures are counts, so they are the same on any machine.

mod cost;

use std::fs;
use std::path::Path;
use std::process::Command;

use cost::{Fallible, output_of};
use plotters::coord::Shift;
use plotters::prelude::*;
use serde_json::Value;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const PLOT: &str = "build/cost.svg";
const COORDINATORS: [&str; 2] = ["central", "decentral"];
/// Each figure is the median over these seeds.
const SEEDS: [u64; 3] = [1, 2, 3];

#[derive(Clone, Copy)]
struct Model {
    name: &'static str,
    file: &'static str,
    colour: RGBColor,
}

const APART: Model = Model {
    name: "APART",
    file: "benches/models/cost.csp",
    colour: RGBColor(0, 140, 100),
};
const TABLE: Model = Model {
    name: "TABLE",
    file: "benches/models/table.csp",
    colour: RGBColor(0, 100, 190),
};
const BARRIER: Model = Model {
    name: "BARRIER",
    file: "benches/models/cost.csp",
    colour: RGBColor(213, 94, 0),
};

/// Each count is for one event.
#[derive(Clone, Copy)]
struct Figures {
    pairs: f64,
    aborted: f64,
    reductions: f64,
    chain: f64,
}

struct Row {
    size: usize,
    events: usize,
    /// For each coordinator.
    figures: [Figures; 2],
}

struct Series {
    model: Model,
    rows: Vec<Row>,
}

fn figures(model: Model, size: usize, events: usize, coordinator: &str) -> Fallible<Figures> {
    let mut costs: Vec<Value> = Vec::new();
    for seed in SEEDS {
        let Model { name, file, .. } = model;
        let line = format!(
            "run {file} -p {name}({size}) --coordinator {coordinator} --events {events} \
             --seed {seed} --quiet --json"
        );
        let mut command = Command::new(env!("CARGO_BIN_EXE_csp2ccs"));
        let (text, _) = output_of(command.current_dir(ROOT).args(line.split(' ')))?;
        let cost = serde_json::from_str::<Value>(&text)?["cost"].take();
        if cost["events"] != events {
            return Err(format!("`{line}` ended early").into());
        }
        costs.push(cost);
    }
    let median = |count: &str| -> Fallible<f64> {
        let counts: Option<Vec<u64>> = costs.iter().map(|cost| cost[count].as_u64()).collect();
        let mut counts = counts.ok_or_else(|| format!("no count of {count}"))?;
        counts.sort_unstable();
        Ok(counts[counts.len() / 2] as f64 / events as f64)
    };
    Ok(Figures {
        pairs: median("pairs")?,
        aborted: median("aborted_attempts")?,
        reductions: median("reductions")?,
        chain: median("longest_chain")?,
    })
}

/// Measures and prints a row for each size and number of events.
fn series(model: Model, points: &[(usize, usize)]) -> Fallible<Series> {
    let mut rows = Vec::new();
    for &(size, events) in points {
        let [central, decentral] = COORDINATORS.map(|c| figures(model, size, events, c));
        let (central, decentral) = (central?, decentral?);
        let short = |count: f64| format!("{count:.*}", usize::from(count < 100.0));
        let both =
            |of: fn(Figures) -> f64| format!("{} / {}", short(of(central)), short(of(decentral)));
        println!(
            "| `{}({size})` | {events} | {} | {} | {} | {} | {:.1} |",
            model.name,
            both(|figures| figures.pairs),
            both(|figures| figures.aborted),
            both(|figures| figures.reductions),
            both(|figures| figures.chain),
            central.chain / decentral.chain,
        );
        let figures = [central, decentral];
        rows.push(Row {
            size,
            events,
            figures,
        });
    }
    Ok(Series { model, rows })
}

fn heading(title: &str) {
    println!("\n{title}, for each event, central / decentral:\n");
    println!("| Process | Events | Pairs | Aborted attempts | Reductions | Longest chain | Gain |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
}

/// An axis: its title, and its value for a row and a coordinator.
type Axis = (&'static str, fn(&Row, usize) -> f64);

fn panel(area: &DrawingArea<SVGBackend, Shift>, all: &[Series], x: Axis, y: Axis) -> Fallible<()> {
    let span = |value: fn(&Row, usize) -> f64, room: f64| {
        let rows = all.iter().flat_map(|series| &series.rows);
        let values = rows.flat_map(|row| [value(row, 0), value(row, 1)]);
        let (low, high) = values.fold((f64::MAX, 0.0_f64), |(l, h), v| (l.min(v), h.max(v)));
        (low / room..high * room).log_scale()
    };
    let marks = all
        .iter()
        .flat_map(|series| &series.rows)
        .map(|row| x.1(row, 0));
    let mut marks: Vec<f64> = marks.collect();
    marks.sort_by(f64::total_cmp);
    marks.dedup();
    let mut chart = ChartBuilder::on(area)
        .margin(12)
        .x_label_area_size(44)
        .y_label_area_size(72)
        .build_cartesian_2d(span(x.1, 1.15).with_key_points(marks), span(y.1, 2.0))?;
    chart
        .configure_mesh()
        .light_line_style(WHITE)
        .bold_line_style(BLACK.mix(0.1))
        .label_style(("sans-serif", 15))
        .x_label_formatter(&f64::to_string)
        .y_label_formatter(&f64::to_string)
        .x_desc(x.0)
        .y_desc(y.0)
        .draw()?;
    for Series { model, rows } in all {
        let points =
            |side: usize| Vec::from_iter(rows.iter().map(|r| (x.1(r, side), y.1(r, side))));
        let style = model.colour.stroke_width(2);
        chart.draw_series(DashedLineSeries::new(points(0), 6, 4, style))?;
        chart.draw_series(LineSeries::new(points(1), style.filled()).point_size(3))?;
    }
    Ok(())
}

fn plot(growing_model: &[Series], growing_run: &[Series]) -> Fallible<()> {
    let path = Path::new(ROOT).join(PLOT);
    fs::create_dir_all(Path::new(ROOT).join("build"))?;
    let page = SVGBackend::new(&path, (900, 680)).into_drawing_area();
    page.fill(&WHITE)?;
    let (legend, panels) = page.split_vertically(36);
    let font = ("sans-serif", 17).into_font();
    for (place, Model { name, colour, .. }) in (0..).zip([APART, TABLE, BARRIER]) {
        legend.draw_text(name, &font.color(&colour), (84 + 90 * place, 14))?;
    }
    let lines = "dashed: central; solid: decentral";
    legend.draw_text(lines, &font.color(&BLACK), (534, 14))?;

    let size: Axis = ("components, n", |row, _| row.size as f64);
    let events: Axis = ("events in the run", |row, _| row.events as f64);
    let work: Axis = ("reductions for each event", |row, side| {
        row.figures[side].reductions
    });
    let time: Axis = ("longest chain for each event", |row, side| {
        row.figures[side].chain
    });
    let panels = panels.split_evenly((2, 2));
    panel(&panels[0], growing_model, size, work)?;
    panel(&panels[1], growing_model, size, time)?;
    panel(&panels[2], growing_run, events, work)?;
    panel(&panels[3], growing_run, events, time)?;
    page.present()?;
    println!("\nThe plot is in {PLOT}.");
    Ok(())
}

fn main() -> Fallible<()> {
    heading("As the model grows");
    let ten_events_each = [2, 8, 32].map(|size| (size, 10 * size));
    let growing_model = [
        series(APART, &ten_events_each)?,
        series(TABLE, &ten_events_each)?,
        series(BARRIER, &[2, 4, 8].map(|size| (size, 4)))?,
    ];
    heading("As the run grows");
    let lengths = |size: usize| [25, 100, 400, 1600].map(|events| (size, events));
    let growing_run = [
        series(APART, &lengths(5))?,
        series(TABLE, &lengths(5))?,
        series(BARRIER, &lengths(2)[..2])?,
    ];
    plot(&growing_model, &growing_run)
}
