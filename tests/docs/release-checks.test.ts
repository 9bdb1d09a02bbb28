// The reports that the page on release checks shows. Their commands exit with 1, and need libraries of their own.
import { readFile } from "node:fs/promises";
import { expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { appleTarget } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { ON_MAC } from "../support/tools.js";

const PAGE = await readFile(new URL("../../docs/release-checks.md", import.meta.url), "utf8");

// The sizes are those of the compiler that the tests use on Linux.
test.runIf(!ON_MAC)("docs/release-checks.md prints what it shows", async () => {
  const dir = await scratchDir(appleTarget("arm64-apple-ios13"));
  const sqlite = ["open", "close", "step", "reset", "exec"].map((verb) => `void sqlite3_${verb}(void) {}`).join("");
  const vendor = (id: string, version: number) =>
    dir.library(`lib${id}.a`, {
      "sqlite3.o": sqlite,
      "load.o":
        cxx(`namespace json { inline int version() { return ${version}; } inline long limits[${version}] = {1}; }
        extern "C" { int ${id}_version() { return json::version(); } long ${id}_limit() { return *json::limits; } }`),
    });
  const release = (path: string, system: string, parameter: string, rows: number) =>
    dir.for(appleTarget(`arm64-apple-${system}`)).library(path, {
      "file.o": cxx(`namespace sdk { struct Handle { long id, owner; }; void close(${parameter}) {} }`),
      "tables.o": cxx(`namespace sdk { char rows[${rows}] = {1}; }`),
    });
  const build = (folder: string, job: number) =>
    dir.library(`${folder}/libsdk.a`, { "log.o": `const char sdk_home[] = "/builds/${job}/sdk";` });
  await Promise.all([
    vendor("acme", 3),
    vendor("other", 4),
    release("released/libsdk.a", "ios13", "int", 1000),
    release("libsdk.a", "ios15", "Handle", 5000),
    build("first", 17),
    build("second", 42),
  ]);

  const examples = [...PAGE.matchAll(/^```text\n\$ arweld (.*)\n([^]*?)^```/gm)];
  expect(examples).toHaveLength(3);
  for (const [, command, shown] of examples) {
    const { stdout } = await arweld(command.split(" "), { cwd: dir.root });
    expect(stdout).toBe(shown);
  }
});
