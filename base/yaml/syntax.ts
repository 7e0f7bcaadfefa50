import { Composer, type CST, Lexer, type ParsedNode, Parser, type ScalarTag, type YAMLError } from 'yaml'
import type { Mistake } from '../excerpt.ts'

export const DEPTH_MAX = 64
/** Besides the collections, the parser's stack holds the document and a scalar. */
const STACK_LENGTH_MAX = DEPTH_MAX + 3
/** Each costs some hundred bytes, however short it is. A line has about ten. */
const TOKENS_MAX = 1_000_000
/** Go's YAML, and so yq, writes these tags on a merge key and on an integer beyond 64 bits. */
const GO_TAGS: ScalarTag[] = [
  { tag: 'tag:yaml.org,2002:merge', default: true, test: /^<<$/, resolve: (text) => text },
  { tag: 'tag:yaml.org,2002:float', default: true, test: /^[-+]?\d+$/, resolve: (text) => Number(text) },
]

/** The one document of a text, or its first error of syntax: what follows that is mostly its echo. */
export function parseYaml(text: string): { contents: ParsedNode | null; mistake?: Mistake } {
  const excess = text.length > TOKENS_MAX / 2 ? findExcess(text) : undefined
  if (excess) return { contents: null, mistake: excess }
  const parser = new Parser()
  const tokens: CST.Token[] = []
  // Fed by hand, since nesting that is only refused after parsing has taken gigabytes by then.
  for (const lexeme of new Lexer().lex(text)) {
    tokens.push(...parser.next(lexeme))
    if (parser.stack.length > STACK_LENGTH_MAX)
      return {
        contents: null,
        mistake: { offset: parser.offset - 1, message: `nested deeper than ${DEPTH_MAX} levels` },
      }
  }
  tokens.push(...parser.end())

  // The core schema holds even under `%YAML 1.1`, which would read the key `on` as true.
  const composer = new Composer({ schema: 'core', customTags: GO_TAGS, resolveKnownTags: false, uniqueKeys: false })
  const [document, ...others] = composer.compose(tokens, true, text.length)
  const error = document?.errors[0] ?? document?.warnings[0]
  if (error) return { contents: null, mistake: explain(error, text) }
  // Some close a file with `---`, which starts a document that has nothing in it.
  const second = others.find(({ contents, errors }) => errors.length > 0 || contents?.range[0] !== contents?.range[1])
  if (!second) return { contents: document?.contents ?? null }
  return {
    contents: null,
    mistake: { offset: second.range[0], message: 'a second document starts here: a file holds one' },
  }
}

/** Keeps no token, and so takes no memory. */
function findExcess(text: string): Mistake | undefined {
  let count = 0
  for (const _ of new Lexer().lex(text))
    if (++count > TOKENS_MAX)
      return { offset: 0, message: `more than the limit of ${TOKENS_MAX} YAML tokens, which is about 100000 lines` }
  return undefined
}

/** Text that was pasted from a page breaks in ways that the parser does not name. */
function explain({ code, message, pos: [offset] }: YAMLError, text: string): Mistake {
  const invalid = (at: number, cause: string) => ({ offset: at, message: `not valid YAML: ${cause}` })
  const fence = text.search(/^```/m)
  if (fence >= 0) return invalid(fence, 'remove the Markdown fence around it')
  const space = text.search(/(?<=^|[ :-])\u00a0/m)
  if (space >= 0) return invalid(space, 'this is a no-break space, where YAML needs a plain one')
  return invalid(offset, code === 'TAB_AS_INDENT' ? 'YAML is indented with spaces, not tabs' : message)
}
