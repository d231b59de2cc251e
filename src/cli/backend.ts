import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { InputError, messageOf } from "../base/errors.js";
import { oneOf } from "../base/validate.js";
import type { Backend } from "../conic/backend.js";
import { BACKEND_NAMES, type BackendName, isBackend } from "../solve/options.js";

/** The value of --backend: a name, or the path of a module whose default export is the user's own. */
export async function backendOf(text: string): Promise<BackendName | Backend> {
  if (!/[./\\]/.test(text)) return oneOf(text, BACKEND_NAMES, "--backend");
  if (!existsSync(text)) throw new InputError("--backend", `there is no file ${text}`);
  const module = pathToFileURL(text).href;
  const loaded = await import(module).catch((error: unknown) => {
    throw new InputError("--backend", `${text} could not be loaded: ${messageOf(error)}`);
  });
  const backend: unknown = loaded.default;
  if (!isBackend(backend))
    throw new InputError("--backend", `${text} must export by default an object with a name and a solve method`);
  return { name: backend.name, module, solve: (program, settings) => backend.solve(program, settings) };
}
