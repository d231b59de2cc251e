import { describe, expect, test } from "vitest";
import {
  analyze,
  composite,
  expr,
  fn,
  InputError,
  LimitError,
  quadratic,
  robust,
  separable,
  solve,
  solveSync,
  trustRegion,
} from "../../src/index.js";

/** The field that a call is refused for. */
function faultOf(call) {
  try {
    call();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message.startsWith(`${error.field}: `)).toBe(true);
    return error.field;
  }
  return "accepted";
}

/** Well-formed inputs that use every field, with their vectors made by `vector`. */
const inputs = (vector = (...entries) => entries) => ({
  separable: {
    functions: [fn.square, fn.cosh],
    sense: "maximize",
    objective: { linear: vector(1, -1), nonlinear: vector(1, -2), constant: 3 },
    constraints: [{ linear: vector(0, 1), nonlinear: vector(1, 1), lower: 2, upper: 4 }],
    bounds: { lower: vector(-3, -3), upper: 1 },
  },
  blocks: {
    functions: [fn.norm(2), fn.linear],
    objective: { linear: vector(1, -1, 1), nonlinear: vector(-1, 0) },
    constraints: [{ linear: vector(0, 0, -1), nonlinear: vector(0.1, 0), upper: 4 }],
    bounds: { lower: -2, upper: vector(1, 1, 1) },
  },
  quadratic: {
    sense: "maximize",
    objective: { matrix: [vector(1, 2), vector(0, -1)], linear: vector(1, -1), constant: 3 },
    constraints: [
      { matrix: { diagonal: vector(1, 2) }, linear: vector(0, 1), upper: 4 },
      { matrix: { rows: vector(0, 1), columns: vector(1, 1), values: vector(1, 1), size: 2 }, lower: -5 },
    ],
    bounds: { lower: vector(-3, -3), upper: vector(1, 1) },
  },
  trustRegion: { hessian: vector(1, 2, 2, -1), gradient: vector(1, -1), radius: 2 },
});
const CONSTRUCTORS = Object.entries({ separable, blocks: separable, quadratic, trustRegion });

/** Each part of an input, with its path and a function that gives the whole input with that part replaced. */
function* partsOf(value, path = "", replace = (part) => part) {
  if (path) yield { path, value, replace };
  if (typeof value !== "object" || value.kind) return;
  for (const [key, part] of Object.entries(value)) {
    const list = Array.isArray(value);
    const withPart = (other) => replace(list ? value.with(Number(key), other) : { ...value, [key]: other });
    yield* partsOf(part, list ? `${path}[${key}]` : path ? `${path}.${key}` : key, withPart);
  }
}

describe.each(CONSTRUCTORS)("%s", (name, make) => {
  const parts = [...partsOf(inputs()[name])];
  const numbers = parts.filter(({ value }) => typeof value === "number");

  test.each([Number.NaN, "1", null, 1n])("names each number that is replaced by %s", (bad) => {
    expect(numbers.length).toBeGreaterThan(6);
    expect(numbers.map(({ replace }) => faultOf(() => make(replace(bad))))).toEqual(numbers.map(({ path }) => path));
  });

  test.each([
    ["lower", -Infinity],
    ["upper", Infinity],
  ])("takes an infinity for a missing %s limit only", (side, infinity) => {
    const wanted = numbers.map(({ path }) => (path.includes(side) ? "accepted" : path));
    expect(numbers.map(({ replace }) => faultOf(() => make(replace(infinity))))).toEqual(wanted);
  });

  test("names an unknown field at any depth", () => {
    for (const { path, value, replace } of parts.filter(({ value }) => value.constructor === Object && !value.kind)) {
      expect(faultOf(() => make(replace({ ...value, typo: 1 })))).toBe(`${path}.typo`);
    }
    expect(faultOf(() => make({ ...inputs()[name], typo: 1 }))).toMatch(/^\w+\.typo$/);
  });

  test("refuses any vector of another length", () => {
    for (const { path, value, replace } of parts.filter(({ value }) => typeof value[0] === "number")) {
      for (const other of [value.slice(1), [...value, 0]]) {
        expect(() => make(replace(other)), path).toThrow(/has \d+ (entries|rows), but \d+ are needed/);
      }
    }
  });

  test("refuses any part of the wrong type", () => {
    for (const { path, replace } of parts) {
      for (const other of [null, true, "text", () => 1, Symbol()]) {
        expect(
          faultOf(() => make(replace(other))),
          path,
        ).toContain(path.replace(/\[\d+\]$/, ""));
      }
    }
  });

  test("finds NaN in a Float64Array", () => {
    const spoilt = inputs((...entries) => Float64Array.from(entries).fill(Number.NaN, -1))[name];
    expect(faultOf(() => make(spoilt))).toMatch(/\[[12]\]$/);
  });

  test.each(["auto", "barrier", "scs"])("leaves its input and its problem as they were, on %s", async (backend) => {
    const [input, pristine] = [0, 1].map(() => inputs((...entries) => Float64Array.from(entries))[name]);
    const problem = make(input);
    const options = Object.freeze({ backend });
    analyze(problem);
    const result = await solve(problem, options);
    expect(result.status).toBe("optimal");
    result.x.fill(7);
    result.multipliers.fill(7);
    expect(JSON.stringify([input, problem])).toBe(JSON.stringify([pristine, make(pristine)]));
  });
});

const [x, a] = [expr.variable("x"), expr.variable("a")];
const uncertain = { objective: x.plus(a), uncertainty: [a.between(0, 1)] };
const huber = { value: (t) => Math.hypot(1, t), derivative: (t) => t / Math.hypot(1, t) };

test.each([
  ["objective", () => separable({ functions: fn.square, objective: {} })],
  ["functions", () => separable({ functions: [], objective: { linear: [1] } })],
  ["functions[0]", () => separable({ functions: [fn.absPower], objective: { linear: [1] } })],
  ["functions", () => separable({ functions: JSON.parse(JSON.stringify(fn.exp)), objective: { linear: [1] } })],
  [
    "constraints[0]",
    () => separable({ functions: fn.exp, objective: { linear: [1] }, constraints: [{ linear: [1] }] }),
  ],
  ["sense", () => quadratic({ sense: "max", objective: { linear: [1] } })],
  [
    "objective.matrix.rows[0]",
    () => quadratic({ objective: { matrix: { size: 1, rows: [1], columns: [0], values: [1] } } }),
  ],
  ["objective.matrix.size", () => quadratic({ objective: { matrix: { rows: [0], columns: [0], values: [1] } } })],
  ["radius", () => trustRegion({ hessian: [1], gradient: [1], radius: -1 })],
  ["hessian", () => trustRegion({ gradient: [1], radius: 1 })],
  ["fn.absPower", () => fn.absPower(0.5)],
  ["fn.power", () => fn.power(0.5)],
  ["fn.negPower", () => fn.negPower(1)],
  ["fn.positivePower", () => fn.positivePower(Number.NaN)],
  ["fn.kl", () => fn.kl(0)],
  ["fn.scale c", () => fn.scale(fn.exp, -1)],
  ["fn.affine a", () => fn.affine(fn.exp, 0)],
  ["fn.sum[1]", () => fn.sum(fn.exp, fn.norm(2))],
  ["fn.sum", () => fn.sum(fn.xlogx, fn.affine(fn.xlogx, -1))],
  ["fn.norm p", () => fn.norm(2, 0.5)],
  ["fn.norm size", () => fn.norm(1.5)],
  ["fn.max size", () => fn.max(0)],
  ["fn.quadraticForm", () => fn.quadraticForm([0, 1, 1, 0])],
  ["fn.ridge weights", () => fn.ridge(fn.exp, [0, 0])],
  ["fn.custom.derivative", () => fn.custom({ value: Math.exp })],
  ["fn.custom.domain", () => fn.custom({ ...huber, domain: { lower: 1, upper: 1 } })],
  ["fn.custom.gradient", () => fn.custom({ ...huber, gradient: Math.exp })],
  ["expr.variable", () => expr.variable("")],
  ["expr.variables count", () => expr.variables("x", -1)],
  ["expr.sum[1]", () => expr.sum([x, "y"])],
  ["expr.sum weights", () => expr.sum([x], [1, 2])],
  ["expr.apply", () => expr.apply(fn.norm(2), x)],
  ["expr.apply", () => expr.apply(Math.exp, x)],
  ["plus", () => x.plus(Number.NaN)],
  ["times", () => x.times(Infinity)],
  ["atMost", () => x.atMost(-Infinity)],
  ["between upper", () => x.between(0)],
  ["objective", () => composite({})],
  ["objective", () => composite({ objective: x.atMost(1) })],
  ["constraints[0]", () => composite({ objective: x, constraints: [x] })],
  ["constraints[0].name", () => composite({ objective: x, constraints: [{ ...x.atMost(1), name: 1 }] })],
  ["composite.bounds", () => composite({ objective: x, bounds: {} })],
  ["uncertainty", () => robust({ objective: x, uncertainty: [] })],
  ["adjustable[0].variable", () => robust({ ...uncertain, adjustable: [{ variable: a, sees: [] }] })],
  ["adjustable[0].sees[0]", () => robust({ ...uncertain, adjustable: [{ variable: x, sees: [x] }] })],
  ["problem", () => solveSync({ objective: x })],
  ["problem", () => analyze("minimize x")],
])("a fault in %s is named", (field, call) => expect(faultOf(call)).toBe(field));

test.each([
  ["backend", "gurobi"],
  ["backend", {}],
  ["form", "both"],
  ["tolerance", 0],
  ["tolerance", Number.NaN],
  ["branch", "no"],
  ["nodeLimit", 1.5],
  ["rule", "affine"],
  ["timeLimit", -1],
  ["signal", {}],
  ["onProgress", true],
  ["isolate", 1],
  ["timelimit", 1],
])("the option %s: %o is refused", async (name, value) => {
  const refusal = solve(composite({ objective: x.pow(2) }), { [name]: value });
  await expect(refusal).rejects.toMatchObject({ name: "InputError", field: `options.${name}` });
});

describe("limits", () => {
  const repeated = (times, step) => Array.from({ length: times }).reduce(step, x);

  test("a long chain of additions is not deep, and a deep expression is refused", () => {
    const chain = repeated(20_000, (sum) => sum.plus(1));
    expect(solveSync(composite({ objective: chain, constraints: [x.atLeast(0)] })).objective).toBe(20_000);
    expect(() => repeated(201, (term) => term.times(2))).toThrow(LimitError);
  });

  test("shared terms cannot describe a model of astronomical size", () => {
    expect(() => composite({ objective: repeated(60, (term) => term.times(term)) })).toThrow(LimitError);
  });

  test("a dense matrix of too high an order is refused before it is stored", () => {
    const gradient = new Float64Array(10_001);
    expect(() => trustRegion({ hessian: Array(10_001).fill(gradient), gradient, radius: 1 })).toThrow(LimitError);
  });
});
