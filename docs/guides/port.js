// A port of the guard bands, the decision and one tail of the risk in decision-rules.
// Usage: node port.js inputs.csv results.csv
const fs = require("fs");

const LOWER = 1499.8;

function upperTail(z) {
  if (z < 0) return 1 - upperTail(-z);
  const density = Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);
  let sum = 0;
  if (z < 2) {
    for (let n = 60; n >= 0; n--) sum = 1 + (sum * z * z) / (2 * n + 3);
    return 0.5 - density * z * sum;
  }
  for (let n = 200; n >= 1; n--) sum = n / (z + sum);
  return density / (z + sum);
}

// As in the workbook, a reading that is on a limit in its first 15 digits is on it.
function clearance(high, low, guard) {
  const size = Math.max(Math.abs(high), Math.abs(low), Math.abs(guard));
  return Number((high - low - guard).toFixed(14 - Math.floor(Math.log10(size))));
}

function guardWidth(rule, upper, u) {
  const tolerance = (upper - LOWER) / 2;
  const expanded = 2 * u;
  if (rule === 1) return 0;
  if (rule === 3) return 1.96 * u;
  if (rule === 4) return Math.max(0, 1.04 - Math.exp(0.38 * Math.log(tolerance / expanded) - 0.54)) * expanded;
  if (rule === 6) return 0.98 * expanded;
  if (rule === 7) return expanded;
  if (clearance(upper, LOWER, 2 * expanded) <= 0) return tolerance;
  return expanded ** 2 / (tolerance + Math.sqrt((tolerance - expanded) * (tolerance + expanded)));
}

function results([reading, upper, u, rule]) {
  const guard = guardWidth(rule, upper, u);
  const hasZone = clearance(upper, LOWER, 2 * guard) > 0;
  const isAccepted = hasZone && clearance(reading, LOWER, guard) >= 0 && clearance(upper, reading, guard) >= 0;
  return [guard, upperTail((upper - reading) / u), isAccepted ? "PASS" : "FAIL"];
}

const [header, ...rows] = fs.readFileSync(process.argv[2], "utf8").trim().split(/\r?\n/);
const lines = rows.map((row) => [row, ...results(row.split(",").map(Number))].join(","));
fs.writeFileSync(process.argv[3], [`${header},Guard_width,Risk_above,Decision`, ...lines, ""].join("\n"));
