import { describe, expect, test } from "vitest";
import { readListFile, readTextFile } from "../../src/io/text/text-file.js";
import { scratchDir } from "../support/scratch.js";

const BOM = "\ufeff";
const TEXT = "# première\nliba.a@café 😀.o\n\nlibb.a@上.o#2\n";
const ENTRIES = [
  ["liba.a@café 😀.o", 2],
  ["libb.a@上.o#2", 4],
];

const latin1 = (text) => Buffer.from(text, "latin1");
const utf16le = (text) => Buffer.from(text, "utf16le");
const utf16be = (text) => utf16le(text).swap16();
const scratchFile = async (content) => (await scratchDir()).write("list.txt", content);

async function expectEntries(content, entries) {
  const path = await scratchFile(content);
  expect(await readListFile(path, "the list")).toEqual(entries.map(([text, n]) => ({ text, place: `${path}:${n}` })));
}

describe.each([
  ["UTF-8", (text) => Buffer.from(text)],
  ["UTF-16 LE", utf16le],
  ["UTF-16 BE", utf16be],
])("%s", (_, encode) => {
  test.each([
    ["LF", TEXT],
    ["CRLF", TEXT.replaceAll("\n", "\r\n")],
    ["CR", TEXT.replaceAll("\n", "\r")],
    ["a BOM", BOM + TEXT],
    ["the BOMs of joined files", BOM + TEXT.replace("libb", `${BOM}libb`)],
  ])("reads the same with %s", async (_, text) => {
    expect(await readTextFile(await scratchFile(encode(text)), "the script")).toBe(TEXT);
    await expectEntries(encode(text), ENTRIES);
  });

  test("may be empty", async () => {
    await expectEntries(encode(""), []);
    await expectEntries(encode(BOM), []);
  });
});

test.each([" ", "\t", "\u00a0", "\u3000", "\u200b", "\u200e", "\u2060 \u200b"])("lines are trimmed of %j", (space) =>
  expectEntries(space + TEXT.replaceAll("\n", `${space}\n${space}`), ENTRIES),
);

test("the last line needs no line end", () => expectEntries(TEXT.trimEnd(), ENTRIES));

test("a final Ctrl-Z is no entry", () => expectEntries(`${TEXT}\x1a`, ENTRIES));

test("a comment in a legacy code page does not fail a list", () => expectEntries(latin1(" # café\nx\n"), [["x", 2]]));

test("a legacy code page is refused with its line and the remedy", async () => {
  const path = await scratchFile(latin1("a\r\n# café\r\ncafé\r\n"));
  const text =
    "the list has bytes that are not valid UTF-8 or UTF-16. " +
    "It may be in a legacy code page or mix two encodings: save it as UTF-8.";
  await expect(readListFile(path, "the list")).rejects.toThrow(`${path}:3: ${text}`);
  await expect(readTextFile(path, "the list")).rejects.toThrow(`${path}:2: ${text}`);
});

test.each([
  ["an object file", latin1("\x7fELF\x02\x01\x01\0"), 1],
  ["binary data that starts like a comment", latin1("#\x01\x02\xff"), 1],
  ["a zero byte", "abc\nd\0e\n", 2],
  ["UTF-32", latin1("\xff\xfe\0\0a\0\0\0"), 1],
  ["UTF-16 cut short", utf16le(`${BOM}a\nbc`).subarray(0, -1), 2],
  ["half a surrogate pair", utf16le(`${BOM}a\n\ud83d\n`), 2],
  ["UTF-16 appended to UTF-8", Buffer.concat([Buffer.from("abc\n"), utf16le("d\n")]), 2],
  ["UTF-8 appended to UTF-16", Buffer.concat([utf16le(`${BOM}a\n`), Buffer.from("abc\n")]), 2],
])("%s is refused", async (_, content, line) => {
  const path = await scratchFile(content);
  for (const read of [readListFile, readTextFile]) {
    await expect(read(path, "the list")).rejects.toMatchObject({ code: "invalid-text", place: `${path}:${line}` });
  }
});
