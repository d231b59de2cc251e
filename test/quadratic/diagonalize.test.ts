import { describe, expect, test } from "vitest";
import { quadratic, solve } from "../../src/index.js";
import { wrongClaim } from "../support/planted.js";
import { forRandomData } from "../support/property.js";

const total = (terms) => terms.reduce((sum, term) => sum + term, 0);

/**
 * A problem whose matrices are S' diag(d) S for one hidden S, derived in z = S x from a point and multipliers at which
 * the Lagrangian is least. The first row is an ellipsoid, and `diagonals` gives those of the others.
 */
function plantInBasis(random, { size, diagonals, flat = 0, nullity = 0, orthogonal = false }) {
  const S = basisOf(random, size + nullity, orthogonal).slice(0, size);
  const z = random.vector(size);
  const measure = ({ d, c }, at) => total([...at].map((t, i) => d[i] * t * t + c[i] * t));
  const first = random.vector(size, 0.5, 1.5);
  const u = random.vector(size, 0.1, 1).fill(0, 0, flat);
  const rows = [first, ...diagonals(first, u)].map((d) => ({ d, c: random.vector(size), v: random.uniform(0.5, 2) }));
  const objective = {
    d: u.map((price, i) => price - total(rows.map(({ d, v }) => v * d[i]))),
    c: u.map((price, i) => -2 * price * z[i] - total(rows.map(({ c, v }) => v * c[i]))),
  };
  const inX = ({ d, c }) => ({
    ...(d.some(Boolean) && {
      matrix: S[0].map((_, j) => S[0].map((_, k) => total(S.map((row, i) => row[j] * d[i] * row[k])))),
    }),
    linear: S[0].map((_, j) => total(S.map((row, i) => c[i] * row[j]))),
  });
  const toZ = (x) => S.map((row) => total(row.map((entry, j) => entry * x[j])));
  const constraints = rows.map((row, l) => ({
    ...inX(row),
    upper: measure(row, z),
    ...(l === 2 && { lower: measure(row, z) }),
  }));
  return {
    problem: quadratic({ objective: inX(objective), constraints }),
    optimum: measure(objective, z),
    scale: size,
    objectiveAt: (x) => measure(objective, toZ(x)),
    violationAt: (x) => Math.max(...rows.map((row) => measure(row, toZ(x)) - measure(row, z))),
  };
}

function basisOf(random, size, orthogonal) {
  const w = [...random.vector(size)];
  const square = total(w.map((entry) => entry * entry));
  return w.map((_, i) =>
    w.map((_, j) => Number(i === j) + (orthogonal ? (-2 * w[i] * w[j]) / square : random.uniform(-0.8, 0.8) / size)),
  );
}

const zero = (first) => first.map(() => 0);

const SHAPES = {
  "a second linear row": () => ({ diagonals: (first) => [zero(first)] }),
  "a linear row and a linear equality": () => ({ diagonals: (first) => [zero(first), zero(first)] }),
  "rows that combine two matrices": () => ({ diagonals: (first, u) => [first.map((d, i) => 0.3 * d - u[i])] }),
  "a common null space": () => ({ diagonals: () => [], nullity: 2 }),
  "a commuting family with repeated eigenvalues": (random) => ({
    diagonals: (first) => [first.fill(1).map(() => random.pick([-1, 2]))],
    orthogonal: true,
  }),
};

describe.each(["auto", "barrier"])("on %s, a planted optimum is proved with", (backend) => {
  test.each(Object.entries(SHAPES))("%s", (_, shape) =>
    forRandomData(10, async (random) => {
      const planted = plantInBasis(random, {
        size: random.pick([4, 7, 12]),
        flat: random.pick([0, 0, 1]),
        ...shape(random),
      });
      const result = await solve(planted.problem, { backend, timeLimit: 10 });
      expect(wrongClaim(result, planted)).toBeUndefined();
      expect(result.status).toBe("optimal");
    }),
  );
});

test("an unsymmetric matrix means its symmetric part", async () => {
  const matrix = [
    [0, 2],
    [0, 0],
  ];
  const result = await solve(
    quadratic({ objective: { matrix }, constraints: [{ matrix: { diagonal: [1, 1] }, upper: 1 }] }),
  );
  expect(result).toMatchObject({ status: "optimal", objective: expect.closeTo(-1, 7) });
});
