/**
 * The functions that may run on any thread. Each takes and returns plain data, and its code loads on first use.
 */
const TASKS = {
  loadMembers: async () => (await import("../extract/read-members.js")).loadMembers,
  indexMembers: async () => (await import("../extract/read-members.js")).indexMembers,
  planMachO: async () => (await import("../link/macho/plan-object.js")).planObjects,
  writeMachO: async () => (await import("../link/macho/write-object.js")).writeObjects,
  planElf: async () => (await import("../link/elf/plan-object.js")).planObjects,
  writeElf: async () => (await import("../link/elf/write-object.js")).writeObjects,
  traceObjects: async () => (await import("../initializers/trace-object.js")).traceObjects,
  measureObjects: async () => (await import("../report/inspect-object.js")).measureObjects,
};

export type TaskName = keyof typeof TASKS;
type Task<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;
export type TaskInput<Name extends TaskName> = Parameters<Task<Name>>[0];
export type TaskOutput<Name extends TaskName> = ReturnType<Task<Name>>;

export async function runTask(name: TaskName, input: unknown): Promise<unknown> {
  const task = await TASKS[name]();
  return task(input as never);
}
