// The flags of linkers and of their drivers that turn up on link lines, and what each means for a merge.

/** The modes that a GNU linker applies to the libraries that follow. */
export interface LinkModes {
  readonly wholeArchive: boolean;
  /** Undefined until the line says. */
  readonly asNeeded?: boolean;
  /** `-Bstatic` or `-Bdynamic`. Undefined until the line says. */
  readonly prefers?: "static" | "shared";
}

export type Role =
  /** A merge does this anyway. */
  | { readonly kind: "implied" }
  | { readonly kind: "mode"; readonly sets: Partial<LinkModes> }
  | { readonly kind: "push-state" | "pop-state" | "force-load" | "all-load" | "framework" | "framework-folder" }
  /** It bears only on the linked program. `via` says who reads it: the linker, or the compiler that drives it. */
  | { readonly kind: "app"; readonly via: "linker" | "driver" }
  /** It is one of arweld's own options under another name. */
  | { readonly kind: "alias"; readonly option: string }
  /** It would change the library in a way that the user must ask for by name, with the option `instead`. */
  | { readonly kind: "refused"; readonly instead: string };

export interface LinkerFlag {
  readonly role: Role;
  /** Whether it has a value, which is the next word unless it is attached. */
  readonly takesValue: boolean;
  readonly attached?: string;
}

/** GNU's linkers take a long name behind one dash or two, so a pattern has `--?` for those. */
type Row = readonly [name: RegExp, role: Role, value?: "value"];

const APP: Role = { kind: "app", via: "linker" };
const DRIVER: Role = { kind: "app", via: "driver" };
const mode = (sets: Partial<LinkModes>): Role => ({ kind: "mode", sets });
const alias = (option: string): Role => ({ kind: "alias", option });
const refused = (instead: string): Role => ({ kind: "refused", instead });

/** The first row that matches counts. A pattern's group, if it has one, is an attached value. */
const LINKER_FLAGS: readonly Row[] = [
  [/^(?:--?(?:start|end)-group|-[()]|-search_paths_first)$/, { kind: "implied" }],
  [/^--?whole-archive$/, mode({ wholeArchive: true })],
  [/^--?no-whole-archive$/, mode({ wholeArchive: false })],
  [/^--?as-needed$/, mode({ asNeeded: true })],
  [/^--?no-as-needed$/, mode({ asNeeded: false })],
  [/^(?:--?(?:Bstatic|static)|-dn|-non_shared)$/, mode({ prefers: "static" })],
  [/^(?:--?Bdynamic|-dy|-call_shared)$/, mode({ prefers: "shared" })],
  [/^--?push-state$/, { kind: "push-state" }],
  [/^--?pop-state$/, { kind: "pop-state" }],
  [/^-force_load$/, { kind: "force-load" }, "value"],
  [/^-all_load$/, { kind: "all-load" }],
  [/^-(?:weak_|needed_)?framework$/, { kind: "framework" }, "value"],
  [/^-F(.+)?$/s, { kind: "framework-folder" }, "value"],

  [/^--library(?:=(.*))?$/s, alias("-l"), "value"],
  [/^--library-path(?:=(.*))?$/s, alias("-L"), "value"],
  [/^--?remap-inputs(?:=(.*))?$/s, alias("--remap-inputs"), "value"],
  [/^--?remap-inputs-file(?:=(.*))?$/s, alias("--remap-inputs-file"), "value"],
  [/^--?allow-multiple-definition$/, alias("--allow-multiple-definition")],
  [/^-ObjC$/, alias("-ObjC")],

  [/^--?rpath(?:-link)?(?:=(.*))?$/s, APP, "value"],
  [/^-z$/, APP, "value"],
  [/^-z(?:now|relro|defs|noexecstack)$/, APP],
  // With a file in place of a folder, -R takes that file's symbols; either way it is for the program.
  [/^-R(.+)?$/s, APP, "value"],
  [/^-(?:undefined|weak_library|needed_library)$/, APP, "value"],
  [/^-(?:weak|needed)-l./, APP],
  [/^(?:-E|-O\d|-export_dynamic|-dead_strip(?:_dylibs)?|-headerpad_max_install_names|-search_dylibs_first)$/, APP],
  [/^--?(?:no-)?(?:export-dynamic|gc-sections|allow-shlib-undefined|copy-dt-needed-entries)$/, APP],
  [
    /^--?(?:(?:en|dis)able-new-dtags|Bsymbolic(?:-functions)?|no-undefined|eh-frame-hdr|warn-common|fatal-warnings)$/,
    APP,
  ],
  [/^--(?:dynamicbase|nxcompat|high-entropy-va|enable-auto-import)$/, APP],
  [/^--subsystem(?:=(.*))?$/s, APP, "value"],
  [/^--?(?:hash-style=.+|(?:build-id|sort-common)(?:=.+)?)$/, APP],

  [/^--?version-script(?:=|$)/, refused("--version-script")],
  [/^-exported_symbols_list$/, refused("--exported-symbols-list")],
  [/^-unexported_symbols_list$/, refused("--unexported-symbols-list")],
  [/^(?:-order_file|--?symbol-ordering-file)(?:=|$)/, refused("--symbol-order-file")],
  [/^(?:-install_name|--?soname)(?:=|$)/, refused("--install-name")],
  [/^(?:-S|--?strip-debug)$/, refused("--strip-debug")],
];

/** link.exe's, which begin with a slash or a dash and have any case. */
const MSVC_FLAGS: readonly Row[] = [
  [/^[/-]libpath:(.+)$/is, alias("-L"), "value"],
  [/^[/-]wholearchive:(.+)$/is, { kind: "force-load" }, "value"],
  [/^[/-]wholearchive$/i, { kind: "all-load" }],
  [/^[/-](?:(?:no)?defaultlib|subsystem|delayload):./i, DRIVER],
];

/** What only a compiler takes. Behind `-Wl,` some of these words mean something else. */
const DRIVER_FLAGS: readonly Row[] = [
  [/^-(?:pthread|rdynamic|static(?:-lib[a-z+]+)?|(?:no-)?pie|m(?:32|64|windows|console|threads|unicode))$/, DRIVER],
  [/^-(?:m[a-z-]+-version-min=.+|flto(?:=.+)?|fuse-ld=.+|fobjc-(?:arc|link-runtime))$/, DRIVER],
  [/^-(?:f(?:PIC|pic|PIE|pie|exceptions|stack-protector[a-z-]*|openmp(?:=.+)?|sanitize=.+)|(?:std|rt)lib=.+)$/, DRIVER],
];

/** A word that reached the linker itself, through `-Wl,` or `-Xlinker`. */
export function linkerFlag(word: string): LinkerFlag | undefined {
  return findIn(MSVC_FLAGS, word) ?? findIn(LINKER_FLAGS, word);
}

/** A word that stands by itself. Lines that are meant for a bare linker have its flags without `-Wl,`. */
export function bareFlag(word: string): LinkerFlag | undefined {
  if (!word.startsWith("-")) return findIn(MSVC_FLAGS, word);
  // `-R regex` and `-E` are far more often a slip of the shift key, or another tool's flag, than a linker's.
  if (/^-(?:E$|R(?!\/))/.test(word)) return undefined;
  return findIn(DRIVER_FLAGS, word) ?? linkerFlag(word);
}

function findIn(rows: readonly Row[], word: string): LinkerFlag | undefined {
  for (const [name, role, value] of rows) {
    const match = name.exec(word);
    if (match !== null) return { role, takesValue: value !== undefined, attached: match.at(1) };
  }
  return undefined;
}
