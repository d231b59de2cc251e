/** Rows of the table. Each has the cells work, ours, against, ratio and target, and says whether that was met. */

const figure = (value) => Number(value.toPrecision(value >= 100 ? 3 : 2)).toLocaleString("en-US");

export function duration(seconds) {
  if (seconds >= 1) return `${figure(seconds)} s`;
  return seconds >= 1e-3 ? `${figure(1e3 * seconds)} ms` : `${figure(1e6 * seconds)} µs`;
}

function cell({ name, seconds, error, solved = true }) {
  const note = !solved ? "unsolved" : error === 0 ? "0" : error?.toExponential(0);
  return [name, duration(seconds), note && `(${note})`].filter(Boolean).join(" ");
}

/** How many times faster we are than a peer, which may not be installed. */
export function speedup(work, ours, peer, target) {
  const row = { work, ours: cell(ours), target: target && `≥ ${target}×` };
  if (!peer) return { ...row, against: "not installed" };
  const ratio = peer.seconds / ours.seconds;
  const factor = Math.max(ratio, 1 / ratio);
  const verdict = `${factor < 1.1 ? factor.toFixed(2) : figure(factor)}× ${ratio >= 1 ? "faster" : "slower"}`;
  return { ...row, against: cell(peer), ratio: verdict, met: target && ratio >= target };
}

/** How many times a yardstick's time we take. */
export function multiple(work, ours, yardstick, target) {
  const ratio = ours.seconds / yardstick.seconds;
  const cells = { work, ours: cell(ours), against: cell(yardstick), ratio: `${figure(ratio)}× the time` };
  return { ...cells, target: `≤ ${target}×`, met: ratio <= target };
}

export function limited(work, amount, unit, limit) {
  return { work, ours: `${figure(amount)}${unit}`, target: `≤ ${limit}${unit}`, met: amount <= limit };
}

export function alone(work, ours) {
  return { work, ours: cell(ours) };
}

export const count = (size) => size.toLocaleString("en-US");
