// Reads the exports of a Windows module-definition (`.def`) file, in the forms that link.exe, lld and MinGW accept.
import type { ListEntry } from "../io/text/text-file.js";
import { ArweldError } from "../messages/errors.js";

/** Each runs until the next. Only `EXPORTS` means anything in a static library. */
const STATEMENT =
  /^(?:EXPORTS|IMPORTS|LIBRARY|NAME|DESCRIPTION|VERSION|HEAPSIZE|STACKSIZE|SECTIONS|SEGMENTS|STUB|EXETYPE|CODE)$/;
/** MinGW takes them in lower case too. */
const ATTRIBUTE = /^(?:NONAME|DATA|PRIVATE|CONSTANT|RESIDENTNAME|noname|data|private|constant)$/;
/** A comment; or a quoted name, a sign or a word. In a word, `@` is a letter and no ordinal: `open@8`. */
const TOKEN = /;.*|"[^"]*"?|'[^']*'?|==?|[^\s\p{Format}=;,"']+/gu;
const ORDINAL = /^@(?:\d+|0x[\da-f]+)$/i;

/** By its contents, since projects also call their plain lists `.def`. With that extension, keywords may be in any case. */
export function isModuleDefinition(lines: readonly ListEntry[], path: string): boolean {
  const firstWord = ({ text }: ListEntry): string => {
    const word = /^[^\s;:]*/.exec(text)?.[0] ?? "";
    return /\.def$/i.test(path) ? word.toUpperCase() : word;
  };
  const first = lines.find(({ text }) => !text.startsWith(";"));
  return first !== undefined && STATEMENT.test(firstWord(first)) && lines.some((line) => firstWord(line) === "EXPORTS");
}

/** The symbols that the file exports. For `name=internal` that is `internal`, which is what the objects define. */
export function parseModuleDefinition(lines: readonly ListEntry[]): ListEntry[] {
  const exports: ListEntry[] = [];
  let inExports = false;
  for (const { text, place } of lines) {
    const tokens = (text.match(TOKEN) ?? []).filter((token) => !token.startsWith(";"));
    // Among the exports, `version` is a function.
    const keyword: string | undefined = inExports ? tokens.at(0) : tokens.at(0)?.toUpperCase();
    if (keyword !== undefined && STATEMENT.test(keyword)) {
      inExports = keyword === "EXPORTS";
      tokens.shift();
    }
    if (inExports) for (const name of readExports(tokens, place)) exports.push({ text: name, place });
  }
  return exports;
}

/** `name[=internal] [@ordinal] [NONAME] [DATA] [PRIVATE] [==imported]`, of which a line may hold several. */
function* readExports(tokens: readonly string[], place: string): Generator<string> {
  let next = 0;
  const readName = (): string => {
    const token = tokens.at(next++);
    if (token === undefined || token.startsWith("=") || token === "@" || ORDINAL.test(token)) {
      throw invalid(
        place,
        `a name should come here, but ${token === undefined ? "the line ends" : `there is "${token}"`}`,
      );
    }
    if (!/^["']/.test(token)) return token;
    if (token.length < 2 || !token.endsWith(token[0])) throw invalid(place, "a quote is never closed");
    return token.slice(1, -1);
  };

  while (next < tokens.length) {
    let name: string | undefined = readName();
    if (tokens[next] === "=") {
      next++;
      name = readName();
      // `name=other.function` forwards to another DLL, and needs nothing of these objects.
      if (name.includes(".")) name = undefined;
    }
    for (; next < tokens.length; next++) {
      const token = tokens[next];
      if (token === "==" || token === "EXPORTAS" || token === "@") next++;
      else if (!ORDINAL.test(token) && !ATTRIBUTE.test(token)) break;
    }
    if (name !== undefined) yield name;
  }
}

function invalid(place: string, reason: string): ArweldError {
  return new ArweldError("invalid-text", {
    place,
    reason,
    remedy: "An export in a .def file reads: name[=internal] [@ordinal [NONAME]] [DATA] [PRIVATE]",
  });
}
