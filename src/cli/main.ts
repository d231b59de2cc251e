#!/usr/bin/env node
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { HcxError } from "../base/errors.js";
import { analyzeCommand } from "./analyze.js";
import { type Command, EXIT, invocationOf } from "./command.js";
import { crossCheckCommand } from "./crosscheck.js";
import { exportCommand } from "./export.js";
import { solveCommand } from "./solve.js";
import { complain, print, table } from "./terminal.js";

const COMMANDS = new Map<string, Command>([
  ["solve", solveCommand],
  ["analyze", analyzeCommand],
  ["export", exportCommand],
  ["crosscheck", crossCheckCommand],
]);

const NOTES = [
  "FILE is model text (.hcx), CPLEX LP or MPS; - is standard input.",
  "Exit codes: 0 for a proved status, 1 for feasible, unknown or a failed cross-check, 2 for bad input.",
];

function overview(): string[] {
  const commands = table(
    [...COMMANDS.values()].map(({ usage, summary }) => [usage, summary]),
    "  ",
  );
  return [
    "Nonconvex separable, quadratic and robust optimization, with proof.",
    "",
    ...commands,
    "",
    ...NOTES,
    "hcx COMMAND --help lists its flags, and hcx --version prints the version.",
  ];
}

function helpFor({ usage, summary, flags }: Command): string[] {
  const rows = Object.entries(flags).map(([name, { value = "", help }]) => [`--${name} ${value}`, help]);
  return [usage, summary, "", ...table(rows, "  "), "", ...NOTES];
}

async function main([name, ...args]: readonly string[]): Promise<number> {
  const asksForHelp = (word: string | undefined) => word === "--help" || word === "-h";
  const command = COMMANDS.get(name === "help" ? args[0] : name);
  if (name === "--version") {
    print([
      JSON.parse(readFileSync(createRequire(import.meta.url).resolve("hidden-convexity/package.json"), "utf8")).version,
    ]);
  } else if (name === "help" || asksForHelp(name) || (command && args.some(asksForHelp))) {
    print(command ? helpFor(command) : overview());
  } else if (command) return command.run(invocationOf(command, args));
  else throw new HcxError(withoutCommand(name));
  return EXIT.proved;
}

function withoutCommand(word: string | undefined): string {
  if (word && existsSync(word)) return `the command is missing; try hcx solve ${word}`;
  return `${word ? `there is no command "${word}"` : "the command is missing"}\n\n${overview().join("\n")}`;
}

// A reader that has seen enough, such as `head`, closes the pipe. The work goes on, so that the exit code is true.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") return;
  complain(`the output could not be written: ${error.message}`);
  process.exit(EXIT.badInput);
});
// When standard error is gone too, only the exit code is left to tell.
process.stderr.on("error", () => undefined);

try {
  process.exitCode = await main(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof HcxError)) throw error;
  complain(error.message);
  process.exitCode = EXIT.badInput;
}
