// Programs branch on codes, so each one has a row in the manual and a test, and none goes away once it is released.
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";

const THIS_FILE = fileURLToPath(import.meta.url);
const ROOT = join(THIS_FILE, "../../..");

const KINDS = [
  {
    union: "ErrorCode",
    file: "src/messages/errors.ts",
    heading: "Errors",
    released: `
      usage invalid-pattern unreadable-file invalid-text invalid-version-script not-a-library invalid-bundle
      malformed-input unsupported-input incompatible-inputs missing-architecture nothing-to-merge nothing-kept
      duplicate-symbol undefined-symbol no-profile unlinkable-member missing-tool linker-failed limit-exceeded
      fatal-warnings unwritable-output worker-failed aborted`,
  },
  {
    union: "DiagnosticCode",
    file: "src/messages/diagnostics.ts",
    heading: "Warnings and notes",
    released: `
      unmatched-order-entry unmatched-pattern unmatched-glob unmatched-layout-entry not-moved orders-disagree
      initializers-left-out members-not-linkable member-not-indexed common-larger-than-definition debug-info-dropped
      dead-stripping-lost unwind-behind-alt-entry legacy-initializers protection-lost hidden-ifunc linker-fallback
      linker-message imports-unbound dsym-incomplete dsym-not-written bundle-contents`,
  },
];

function captures(text, pattern) {
  return [...text.matchAll(pattern)].map(([, captured]) => captured);
}

/** The text of all the files under a folder whose names end so. This file names every code, and does not count. */
async function textUnder(folder, ending) {
  const paths = (await readdir(join(ROOT, folder), { recursive: true })).map((name) => join(ROOT, folder, name));
  const chosen = paths.filter((path) => path.endsWith(ending) && path !== THIS_FILE);
  return (await Promise.all(chosen.map((path) => readFile(path, "utf8")))).join("\n");
}

const manual = await readFile(join(ROOT, "docs/messages.md"), "utf8");
const tests = await textUnder("tests", ".test.ts");

/** The rows under a heading of the manual's page. */
function rowsUnder(heading) {
  const section = manual.split(/^## /m).find((text) => text.startsWith(`${heading}\n`)) ?? "";
  // The first two lines of a table are its titles and its rule.
  return captures(section, /^\|(.*)/gm)
    .slice(2)
    .map((row) => {
      const [code, severity] = row.split("|").map((cell) => cell.trim());
      return { code: code.replaceAll("`", ""), severities: severity.split(", ") };
    });
}

describe.each(KINDS)("$union", async ({ union, file, heading, released }) => {
  const source = (await readFile(join(ROOT, file), "utf8")).replace(/\/\*[^]*?\*\/|\/\/.*/g, "");
  const [members] = captures(source, new RegExp(`export type ${union} =([^;]*);`, "g"));
  const codes = captures(members, /"([^"]*)"/g);

  test("has every code that was released", () => {
    expect(
      released
        .trim()
        .split(/\s+/)
        .filter((code) => !codes.includes(code)),
    ).toEqual([]);
  });

  test("has one row in docs/messages.md for each code, and no other row", () => {
    expect(
      rowsUnder(heading)
        .map(({ code }) => code)
        .sort(),
    ).toEqual(codes.toSorted());
  });

  test("has no code that no test names", () => {
    expect(codes.filter((code) => !tests.includes(`"${code}"`))).toEqual([]);
  });
});

test("docs/messages.md gives each diagnostic the severities that the source gives it", async () => {
  const calls = (await textUnder("src", ".ts")).matchAll(/\b(warning|note|detail)\(\s*"([a-z-]+)"/g);
  const raised = new Set([...calls].map(([, severity, code]) => `${code}: ${severity}`));
  const listed = rowsUnder("Warnings and notes").flatMap(({ code, severities }) =>
    severities.map((severity) => `${code}: ${severity}`),
  );
  expect(listed.sort()).toEqual([...raised].sort());
});
