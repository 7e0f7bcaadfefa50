import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { CannotJudgeError, type ChainquakeError, messageOf } from '../../base/errors.ts'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { MISSING_AWAIT, StepFailure } from '../runner/step-runner.ts'
import { importedModules } from './imported.ts'

const OWN_CODE = pathToFileURL(join(PACKAGE_ROOT, 'dist/')).href

/** Puts an error that nothing caught in a user's terms. Undefined unless it comes of a user's module. */
export function explainUncaught(error: unknown): ChainquakeError | undefined {
  if (importedModules.size === 0) return undefined
  if (error instanceof StepFailure)
    return new CannotJudgeError(
      `nothing awaited the step ${error.step.text}, which failed: ${messageOf(error.cause)}`,
      {
        details: [MISSING_AWAIT],
      },
    )
  const places = placesOf(error)
  const urls = [...importedModules].map((path) => pathToFileURL(path).href)
  const inModule = places.find((place) => urls.some((url) => place.startsWith(`${url}:`)))
  if (!inModule && places.some((place) => place.startsWith(OWN_CODE))) return undefined
  const place = inModule ?? places.find((each) => !each.startsWith('node:'))
  const [message, ...details] = messageOf(error).split('\n')
  return new CannotJudgeError(`nothing caught an error in a run with modules of your own: ${message}`, {
    details: [...details, ...(place ? [`thrown in ${place}`] : [])],
  })
}

/** The files and lines of its stack, from the innermost. */
export function placesOf(error: unknown): string[] {
  const stack = error instanceof Error ? (error.stack ?? '') : ''
  return [...stack.matchAll(/^ *at (?:.*\(|async )?(.*:\d+)\)?$/gm)].map(([, place = '']) => place)
}
