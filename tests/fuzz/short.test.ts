import { expect, test } from "vitest";
import { scratchDir } from "../support/scratch.js";
import { campaign } from "./campaign.js";

test("damaged files are merged or refused, with no crash, hang or huge allocation", async () => {
  const { cases, refusals, faults } = await campaign((await scratchDir()).root, 0, 1500);
  expect(faults).toEqual([]);
  expect(cases).toBe(1500);
  // If the seeds were unsound, or the damage never mattered, the run would show nothing.
  expect(refusals["malformed-input"]).toBeGreaterThan(100);
  expect(Object.values(refusals).reduce((sum, count) => sum + count)).toBeLessThan(1100);
});
