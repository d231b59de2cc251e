import { InputError } from "../base/errors.js";
import { checkFields } from "../base/validate.js";
import type { ExpressionProblem, RobustProblem } from "../model/problem.js";
import { decode } from "./decode.js";
import { readLp } from "./lp/read.js";
import { readMps } from "./mps/read.js";
import { readText } from "./text/read.js";

export type Format = "hcx" | "lp" | "mps";

export interface ParseOptions {
  /** Model text (the default), CPLEX LP, or MPS and QPS in fixed or free layout. */
  readonly format?: Format;
}

const READERS = { hcx: readText, lp: readLp, mps: readMps };

/** Reads a model from its text, or from the bytes of its file in UTF-8, UTF-16 or Windows-1252. */
export function parseModel(
  input: string | Uint8Array | ArrayBuffer,
  options: ParseOptions = {},
): ExpressionProblem | RobustProblem {
  checkFields(options, ["format"], "options");
  const { format = "hcx" } = options;
  if (typeof format !== "string" || !Object.hasOwn(READERS, format)) {
    throw new InputError("options.format", 'must be "hcx", "lp" or "mps"');
  }
  return READERS[format](decode(typeof input === "string" ? input : bytesOf(input)));
}

/** Goes by the tag, since `instanceof` fails for bytes from another realm, such as a frame. */
function bytesOf(input: Uint8Array | ArrayBuffer): Uint8Array {
  if (/^\[object (?:Uint8Array|ArrayBuffer)]$/.test(Object.prototype.toString.call(input))) {
    return ArrayBuffer.isView(input) ? input : new Uint8Array(input);
  }
  throw new InputError("input", "must be a string, a Uint8Array or an ArrayBuffer");
}

/** The format that a file's extension stands for. */
export function formatOf(fileName: string): Format {
  if (/\.lp$/i.test(fileName)) return "lp";
  return /\.[mq]ps$/i.test(fileName) ? "mps" : "hcx";
}
