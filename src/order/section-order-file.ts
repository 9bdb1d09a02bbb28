import { type ListEntry, readListFile, readTextFile } from "../io/text/text-file.js";
import { ArweldError } from "../messages/errors.js";
import type { LayoutEntry, MemberTest } from "../model/ordering.js";
import { wildcardMatcher } from "../patterns/name-matchers.js";

const ROLE = "the section order file";
const TOKEN = /\/\*[^]*?(?:\*\/|$)|#.*|"[^"\n]*"|[{}();]|:(?=[\s{])|(?:[^\s{}();:"]|:(?![\s{]))+|\S|\n/g;
const PUNCTUATION = /^(?:[{}();:"]|)$/;

/** gold's form, one glob a line, or GNU ld's: `.text : { *(.text.hot) }`. */
export async function readSectionOrder(path: string): Promise<LayoutEntry[]> {
  const lines = await readListFile(path, ROLE);
  if (lines.some(({ text }) => /[{}(]|\/\*/.test(text))) return new Script(await readTextFile(path, ROLE), path).read();
  return lines.map(({ text, place }) => ({ text, place, names: [wildcardMatcher(text, place)] }));
}

class Script {
  private readonly tokens: ListEntry[] = [];
  private next = 0;

  constructor(source: string, path: string) {
    let line = 1;
    for (const [text] of source.matchAll(TOKEN)) {
      const isComment = text.startsWith("#") || (text.startsWith("/*") && text.endsWith("*/"));
      if (text !== "\n" && !isComment) this.tokens.push({ text: text.split("\n", 1)[0], place: `${path}:${line}` });
      line += text.split("\n").length - 1;
    }
    this.tokens.push({ text: "", place: this.tokens.at(-1)?.place ?? path });
  }

  read(): LayoutEntry[] {
    const entries: LayoutEntry[] = [];
    while (!this.take("")) {
      this.word("the name of an output section");
      this.expect(":");
      this.expect("{");
      while (!this.take("}")) if (!this.take(";")) entries.push(this.inputSections());
    }
    return entries;
  }

  private inputSections(): LayoutEntry {
    const { text: file, place } = this.word('a file pattern or "}"');
    this.expect("(");
    const globs = [this.word("a section pattern").text];
    while (!this.take(")")) globs.push(this.word('a section pattern or ")"').text);
    const names = globs.map((glob) => wildcardMatcher(glob, place));
    return { text: `${file}(${globs.join(" ")})`, place, names, inMember: memberTest(file, place) };
  }

  private word(wanted: string): ListEntry {
    const { text, place } = this.tokens[this.next];
    if (PUNCTUATION.test(text) || /^(?:\/\*|KEEP$|SORT|REVERSE$|EXCLUDE_FILE$)/.test(text)) throw this.wrong(wanted);
    this.next++;
    return { text: text.replaceAll('"', ""), place };
  }

  private take(text: string): boolean {
    const found = this.tokens[this.next].text === text;
    if (found) this.next++;
    return found;
  }

  private expect(text: string): void {
    if (!this.take(text)) throw this.wrong(`"${text}"`);
  }

  private wrong(wanted: string): ArweldError {
    const { text, place } = this.tokens[this.next];
    return new ArweldError("invalid-text", {
      place,
      reason: `${ROLE} has ${text === "" ? "ended" : `"${text}"`} where ${wanted} belongs`,
      remedy: "Write one glob a line, or blocks such as .text : { *(.text.hot) }, without KEEP, SORT or assignments.",
    });
  }
}

/** `member` or `archive:member`, in which an empty side matches anything. */
function memberTest(pattern: string, place: string): MemberTest {
  const colon = pattern.indexOf(":");
  const [library, name] = [pattern.slice(0, Math.max(colon, 0)), pattern.slice(colon + 1)].map((glob) => {
    const {
      prefix,
      test,
      fragments = [prefix],
    } = wildcardMatcher(glob.normalize("NFC").replace(/^.*[\\/]/, "") || "*", place);
    return { test: test ?? ((text: string): boolean => text === prefix), fragments };
  });
  return {
    test: (member) => library.test(member.library) && name.test(member.name),
    fragments: [...library.fragments, ...name.fragments],
  };
}
