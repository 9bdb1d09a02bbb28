import { readFileSync, statSync } from "node:fs";
import { copyFile, mkdir, mkdtemp, readFile, realpath, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, dirname, join, parse } from "node:path";
import { onTestFinished } from "vitest";
import { compile } from "./compile.js";
import { MACOS_X86_64 } from "./macho/target.js";
import { memo } from "./memo.js";
import { Program } from "./program.js";
import { c, type Source } from "./source.js";
import type { ArchiveFormat, Target } from "./target.js";
import { runTool } from "./tools.js";

export interface ArchiveOptions {
  /** The target's own format unless given. */
  format?: ArchiveFormat;
  thin?: boolean;
  /** Whether to write a symbol index; true unless given. */
  index?: boolean;
}

export interface LinkOptions {
  /** For the linker itself, such as "-dead_strip" or "-ObjC". */
  flags?: readonly string[];
}

/** A member's source, or the path of a file to store as it is. */
export type Member = Source | { file: string };

/** Members by name, in order. The form with pairs lets a name repeat. */
export type Members = Record<string, Member> | readonly (readonly [name: string, member: Member])[];

/** A temporary folder that builds things for one target. Its methods return absolute paths. */
export class ScratchDir {
  constructor(
    readonly root: string,
    readonly target: Target,
  ) {}

  /** The same folder, building for another target. */
  for(target: Target): ScratchDir {
    return new ScratchDir(this.root, target);
  }

  path(...names: string[]): string {
    return join(this.root, ...names);
  }

  async write(name: string, contents: string | Uint8Array): Promise<string> {
    const path = await this.prepare(name);
    await writeFile(path, contents);
    return path;
  }

  /** Compiles `a.o` from a source that is saved beside it, as `a.c` or the like. */
  async object(name: string, source: Source): Promise<string> {
    const { extension, text, flags } = typeof source === "string" ? c(source) : source;
    const input = await this.write(join(dirname(name), `${parse(name).name}.${extension}`), `${text}\n`);
    await compile(await this.target.compiler(extension), { root: this.root, input, text, flags }, this.path(name));
    return this.path(name);
  }

  /** Archives existing files in the order given, each under its own file name. */
  async archive(name: string, files: readonly string[], options: ArchiveOptions = {}): Promise<string> {
    const { thin = false, index = true, format = thin ? "gnu" : this.target.archiveFormat } = options;
    const path = await this.prepare(name);
    await rm(path, { force: true });
    const operation = `qcD${index ? "s" : "S"}${thin ? "T" : ""}`;
    const flags = [`--format=${format}`, operation];
    // A thin archive holds paths. Any other follows from its members' names and bytes.
    const contents = thin ? undefined : smallContents(files);
    const shared = contents && memo(["archive", ...flags, ...contents]);
    const known = shared?.recall();
    if (known) return this.write(name, known);
    await runTool("llvm-ar", [...flags, path, ...files]);
    shared?.keep(await readFile(path));
    return path;
  }

  /** Compiles and archives. A lone source becomes one member named after the library: `api.o` in `libapi.a`. */
  async library(name: string, members: Source | Members, options?: ArchiveOptions): Promise<string> {
    const files = await Promise.all(
      listMembers(name, members).map(async ([memberName, member]) => {
        const file = join(await this.freshFolder(), memberName);
        if (typeof member === "string" || !("file" in member)) return this.object(file, member);
        await copyFile(member.file, this.path(file));
        return this.path(file);
      }),
    );
    return this.archive(name, files, options);
  }

  /** Links a program from its own sources, then the given libraries and objects. */
  async link(inputs: readonly string[], main: Source | readonly Source[], options: LinkOptions = {}): Promise<Program> {
    const folder = await this.freshFolder();
    const objects = await Promise.all([main].flat().map((source, i) => this.object(`${folder}/main${i}.o`, source)));
    const path = this.path(folder, "program");
    await this.target.link(path, [...objects, ...inputs], options.flags ?? []);
    return new Program(path, this.target);
  }

  private async prepare(name: string): Promise<string> {
    await mkdir(dirname(this.path(name)), { recursive: true });
    return this.path(name);
  }

  private async freshFolder(): Promise<string> {
    return join(".build", parse(await mkdtemp(await this.prepare(".build/step-"))).base);
  }
}

/** Each file's name, size and bytes, unless reading them would cost more than running a tool. */
function smallContents(files: readonly string[]): (string | Buffer)[] | undefined {
  if (files.length > 64 || files.some((file) => statSync(file).size > 1 << 20)) return undefined;
  return files.flatMap((file) => {
    const bytes = readFileSync(file);
    return [`${basename(file)} ${bytes.length}`, bytes];
  });
}

function listMembers(library: string, members: Source | Members): (readonly [string, Member])[] {
  if (Array.isArray(members)) return members;
  if (typeof members !== "string" && !("extension" in members)) return Object.entries(members);
  return [[`${parse(library).name.replace(/^lib/, "")}.o`, members as Source]];
}

/** A folder that is removed when the running test ends. For one that serves a whole suite, pass `afterAll`. */
export async function scratchDir(
  target: Target = MACOS_X86_64,
  removeLater: (remove: () => Promise<void>) => void = onTestFinished,
): Promise<ScratchDir> {
  const root = await realpath(await mkdtemp(join(tmpdir(), "arweld-test-")));
  removeLater(() => rm(root, { recursive: true, force: true }));
  return new ScratchDir(root, target);
}
