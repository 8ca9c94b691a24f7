import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import tseslint from 'typescript-eslint'

/** Each folder of the runtime imports only from those before it. */
const LAYERS = [
  'base',
  'scope',
  'time',
  'objects',
  'history',
  'rules',
  'misses',
  'calls',
  'match',
  'report',
  'api',
  'wire',
  'remote',
  'runners',
  'packages',
  'agent',
]

const mayNotImport = (layers) => ({
  'no-restricted-imports': ['error', { patterns: ['**/transformer/**', ...layers.map((layer) => `../${layer}/*`)] }],
})

export default defineConfig(
  { ignores: ['**/dist/', 'example-app/build*/', '**/coverage/', '**/.cache/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node, parserOptions: { tsconfigRootDir: import.meta.dirname } },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^_.' }] },
  },
  {
    files: ['runtime/**', 'transformer/**'],
    extends: [tseslint.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true } },
    // A mock rejects with whatever the test gave it.
    rules: { '@typescript-eslint/prefer-promise-reject-errors': 'off' },
  },
  { files: ['runtime/**'], rules: mayNotImport([]) },
  LAYERS.map((layer, index) => ({ files: [`runtime/${layer}/**`], rules: mayNotImport(LAYERS.slice(index + 1)) })),
)
