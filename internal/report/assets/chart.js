// Drawing a Chart at the width that the page has for it.

/** @typedef {{x: (at: number) => number, y: (at: number) => number}} Frame positions to pixels */

/** The height of a row of the numbers at risk. */
const RISK_ROW = 16;
/** The least height for each label of the upright axis. */
const TICK_ROW = 16;

/**
 * Fills the chart's figure in the page.
 * @param {Chart} chart
 * @param {boolean} printing
 * @param {number[]} cursors
 * @param {(at: number) => void} [onPick]
 */
function showChart(chart, printing, cursors, onPick) {
  const figure = find(`#${chart.name}`);
  /** @type {(selector: string, ...children: (Node | string)[]) => void} */
  const put = (selector, ...children) => find(`#${chart.name} ${selector}`).replaceChildren(...children);
  const onPaper = figure.matches(":last-child:nth-child(odd)") ? PAPER.page : PAPER.column;
  figure.dataset.title = chart.title;
  put("h2", chart.title);
  put(".plot", drawChart(chart, printing ? onPaper : figure.clientWidth, cursors, onPick));
  put(".legend", ...drawLegend(chart));
  put(".about", chart.caption);
  put(".footnote", chart.footnote ?? "");
}

/**
 * @param {Chart} chart
 * @param {number} width
 * @param {number[]} cursors positions along x to pick out
 * @param {(at: number) => void} [onPick] told the position of a click
 * @returns {SVGElement}
 */
function drawChart(chart, width, cursors, onPick) {
  const height = Math.round(Math.max(Math.min(width * 0.68, 330), 250, 62 + TICK_ROW * (chart.y.ticks?.length ?? 0)));
  const left = (chart.y.label ? 30 : 8) + Math.max(0, ...(chart.y.ticks ?? []).map((tick) => textWidth(tick.label)));
  const right = width - 10;
  const top = 20;
  const bottom = height - 42;
  /** @type {Frame} */
  const frame = {
    x: (at) => Math.round((left + ((right - left) * at) / SPAN) * 10) / 10,
    y: (at) => Math.round((bottom - ((bottom - top) * at) / SPAN) * 10) / 10,
  };
  const root = fill(drawing(width, height + RISK_ROW * (chart.atRisk?.length ?? 0) + (chart.atRisk ? 4 : 0), chart.title), { class: onPick ? "chart steerable" : "chart" }, [
    ...drawAxes(chart, frame),
    ...cursors.map((at) => svg("path", { class: "cursor", d: `M${frame.x(at)} ${top}V${bottom}` })),
    ...drawMarks(chart.marks ?? [], frame),
    ...chart.series.flatMap((series) => drawSeries(series, frame)),
    ...drawAtRisk(chart.atRisk ?? [], frame),
  ]);
  root.addEventListener("click", (event) => {
    onPick?.(((event.clientX - root.getBoundingClientRect().left - left) / (right - left)) * SPAN);
  });
  return root;
}

/**
 * @param {Chart} chart
 * @param {Frame} frame
 * @returns {SVGElement[]}
 */
function drawAxes(chart, { x, y }) {
  const parts = [];
  for (const { at, label } of chart.y.ticks ?? []) {
    parts.push(
      svg("path", { class: "grid", d: `M${x(0)} ${y(at)}H${x(SPAN)}` }),
      svg("text", { x: x(0) - 6, y: y(at) + 4, "text-anchor": "end" }, [label]),
    );
  }
  let free = -Infinity;
  for (const { at, label } of chart.x.ticks ?? []) {
    parts.push(svg("path", { class: "axis", d: `M${x(at)} ${y(0)}v4` }));
    const half = textWidth(label) / 2;
    if (x(at) - half < free) continue;
    parts.push(svg("text", { x: x(at), y: y(0) + 18, "text-anchor": "middle" }, [label]));
    free = x(at) + half + 4;
  }
  const title = { class: "label", "text-anchor": "middle" };
  return [
    ...parts,
    svg("path", { class: "axis", d: `M${x(0)} ${y(0)}H${x(SPAN)}` }),
    svg("text", { ...title, x: Math.min(x(SPAN / 2), x(SPAN) + 10 - textWidth(chart.x.label) / 2), y: y(0) + 36 }, [chart.x.label]),
    ...(chart.y.label ? [svg("text", { ...title, transform: `translate(11 ${y(SPAN / 2)}) rotate(-90)` }, [chart.y.label])] : []),
  ];
}

/**
 * @param {NonNullable<Chart["atRisk"]>} rows
 * @param {Frame} frame
 * @returns {SVGElement[]}
 */
function drawAtRisk(rows, { x, y }) {
  return rows.flatMap(({ color, cells }, k) => {
    const baseline = y(0) + 38 + RISK_ROW * (k + 1);
    return [
      ...(k === 0 ? [svg("text", { class: "label", y: y(0) + 36 }, ["At risk"])] : []),
      svg("circle", { cx: 5, cy: baseline - 4, r: 5, style: `fill:${themed(color)}` }),
      ...cells.map(({ at, label }) => svg("text", { class: "label at-risk", x: x(at), y: baseline, "text-anchor": "middle" }, [label])),
    ];
  });
}

/**
 * Labels sit over their lines, and give way to each other and to the frame's ends.
 * @param {Tick[]} marks
 * @param {Frame} frame
 * @returns {SVGElement[]}
 */
function drawMarks(marks, { x, y }) {
  const widths = marks.map(({ label }) => textWidth(label) + 8);
  const starts = marks.map(({ at }, k) => x(at) - widths[k] / 2);
  for (let k = 1; k < marks.length; k++) {
    starts[k] += Math.max(0, starts[k - 1] + widths[k - 1] - starts[k]) / 2;
  }
  for (let k = marks.length - 1; k >= 0; k--) {
    starts[k] = Math.min(starts[k], (starts[k + 1] ?? x(SPAN) + 10) - widths[k]);
  }
  return marks.flatMap(({ at, label }, k) => [
    svg("path", { class: "mark", d: `M${x(at)} ${y(SPAN)}V${y(0)}` }),
    svg("text", { class: "label", x: starts[k] + 4, y: y(SPAN) - 6 }, [label]),
  ]);
}

/**
 * @param {Series} series
 * @param {Frame} frame
 * @returns {SVGElement[]}
 */
function drawSeries({ style, color, x: xs, y: ys, error, dashes }, { x, y }) {
  const attributes = { class: `series ${style}`, style: `color:${themed(color)}` };
  if (style === "cloud") {
    const r = xs.length > 500 ? 2 : 3;
    return [svg("g", attributes, xs.map((at, i) => svg("circle", { cx: x(at), cy: y(ys[i]), r })))];
  }
  const glyph = { dots: "h0", "big-dots": "h0", crosses: "m-3 0h6m-3-4v8" }[style];
  const d = xs.map((at, i) => `${glyph || i === 0 ? "M" : "L"}${x(at)} ${y(ys[i])}${glyph ?? ""}`).join("");
  const bars = (error ?? []).map((half, i) => `M${x(xs[i])} ${y(ys[i] - half)}V${y(ys[i] + half)}`).join("");
  const path = svg("path", { ...attributes, ...dashed(dashes), d });
  if (!bars) return [path];
  return [svg("path", { ...attributes, class: "series errors", d: bars, "stroke-width": style === "dots" ? 1 : 2.5 }), path];
}

/**
 * @param {Series["dashes"]} dashes
 * @returns {Attributes}
 */
function dashed(dashes) {
  return dashes ? { "stroke-dasharray": dashes.map((length) => 2 * length).join(" ") } : {};
}

/**
 * A series has a dot in the legend, or a piece of its line if that has dashes.
 * @param {Chart} chart
 * @returns {HTMLElement[]}
 */
function drawLegend(chart) {
  return chart.series.flatMap(({ name, color, dashes }) => {
    if (!name) return [];
    const style = `color:${themed(color)}`;
    if (!dashes) return [html("li", {}, [html("span", { class: "swatch", style }), name])];
    const width = 2 * dashes.reduce((sum, length) => sum + length, dashes[0]);
    const line = svg("path", { class: "series line", style, ...dashed(dashes), d: `M0 5H${width}` });
    return [html("li", {}, [svg("svg", { width, height: 10 }, [line]), name])];
  });
}
