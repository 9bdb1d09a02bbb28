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

export const c = language("c");
export const cxx = language("cpp", "-std=c++20");
export const objc = language("m");
export const objcxx = language("mm", "-std=c++20");
/** Assembly goes through the preprocessor, so one source can serve several architectures. */
export const asm = language("S");
