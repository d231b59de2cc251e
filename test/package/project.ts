import { cpSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { ROOT } from "../cli/hcx.js";

/** The optimum of the model that the consumer's programs solve, and of fixtures/example-2-1.hcx. */
export const OPTIMUM = -2;

/** A user's project outside the checkout, with the files of consumer/ and nothing installed. */
export class Project {
  readonly folder = realpathSync(mkdtempSync(join(tmpdir(), "hcx-consumer-")));

  constructor() {
    cpSync(join(ROOT, "test/package/consumer"), this.folder, { recursive: true });
    writeFileSync(join(this.folder, "package.json"), JSON.stringify({ private: true, type: "module" }));
  }

  /** Packs the checkout into the project's folder, and returns the path of the tarball. */
  async pack(): Promise<string> {
    const { stdout } = await execa("npm", ["pack", "--silent", "--pack-destination", this.folder], { cwd: ROOT });
    return join(this.folder, stdout.split("\n").at(-1) ?? "");
  }

  async install(what: string): Promise<void> {
    await execa("npm", ["install", "--no-audit", "--no-fund", "--prefer-offline", what], { cwd: this.folder });
  }

  /** NODE_PATH could let a package that is not installed be found elsewhere. */
  run(program: string, ...args: string[]) {
    return execa(program, args, { cwd: this.folder, reject: false, env: { NODE_PATH: undefined } });
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
