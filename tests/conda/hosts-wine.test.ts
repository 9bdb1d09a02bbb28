// The tests' own way to run a Windows program.
import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { scratchDir } from "../support/scratch.js";
import { runTool } from "../support/tools.js";
import { startWine } from "../support/wine.js";

test("a program gets its arguments, folder and environment, and its streams and status come back", async () => {
  const dir = await scratchDir();
  const source = await dir.write(
    "main.c",
    `#include <stdio.h>
    #include <stdlib.h>
    int main(int argc, char **argv) {
      printf("%s %s", argv[1], getenv("WORD"));
      fputs(fopen("main.c", "r") ? "found" : "missing", stderr);
      return 3;
    }`,
  );
  await runTool("x86_64-w64-mingw32-gcc", [source, "-o", dir.path("main.exe")]);
  const wine = await startWine();
  const outcome = await wine.attempt(dir.path("main.exe"), ['a "b" $c'], { cwd: dir.root, env: { WORD: "d" } });
  expect(outcome).toEqual({ status: 3, stdout: 'a "b" $c d', stderr: "found" });
});

test("one user's leaving does not end another's program", async () => {
  let leave;
  const [, staying] = await Promise.all([startWine((stop) => (leave = stop)), startWine()]);
  const dir = await scratchDir();
  await dir.write("wait.bat", "@echo off\r\necho > started\r\n:wait\r\nif not exist left goto wait\r\necho done\r\n");
  const printed = staying.run("cmd", ["/c", "wait.bat"], { cwd: dir.root });
  await expect.poll(() => existsSync(dir.path("started")), { timeout: 120_000 }).toBe(true);
  await leave();
  await dir.write("left", "");
  expect(await printed).toBe("done\r\n");
});
