// Which of a job's renamed symbols a C source can name, and how it spells them, whatever the object format.
import { SymbolFlag } from "../model/global-symbols.js";
import type { Target } from "../model/member.js";
import { rulesFor } from "../model/object-formats.js";
import type { RenamedSymbol } from "../model/stripping.js";
import { declaredName } from "../resolve/companions.js";
import type { SliceReport } from "./merge-report.js";

export interface PrefixedSlice {
  readonly target: Target;
  readonly report: SliceReport;
  readonly prefixed?: (withFlags?: number) => readonly RenamedSymbol[];
}

/** Each list is sorted, and has the names of all slices. A new name is the prefix and then the old one. */
export interface PrefixedNames {
  /** The symbol of each of these two kinds is its name, after the format's underscore. */
  readonly functions: readonly string[];
  readonly variables: readonly string[];
  /** Emulated thread-locals, and functions whose symbols tell their calling convention. */
  readonly decorated: readonly string[];
  /** Objective-C classes and protocols. */
  readonly types: readonly string[];
  /** C++ symbols, Swift's classes, and names that a macro would break. */
  readonly unreachable: readonly string[];
}

const IDENTIFIER = /^[A-Za-z_]\w*$/;
/** Microsoft's compiler mangles string literals, and the static variables of functions, in C too. */
const CXX_NAME = /^(?:_Z|\?(?!\?_C@|.*@@9@))/;
const OBJC_CLASS = /^OBJC_CLASS_\$_(.+)/;
/** A header gives such a class its name in a string. */
const SWIFT_CLASS = /^OBJC_CLASS_\$__Tt/;
const COMPILERS_OWN = /^__(?:\w+__$|builtin_|has_)/;
/** The keywords of C and C++, what the preprocessor knows or predefines, and the names of the app's own entry point. */
const RESERVED = new Set(
  `alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t class co_await
  co_return co_yield compl concept const const_cast consteval constexpr constinit continue decltype default delete do double
  dynamic_cast else enum explicit export extern false float for friend goto if inline int long mutable namespace new noexcept
  not not_eq nullptr operator or or_eq private protected public register reinterpret_cast requires restrict return short
  signed sizeof static static_assert static_cast struct switch template this thread_local throw true try typedef typeid
  typename typeof typeof_unqual union unsigned using virtual void volatile wchar_t while xor xor_eq final override
  _Alignas _Alignof _Atomic _BitInt _Bool _Complex _Generic _Imaginary _Noreturn _Pragma _Static_assert _Thread_local
  defined linux unix i386 __cplusplus main wmain WinMain wWinMain DllMain`.split(/\s+/),
);

export function listPrefixedNames(slices: readonly PrefixedSlice[], prefix: string): PrefixedNames {
  const [functions, variables, decorated, types, unreachable] = Array.from({ length: 5 }, () => new Set<string>());
  for (const { target, report, prefixed = () => [] } of slices) {
    const code = new Set(prefixed(SymbolFlag.Code).map(({ name }) => name));
    for (const symbol of prefixed()) {
      const [name, newName] = [symbol.name, symbol.newName].map((each) => sourceName(each, target));
      const isDecorated = symbol.name.includes("__emutls_") || (target.format === "coff" && symbol.name.includes("@"));
      const kind = isDecorated ? decorated : code.has(symbol.name) ? functions : variables;
      // Sources reach a class by its symbol, which changes even if the runtime's name for it cannot.
      const [className, newClassName] = [name, newName].map((each) => OBJC_CLASS.exec(each)?.[1]);
      if (CXX_NAME.test(name) || SWIFT_CLASS.test(name)) unreachable.add(name);
      else if (className !== undefined && newClassName === prefix + className) types.add(className);
      else if (newName === prefix + name) kind.add(name);
    }
    for (const { kind, name, newName } of report.renaming?.objCRenamed ?? []) {
      if (kind === "protocol" && newName === prefix + name) types.add(name);
    }
  }

  const all = new Set([...functions, ...variables, ...decorated, ...types].filter((name) => IDENTIFIER.test(name)));
  // With a macro for `acme_open`, the preprocessor would take `open` on to `acme_acme_open`.
  const isNewNameToo = (name: string): boolean => name.startsWith(prefix) && all.has(name.slice(prefix.length));
  // A macro would give the app another protocol than the library's, and nothing would fail until it ran.
  const left = slices.flatMap(({ report }) => report.renaming?.objCLeft ?? []);
  const leftProtocols = new Set(left.filter(({ kind }) => kind === "protocol").map(({ name }) => name));
  for (const name of all) {
    if (RESERVED.has(name) || isNewNameToo(name) || (types.has(name) && leftProtocols.has(name))) unreachable.add(name);
  }
  const usable = (names: ReadonlySet<string>): string[] =>
    [...names].filter((name) => all.has(name) && !unreachable.has(name) && !COMPILERS_OWN.test(name)).sort();
  // Slices may differ in a name's kind. It then counts as the one that gets a macro in more cases.
  return {
    functions: usable(functions).filter((name) => !variables.has(name) && !decorated.has(name)),
    variables: usable(variables).filter((name) => !decorated.has(name)),
    decorated: usable(decorated),
    types: usable(types),
    unreachable: [...unreachable].sort(),
  };
}

/** Without the format's underscore, a calling convention's decoration, a version or the mark of an emulated thread-local. */
function sourceName(symbol: string, target: Target): string {
  return declaredName(rulesFor(target).namePrefix === "" ? symbol : symbol.replace(/^[_@]/, ""));
}
