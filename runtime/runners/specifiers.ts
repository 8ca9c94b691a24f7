import { builtin } from '../base/builtin.js'

const stemOf = (path: string) => path.replaceAll('\\', '/').replace(/(\/index)?(\.[cm]?[jt]sx?)?$/, '')

/** Which of the loaded `files` an import means, for a runner that will not say. Nothing, unless just one fits. */
export function pickImported(specifier: string, importer: string, files: readonly string[]): string | undefined {
  const only = (fits: (stem: string) => boolean) => {
    const fitting = files.filter((file) => fits(stemOf(file)))
    return fitting.length === 1 ? fitting[0] : undefined
  }
  if (specifier.startsWith('.')) {
    const wanted = stemOf(builtin('node:path')?.resolve(importer, '..', specifier) ?? '')
    return only((stem) => stem === wanted)
  }
  const name = stemOf(specifier)
  const home = `/node_modules/${/^(@[^/]+\/)?[^/]*/.exec(name)?.[0]}/`
  if (files.some((file) => file.replaceAll('\\', '/').includes(home))) return only((stem) => `${stem}/`.includes(home))
  // An alias: its first part stands for some folder.
  const tail = `/${name.replace(/^[^/]*\/|^[#~]/, '')}`
  return only((stem) => stem.endsWith(tail) && !stem.includes('/node_modules/'))
}
