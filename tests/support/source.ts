export interface SourceText {
  extension: "c" | "cpp" | "m" | "mm" | "S";
  text: string;
  flags: readonly string[];
}

/** One translation unit. A plain string is C. */
export type Source = string | SourceText;

function language(extension: SourceText["extension"], ...defaults: string[]) {
  return (text: string, flags: readonly string[] = []): SourceText => ({
    extension,
    text,
    flags: [...defaults, ...flags],
  });
}

/** Without the macro, libc++'s headers include many that they do not need, and take twice as long to compile. */
const CXX_FLAGS = ["-std=c++20", "-D_LIBCPP_REMOVE_TRANSITIVE_INCLUDES"];

export const c = language("c");
export const cxx = language("cpp", ...CXX_FLAGS);
export const objc = language("m");
export const objcxx = language("mm", ...CXX_FLAGS);
/** Assembly goes through the preprocessor, so one source can serve several architectures. */
export const asm = language("S");
