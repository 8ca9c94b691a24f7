import type { LoaderContext } from 'webpack'
import type { TextRoute } from '../text-route.js'
import { chainMaps } from './source-maps.js'

export default function loader(this: LoaderContext<{ route: TextRoute }>, text: string, map?: string | object): void {
  const { route } = this.getOptions()
  if (!route.project.needsAnalysis(this.resourcePath, text)) return this.callback(null, text, map as string)
  try {
    const output = route.transformOrThrow(text, this.resourcePath)
    const nextMap = output ? (map ? chainMaps(output.map, map) : output.map) : map
    for (const file of route.dependencies()) this.addDependency(file)
    this.callback(null, output?.code ?? text, nextMap as string)
  } catch (error) {
    for (const file of route.dependencies()) this.addDependency(file)
    this.callback(error as Error)
  }
}
