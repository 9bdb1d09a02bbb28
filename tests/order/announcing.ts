import type { ScratchDir } from "../support/scratch.js";

/** C whose static initializer prints `word` and a space. */
export function announcing(word: string, rest = ""): string {
  return `int printf(const char *, ...);
    __attribute__((constructor)) static void announce(void) { printf("%s ", "${word}"); }
    ${rest}`;
}

/** What a program that links `library` prints, when its `main` prints the result of `api()`. */
export async function runApi(dir: ScratchDir, library: string): Promise<string> {
  const main = `int printf(const char *, ...); int api(void); int main(void) { printf("%d", api()); }`;
  return (await dir.link([library], main)).run();
}
