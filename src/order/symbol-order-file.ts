import { type ListEntry, readListFile } from "../io/text/text-file.js";
import { ArweldError } from "../messages/errors.js";
import type { LayoutEntry, MemberTest } from "../model/ordering.js";

/** Apple's `[architecture:][object.o:]symbol`, of which lld's bare names are a case. A selector has colons too. */
const LINE = /^(?:(ppc|ppc64|i386|x86_64|arm|arm64):)?\s*(?:(.*?\.o\)?):)?\s*(.*)$/s;

/** A prefix names a CPU type, and so all of its subtypes. */
const CPU_TYPES: Readonly<Record<string, RegExp>> = {
  i386: /^i386$/,
  x86_64: /^x86_64h?$/,
  arm: /^arm(?:v\w+)?$/,
  arm64: /^(?:arm64|arm64e(?:\.x1)?|aarch64)$/,
};

export async function readSymbolOrder(path: string): Promise<LayoutEntry[]> {
  return (await readListFile(path, "the symbol order file")).map(parseSymbolEntry);
}

export function parseSymbolEntry({ text: line, place }: ListEntry): LayoutEntry {
  const text = line.split("#", 1)[0].trimEnd();
  const [, cpu, object, name]: (string | undefined)[] = LINE.exec(text) ?? [];
  if (!name) {
    throw new ArweldError("invalid-text", {
      place,
      reason: `"${text}" names no symbol`,
      remedy: "Write one name a line, as SYMBOL, OBJECT.o:SYMBOL or ARCH:SYMBOL.",
    });
  }
  return {
    ...symbolEntry(name),
    text,
    place,
    inMember: object === undefined ? undefined : memberTest(object),
    forArchitecture: cpu === undefined ? undefined : (architecture) => CPU_TYPES[cpu]?.test(architecture) ?? false,
  };
}

export function symbolEntry(name: string): LayoutEntry {
  return { text: name, place: "", names: [{ prefix: name }], respellable: true };
}

/** `util.o` or `libcore.a(util.o)`, either behind a directory. */
function memberTest(object: string): MemberTest {
  const wanted = object.replace(/^[^(]*[\\/]/, "").normalize("NFC");
  return { test: ({ library, name }) => wanted === name || wanted === `${library}(${name})`, fragments: [wanted] };
}
