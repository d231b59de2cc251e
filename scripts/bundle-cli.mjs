// Loading its modules one by one would take the command longer than Node takes to start, so they become one file.
import { chmodSync } from "node:fs";
import { posix } from "node:path";
import { build } from "rolldown";

const file = "dist/hcx.js";

/** Adapters stay where they are: they load on first use, and isolation starts them by their own paths. */
const lazyAdapters = {
  name: "lazy-adapters",
  resolveId(source, _importer, { kind }) {
    return kind === "dynamic-import" ? { id: `./${posix.join("src/solve", source)}`, external: true } : null;
  },
};

await build({
  input: "dist/src/cli/main.js",
  platform: "node",
  plugins: [lazyAdapters],
  makeAbsoluteExternalsRelative: false,
  output: { file, format: "esm", comments: false },
});
chmodSync(file, 0o755);
