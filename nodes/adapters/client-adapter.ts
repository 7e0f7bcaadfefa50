import { stripVTControlCharacters } from 'node:util'
import { toHex } from '../../base/hex.ts'
import type { LogLevel } from '../../base/node-events.ts'
import type { Adapter, NodeOutput } from './adapter.ts'
import { FILES, filesOf } from './chainquake.ts'
import type { ClientSpec, Description } from './client-spec.ts'
import { requireProgram } from './find-program.ts'
import { knownClientOf } from './known-clients.ts'
import { filled, filledArguments, withFlags } from './templates.ts'

/** A line's level stands near its start, and its message may hold any of these words. */
const LEVEL_COLUMNS = 80
const LEVEL_WORDS: Record<string, LogLevel> = {
  fatal: 'error',
  crit: 'error',
  panic: 'error',
  error: 'error',
  warn: 'warn',
  info: 'info',
  debug: 'debug',
  trace: 'debug',
}
const LEVEL_WORD = new RegExp(`\\b(${Object.keys(LEVEL_WORDS).join('|')})\\b`, 'i')

/** `own` is the adapter of the runtime's own client, which a scenario can give flags, or another build. */
export function adapterOf(client: ClientSpec, own: Adapter): Adapter {
  const { name, command, flags } = client
  const known = knownClientOf(client)
  const description = known ?? client.description
  const base = description ? describedAdapter(name, description) : own
  return {
    ...base,
    image: client.image ?? known?.image,
    program() {
      const [binary, ...first] = command ?? (description ? [known?.binary ?? name] : [])
      return binary === undefined ? own.program() : [requireProgram(binary), ...first]
    },
    command(setup) {
      const made = base.command(setup)
      const args = withFlags(made.args, (setup.isPublic && known?.publicFlags) || [], setup)
      return { ...made, args: withFlags(args, flags, setup) }
    },
  }
}

function describedAdapter(name: string, description: Description): Omit<Adapter, 'program'> {
  const { args, init, files = {}, environment = {}, entrypoint, ports, ready } = description
  return {
    name,
    entrypoint,
    ports,
    ...(ready?.startsWith('/') ? { readyPath: ready } : { readyMethod: ready }),
    readLine: readPlainLine,
    command(setup) {
      const fill = (texts: Record<string, string>) =>
        Object.fromEntries(Object.entries(texts).map(([key, text]) => [key, filled(text, setup)]))
      return {
        args: filledArguments(args, setup),
        initArgs: init && filledArguments(init, setup),
        environment: fill(environment),
        // The one spelling of a key that every client reads.
        files: { ...filesOf(setup), [FILES.key]: toHex(setup.nodeKey).slice(2), ...fill(files) },
      }
    },
  }
}

export function readPlainLine(line: string): NodeOutput {
  const message = stripVTControlCharacters(line)
  const [word = ''] = LEVEL_WORD.exec(message.slice(0, LEVEL_COLUMNS)) ?? []
  return { log: { level: LEVEL_WORDS[word.toLowerCase()] ?? 'info', message } }
}
