/** `userID` and `userId` both give `user_id`, and `userIDs` gives `user_ids`. */
export function snakeCase(name: string): string {
  return name.replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}(?!s(?!\p{Ll}))\p{Ll})/gu, '_').toLowerCase();
}

export function upperFirst(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

/** `first_name` and `firstName` both give `FirstName`. */
export function pascalCase(name: string): string {
  return name.split('_').map(upperFirst).join('');
}

/** The candidate that `name` is probably a slip for: equal but for case, underscores and a typo or two. */
export function closestName(name: string, candidates: Iterable<string>, prefix = ''): string | undefined {
  const plain = (text: string): string => text.replaceAll('_', '').toLowerCase();
  let closest: string | undefined;
  let shortest = Infinity;
  for (const candidate of candidates) {
    const distance = editDistance(plain(name), plain(prefix + candidate));
    const allowed = candidate.length > 5 ? 2 : candidate.length > 2 ? 1 : 0;
    if (distance <= allowed && distance < shortest) [closest, shortest] = [candidate, distance];
  }
  return closest;
}

/** A sentence that proposes the closest name, or else lists them all. */
export function suggest(name: string, candidates: readonly string[]): string {
  const closest = closestName(name, candidates);
  return closest ? `Did you mean "${closest}"?` : `Use one of: ${candidates.join(', ')}.`;
}

/** Insertions, deletions, substitutions and swaps of neighbours each count one. */
function editDistance(left: string, right: string): number {
  const table = Array.from({ length: left.length + 1 }, (_, row) => [row]);
  for (let column = 1; column <= right.length; column++) table[0][column] = column;
  for (let row = 1; row <= left.length; row++) {
    for (let column = 1; column <= right.length; column++) {
      const swapped =
        row > 1 && column > 1 && left[row - 1] === right[column - 2] && left[row - 2] === right[column - 1];
      table[row][column] = Math.min(
        table[row - 1][column] + 1,
        table[row][column - 1] + 1,
        table[row - 1][column - 1] + (left[row - 1] === right[column - 1] ? 0 : 1),
        swapped ? table[row - 2][column - 2] + 1 : Infinity,
      );
    }
  }
  return table[left.length][right.length];
}
