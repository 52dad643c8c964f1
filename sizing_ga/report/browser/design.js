// The figures, sizes, gaps and costs of the chosen design.

function showHeadlines(front, at, title) {
  fill("design-title", title);
  const cards = front.figures.map(({ key, title, values }) => {
    const value = key.startsWith("lpsp") && values[at] < front.noUnmetHeat ? 0 : values[at];
    return html("div", {}, html("strong", {}, number(value)), html("span", { class: "note" }, title));
  });
  fill("figures", ...cards);
  const sizes = front.sizes.map(([name, unit, values]) => [name, values[at] ? `${number(values[at])} ${unit}` : "not built"]);
  const weight = `Run as if a tonne of CO₂ cost a further ${number(front.carbonWeights[at])} ${front.currency}, which is not charged.`;
  fill("sizes", table(null, sizes), ...(front.carbonWeights[at] ? [note(weight)] : []));
  showGap(front, front.rows[at]);
}

function showGap(front, row) {
  const checks = new Map(front.checks);
  const above = new Map(front.floor?.gaps).get(row);
  const proven = above === undefined ? [] : [note(`It is at most ${(Math.ceil(1e4 * above) / 100).toFixed(2)} % above the best possible at its emissions.`)];
  if (!checks.has(row)) {
    if (proven.length) return fill("gap", ...proven);
    const others = checks.size ? ` Verified designs: ${[...checks.keys()].join(", ")}.` : "";
    return fill("gap", note(`This design has not been verified against the MILP, the exact model.${others}`));
  }
  const titles = ["Same sizes, perfect dispatch", "Best sizes, perfect dispatch"];
  const rows = checks.get(row).map(([gap, cost], n) => [titles[n], cost, gap === null ? null : `${(100 * gap).toFixed(2).replace("-0.00", "0.00")} %`]);
  const cautions = checks.get(row).flatMap(([gap, , status], n) =>
    status === "optimal" ? [] : [warning(`${titles[n]}: ${status}.${gap === null ? "" : " The gap is to the proven bound, so the true gap is no larger."}`)],
  );
  const meaning = "The gap is this design's annual cost above that of the MILP, the exact model, at the same emissions and LPSP.";
  fill("gap", table(["MILP", `${front.currency}/year`, "Gap"], rows), ...cautions, note(meaning), ...proven);
}

function showCosts({ categories, rows, total }, currency) {
  const ends = (side) => rows.map(([, money]) => sum(money.map((value) => side(value, 0))));
  const chart = frame({
    height: 70 + 30 * rows.length,
    across: { title: `${currency}/year; sales left of zero`, range: [1.02 * lowest(ends(Math.min), 0), 1.02 * highest(ends(Math.max), 0) || 1] },
    up: { title: "Asset", range: [rows.length - 0.4, -0.6], ticks: rows.map(([asset], at) => [at, asset]) },
  });
  rows.forEach(([asset, money], at) => {
    const reached = [0, 0];
    money.forEach((value, n) => {
      const [name, look] = categories[n];
      const [a, b] = [reached[+(value < 0)], (reached[+(value < 0)] += value)].map(chart.x);
      const place = { x: Math.min(a, b), width: Math.abs(b - a), y: chart.y(at) - 11, height: 22 };
      chart.root.append(svg("rect", { ...place, ...paint(look) }, svg("title", {}, `${asset}, ${name}: ${number(value)}`)));
    });
  });
  const lines = rows.map(([asset, money]) => [asset, ...money.map((value) => value || null), sum(money)]);
  lines.push(["Annual cost", ...categories.map((_, n) => sum(rows.map(([, money]) => money[n]))), total]);
  const header = [`${currency}/year`, ...categories.map(([name]) => name), "Total"];
  fill("costs", chart.root, legend(categories.map(([name, look]) => swatch(look, name))), table(header, lines));
}

function showDetails(design, currency) {
  if (design.choices.length) byId("sizes").append(table(["Choice", "Taken"], design.choices));
  showCosts(design.costs, currency);
  fill("indicators", table(null, design.indicators));
  fill("assets", table(["Per year", "Output (MWh)", "Full-load hours", "CO₂ (t)"], design.assets));
  byId("run").hidden = design.run === null;
  fill("run", `The figures above are expected values over all runs. The charts below show one run, the one with the most unmet heat: ${design.run}.`);
  showFlows(design.sankey);
}
