import { createHash } from 'node:crypto'
import { createInterface } from 'node:readline'
import type Docker from 'dockerode'
import { CannotJudgeError, messageOf } from '../../../../base/errors.ts'
import { allowStatus, ask } from '../engine.ts'

/** A download or a build may take any time, as long as it gets on. */
const SILENCE_MS_MAX = 120_000

export interface ImageWork {
  docker: Docker
  /** Tells the user of work that takes a while. */
  say(message: string): void
  signal?: AbortSignal
}

export async function imageId(docker: Docker, name: string): Promise<string | undefined> {
  const image = await ask(`look for the image ${name}`, docker.getImage(name).inspect().catch(allowStatus(404)))
  return image?.Id
}

export function contentTag(parts: readonly (string | Uint8Array)[]): string {
  const hash = createHash('sha256')
  for (const part of parts) hash.update(`${part.length} `).update(part)
  return hash.digest('hex').slice(0, 16)
}

/** Follows a pull, an import or a build to its end. The engine says 200 at once, and tells of a failure on the way. */
export async function makeImage(
  { docker, signal }: ImageWork,
  { verb, name }: { verb: string; name: string },
  begin: (abortSignal: AbortSignal) => Promise<NodeJS.ReadableStream>,
): Promise<string> {
  signal?.throwIfAborted()
  const giveUp = new AbortController()
  const abort = () => giveUp.abort(signal?.reason)
  const timer = setTimeout(() => giveUp.abort(new Error(`no progress in ${SILENCE_MS_MAX / 1000}s`)), SILENCE_MS_MAX)
  signal?.addEventListener('abort', abort)
  let failure: unknown = 'the engine stopped short'
  try {
    for await (const line of createInterface({ input: await begin(giveUp.signal) })) {
      timer.refresh()
      const { error }: { error?: string } = line.trim() ? JSON.parse(line) : {}
      if (error) failure = error
    }
  } catch (error) {
    failure = giveUp.signal.reason ?? error
  } finally {
    clearTimeout(timer)
    signal?.removeEventListener('abort', abort)
  }
  signal?.throwIfAborted()
  // A name stands for its content, so it is all the same if a run beside this one got there first.
  const id = await imageId(docker, name)
  if (id) return id
  throw new CannotJudgeError(`Docker could not ${verb} ${name}: ${messageOf(failure).trim()}`, { cause: failure })
}
