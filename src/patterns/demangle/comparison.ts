// What a version script's `extern "C++"` block needs beside the demangler: one spelling for the names that GNU's and
// LLVM's tools print differently, and a way to pass over most symbols without demangling them.
import { respellLambdas } from "./spelling.js";

const STREAM = /\bbasic_(i|o|io)stream<char,std::char_traits<char>>/g;
const STRING = /\bbasic_string<char,std::char_traits<char>,std::allocator<char>>/g;
/** The words that a demangled name can have before `::` or `(` although its symbol does not spell them. */
const UNSPELLED = "std allocator basic_string basic_istream basic_ostream basic_iostream operator decltype".split(" ");

/** Two demangled names mean the same symbol if this gives the same for both. */
export function comparable(name: string): string {
  return (
    squeeze(respellLambdas(name))
      .replace(STREAM, "$1stream")
      .replace(STRING, "string")
      .replaceAll("decltype(nullptr)", "std::nullptr_t")
      .replace(/^TLS wrapper function/, "thread-local wrapper routine")
      .replace(/^TLS init function/, "thread-local initialization routine")
      .replace(/\[clone(\.[^\]]*)\]$/, "($1)")
      // The demangler puts the qualifier of a function's type, as in `Callback<void (int) const>`, after its last parameter.
      .replace(/ ?const\)(?=[>,])/g, ")const")
  );
}

/** Only a space between two words means anything. */
function squeeze(name: string): string {
  return name.replace(/\s+/g, " ").replace(/(?<!\w) | (?!\w)/g, "");
}

/** A piece of an identifier that the symbol of every match spells out, such as `sdk` for `typeinfo?for?sdk::*`. */
export function spelledPiece(pattern: string): string | undefined {
  // Only the start of `open(int)` is a function's name: in `operator int()` or `Box<void (int)>` the word is a type.
  const scopes = pattern.split("[", 1)[0].split("::").slice(0, -1);
  const words = [...scopes.map((text) => text.split(/\W/).at(-1)), /^(?:\w+::)*(\w+)\(/.exec(pattern)?.[1]];
  return words.find((word) => word !== undefined && !UNSPELLED.some((unspelled) => unspelled.endsWith(word)));
}
