import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";
import { build, createServer, type InlineConfig, preview } from "vite";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { OPTIMUM, Project } from "./project.js";

const project = new Project();
const CONFIG: InlineConfig = { root: project.folder, configFile: false, logLevel: "error" };
const LOOPBACK = { host: "127.0.0.1", port: 0 };
let browser: Browser;

function findChromium(): string {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  const paths = ["chromium", "chromium-browser"].flatMap((name) => folders.map((folder) => join(folder, name)));
  const path = process.env.CHROMIUM ?? paths.find(existsSync);
  if (!path) throw new Error("Chromium is not on PATH; install it, or set CHROMIUM to its path");
  return path;
}

beforeAll(async () => {
  // Playwright's own flags already turn off background networking, updates and sync.
  browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-gpu", "--disable-quic"] });
  await project.install(await project.pack());
});

afterAll(async () => {
  await browser?.close();
  project.remove();
});

const SERVERS = {
  async "a Vite build"() {
    await build(CONFIG);
    return preview({ ...CONFIG, preview: LOOPBACK });
  },
  async "the Vite dev server"() {
    return (await createServer({ ...CONFIG, server: LOOPBACK })).listen();
  },
};

describe.each(Object.entries(SERVERS))("a page from %s", (_, start) => {
  let server: Awaited<ReturnType<typeof start>>;
  beforeAll(async () => {
    server = await start();
  });
  afterAll(() => server?.close());

  /** What the page shows, and the solvers whose WebAssembly it fetched. */
  async function visit(options: object) {
    const page = await browser.newPage();
    const fetched: string[] = [];
    page.on("request", (request) =>
      fetched.push(
        ...(request
          .url()
          .match(/\/(\w+)[^/]*\.wasm$/)
          ?.slice(1) ?? []),
      ),
    );
    const crash = new Promise<never>((_, reject) => page.on("pageerror", reject));
    try {
      await page.goto(`${server.resolvedUrls?.local[0]}?${new URLSearchParams({ options: JSON.stringify(options) })}`);
      const text = await Promise.race([page.locator("output:not(:empty)").textContent(), crash]);
      return { ...JSON.parse(text ?? ""), fetched };
    } finally {
      await page.close();
    }
  }

  test.each([
    ["dual", []],
    ["barrier", []],
    ["scs", ["scs"]],
    ["highs", ["highs"]],
  ])("solves on %s, and fetches no other solver", async (backend, fetched) => {
    const objective = expect.closeTo(OPTIMUM, 6);
    expect(await visit({ backend })).toEqual({ status: "optimal", reason: null, objective, backend, fetched });
  });

  test.each([{ backend: "glpk" }, { backend: "scs", isolate: true }])("says that %o needs Node", async (options) => {
    expect(await visit(options)).toMatchObject({ status: "unknown", reason: expect.stringContaining("needs Node.js") });
  });
});
