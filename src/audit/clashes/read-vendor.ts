// Reads one argument of `clashes`.
import { readLinkedImages } from "../../extract/linked-images.js";
import { ArweldError } from "../../messages/errors.js";
import type { InputSettings } from "../../options/input-options.js";
import type { WorkerPool } from "../../workers/pool.js";
import { readAlone } from "../read-alone.js";
import type { Vendor } from "./lineup.js";

export async function readVendor(path: string, settings: InputSettings, pool: WorkerPool): Promise<Vendor> {
  try {
    return { path, ...(await readAlone(path, { ...settings, inputs: [path] }, pool)) };
  } catch (error) {
    if (!(error instanceof ArweldError && error.code === "not-a-library")) throw error;
    if ((await readLinkedImages([path], [])).images.length === 0) throw error;
    throw new ArweldError(error.code, {
      place: path,
      reason: "this is linked already, as a shared library or a program, and clashes compares static libraries",
      remedy: "Leave it out, or pass its static build. To see the names that it has, use arweld inspect.",
    });
  }
}
