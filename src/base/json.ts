/** JSON has no infinities, and would write null for them. They become the strings that `Number` reads back. */
export function toJson(data: unknown): string {
  const plain = (_: string, value: unknown) => {
    if (value instanceof Float64Array) return [...value];
    return typeof value === "number" && !Number.isFinite(value) ? String(value) : value;
  };
  return `${JSON.stringify(data, plain, 2)}\n`;
}
