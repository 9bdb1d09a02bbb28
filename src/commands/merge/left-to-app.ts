// What becomes of the part of a link line that is not merged: a note for a static output, and flags for a shared one.
import { type Diagnostic, note } from "../../messages/diagnostics.js";
import { usage } from "../../messages/errors.js";
import { isSharedLibrary, type Settings } from "../../options/merge-settings.js";

export function tellApp(settings: Settings): { leftToApp: readonly string[]; diagnostics: Diagnostic[] } {
  const { output, outputKind, mode, wholeArchives, objC } = settings;
  // Where the members stay apart, it is the app's link that must load the Objective-C members.
  const loading = mode !== "prelink" && objC ? ["-ObjC"] : [];
  const leftToApp = isSharedLibrary(outputKind) ? [] : [...loading, ...settings.leftToApp];
  const duties: [reason: string, remedy: string][] = [];
  // A prelinked object is loaded as a whole. From members that stay apart, the app's linker takes only the members that it misses.
  if (mode !== "prelink" && wholeArchives.length > 0) {
    duties.push([
      `${mode === "repack" ? "a repack" : "renaming"} cannot make the app load all of ${wholeArchives.join(", ")}`,
      `Have the app link ${output} as a whole archive, or add --prelink.`,
    ]);
  }
  if (leftToApp.length > 0) {
    duties.push([
      `the app must still link with ${leftToApp.map(quoted).join(" ")}`,
      "Put that on its link line, after the library.",
    ]);
  }
  if (duties.length === 0) return { leftToApp, diagnostics: [] };
  const reason = duties.map(([text]) => text).join(", and ");
  const remedy = duties.map(([, text]) => text).join(" ");
  return { leftToApp, diagnostics: [note("left-to-the-app", { reason, remedy })] };
}

function quoted(word: string): string {
  return /\s/.test(word) ? `"${word}"` : word;
}

/** Libraries that the final link adds by itself where it has them, and otherwise leaves to the loader. */
const SUPPLIED = /^-l(?:c|m|dl|pthread|rt|util|gcc_s|stdc\+\+|c\+\+|System|objc|log)$/;
/** A compiler's flags that say nothing new to the link of a shared library. */
const WITHOUT_EFFECT = /^-(?:pthread|rdynamic|fPIC|fpic)$/;
/** What these make clang's driver add to the link of a dylib, arweld adds where the imports call for it. */
const IMPLIED_BY_IMPORTS = /^-(?:fobjc-(?:arc|link-runtime)|stdlib=libc\+\+|fsanitize=.+)$/;
/** A bare linker would misread these: to GNU ld, `-fopenmp` is the filter library `openmp`. */
const COMPILER_ONLY = /^-(?:f(?!ramework$)|m|static|(?:no-)?pie$|(?:std|rt)lib=)/;

export interface FinalFlags {
  /** The compiler's arguments as the linker's own, since either of the two may run the final link. */
  readonly all: readonly string[];
  /** The same for a linker that has no sysroot or SDK in which to find the C library. */
  readonly withoutSupplied: readonly string[];
}

export function finalFlags({ leftToApp, outputKind }: Settings): FinalFlags {
  const words = leftToApp.flatMap((word, i) => {
    if (leftToApp[i - 1] === "-Xlinker") return word;
    if (word === "-Xlinker" || WITHOUT_EFFECT.test(word)) return [];
    if (outputKind === "dylib" && IMPLIED_BY_IMPORTS.test(word)) return [];
    if (word.startsWith("-Wl,")) return word.split(",").slice(1);
    if (!COMPILER_ONLY.test(word)) return word;
    throw usage(
      word,
      "only a compiler takes this flag, and a bare linker may run the final link",
      outputKind === "dylib"
        ? "Drop it, or pass the linker's own form of it with --ldflag."
        : `Drop it, or name the compiler with --linker and pass --ldflag=${word} in its place.`,
    );
  });
  // The link of a .so takes any -l among its flags to be the compiler's static runtime, which these are not.
  const spelled = (word: string): string =>
    outputKind === "so" && /^-l(?!:?(?:lib)?(?:gcc(?!_s)|clang_rt|unwind))/.test(word)
      ? `--library=${word.slice("-l".length)}`
      : word;
  return { all: words.map(spelled), withoutSupplied: words.filter((word) => !SUPPLIED.test(word)).map(spelled) };
}
