import { expect, it, vi } from "vitest";
import { refusal, SAMPLES } from "./meaning.js";

// Reaching the real limit takes a gigabyte.
vi.mock("../../src/base/limits.js", async (original) => ({ LIMITS: { ...(await original()).LIMITS, words: 40 } }));

it.each(SAMPLES)("the %s reader refuses a file with too many words", (format, text) => {
  expect(refusal(text, format)).toMatchObject({ name: "LimitError", message: expect.stringContaining("more than 40") });
});
