// Runs Windows programs under Debian's Wine, with no network. A prefix takes 700 MB and a quarter of a minute to make, so
// all test processes share one in the cache, and one wineserver with it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { cachedFolder, fingerprint } from "./cache.js";
import { attempt, run, type CommandOptions, type Outcome } from "./command.js";

// Debian's wine64 package puts neither on the PATH.
const WINE = "/usr/lib/wine/wine64";
const WINESERVER = "/usr/lib/wine/wineserver64";

/** Node refuses to start on Wine's default, Windows 7. */
const WINDOWS_VERSION = "win10";

/** Those that would offer to download .NET and a browser, write to the desktop's menus, or hold a crashed program. */
const DISABLED_MODULES = ["mscoree", "mshtml", "winemenubuilder.exe", "winedbg.exe"];

/**
 * Keeps the server up until its standard input closes, as it also does when the test process is killed. A server left to
 * itself shuts down after its last program, and takes along any that is just starting. So it is made persistent, each
 * user holds a shared lock, and the last to leave stops it. A second lock has users arrive and leave one at a time.
 */
const KEEPER = `
  trap '' PIPE
  exec 8>users.lock 9>door.lock
  flock 9
  flock --shared 8
  # Both leave processes behind, which must hold neither the locks nor a test's pipes. A second server just exits.
  { "$WINESERVER" --persistent; "$WINELOADER" cmd /c exit; } </dev/null >start.log 2>&1 8>&- 9>&-
  started=$?
  flock --unlock 9
  if [ $started = 0 ]; then echo ready; read -r _; else cat start.log; fi
  flock 9
  if flock --exclusive --nonblock 8; then "$WINESERVER" --kill; "$WINESERVER" --wait; fi`;

/** Debian's Wine has no preloader to reserve Windows' fixed addresses, so a heap that is placed at random may lie on them. */
const FIXED_ADDRESSES = ["setarch", "--addr-no-randomize"];

/** Node for Windows cannot open a Unix pipe as a standard stream, so a program writes to files. */
const INTO_FILES = `folder=$1; shift; exec "$@" >"$folder/stdout" 2>"$folder/stderr"`;

/** A running Wine. Output is as the program wrote it, so the C runtime's lines end in CRLF. */
export class Wine {
  constructor(
    private readonly folder: string,
    private readonly offline: readonly string[],
  ) {}

  /** Runs a program to its end: the path of an .exe, or one of Wine's own such as "cmd". A status has only its low 8 bits. */
  async attempt(program: string, args: readonly string[] = [], options: CommandOptions = {}): Promise<Outcome> {
    const streams = await mkdtemp(join(tmpdir(), "arweld-wine-"));
    try {
      const command = [
        ...this.offline,
        ...FIXED_ADDRESSES,
        "sh",
        "-c",
        INTO_FILES,
        "sh",
        streams,
        WINE,
        program,
        ...args,
      ];
      const env = { ...environment(this.folder), ...options.env };
      const { status } = await attempt("unshare", command, { ...options, env });
      const [stdout, stderr] = await Promise.all(["stdout", "stderr"].map((s) => readFile(join(streams, s), "utf8")));
      return { status, stdout, stderr };
    } finally {
      await rm(streams, { recursive: true });
    }
  }

  /** Returns the standard output of a run that must succeed. */
  async run(program: string, args: readonly string[] = [], options: CommandOptions = {}): Promise<string> {
    const { status, stdout, stderr } = await this.attempt(program, args, options);
    if (status === 0) return stdout;
    throw new Error(`${[program, ...args].join(" ")}\nended under Wine with ${status}:\n${stderr}${stdout}`);
  }
}

/** Wine until the running test ends. For a whole suite, pass `afterAll`. */
export async function startWine(stopLater: (stop: () => Promise<void>) => void = onTestFinished): Promise<Wine> {
  if (!existsSync(WINE)) throw new Error("The tests need wine64, which is not installed. scripts/test.sh installs it.");
  const offline = await offlineFlags();
  const key = fingerprint([await run(WINE, ["--version"]), WINDOWS_VERSION, ...DISABLED_MODULES]);
  const folder = await cachedFolder(`wine-${key}`, async (draft) => {
    await mkdir(join(draft, "prefix"));
    const stop = await holdServer(draft, offline);
    await new Wine(draft, offline).run("winecfg", ["-v", WINDOWS_VERSION]).finally(stop);
  });
  stopLater(await holdServer(folder, offline));
  return new Wine(folder, offline);
}

/** An absolute path of this machine, as a Windows program spells it. */
export function windowsPath(path: string): string {
  return `Z:${path.replaceAll("/", "\\")}`;
}

/** Starts the server or joins it, and returns what lets go of it. */
async function holdServer(folder: string, offline: readonly string[]): Promise<() => Promise<void>> {
  // In a process group of its own, the keeper outlives a Ctrl-C and still stops the server.
  const keeper = spawn("unshare", [...offline, ...FIXED_ADDRESSES, "sh", "-c", KEEPER], {
    cwd: folder,
    env: { ...process.env, ...environment(folder) },
    stdio: ["pipe", "pipe", "ignore"],
    detached: true,
  });
  const ended = once(keeper, "close");
  const answer = String(await Promise.race([once(keeper.stdout, "data"), ended]));
  const stop = async () => {
    keeper.stdin.end();
    await ended;
  };
  if (answer === "ready\n") return stop;
  await stop();
  throw new Error(`Wine did not start in ${folder}:\n${answer}`);
}

function environment(folder: string): NodeJS.ProcessEnv {
  return {
    WINEPREFIX: join(folder, "prefix"),
    WINELOADER: WINE,
    WINESERVER,
    WINEDEBUG: "-all",
    WINEDLLOVERRIDES: `${DISABLED_MODULES.join(",")}=`,
    // Wine reads file names and arguments in the locale's encoding.
    LC_ALL: "C.UTF-8",
    // It would link the prefix to the user's documents, and open windows on the desktop.
    HOME: folder,
    DISPLAY: undefined,
  };
}

/** What `unshare` needs to give a command an empty network. Anyone but root needs a user namespace for that. */
async function offlineFlags(): Promise<string[]> {
  const flags = process.getuid!() === 0 ? ["--net"] : ["--map-current-user", "--net"];
  const { status, stderr } = await attempt("unshare", [...flags, "true"]);
  if (status === 0) return flags;
  throw new Error(
    `Wine is run with no network, and this machine refuses that: ${stderr}` +
      "Allow user namespaces, or give the container the capability SYS_ADMIN.",
  );
}
