import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { execa, type Options } from "execa";
import { onTestFinished } from "vitest";

export const ROOT = resolve(fileURLToPath(new URL("../..", import.meta.url)));
export const DIST = resolve(ROOT, process.env.DIST ?? "dist");

/** Starts the built command. A string is split at its spaces; a list is taken as it is. */
export function hcx(line: string | readonly string[], options: Pick<Options, "cwd" | "input"> = {}) {
  const args = typeof line === "string" ? line.split(" ").filter(Boolean) : line;
  const defaults = { cwd: ROOT, input: "", reject: false, timeout: 100_000 };
  return execa(process.execPath, [join(DIST, "hcx.js"), ...args], { ...defaults, ...options });
}

/** A folder with these files in it, for the length of the test. */
export function folderWith(files: Readonly<Record<string, string | Uint8Array>> = {}): string {
  const folder = mkdtempSync(join(tmpdir(), "hcx-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/**
 * The source of a user's backend, which runs `body` and then the barrier solver. `body` sees `settings` and `calls`.
 */
export function backendModule(name: string, body = ""): string {
  return `import barrier from "${pathToFileURL(join(DIST, "adapters/barrier/index.js"))}";
    let calls = 0;
    export default {
      name: "${name}",
      async solve(program, settings) {
        calls++;
        ${body}
        return barrier.solve(program, settings);
      },
    };`;
}
