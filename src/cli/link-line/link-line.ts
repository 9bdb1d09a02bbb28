// Sorts the items of a link line, in their order, into the inputs of a merge and what is left for the app to link.
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { usage } from "../../messages/errors.js";
import { isArchive, isEmptyArchive, isStaticBinary } from "./file-kinds.js";
import { distinctArguments, forLinker, inModes, type Leftover } from "./leftovers.js";
import { findFile, findLibrary, type Found, isNamedAsShared, missingLibraries } from "./library-search.js";
import type { LinkArgument } from "./link-arguments.js";
import type { LinkModes } from "./linker-flags.js";
import type { Remapping } from "./remappings.js";
import { isFolderOf, supplierOf } from "./system-libraries.js";

/** What holds for the whole line, wherever in it the option stands. */
export interface LineSettings {
  readonly folders: readonly string[];
  readonly frameworkFolders: readonly string[];
  readonly remappings: readonly Remapping[];
  /** Whether `--leave-to-app` names this library. */
  readonly isLeft: (name: string) => boolean;
  /** Whether the line has an `-l` or a linker's flag. */
  readonly hasLinkFlags: boolean;
}

export interface SortedLine {
  readonly inputs: readonly string[];
  /** Those of the inputs of which every member is wanted. */
  readonly wholeArchives: readonly string[];
  readonly leftToApp: readonly string[];
}

interface Input {
  readonly path: string;
  readonly whole: boolean;
}

/** One with both is merged on a line that was written for arweld, and left on one that was copied from a link. */
interface Entry {
  readonly input?: Input;
  readonly left?: readonly Leftover[];
}

/** rustc's way to name MinGW's threads. Any other `-l:FILE` asks for that very file. */
const MINGW_THREADS = ":libpthread.a";

export class LinkLine {
  private readonly entries: Entry[] = [];
  private readonly missing = new Set<string>();
  private readonly savedModes: LinkModes[] = [];
  private modes: LinkModes = { wholeArchive: false };
  private loadsAll = false;
  /** The line has something that no archive supplies, so it was meant for a program's link. */
  private isCopied = false;

  constructor(private readonly settings: LineSettings) {}

  /** A path that can be nothing but an input. */
  addInput(path: string, whole = this.modes.wholeArchive): void {
    for (const each of this.remapped(path) ?? [path]) this.entries.push({ input: { path: each, whole } });
  }

  /** A path, or the name of one of link.exe's libraries. */
  addOperand(word: string, whole = this.modes.wholeArchive): void {
    if (this.remapped(word) !== undefined) return this.addInput(word, whole);
    if (/\.lib$/i.test(word) && word === basename(word) && !existsSync(word))
      return this.addWindowsLibrary(word, whole);
    if (!isNamedAsShared(word) || word.endsWith(".a") || !existsSync(word)) return this.addInput(word, whole);
    // Among plain paths a shared library is a mistake, which reading it reports.
    if (this.settings.hasLinkFlags) this.leave([inModes(word, this.modes)]);
    else this.addInput(word, whole);
  }

  /** `-lNAME` */
  addLibrary(name: string): void {
    const { folders, isLeft } = this.settings;
    const found = findLibrary(name, folders, this.modes.prefers);
    const left = [...this.folderFlag(found), inModes(`-l${name}`, this.modes)];
    if (isLeft(name)) return this.leave(left);
    if (found === undefined) {
      if (supplierOf(name) !== undefined || name === MINGW_THREADS) this.leave(left);
      else this.missing.add(name);
      return;
    }
    if (this.remapped(found.path) !== undefined) return this.addInput(found.path);
    if (found.isShared) return this.leave(left);

    const supplier = supplierOf(name);
    if (supplier === undefined || !isFolderOf(supplier, found.folder)) return this.addInput(found.path);
    if (!isArchive(found.path)) return this.leave(left);
    // To hide a private libstdc++ is a fair wish. A private copy of half of the system's C library never works.
    const input = supplier === "compiler" ? { path: found.path, whole: this.modes.wholeArchive } : undefined;
    this.entries.push({ input, left });
  }

  addFlag({ role, option, value = "", words }: LinkArgument): void {
    switch (role.kind) {
      case "mode":
        this.modes = { ...this.modes, ...role.sets };
        return;
      case "push-state":
        this.savedModes.push(this.modes);
        return;
      case "pop-state":
        return this.popModes(option);
      case "force-load":
        return this.addOperand(value, true);
      case "all-load":
        this.loadsAll = true;
        return;
      case "framework":
        return this.addFramework(value, words);
      case "app":
        return this.leave([role.via === "linker" ? forLinker(words) : words]);
      case "framework-folder":
      case "implied":
        return;
    }
  }

  finish(): SortedLine {
    if (this.missing.size > 0) throw missingLibraries([...this.missing], this.settings.folders);
    const isMerged = ({ input, left }: Entry): boolean => input !== undefined && (left === undefined || !this.isCopied);
    const inputs = this.entries.filter(isMerged).flatMap(({ input }) => input ?? []);
    return {
      inputs: inputs.map(({ path }) => path),
      // An archive without members has none to load, which is no reason for a warning.
      wholeArchives: inputs
        .filter(({ path, whole }) => (whole || this.loadsAll) && !isEmptyArchive(path))
        .map(({ path }) => path),
      leftToApp: distinctArguments(this.entries.flatMap((entry) => (isMerged(entry) ? [] : (entry.left ?? [])))),
    };
  }

  /** link.exe looks for a bare name in the folders of /LIBPATH, and then in the system's. */
  private addWindowsLibrary(word: string, whole: boolean): void {
    const name = word.slice(0, -".lib".length);
    const found = findFile([word], this.settings.folders);
    const isSystem =
      supplierOf(name.toLowerCase()) === "platform" && (found === undefined || isFolderOf("platform", found.folder));
    if (isSystem || this.settings.isLeft(name)) this.leave([[word]]);
    else this.addInput(found?.path ?? word, whole);
  }

  /** One that no -F folder has is taken for the system's, since there are hundreds of those. */
  private addFramework(name: string, words: readonly string[]): void {
    const found = findFile([`${name}.framework`], this.settings.frameworkFolders);
    if (found === undefined) return this.leave([words]);
    if (this.settings.isLeft(name) || !isStaticBinary(join(found.path, name)))
      this.leave([[`-F${found.folder}`], words]);
    else this.addInput(found.path);
  }

  private leave(left: readonly Leftover[]): void {
    this.isCopied = true;
    this.entries.push({ left });
  }

  /** The app's link finds the system's folders by itself, and on another machine they have other names. */
  private folderFlag(found: Found | undefined): Leftover[] {
    return found === undefined || isFolderOf("platform", found.folder) ? [] : [[`-L${found.folder}`]];
  }

  private popModes(flag: string): void {
    const saved = this.savedModes.pop();
    if (saved === undefined) throw usage(flag, "no --push-state comes before it", "Add one, or drop this flag.");
    this.modes = saved;
  }

  private remapped(path: string): readonly string[] | undefined {
    return this.settings.remappings.find(({ matches }) => matches(path))?.paths;
  }
}
