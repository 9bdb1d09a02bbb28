// The demangling library has a spelling of its own. Users know names, and write patterns for them, as LLVM's tools
// print them, so this file steers a name on its way in and respells it on its way out.

export interface Request {
  /** What the library is to read. */
  readonly input: string;
  readonly respell: (output: string) => string;
}

/** Rust's older scheme is that of a C++ variable whose last part is a hash. Only there can a dot be part of a name. */
const OLD_RUST = /^(_ZN.*17(h[0-9a-f]{16})E)(\..*)?$/;
/**
 * An identifier starts with its length. These have digits that are no length: substitutions, template parameters,
 * constructors, literals, arrays, vectors, thunks and the ordinals of unnamed types. Else it is any one letter.
 */
const NO_IDENTIFIER = /^(?:S[\dA-Z]*_|[TAE]\d+_|[CD]\d|L[a-z]n?\d+E|(?:Dv|Ut|Thn?)\d+_|Tv\d+_n?\d+_|\D)/;
const LITERAL_SUFFIXES: Partial<Record<string, string>> = {
  "unsigned int": "u",
  long: "l",
  "unsigned long": "ul",
  "long long": "ll",
  "unsigned long long": "ull",
};

type Rule = readonly [RegExp, (whole: string, ...parts: string[]) => string];

const CXX_RULES: readonly Rule[] = [
  [/^\{vtable\((.*)\)\}$/, (_, type) => `vtable for ${type}`],
  [/^\{vtt\((.*)\)\}$/, (_, type) => `VTT for ${type}`],
  [/^(construction vtable for )(.*?)-in-(.*)$/, (_, words, whole, base) => `${words}${base}-in-${whole}`],
  [/^\{virtual override thunk\((?:\{[^}]*\}, ){2}(.*)\)\}$/, (_, target) => `covariant return thunk to ${target}`],
  [/^\{virtual override thunk\(\{offset[^}]*\}, (.*)\)\}$/, (_, target) => `non-virtual thunk to ${target}`],
  [/^\{virtual override thunk\(\{virtual[^}]*\}, (.*)\)\}$/, (_, target) => `virtual thunk to ${target}`],
  [/^TLS wrapper function/, () => "thread-local wrapper routine"],
  [/^TLS init function/, () => "thread-local initialization routine"],
  [/^reference temporary #\d+/, () => "reference temporary"],
  // The tags that joinTags hid. A constructor's name does not repeat those of its class.
  [/\$abi\$(\w+)\$/g, (_, tag) => `[abi:${tag}]`],
  [/\b(\w+)(\[abi:\w+\])(::~?)\1\2/g, (_, name, tag, separator) => name + tag + separator + name],
  [
    /\((unsigned int|(?:unsigned )?long(?: long)?)\)(-?\d+)/g,
    (_, type, value) => value + (LITERAL_SUFFIXES[type] ?? ""),
  ],
  [/ __vector\((\d+)\)/g, (_, length) => ` vector[${length}]`],
  // A nested type can come after its own qualifiers: `List const::Node&` for `List::Node const&`.
  [/(?<=[\w>])( const[*&]{0,4}|[*&]{1,4})((?:::\w+)+)(?![\w<:])/g, (_, qualifiers, nested) => nested + qualifiers],
  // An empty parameter pack leaves its comma behind.
  [/, (?=[,>)])/g, () => ""],
  [/(?<=[<(]), /g, () => ""],
  [/> (?=>)/g, () => ">"],
  // A function's type has a space before its parameters: `std::function<Result (int)>`.
  [/(?<=[\w>])(?<!decltype|\{lambda|noexcept)\([^()]*\)(?=>|, )/g, (parameters) => ` ${parameters}`],
  [/operator< </g, () => "operator<<"],
  [/\{unnamed type#1\}/g, () => "'unnamed'"],
];

export function forLibrary(mangled: string): Request {
  const oldRust = OLD_RUST.exec(mangled);
  // The library drops the hash, which alone tells some functions apart.
  if (oldRust !== null) return withSuffix(oldRust[1], oldRust.at(3), (output) => `${output}::${oldRust[2]}`);

  const dot = mangled.indexOf(".");
  const [name, suffix] = dot < 0 ? [mangled] : [mangled.slice(0, dot), mangled.slice(dot)];
  if (name.startsWith("_R")) return withSuffix(name, suffix, (output) => output);
  // The library takes a C++ variable for Rust, and so cuts `sdk::head` to `sdk`, as if `head` were a hash. The L of
  // internal linkage prints nothing, and makes the name one that only C++ has.
  const marked = name.endsWith("E") ? name.replace(/^_ZN(?=\d)/, "_ZNL") : name;
  return withSuffix(joinTags(marked), suffix, respellCxx);
}

/**
 * Makes each ABI tag a part of the identifier before it: `3getB5cxx11` becomes `14get$abi$cxx11$`. The library counts
 * a tag as a name of its own, and would resolve every later substitution to the wrong type.
 */
function joinTags(name: string): string {
  if (!/B\d/.test(name)) return name;
  let joined = "";
  let copied = 0;
  let offset = 0;
  const readIdentifier = (): string => {
    const digits = /^\d+/.exec(name.slice(offset))?.[0] ?? "";
    const start = offset + digits.length;
    offset = start + Number(digits);
    return name.slice(start, offset);
  };
  const isAtTag = (): boolean => /^B\d/.test(name.slice(offset));
  while (offset < name.length) {
    const start = offset;
    const other = NO_IDENTIFIER.exec(name.slice(offset))?.[0];
    if (other !== undefined) {
      offset += other.length;
      continue;
    }
    let identifier = readIdentifier();
    if (!isAtTag()) continue;
    while (isAtTag()) {
      offset++;
      identifier += `$abi$${readIdentifier()}$`;
    }
    joined += `${name.slice(copied, start)}${identifier.length}${identifier}`;
    copied = offset;
  }
  return offset > name.length ? name : joined + name.slice(copied);
}

/** A compiler adds a suffix such as `.cold` to a part or a copy of a symbol. */
function withSuffix(input: string, suffix: string | undefined, respell: Request["respell"]): Request {
  return { input, respell: suffix === undefined ? respell : (output) => `${respell(output)} (${suffix})` };
}

function respellCxx(output: string): string {
  return respellLambdas(CXX_RULES.reduce((text, [pattern, replace]) => text.replace(pattern, replace), output));
}

/** `{lambda(int)#1}` becomes `'lambda'(int)`, and `#2` becomes `'lambda0'`. Inner lambdas go first. */
export function respellLambdas(text: string): string {
  const respelled = text.replace(
    /\{lambda(\([^{}]*\))#(\d+)\}/g,
    (_, parameters: string, ordinal: string) => `'lambda${ordinal === "1" ? "" : Number(ordinal) - 2}'${parameters}`,
  );
  return respelled === text ? text : respellLambdas(respelled);
}
