const PERIODS = 24;
const FACTORY_COSTS = [1, 1.5, 2];

const range = (count) => Array.from({ length: count }, (_, k) => k + 1);
const season = (t) => 1 + Math.sin((Math.PI * (t - 1)) / 12) / 2;
const made = (t) => FACTORY_COSTS.map((_, i) => `p${i + 1}_${t}`);
const demand = (t) => `${1000 * season(t)}*(1 + 0.2*z${t})`;

/**
 * The model of Ben-Tal, Goryashko, Guslitzer and Nemirovski (2004): three factories meet a seasonal demand, each
 * period's within 20% of its forecast. Their set is the box; the ball is the one inscribed in it.
 */
export function inventoryModel(set) {
  const periods = range(PERIODS);
  const costs = periods.flatMap((t) => made(t).map((name, i) => `${FACTORY_COSTS[i] * season(t)}*${name}`));
  const changes = periods.map((t) => `${made(t).join(" + ")} - ${demand(t)}`);
  const z = periods.map((t) => `z${t}`);
  return [
    `minimize ${costs.join(" + ")}`,
    "subject to",
    ...periods.flatMap(made).map((name) => `0 <= ${name} <= 567`),
    ...FACTORY_COSTS.map((_, i) => `${periods.map((t) => made(t)[i]).join(" + ")} <= 13600`),
    ...periods.map((t) => `500 <= 500 + ${changes.slice(0, t).join(" + ")} <= 2000`),
    "uncertainty",
    ...(set === "box" ? z.map((name) => `-1 <= ${name} <= 1`) : [`${z.join("^2 + ")}^2 <= 1`]),
    "adjustable",
    ...periods.slice(1).flatMap((t) => made(t).map((name) => `${name}(${z.slice(0, t - 1).join(", ")})`)),
  ].join("\n");
}
