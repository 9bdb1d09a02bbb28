// What these tests ask of the report of a merge with `explain`.
import type { MergeReport } from "arweld";

export const codesOf = ({ diagnostics }: MergeReport) => diagnostics.map(({ code }) => code);
export const placesIn = ({ slices }: MergeReport) => slices[0].map!.members.map(({ member }) => member);
export const whyMerged = ({ slices }: MergeReport, name: string) =>
  slices[0].map!.members.find(({ member }) => member.endsWith(`@${name}`));
export const reasonOf = ({ diagnostics }: MergeReport, code: string) =>
  diagnostics.find((diagnostic) => diagnostic.code === code)?.reason;
