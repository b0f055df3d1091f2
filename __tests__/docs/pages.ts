import { readdirSync, readFileSync } from 'node:fs'
import path from 'node:path'
import { fileURLToPath } from 'node:url'
import { lexer, type Token, type Tokens, walkTokens } from 'marked'

export const ROOT = fileURLToPath(new URL('../..', import.meta.url))

/** Paths start at the repository's root. */
export const read = (file: string): string => readFileSync(path.join(ROOT, file), 'utf8')

export function filesIn(folder: string): string[] {
  return readdirSync(path.join(ROOT, folder)).map((name) => `${folder}/${name}`)
}

export const PAGES = ['README.md', ...filesIn('docs').filter((file) => file.endsWith('.md'))]

export function tokensOf(page: string): Token[] {
  const tokens: Token[] = []
  walkTokens(lexer(read(page)), (token) => void tokens.push(token))
  return tokens
}

export function headingsOf(page: string): Tokens.Heading[] {
  return tokensOf(page).filter((token): token is Tokens.Heading => token.type === 'heading')
}

export interface Snippet {
  name: string
  text: string
}

/** The fenced blocks of one language, in all pages. */
export function snippets(language: string): Snippet[] {
  return PAGES.flatMap((page) =>
    tokensOf(page)
      .filter((token): token is Tokens.RootCode => token.type === 'code' && token.lang === language)
      .map(({ text }, index) => ({ name: `${page}, ${language} block ${index + 1}`, text: `${text}\n` })),
  )
}

/** The code spans, and the lines of fenced blocks, that match. */
export function codeMatching(pattern: RegExp): Snippet[] {
  return PAGES.flatMap((page) =>
    tokensOf(page)
      .flatMap((token) => (token.type === 'code' || token.type === 'codespan' ? String(token.text).split('\n') : []))
      .filter((line) => pattern.test(line))
      .map((text) => ({ name: `${page}: ${text}`, text })),
  )
}

/** A YAML block is a workflow, a list of steps or, failing both, a config. */
export function kindOf({ text }: Snippet): 'workflow' | 'steps' | 'config' {
  if (/^jobs:/m.test(text)) return 'workflow'
  return /^\s*- /.test(text) ? 'steps' : 'config'
}
