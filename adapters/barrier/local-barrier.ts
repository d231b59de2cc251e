/**
 * The barrier of a dual exponential or power cone near one point z, whose entries are here named p, q and r.
 * Both have the form f = -sum of log(phi(p, q) +- r) - pWeight log |p| - qWeight log q, with phi concave and
 * homogeneous. The exponential cone has only the face phi + r.
 *
 * Changes are measured as (a, b, c) = (dp / p, dq / q, dr). Then d phi = pSlope a + qSlope b, the second derivative of
 * phi is -bend (a - b)^2, and d bend / bend = share a + (1 - share) b.
 */
export class LocalBarrier {
  p = 0.5;
  q = 0.5;
  pWeight = 0.5;
  qWeight = 0.5;
  pSlope = 0.5;
  qSlope = 0.5;
  bend = 0.5;
  share = 0.5;
  /** 1 / (phi + r) and 1 / (phi - r), with zero for a face that is absent. */
  plus = 0.5;
  minus = 0.5;
  /**
   * The Hessian is R'R, where R takes a change to the normal coordinates
   * (root0 (c + tilt d phi), root1 (a - shear b), root2 b). No step to them cancels, however near the boundary z is.
   */
  private tilt = 0.5;
  private shear = 0.5;
  private root0 = 0.5;
  private root1 = 0.5;
  private root2 = 0.5;

  /** Completes the squares of the Hessian, after the public fields have been set. */
  factor(): void {
    const { plus, minus, pSlope, qSlope } = this;
    const across = plus * plus + minus * minus;
    const along = (4 * plus * plus * minus * minus) / across;
    const curvature = this.bend * (plus + minus);
    // What is left is curvature (a - b)^2 + aa a^2 + 2 ab a b + bb b^2.
    const aa = this.pWeight + along * pSlope * pSlope;
    const ab = along * pSlope * qSlope;
    const bb = this.qWeight + along * qSlope * qSlope;
    this.tilt = (plus * plus - minus * minus) / across;
    this.shear = (curvature - ab) / (curvature + aa);
    this.root0 = Math.sqrt(across);
    this.root1 = Math.sqrt(curvature + aa);
    this.root2 = Math.sqrt((curvature * (aa + 2 * ab + bb) + aa * bb - ab * ab) / (curvature + aa));
  }

  isInterior(): boolean {
    return this.q > 0 && this.bend > 0 && this.plus > 0 && this.minus >= 0;
  }

  /** v becomes R v, for a change of z. */
  dualToNormal(v: Float64Array): void {
    const a = v[0] / this.p;
    const b = v[1] / this.q;
    v[0] = this.root0 * (v[2] + this.tilt * (this.pSlope * a + this.qSlope * b));
    v[1] = this.root1 * (a - this.shear * b);
    v[2] = this.root2 * b;
  }

  dualFromNormal(v: Float64Array): void {
    const b = v[2] / this.root2;
    const a = v[1] / this.root1 + this.shear * b;
    v[2] = v[0] / this.root0 - this.tilt * (this.pSlope * a + this.qSlope * b);
    v[0] = a * this.p;
    v[1] = b * this.q;
  }

  /** v becomes the inverse of R' times v, for a slack. */
  primalToNormal(v: Float64Array): void {
    const c = v[2];
    const a = v[0] * this.p - c * this.tilt * this.pSlope;
    const b = v[1] * this.q - c * this.tilt * this.qSlope;
    v[0] = c / this.root0;
    v[1] = a / this.root1;
    v[2] = (b + this.shear * a) / this.root2;
  }

  primalFromNormal(v: Float64Array): void {
    const c = v[0] * this.root0;
    const a = v[1] * this.root1;
    v[0] = (a + c * this.tilt * this.pSlope) / this.p;
    v[1] = (v[2] * this.root2 - this.shear * a + c * this.tilt * this.qSlope) / this.q;
    v[2] = c;
  }

  /** out = -f'(z) */
  negativeGradient(out: Float64Array): void {
    const faces = this.plus + this.minus;
    out[0] = (faces * this.pSlope + this.pWeight) / this.p;
    out[1] = (faces * this.qSlope + this.qWeight) / this.q;
    out[2] = this.plus - this.minus;
  }

  /** out = -f'''(z)[u, v] / 2 */
  thirdDerivative(out: Float64Array, u: Float64Array, v: Float64Array): void {
    const { plus, minus, pSlope, qSlope, share } = this;
    const ua = u[0] / this.p;
    const ub = u[1] / this.q;
    const va = v[0] / this.p;
    const vb = v[1] / this.q;
    const uPhi = pSlope * ua + qSlope * ub;
    const vPhi = pSlope * va + qSlope * vb;
    // The relative change of each face along u and v.
    const uPlus = plus * (uPhi + u[2]);
    const vPlus = plus * (vPhi + v[2]);
    const uMinus = minus * (uPhi - u[2]);
    const vMinus = minus * (vPhi - v[2]);
    const uBend = (this.bend * (ua - ub)) / 2;
    const vBend = (this.bend * (va - vb)) / 2;
    const both = uBend * (va - vb);
    const ofPlus = plus * (uPlus * vPlus + plus * both);
    const ofMinus = minus * (uMinus * vMinus + minus * both);
    const turn = uBend * (plus * vPlus + minus * vMinus) + vBend * (plus * uPlus + minus * uMinus);
    const aPhi = uBend * va + vBend * ua - share * both;
    const bPhi = -uBend * vb - vBend * ub - (1 - share) * both;
    out[0] = ((ofPlus + ofMinus) * pSlope + turn + (plus + minus) * aPhi + this.pWeight * ua * va) / this.p;
    out[1] = ((ofPlus + ofMinus) * qSlope - turn + (plus + minus) * bPhi + this.qWeight * ub * vb) / this.q;
    out[2] = ofPlus - ofMinus;
  }
}
