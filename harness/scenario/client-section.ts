import { z } from 'zod'
import { type Complaint, unknownName } from '../../base/wording.ts'
import type { ClientSpec } from '../../nodes/adapters/client-spec.ts'
import { KNOWN_CLIENTS, OWN_CLIENT } from '../../nodes/adapters/known-clients.ts'
import { isBareAndMayBeVoid, PLACEHOLDERS, placeholdersIn } from '../../nodes/adapters/templates.ts'
import type { Files } from './files.ts'
import { integer } from './values.ts'

const NAMES = [OWN_CLIENT, ...Object.keys(KNOWN_CLIENTS)]

function issueOf({ message, hint }: Complaint, path: string[] = []) {
  return { code: 'custom' as const, message, path, params: { hint } }
}

const text = z.union([z.string(), z.number().transform(String)], 'expected text')
const word = z.string().min(1)
const template = text.superRefine((value, context) => {
  for (const name of placeholdersIn(value))
    if (!Object.hasOwn(PLACEHOLDERS, name))
      context.addIssue(issueOf(unknownName('placeholder', name, Object.keys(PLACEHOLDERS))))
})
const templates = z.array(
  template.refine(
    (word) => !isBareAndMayBeVoid(word),
    'this can stand for nothing, so join it to its flag: --flag={{…}}',
  ),
)
const port = integer(1, 65_535).optional()

const description = {
  args: templates.optional(),
  init: templates.min(1).optional(),
  files: z
    .record(z.string().regex(/^\w[\w.-]*$/, 'expected the name of a file, without a folder'), template)
    .optional(),
  environment: z.record(z.string().regex(/^[A-Za-z_]\w*$/, 'expected the name of a variable'), template).optional(),
  entrypoint: z.array(word).min(1).optional(),
  ports: z.strictObject({ http: port, p2p: port, authrpc: port }).optional(),
  ready: word.optional(),
  can: z.array(z.enum(['sideBuilding', 'crashDurability', 'steadyFinality', 'modifiedAccounts'])).optional(),
}

const program = { binary: word.optional(), command: z.array(word).min(1).optional(), flags: templates.default([]) }

/** A bare name stands for a map with just that. */
const named = (input: unknown) => (typeof input === 'string' ? { name: input } : input)

function commandOf({ binary, command }: { binary?: string; command?: string[] }, files: Files): string[] | undefined {
  const [path, ...first] = command ?? (binary === undefined ? [] : [binary])
  return path === undefined ? undefined : [/[/\\]/.test(path) ? files.resolve(path) : path, ...first]
}

/** A known client by its name, or any other by its `args`. */
export function clientSchema(files: Files): z.ZodType<ClientSpec> {
  const written = z.strictObject({ name: word.max(60), image: word.optional(), ...program, ...description })
  return z.preprocess(
    named,
    written
      .superRefine((client, context) => {
        const { name, binary, command, args } = client
        if (binary && command) context.addIssue(issueOf({ message: 'expected either binary or command' }, ['command']))
        if (args) return
        const stray = Object.keys(description).find((key) => key in client)
        if (stray) context.addIssue(issueOf({ message: `${stray} describes a client, and so needs args` }, [stray]))
        else if (!NAMES.includes(name)) {
          const { message, hint = '' } = unknownName('client', name, NAMES)
          context.addIssue(issueOf({ message, hint: `${hint}\nany other is described by its args`.trim() }))
        }
      })
      .transform(({ name, image, binary, command, flags, args, ...rest }) => ({
        name,
        command: commandOf({ binary, command }, files),
        image,
        flags,
        description: args && { args, ...rest },
      })),
  )
}

/** Undefined for the built-in one. */
export function beaconSchema(files: Files): z.ZodType<ClientSpec | undefined> {
  const written = z.strictObject({ name: z.enum([OWN_CLIENT, 'lodestar']), ...program })
  return z.preprocess(
    named,
    written
      .refine(
        ({ name, binary, command, flags }) => name !== OWN_CLIENT || !(binary ?? command ?? flags[0]),
        'the built-in beacon node takes no binary and no flags',
      )
      .transform((beacon) =>
        beacon.name === OWN_CLIENT
          ? undefined
          : { name: beacon.name, command: commandOf(beacon, files), flags: beacon.flags },
      ),
  )
}
