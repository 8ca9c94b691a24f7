import type { LoaderContext } from 'webpack'
import { BuildError } from '../../problems.js'
import { readText } from '../../project/disk.js'
import type { TextRoute } from '../../text-route.js'
import { chainMaps } from '../../source-maps.js'
import type { Emitted } from './ts-loader.js'

export default function loader(
  this: LoaderContext<{ route: TextRoute; emitted: Emitted }>,
  text: string,
  map?: string | object,
): void {
  const { route, emitted } = this.getOptions()
  const file = this.resourcePath
  const inTree = emitted.get(file)
  const source = inTree ? readText(file) : text
  if (!route.project.needsAnalysis(file, source)) return this.callback(null, text, map as string)
  const { output, problems } = inTree
    ? { output: undefined, problems: [...inTree, ...route.checkGlobalMocks(source, file)] }
    : route.transformAndCheck(text, file)
  // Reported without stopping, so that webpack goes on to the files that this one imports.
  if (problems.length > 0) this.emitError(new BuildError(problems, route.project.root))
  for (const dependency of route.dependencies()) this.addDependency(dependency)
  const nextMap = output ? (map ? chainMaps(output.map, map) : output.map) : map
  this.callback(null, output?.code ?? text, nextMap as string)
}
