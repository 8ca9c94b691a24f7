/** A page's fenced blocks, in order. One whose first line is a comment with a path is a file; `sh` blocks are commands. */
export function readBlocks(markdown) {
  return [...markdown.matchAll(/^```(\w+)\n([^]*?)^```$/gm)].map(([, language, text]) => ({
    text,
    file: /^(?:\/\/|<!--) (\S+\.\w+)(?: -->)?\n/.exec(text)?.[1],
    commands: language === 'sh' ? text.trim().split('\n') : [],
  }))
}

export function filesIn(markdown) {
  return Object.fromEntries(readBlocks(markdown).flatMap(({ file, text }) => (file ? [[file, text]] : [])))
}

/** The text under a heading, up to the next of the same or a higher level. */
export function section(markdown, heading) {
  const level = heading.indexOf(' ')
  const start = markdown.indexOf(`\n${heading}\n`)
  if (start < 0) throw new Error(`No heading "${heading}"`)
  return markdown.slice(start + heading.length + 1).split(new RegExp(`^#{1,${level}} `, 'm'))[0]
}
