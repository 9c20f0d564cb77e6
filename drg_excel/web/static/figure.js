// Turn a chart, as the server describes it, into a Plotly figure.

const DASHES = {
  solid: "solid",
  dot: "dot",
  sysDot: "dot",
  dashDot: "dashdot",
  sysDashDot: "dashdot",
  lgDash: "longdash",
};
const MARKERS = { square: "square", diamond: "diamond", triangle: "triangle-up", x: "x", plus: "cross", star: "star" };
const AXIS_LINE = "#9aa3af";

/** Plotly reads a little HTML in every text. */
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll("\n", "<br>");

/** A chart often reads more rows than are filled in. Those at its end get no place on the axis. */
function withoutUnusedRows(chart) {
  const byCategory = chart.series.filter((series) => series.kind !== "scatter");
  const lastUsed = ({ x, y }) => y.findLastIndex((value, at) => value || (value === 0 && x[at]));
  const count = 1 + Math.max(...byCategory.map(lastUsed));
  const cut = (series) => ({ ...series, x: series.x.slice(0, count), y: series.y.slice(0, count) });
  return { ...chart, series: chart.series.map((series) => (byCategory.includes(series) ? cut(series) : series)) };
}

export function figure(described, { width, height }) {
  const chart = withoutUnusedRows(described);
  const bars = chart.series.find((series) => series.kind === "bar");
  const [across, up] = bars?.horizontal ? ["yaxis", "xaxis"] : ["xaxis", "yaxis"];
  const hasCategories = chart.series.some((series) => series.kind !== "scatter");
  const small = Math.min(width, 1.5 * height) < 420;
  const layout = {
    width,
    height,
    font: { family: "Arial, sans-serif", size: small ? 10 : 11, color: "#3b4452" },
    title: {
      text: plain(chart.title),
      font: { size: small ? 12 : 14, weight: "bold", color: "#1c2430" },
      y: 1 - 14 / height,
      yanchor: "top",
    },
    margin: { l: 16, r: 20, b: 16, t: 18 + (chart.title ? 20 * chart.title.split("\n").length : 0) },
    showlegend: Boolean(chart.legend),
    legend: ["t", "b"].includes(chart.legend)
      ? { orientation: "h", x: 0.5, xanchor: "center", yref: "container", y: 0.01, yanchor: "bottom" }
      : { y: 0.5 },
    barmode: isStacked(bars) ? "relative" : "group",
    barnorm: bars?.stacking === "percentStacked" ? "fraction" : "",
    bargap:
      chart.gap / (chart.gap + (isStacked(bars) ? 1 : chart.series.filter((series) => series.kind === "bar").length)),
    hovermode: "closest",
    [across]: { ...axis(chart.axes.x), ...(hasCategories && categories(chart.series)) },
    [up]: axis(chart.axes.y),
  };
  if (chart.axes.y2) layout.yaxis2 = { ...axis(chart.axes.y2), overlaying: "y", tickmode: "auto", side: "right" };
  return { data: chart.series.map(trace), layout, config: { displayModeBar: false, showTips: false } };
}

/** Plotly would add up slices with the same label. */
const distinct = (label, position) => plain(label) + "\u200b".repeat(position);

const isStacked = (series) => ["stacked", "percentStacked"].includes(series?.stacking);

function trace(series) {
  const common = { name: plain(series.name), showlegend: series.in_legend, yaxis: series.secondary ? "y2" : "y" };
  if (series.bars) common.error_y = errorBars(series.bars, series.marker_colour);
  // Categories go by position, since two may have the same label.
  const [x, y] = [series.kind === "scatter" ? series.x : series.y.map((_, position) => position), series.y];
  if (series.kind === "pie")
    return { type: "pie", labels: series.x.map(distinct), values: y, sort: false, direction: "clockwise" };
  if (series.kind === "bar") {
    const coordinates = series.horizontal ? { x: y, y: x, orientation: "h" } : { x, y };
    return { ...common, type: "bar", ...coordinates, marker: { color: series.colour } };
  }
  const isArea = series.kind === "area";
  const modes = [(series.line_width || isArea) && "lines", series.marker !== "none" && !isArea && "markers"].filter(
    Boolean,
  );
  return {
    ...common,
    type: "scatter",
    x,
    y,
    mode: modes.join("+") || "none",
    line: {
      color: series.colour,
      width: series.line_width,
      dash: DASHES[series.dash] ?? "dash",
      shape: series.smooth ? "spline" : "linear",
    },
    marker: {
      color: series.marker_colour,
      size: (series.marker_size * 4) / 3,
      symbol: MARKERS[series.marker] ?? "circle",
    },
    ...(isArea && { fill: isStacked(series) ? "tonexty" : "tozeroy", fillcolor: series.colour }),
    ...(isStacked(series) && {
      stackgroup: series.kind,
      groupnorm: series.stacking === "percentStacked" ? "fraction" : "",
    }),
  };
}

function errorBars({ plus, minus, capped }, color) {
  return { type: "data", symmetric: false, array: plus, arrayminus: minus, width: capped ? 2 : 0, thickness: 1, color };
}

function categories(allSeries) {
  const labels = allSeries.find((series) => series.kind !== "scatter").x;
  const labelalias = Object.fromEntries(labels.map((label, position) => [position, plain(label) || " "]));
  return { type: "category", labelalias, tickformat: "", tickprefix: "", autorange: true, range: undefined };
}

function axis(described) {
  if (!described) return { visible: false };
  const { title, logarithmic, reversed, gridlines, visible, format } = described;
  const ends = [described.minimum, described.maximum].map((end) =>
    logarithmic && end !== null ? Math.log10(end) : end,
  );
  const isFixed = ends.every((end) => end !== null);
  return {
    type: logarithmic ? "log" : "linear",
    title: { text: plain(title), standoff: 8 },
    ...(isFixed ? { range: reversed ? ends.toReversed() : ends } : { autorange: reversed ? "reversed" : true }),
    autorangeoptions: { minallowed: ends[0] ?? undefined, maxallowed: ends[1] ?? undefined },
    ...ticks(format),
    ...(logarithmic && { nticks: 5 }),
    ...(described.labels && {
      tickvals: described.labels.map(([at]) => at),
      ticktext: described.labels.map(([, text]) => plain(text)),
    }),
    automargin: true,
    ticklabeloverflow: "allow", // else Plotly measures every label again, a third of its work
    showgrid: gridlines,
    gridcolor: "#e6e9ee",
    zerolinecolor: "#c9cfd8",
    showline: visible,
    showticklabels: visible,
    linecolor: AXIS_LINE,
    ticks: visible ? "outside" : "",
    tickcolor: AXIS_LINE,
  };
}

/** An Excel number format as a d3 one. */
function ticks(code) {
  const section = code.split(";")[0].replace(/\[(?!\$)[^\]]*\]/g, "");
  const digits = section.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, "");
  if (!/[0#]/.test(digits)) return { exponentformat: "E", minexponent: 6 };
  const decimals = digits.match(/\.([0#]+)/)?.[1].length ?? 0;
  const kind = /e[+-]/i.test(digits) ? "e" : digits.includes("%") ? "%" : "f";
  const tickprefix = section.replace(/\[\$-[^\]]*\]|\[\$(?=.)/g, "").match(/^[^0#]*?([$€£¥])/)?.[1] ?? "";
  return {
    tickformat: `${/[0#],[0#]/.test(digits) ? "," : ""}.${decimals}${kind}`,
    tickprefix,
    hoverformat: kind === "%" ? ".4~%" : ".8~g",
  };
}
