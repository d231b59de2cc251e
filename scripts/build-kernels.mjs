// Assembles src/linalg/kernels.wat into src/linalg/kernels-wasm.ts. A test fails when the two disagree.
import { readFileSync, writeFileSync } from "node:fs";
import loadWabt from "wabt";

const folder = new URL("../src/linalg/", import.meta.url);
const wabt = await loadWabt();
const module = wabt.parseWat("kernels.wat", readFileSync(new URL("kernels.wat", folder), "utf8"));
module.validate();
const base64 = Buffer.from(module.toBinary({}).buffer).toString("base64");
const lines = base64.match(/.{1,112}/g).map((line) => `  "${line}",\n`);
writeFileSync(
  new URL("kernels-wasm.ts", folder),
  `// Generated from kernels.wat by \`npm run kernels\`.\nexport const KERNELS_BASE64 = [\n${lines.join("")}];\n`,
);
