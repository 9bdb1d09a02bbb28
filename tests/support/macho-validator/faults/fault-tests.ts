import { readFile } from "node:fs/promises";
import { expect, test } from "vitest";
import { appleTarget, MACOS_ARM64, MACOS_X86_64 } from "../../macho/target.js";
import { scratchDir } from "../../scratch.js";
import type { Source } from "../../source.js";
import type { Target } from "../../target.js";
import { validateMachOObject, type Violation } from "../index.js";
import { ObjectEditor } from "./object-editor.js";

export const WATCHOS_ARM64_32 = appleTarget("arm64_32-apple-watchos9");
export const ARM_TARGETS = [MACOS_ARM64, WATCHOS_ARM64_32];
export const EVERY_FORM = [MACOS_X86_64, ...ARM_TARGETS];

/** A rule's name, alone or followed by a colon and a part of the message, which tells its clauses apart. */
export type Expected = string;

export function expectViolation(violations: Violation[], expected: Expected): void {
  const [rule, words = ""] = expected.split(": ");
  expect(violations).toContainEqual({ rule, message: expect.stringContaining(words) });
}

/** Compiles `source` once, and returns a way to declare tests that each damage a copy of the sound object. */
export function faultsIn(target: Target, source: Source) {
  let compiled: Promise<Buffer> | undefined;
  return (fault: string, expected: Expected, damage: (object: ObjectEditor) => unknown): void => {
    test(`${target.arch}: ${fault}`, async () => {
      const dir = await scratchDir(target);
      compiled ??= dir.object("compiled.o", source).then((path) => readFile(path));
      const sound = await compiled;
      expect(await validateMachOObject(await dir.write("sound.o", sound))).toEqual([]);

      const object = new ObjectEditor(sound);
      damage(object);
      expectViolation(await validateMachOObject(await dir.write("damaged.o", object.bytes)), expected);
    });
  };
}
