import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { runTool } from "../tools.js";

/** Unpacks some paths of a published package into a folder. None of its scripts run. */
export async function unpackNpmPackage(spec: string, paths: readonly string[], folder: string): Promise<void> {
  await runTool("npm", ["pack", "--ignore-scripts", "--loglevel=error", "--pack-destination", folder, spec]);
  const [tarball] = await readdir(folder);
  await untar(
    join(folder, tarball),
    paths.map((path) => `package/${path}`),
    folder,
  );
}

/** Extracts a tarball, less its top folder, and deletes it. */
export async function untar(tarball: string, paths: readonly string[], folder: string): Promise<void> {
  await runTool("tar", ["-xzf", tarball, "-C", folder, "--no-same-owner", "--strip-components=1", ...paths]);
  await rm(tarball);
}
