import { fileURLToPath } from "node:url";
import { build } from "vite";
import { expect, test } from "vitest";

test("a browser bundle holds the WASM of SCS and HiGHS, and nothing of glpk.js or execa", async () => {
  const entries = ["scs", "highs", "glpk", "isolation/index"];
  const input = entries.map((name) => fileURLToPath(new URL(`../../adapters/${name}.ts`, import.meta.url)));
  const options = { write: false, minify: false, rollupOptions: { input, preserveEntrySignatures: "strict" } };
  const { output } = await build({ configFile: false, logLevel: "silent", build: options });
  const assets = output.filter(({ type }) => type === "asset").map(({ names }) => names[0]);
  const packages = output.flatMap(({ moduleIds = [] }) =>
    moduleIds.flatMap((id) => id.match(/node_modules\/([^/]+)/)?.[1] ?? []),
  );
  expect(assets.sort()).toEqual(["highs.wasm", "scs.wasm"]);
  expect(packages.sort()).toEqual(["highs", "scs-solver"]);
});
