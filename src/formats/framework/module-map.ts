// Reads as much of a clang module map as is needed to move it: its modules, the headers that they name and the libraries
// that they link. Each comes with its place in the text, so that all else can stay as its author wrote it.

export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface ModuleMap {
  /** Those outside any braces. A dotted name, such as `Kit.Swift`, adds a submodule to an earlier one. */
  readonly modules: readonly ModuleDeclaration[];
  readonly headers: readonly HeaderDeclaration[];
  readonly links: readonly LinkDeclaration[];
}

/** It spans from the word `module` up to its closing brace. */
export interface ModuleDeclaration extends Span {
  readonly name: string;
  readonly isFramework: boolean;
}

/** It spans the path, with its quotation marks. */
export interface HeaderDeclaration extends Span {
  readonly path: string;
  /** "other" is a private, textual or excluded header, which an import does not show. */
  readonly role: "header" | "umbrella header" | "umbrella folder" | "other";
  /** It belongs to an `explicit` submodule, which must be imported by its own name. */
  readonly isExplicit: boolean;
  readonly requiresCxx: boolean;
}

export interface LinkDeclaration extends Span {
  readonly name: string;
  readonly isFramework: boolean;
}

interface Token extends Span {
  readonly text: string;
}

/** What holds between a pair of braces. */
interface Scope {
  readonly module?: Omit<ModuleDeclaration, "end">;
  readonly isExplicit: boolean;
  requiresCxx: boolean;
}

const TOKEN = /\/\/.*|\/\*[^]*?(?:\*\/|$)|("(?:\\.|[^"\\\n])*"|[\w.]+|\S)/g;
const KEYWORD =
  /^(?:config_macros|conflict|exclude|explicit|export|export_as|extern|framework|header|link|module|private|requires|textual|umbrella|use)$/;

/** Passes over what it does not know. Whether the map is valid is for clang to say. */
export function readModuleMap(text: string): ModuleMap {
  const tokens = [...text.matchAll(TOKEN)].flatMap(({ 1: token, index }): Token | [] =>
    token === undefined ? [] : { text: token, start: index, end: index + token.length },
  );
  const modules: ModuleDeclaration[] = [];
  const links: LinkDeclaration[] = [];
  const headers: [Omit<HeaderDeclaration, "isExplicit" | "requiresCxx">, Scope[]][] = [];
  const scopes: Scope[] = [];
  let opening: Scope | undefined;
  for (const [i, { text: word, start, end }] of tokens.entries()) {
    const before = (count: number): string | undefined => tokens[i - count]?.text;
    if (word === "module" && before(1) !== "extern") {
      const isFramework = before(1) === "framework";
      const module = { name: unquoted(tokens[i + 1]?.text ?? ""), isFramework, start };
      opening = { module, isExplicit: before(isFramework ? 2 : 1) === "explicit", requiresCxx: false };
    } else if (word === "{") {
      scopes.push(opening ?? { isExplicit: false, requiresCxx: false });
      opening = undefined;
    } else if (word === "}") {
      const module = scopes.pop()?.module;
      if (module !== undefined && scopes.length === 0) modules.push({ ...module, end: start });
    } else if (/^cplusplus\d*$/.test(word) && before(1) !== "!" && scopes.length > 0) {
      scopes[scopes.length - 1].requiresCxx = true;
    } else if (word.startsWith('"')) {
      const isFramework = before(1) === "framework";
      const link = tokens[i - (isFramework ? 2 : 1)] as Token | undefined;
      const role = roleOf(before(2), before(1));
      if (link?.text === "link") links.push({ name: unquoted(word), isFramework, start: link.start, end });
      else if (role !== undefined) headers.push([{ path: unquoted(word), role, start, end }, [...scopes]]);
    }
  }
  // A `requires` may follow the headers that it is about.
  const withScopes = headers.map(([header, around]) => ({
    ...header,
    isExplicit: around.some((scope) => scope.isExplicit),
    requiresCxx: around.some((scope) => scope.requiresCxx),
  }));
  return { modules, headers: withScopes, links };
}

function roleOf(first: string | undefined, second: string | undefined): HeaderDeclaration["role"] | undefined {
  if (second === "umbrella") return "umbrella folder";
  if (second !== "header") return undefined;
  if (first === "umbrella") return "umbrella header";
  return first === "private" || first === "textual" || first === "exclude" ? "other" : "header";
}

function unquoted(token: string): string {
  return token.startsWith('"') ? token.slice(1, -1).replace(/\\(.)/g, "$1") : token;
}

export function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

/** A module's name as a map must spell it: in quotation marks, if it is one of the language's own words. */
export function moduleId(name: string): string {
  return KEYWORD.test(name) ? quoted(name) : name;
}
