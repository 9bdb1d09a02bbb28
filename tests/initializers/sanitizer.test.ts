import { readFile } from "node:fs/promises";
import { checkOrder, merge } from "arweld";
import { describe, expect, test } from "vitest";
import { attempt } from "../support/command.js";
import { HOST_ELF } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { ON_MAC } from "../support/tools.js";
import { CASES } from "./programs.js";
import { libraryOf } from "./targets.js";

const MISBEHAVED = 3;
const MAIN = cxx(`int opaque(int x) { return x; } bool ok(); int main() { return ok() ? 0 : ${MISBEHAVED}; }`);
const SANITIZED = HOST_ELF.with({ programFlags: ["-fsanitize=address"] });

describe.runIf(!ON_MAC)("check beside AddressSanitizer", () => {
  test.each(CASES)("$name", async ({ sources, buggy, check, asan, strictAsan }) => {
    const dir = await scratchDir(SANITIZED);
    const [plain, sanitized] = await Promise.all([
      libraryOf(dir, "libplain.a", sources),
      libraryOf(dir, "libsanitized.a", sources, ["-fsanitize=address"]),
    ]);
    const { output } = await merge({ inputs: [sanitized], output: dir.path("libout.a"), prelink: true, allLoad: true });
    const program = await dir.link([output], MAIN);
    const run = (options: string) =>
      attempt(program.path, [], { env: { ASAN_OPTIONS: `detect_leaks=0:symbolize=0:${options}` } });
    const reports = async (options: string) => (await run(options)).stderr.includes("initialization-order-fiasco");

    expect({
      buggy: (await run("check_initialization_order=0")).status !== 0,
      check: (await checkOrder({ inputs: [plain], allLoad: true, demangle: false })).slices[0].findings.length > 0,
      asan: await reports("check_initialization_order=1"),
      strictAsan: await reports("check_initialization_order=1:strict_init_order=1"),
    }).toEqual({ buggy, check, asan, strictAsan });
  });
});

test("the manual gives these counts", async () => {
  const manual = await readFile(new URL("../../docs/initializers.md", import.meta.url), "utf8");
  const count = (buggy: boolean, tool: "check" | "asan" | "strictAsan", reports: boolean) =>
    CASES.filter((each) => each.buggy === buggy && each[tool] === reports).length;
  const rows = [...manual.matchAll(/\| (\d+) +\| (\d+) +\| (\d+) +\|$/gm)].map((row) => row.slice(1).map(Number));
  const tools = ["check", "asan", "strictAsan"] as const;
  expect(rows).toEqual(
    tools.map((tool) => [count(true, tool, true), count(true, tool, false), count(false, tool, true)]),
  );
});
