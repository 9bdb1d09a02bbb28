// Runs the WASI program that its first argument names, and exits with its status.
import { readFileSync } from "node:fs";
import process from "node:process";
import { WASI } from "node:wasi";

const { Instance, Module } = globalThis.WebAssembly;
const args = process.argv.slice(2);
const wasi = new WASI({ version: "preview1", args, returnOnExit: true });
process.exitCode = wasi.start(new Instance(new Module(readFileSync(args[0])), wasi.getImportObject()));
