import { expect, test } from "vitest";
import { merged } from "../support/macho/merged.js";
import { scratchDir } from "../support/scratch.js";
import { asm } from "../support/source.js";

/** As Apple's older `ld -r` wrote its output. */
const member = (name: string) =>
  asm(`.cstring\n.private_extern l001\n.globl l001\nl001: .asciz "${name}"
    .data\n.p2align 3\n.globl _sdk_${name}\n_sdk_${name}: .quad l001\n.subsections_via_symbols`);

test("members whose literals are private externs of one name each keep their own", async () => {
  const dir = await scratchDir();
  const input = await dir.library("libsdk.a", { "one.o": member("one"), "two.o": member("two") });
  const { output } = await merged(dir, [input], { keep: ["^sdk_"] });
  const main = `int printf(const char *, ...); extern char *sdk_one, *sdk_two;
    int main(void) { printf("%s %s", sdk_one, sdk_two); }`;
  expect(await (await dir.link([output], main)).run()).toBe("one two");
});
