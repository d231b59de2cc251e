import { combine, ONE, scaled } from "../../../src/conic/affine.js";
import { ConeBuilder } from "../../../src/conic/builder.js";
import { randomSource } from "../../support/random.js";

/** For each f: its epigraph as a cone, and the least value of a x + k f(x) with the f at which it is reached. */
const FUNCTIONS = {
  square: {
    bound: (cones, x, y) => cones.secondOrder([scaled(y, 1, 1), scaled(y, 1, -1), scaled(x, 2)]),
    least: (a, k) => ({ value: (-a * a) / (4 * k), f: (a * a) / (4 * k * k) }),
  },
  exp: {
    bound: (cones, x, y) => cones.exponential(x, ONE, y),
    least: (a, k) => ({ value: a * Math.log(-a / k) - a, f: -a / k }),
  },
};

/** Minimize a'x + b'f(x) subject to w'f(x) <= rho, where rho is derived from a planted multiplier. */
export function oneRow(name, n, seed = 1, multiplier = 2.5) {
  const random = randomSource(seed);
  const [a, b, w] = [random.vector(n, -2, name === "exp" ? -0.1 : 2), random.vector(n), random.vector(n, 0.5, 1.5)];
  const cones = new ConeBuilder();
  const x = Array.from(a, () => cones.variable());
  const y = Array.from(a, () => cones.variable());
  let rho = 0;
  let optimum = 0;
  for (let i = 0; i < n; i++) {
    FUNCTIONS[name].bound(cones, x[i], y[i]);
    const { value, f } = FUNCTIONS[name].least(a[i], b[i] + multiplier * w[i]);
    rho += w[i] * f;
    optimum += value - multiplier * w[i] * f;
  }
  cones.nonnegative(scaled(combine(y, Array.from(w)), -1, rho));
  return { program: cones.build(combine([...x, ...y], [...a, ...b])), optimum };
}
