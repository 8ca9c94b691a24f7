/** ` Did you mean "send"?`, or nothing when no name is near. */
export function didYouMean(name: string, known: Iterable<string>): string {
  let best: string | undefined
  let bestDistance = Math.max(2, Math.floor(name.length / 3)) + 1
  for (const candidate of known) {
    const [a, b] = [name.toLowerCase(), candidate.toLowerCase()]
    const contains = Math.min(a.length, b.length) >= 3 && (a.includes(b) || b.includes(a))
    const distance = Math.min(editDistance(a, b), contains ? 2 : Infinity)
    if (distance < bestDistance && distance < name.length) [best, bestDistance] = [candidate, distance]
  }
  return best === undefined ? '' : ` Did you mean ${JSON.stringify(best)}?`
}

/** Names for a message, cut to a readable length. */
export function listNames(names: readonly string[]): string {
  const shown = names.slice(0, 20).join(', ')
  return names.length > 20 ? `${shown} and ${names.length - 20} more` : shown
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index)
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1]
    for (let j = 0; j < b.length; j++) {
      next.push(
        Math.min((row[j] as number) + (a[i] === b[j] ? 0 : 1), (row[j + 1] as number) + 1, (next[j] as number) + 1),
      )
    }
    row = next
  }
  return row[b.length] as number
}
