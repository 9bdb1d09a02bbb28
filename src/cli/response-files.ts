import { ArweldError } from "../index.js";
import { existingSpelling } from "../io/text/path-spelling.js";
import { type ListEntry, readListFile } from "../io/text/text-file.js";
import { LIMITS, overLimit } from "../messages/limits.js";

/** A backslash escapes only what would otherwise end or quote a word, so regexes and Windows paths need no doubling. */
const ESCAPED = process.platform === "win32" ? /"/ : /[\s"'\\]/;

interface Source {
  readonly words: readonly string[];
  next: number;
}

/** The words of a command line and of the response files opened in it. */
export class ResponseFiles {
  readonly paths = new Set<string>();
  private readonly sources: Source[];
  private count = 0;

  constructor(args: readonly string[]) {
    this.sources = [{ words: args, next: 0 }];
  }

  next(): string | undefined {
    for (let source = this.sources.at(-1); source !== undefined; source = this.sources.at(-1)) {
      if (source.next < source.words.length) return source.words[source.next++];
      this.sources.pop();
    }
    return undefined;
  }

  rest(): string[] {
    return this.sources.toReversed().flatMap(({ words, next }) => words.slice(next));
  }

  async open(path: string): Promise<void> {
    if (this.sources.length > LIMITS.nesting) {
      throw overLimit(
        path,
        `response files are nested more than ${LIMITS.nesting} deep`,
        "Check that none names itself.",
      );
    }
    const words = (await readListFile(path, "the response file")).flatMap(splitWords);
    // Each file counts for many words, so that files which name each other twice over end quickly.
    this.count += words.length + LIMITS.arguments / LIMITS.responseFiles;
    if (this.count > LIMITS.arguments) {
      const reason = `there are more than ${LIMITS.responseFiles} response files, or ${LIMITS.arguments} words in them`;
      throw overLimit(path, reason, "Put the objects in archives.");
    }
    this.paths.add(path);
    this.sources.push({ words: words.map(existingSpelling), next: 0 });
  }
}

function splitWords({ text, place }: ListEntry): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quote: string | undefined;
  for (let i = 0; i < text.length; i++) {
    const letter = text[i];
    if (letter === "\\" && quote !== "'" && ESCAPED.test(text.charAt(i + 1))) {
      word = (word ?? "") + text[++i];
    } else if (quote === undefined ? letter === '"' || letter === "'" : letter === quote) {
      quote = quote === undefined ? letter : undefined;
      word ??= "";
    } else if (quote !== undefined || !/\s/.test(letter)) {
      word = (word ?? "") + letter;
    } else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  if (quote === undefined) return word === undefined ? words : [...words, word];
  throw new ArweldError("invalid-text", {
    place,
    reason: `the quote ${quote} is not closed on this line`,
    remedy: "Close it, or put a backslash before it if it is part of a name.",
  });
}
