import type { LoaderContext } from 'webpack'
import { BuildError } from '../../problems.js'
import type { TextRoute } from '../../text-route.js'
import { chainMaps } from '../../source-maps.js'

export default function loader(this: LoaderContext<{ route: TextRoute }>, text: string, map?: string | object): void {
  const { route } = this.getOptions()
  if (!route.project.needsAnalysis(this.resourcePath, text)) return this.callback(null, text, map as string)
  const { output, problems } = route.transformAndCheck(text, this.resourcePath)
  // Reported without stopping, so that webpack goes on to the files that this one imports.
  if (problems.length > 0) this.emitError(new BuildError(problems, route.project.root))
  for (const file of route.dependencies()) this.addDependency(file)
  const nextMap = output ? (map ? chainMaps(output.map, map) : output.map) : map
  this.callback(null, output?.code ?? text, nextMap as string)
}
