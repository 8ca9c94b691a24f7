import typescript from '@rollup/plugin-typescript'
import { mockableTransformers } from 'ts-mockable/transformer'

const mockable = mockableTransformers()

export default {
  input: 'src/main.ts',
  output: { dir: 'dist' },
  external: [/^node:/],
  plugins: [typescript({ tsconfig: 'tsconfig.build.json', outDir: 'dist', transformers: mockable }), mockable],
}
