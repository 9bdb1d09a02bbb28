// The Nodes that the command must work alike on.
import { join } from "node:path";
import { ARWELD_BIN } from "../support/arweld-command.js";
import { attempt, type CommandOptions, type Outcome } from "../support/command.js";
import { condaPackages } from "../support/conda.js";
import { startWine, windowsPath } from "../support/wine.js";

const NEWEST_LTS = "26.10.0";
const FOR_WINDOWS = "22.22.2";

export interface Host {
  /** As `process.platform` and `process.versions.node` give them. */
  platform: string;
  version: string;
  /** Runs this host's Node. */
  node(args: readonly string[], options?: CommandOptions): Promise<Outcome>;
  /** The command's script, as this host spells its path. */
  bin: string;
}

export const THIS_NODE = linuxHost(process.execPath, process.versions.node);

export async function newestLts(): Promise<Host> {
  return linuxHost(join(await condaPackages(`nodejs=${NEWEST_LTS}`), "bin/node"), NEWEST_LTS);
}

export async function nodeForWindows(stopLater: Parameters<typeof startWine>[0]): Promise<Host> {
  const folder = await condaPackages(`nodejs=${FOR_WINDOWS}`, { platform: "win-64", dependencies: false });
  const wine = await startWine(stopLater);
  return {
    platform: "win32",
    version: FOR_WINDOWS,
    node: (args, options) => wine.attempt(join(folder, "node.exe"), args, options),
    bin: windowsPath(ARWELD_BIN),
  };
}

function linuxHost(node: string, version: string): Host {
  return { platform: "linux", version, node: (args, options) => attempt(node, args, options), bin: ARWELD_BIN };
}
