/** Sorts in place by a text field's code units, which no locale changes. */
export function sortedBy<Key extends string, T extends Readonly<Record<Key, string>>>(items: T[], key: Key): T[] {
  return items.sort((a, b) => Number(a[key] > b[key]) - Number(a[key] < b[key]));
}
