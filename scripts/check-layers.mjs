// Checks that the folders of src import each other without a cycle, and that adapters stay out of the core.
// Imports of types count too. The one argument, if any, is the root of the tree to check.
import { readdirSync, readFileSync } from "node:fs";
import { join, posix, sep } from "node:path";

const root = process.argv[2] ?? ".";
const OPEN_TO_ADAPTERS = ["adapters", "src/base", "src/linalg", "src/conic"];

const folderOf = (path) => path.split("/", path.startsWith("src/") ? 2 : 1).join("/");

function importsUnder(top) {
  const names = readdirSync(join(root, top), { recursive: true }).filter((name) => name.endsWith(".ts"));
  return names.flatMap((name) => {
    const file = posix.join(top, name.replaceAll(sep, "/"));
    const matches = readFileSync(join(root, file), "utf8").matchAll(/\b(?:from|import)\s*\(?\s*"(\.[^"]*)"/g);
    return [...matches].map(([, specifier]) => {
      const target = posix.join(posix.dirname(file), specifier).replace(/\.js$/, ".ts");
      return { file, target, from: folderOf(file), to: folderOf(target) };
    });
  });
}

/** The imports that make up one cycle, if there is any. */
function cycleIn(imports) {
  const cleared = new Set();
  const follow = (folder, path) => {
    const start = path.findIndex(({ from }) => from === folder);
    if (start >= 0) return path.slice(start);
    if (cleared.has(folder)) return undefined;
    for (const step of imports.filter(({ from }) => from === folder)) {
      const cycle = follow(step.to, [...path, step]);
      if (cycle) return cycle;
    }
    cleared.add(folder);
    return undefined;
  };
  return imports.map(({ from }) => follow(from, [])).find(Boolean);
}

const describe = ({ file, target }) => `${file} imports ${target}`;
const crossing = ["src", "adapters"].flatMap(importsUnder).filter(({ from, to }) => from !== to);
const faults = crossing
  .filter(({ from, to }) => from === "adapters" && !OPEN_TO_ADAPTERS.includes(to))
  .map((step) => `${describe(step)}, but adapters may import only ${OPEN_TO_ADAPTERS.join(", ")}`);
const cycle = cycleIn(crossing);
if (cycle) faults.push(`a cycle between folders:\n  ${cycle.map(describe).join("\n  ")}`);

console.log(faults.join("\n") || `The ${crossing.length} imports between folders keep to the layers.`);
process.exitCode = faults.length > 0 ? 1 : 0;
