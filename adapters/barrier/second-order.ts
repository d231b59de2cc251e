import { type Aim, type ConeKind, type Pair, pull } from "./cone.js";
import { isDense, type Scaling } from "./scaling.js";

/**
 * The first `degree` blocks of the scaling, as cones v0 >= |v1| with det v = v0^2 - |v1|^2 and the barrier
 * -log(det z) / 2. The scaling is that of Nesterov and Todd, H = W^2 with W z = W^-1 s = lambda. Here W = eta B(w),
 * where the hyperbolic rotation B(w) takes (1, 0) to the point w of determinant 1.
 */
export class SecondOrderCones implements ConeKind {
  private readonly w: Float64Array;
  private readonly lambda: Float64Array;
  /** The square root of each determinant. */
  private readonly sRoot: Float64Array;
  private readonly zRoot: Float64Array;
  private readonly work: Float64Array;
  private readonly rotated: Float64Array;

  constructor(
    private readonly scaling: Scaling,
    readonly degree: number,
  ) {
    const end = scaling.first[degree];
    this.w = new Float64Array(end);
    this.lambda = new Float64Array(end);
    this.work = new Float64Array(end);
    this.rotated = new Float64Array(end);
    this.sRoot = new Float64Array(degree);
    this.zRoot = new Float64Array(degree);
  }

  center(unit: Float64Array): void {
    for (let k = 0; k < this.degree; k++) unit[this.scaling.first[k]] = 1;
  }

  scale({ s, z }: Pair): number {
    const { w, lambda } = this;
    const { first } = this.scaling;
    let least = Number.POSITIVE_INFINITY;
    for (let k = 0; k < this.degree; k++) {
      const head = first[k];
      const end = first[k + 1];
      const sRoot = rootDeterminant(s, head, end);
      const zRoot = rootDeterminant(z, head, end);
      const sUnit = 1 / sRoot;
      const zUnit = 1 / zRoot;
      const cosh = Math.max(1, (s[head] * z[head] + tailDot(s, z, head, end)) * sUnit * zUnit);
      const gamma = Math.sqrt((1 + cosh) / 2);
      const sShare = (gamma + z[head] * zUnit) / (s[head] * sUnit + z[head] * zUnit + 2 * gamma);
      for (let i = head + 1; i < end; i++) {
        w[i] = (s[i] * sUnit - z[i] * zUnit) / (2 * gamma);
        lambda[i] = sShare * s[i] * sUnit + (1 - sShare) * z[i] * zUnit;
      }
      lambda[head] = gamma;
      this.sRoot[k] = sRoot;
      this.zRoot[k] = zRoot;
      this.writeScaling(k);
      least = Math.min(least, (sRoot * zRoot) / cosh);
    }
    return least;
  }

  /** The second-order term is W (lambda \ (W^-1 ds o W dz)), with o the Jordan product and \ its inverse. */
  correct(g: Float64Array, { s, z }: Pair, affine: Pair, mu: number): void {
    const { work } = this;
    const { first } = this.scaling;
    for (let k = 0; k < this.degree; k++) {
      const head = first[k];
      const end = first[k + 1];
      this.multiplyScaled(affine.s, affine.z, head, end);
      this.divideScaled(head, end);
      const unit = 1 / this.zRoot[k];
      g[head] = s[head] + (work[head] - mu * unit * z[head]) * unit;
      for (let i = head + 1; i < end; i++) g[i] = s[i] + (work[i] + mu * unit * z[i]) * unit;
    }
  }

  /** The products of a cone are the two eigenvalues p0 +- |p1| of p = W^-1 s o W z. */
  recenter(g: Float64Array, { s, z }: Pair, { s: ds, z: dz }: Pair, { length, mu }: Aim): void {
    const { work, rotated } = this;
    const { first } = this.scaling;
    for (let k = 0; k < this.degree; k++) {
      const head = first[k];
      const end = first[k + 1];
      for (let i = head; i < end; i++) {
        work[i] = s[i] + length * ds[i];
        rotated[i] = z[i] + length * dz[i];
      }
      this.multiplyScaled(work, rotated, head, end);
      const tail = Math.sqrt(tailDot(work, work, head, end));
      const upper = pull(work[head] + tail, mu);
      const lower = pull(work[head] - tail, mu);
      if (upper === 0 && lower === 0) continue;
      work[head] = (upper + lower) / 2;
      for (let i = head + 1; i < end; i++) work[i] *= tail > 0 ? (upper - lower) / (2 * tail) : 0;
      this.divideScaled(head, end);
      for (let i = head; i < end; i++) g[i] -= work[i] / this.zRoot[k];
    }
  }

  stepLimit(point: Pair, step: Pair, limit: number): number {
    const { first } = this.scaling;
    const longest = blockedLength(point.s, step.s, this.sRoot, first, limit);
    return blockedLength(point.z, step.z, this.zRoot, first, longest);
  }

  /** work = W^-1 s o W z */
  private multiplyScaled(s: Float64Array, z: Float64Array, head: number, end: number): void {
    const { w, work, rotated } = this;
    rotate(work, s, w, -1, head, end);
    rotate(rotated, z, w, 1, head, end);
    const product = work[head] * rotated[head] + tailDot(work, rotated, head, end);
    for (let i = head + 1; i < end; i++) work[i] = work[head] * rotated[i] + rotated[head] * work[i];
    work[head] = product;
  }

  /** work = zRoot W (lambda \ work). The stored lambda has determinant 1; what it lacks, and eta, come to zRoot. */
  private divideScaled(head: number, end: number): void {
    const { w, lambda, work } = this;
    work[head] = lambda[head] * work[head] - tailDot(lambda, work, head, end);
    for (let i = head + 1; i < end; i++) work[i] = (work[i] - work[head] * lambda[i]) / lambda[head];
    rotate(work, work, w, 1, head, end);
  }

  /** With u = w1 / |w1| and r = w0 + |w1|, H / eta^2 is r^2 along (1, u), 1 / r^2 along (1, -u), and 1 elsewhere. */
  private writeScaling(k: number): void {
    const { w, work: u } = this;
    const { first, diagonal } = this.scaling;
    const head = first[k];
    const end = first[k + 1];
    const norm = Math.sqrt(tailDot(w, w, head, end));
    const etaSquared = this.sRoot[k] / this.zRoot[k];
    w[head] = Math.sqrt(1 + norm * norm);
    const stretch = (w[head] + norm) ** 2;
    if (end - head === 3 && norm > 0) {
      diagonal[head] = etaSquared * stretch;
      diagonal[head + 1] = etaSquared / stretch;
      diagonal[head + 2] = etaSquared;
      this.writeTriple(k, w[head + 1] / norm, w[head + 2] / norm);
      return;
    }
    for (let i = head; i < end; i++) {
      u[i] = norm > 0 ? w[i] / norm : Number(i === head + 1);
      diagonal[i] = etaSquared;
    }
    if (isDense(end - head)) this.writeEigenvectors(k, stretch);
    else this.writeRankTwo(k, stretch);
  }

  /** The eigenvectors for the cone of a square, which is the commonest by far. */
  private writeTriple(k: number, u1: number, u2: number): void {
    const { basis, inverse } = this.scaling;
    const at = this.scaling.offset[k];
    basis[at] = basis[at + 3] = Math.SQRT1_2;
    basis[at + 1] = Math.SQRT1_2 * u1;
    basis[at + 2] = Math.SQRT1_2 * u2;
    basis[at + 4] = -Math.SQRT1_2 * u1;
    basis[at + 5] = -Math.SQRT1_2 * u2;
    basis[at + 7] = -u2;
    basis[at + 8] = u1;
    if (inverse !== basis) for (let p = at; p < at + 9; p++) inverse[p] = basis[p];
  }

  private writeEigenvectors(k: number, stretch: number): void {
    const { work: u } = this;
    const { first, offset, diagonal, basis, inverse } = this.scaling;
    const head = first[k];
    const size = first[k + 1] - head;
    const at = offset[k];
    if (size === 1) {
      basis[at] = inverse[at] = 1;
      return;
    }
    diagonal[head] *= stretch;
    diagonal[head + 1] /= stretch;
    basis[at] = basis[at + size] = Math.SQRT1_2;
    for (let j = 1; j < size; j++) {
      basis[at + j] = Math.SQRT1_2 * u[head + j];
      basis[at + size + j] = -basis[at + j];
    }
    // The other rows come from the Householder reflection that takes u to the first axis.
    const lead = Math.abs(u[head + 1]) + 1;
    u[head + 1] = u[head + 1] < 0 ? -lead : lead;
    for (let i = 2; i < size; i++) {
      const weight = u[head + i] / lead;
      for (let j = 1; j < size; j++) basis[at + i * size + j] = (i === j ? 1 : 0) - weight * u[head + j];
    }
    for (let p = at; p < offset[k + 1]; p++) inverse[p] = basis[p];
  }

  private writeRankTwo(k: number, stretch: number): void {
    const { work: u } = this;
    const { first, offset, diagonal, basis } = this.scaling;
    const head = first[k];
    const size = first[k + 1] - head;
    const at = offset[k];
    const p = Math.sqrt((diagonal[head] * (stretch - 1)) / 2);
    const q = p / Math.sqrt(stretch);
    basis[at] = p;
    basis[at + size] = q;
    for (let j = 1; j < size; j++) {
      basis[at + j] = p * u[head + j];
      basis[at + size + j] = -q * u[head + j];
    }
  }
}

function tailDot(a: Float64Array, b: Float64Array, head: number, end: number): number {
  let sum = 0;
  for (let i = head + 1; i < end; i++) sum += a[i] * b[i];
  return sum;
}

/** NaN outside the interior of the cone. */
function rootDeterminant(v: Float64Array, head: number, end: number): number {
  const tail = Math.sqrt(tailDot(v, v, head, end));
  return v[head] > tail ? Math.sqrt((v[head] - tail) * (v[head] + tail)) : Number.NaN;
}

/** out = B(w) v for the sign 1, and its inverse for -1. `out` may be `v`. */
function rotate(out: Float64Array, v: Float64Array, w: Float64Array, sign: number, head: number, end: number): void {
  const lead = w[head] * v[head] + sign * tailDot(w, v, head, end);
  const weight = (sign * (v[head] + lead)) / (1 + w[head]);
  for (let i = head + 1; i < end; i++) out[i] = v[i] + weight * w[i];
  out[head] = lead;
}

/**
 * The longest step along d, up to the limit, that keeps v in every cone. Few cones need more than a test of its end.
 */
function blockedLength(
  v: Float64Array,
  d: Float64Array,
  roots: Float64Array,
  first: Int32Array,
  limit: number,
): number {
  let length = limit;
  for (let k = 0, head = first[0], end = head; k < roots.length; k++, head = end) {
    end = first[k + 1];
    const lead = v[head] + length * d[head];
    let squares = 0;
    for (let i = head + 1; i < end; i++) {
      const entry = v[i] + length * d[i];
      squares += entry * entry;
    }
    if (lead > 0 && lead * lead > squares) continue;
    length = 1 / Math.max(1 / length, approachRate(v, d, roots[k], head, end));
  }
  return length;
}

/** The reciprocal of the step along d that takes v to the boundary, read off after rotating v to (1, 0). */
function approachRate(v: Float64Array, d: Float64Array, root: number, head: number, end: number): number {
  const lead = (v[head] * d[head] - tailDot(v, d, head, end)) / root;
  const weight = (lead + d[head]) / (v[head] + root);
  let squares = 0;
  for (let i = head + 1; i < end; i++) {
    const entry = d[i] - weight * v[i];
    squares += entry * entry;
  }
  return (Math.sqrt(squares) - lead) / root;
}
