import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import ts from 'typescript-eslint'

const restrictImports = (group, message) => ({ 'no-restricted-imports': ['error', { patterns: [{ group, message }] }] })

export default defineConfig(
  { ignores: ['dist', '.cache', 'demo-output'] },
  js.configs.recommended,
  ts.configs.recommended,
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] } },
  {
    files: ['{src,sandbox,scripts}/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  {
    files: ['src/{common,matrix,plan,risks,approval,rollout,report}/**/*.ts'],
    rules: restrictImports(
      [
        'node:fs*',
        'node:child_process',
        'node:http*',
        'node:net',
        '@actions/*',
        '**/{terraform,github,git,commands}/*',
      ],
      'This folder is pure: do the I/O in commands/ and pass the data in.',
    ),
  },
)
