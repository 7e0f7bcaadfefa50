import { toHex } from '../../base/hex.ts'
import type { Adapter } from './adapter.ts'
import type { ClientSpec, Description } from './client-spec.ts'
import { FILES, filesOf } from './config-files.ts'
import { requireProgram } from './find-program.ts'
import { knownClientOf } from './known-clients.ts'
import { readPlainLine } from './plain-log.ts'
import { filled, filledArguments, withFlags } from './templates.ts'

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
