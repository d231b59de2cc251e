import { type Aim, type ConeKind, type Pair, pull } from "./cone.js";
import type { Scaling } from "./scaling.js";

/** The rows `from` to `to - 1`, each with the barrier -log z and H = s / z. */
export class NonnegativeCones implements ConeKind {
  readonly degree: number;

  constructor(
    private readonly scaling: Scaling,
    private readonly from: number,
    private readonly to: number,
  ) {
    this.degree = to - from;
  }

  center(unit: Float64Array): void {
    unit.fill(1, this.from, this.to);
  }

  scale({ s, z }: Pair): number {
    const { diagonal } = this.scaling;
    let least = Number.POSITIVE_INFINITY;
    for (let i = this.from; i < this.to; i++) {
      diagonal[i] = s[i] / z[i];
      least = Math.min(least, s[i] * Math.max(z[i], 0));
    }
    return least;
  }

  correct(g: Float64Array, { s, z }: Pair, { s: ds, z: dz }: Pair, mu: number): void {
    for (let i = this.from; i < this.to; i++) g[i] = s[i] + (ds[i] * dz[i] - mu) / z[i];
  }

  recenter(g: Float64Array, { s, z }: Pair, { s: ds, z: dz }: Pair, { length, mu }: Aim): void {
    for (let i = this.from; i < this.to; i++)
      g[i] -= pull((s[i] + length * ds[i]) * (z[i] + length * dz[i]), mu) / z[i];
  }

  stepLimit({ s, z }: Pair, { s: ds, z: dz }: Pair, limit: number): number {
    let step = limit;
    for (let i = this.from; i < this.to; i++) {
      if (s[i] + step * ds[i] < 0) step = -s[i] / ds[i];
      if (z[i] + step * dz[i] < 0) step = -z[i] / dz[i];
    }
    return step;
  }
}
