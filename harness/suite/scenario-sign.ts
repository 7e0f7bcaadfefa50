import { InputError } from '../../base/errors.ts'
import { parseJson } from '../../base/json-text.ts'
import { normalizeText, readFileBytes, textOf } from '../../base/text-file.ts'
import { isSlipOf, sameName } from '../../base/wording.ts'
import { isPlainMap } from '../../base/yaml/document.ts'
import { isIgnoredKey, topLevel } from '../scenario/load.ts'

export const YAML_EXTENSION = /\.ya?ml$/i
const LOOKED_AT_MEBIBYTES_MAX = 32
const SCENARIO_KEYS = Object.keys(topLevel.shape)

/** `doubt` says why a file that is passed over may yet have been meant as a scenario. */
type Sign = { isScenario: boolean; doubt?: string }

/**
 * Genesis files, artifacts and other data lie beside scenarios. So YAML counts unless it is a genesis, and JSON only
 * if it has steps. A scenario that is misspelt or does not parse counts too: it must be reported, not passed over.
 */
export function scenarioSignOf(path: string): Sign {
  const isYaml = YAML_EXTENSION.test(path)
  if (!isYaml && !/\.json$/i.test(path)) return { isScenario: false }
  try {
    const text = roughText(path)
    return isYaml ? { isScenario: !isGenesis(text) } : signOfJson(text, path)
  } catch (error) {
    if (!(error instanceof InputError)) throw error
    return { isScenario: isYaml, doubt: error.message }
  }
}

/** Keys are ASCII, and so show in any encoding. */
function roughText(path: string): string {
  const bytes = readFileBytes(path, LOOKED_AT_MEBIBYTES_MAX)
  try {
    return textOf(bytes, path)
  } catch {
    return normalizeText(bytes.toString('latin1').replaceAll('\0', ''))
  }
}

function isGenesis(yaml: string): boolean {
  return /^["']?config["']? *:/im.test(yaml) && !/^[^#\n]*\b(steps|network)["']? *:/im.test(yaml)
}

function signOfJson(text: string, path: string): Sign {
  const listKeys = Array.from(text.matchAll(/\b([a-z]{4,6})["']?\s*:\s*\[/gi), ([, key = '']) => key)
  const mentionsSteps = listKeys.some((key) => isSlipOf(key, 'steps'))
  if (!mentionsSteps && !/\b(steps|network)["']?\s*:/i.test(text)) return { isScenario: false }
  const data = parsed(text, path)
  if (data === undefined)
    return { isScenario: mentionsSteps, doubt: 'it cannot be read as JSON, and seems to have no list of "steps"' }
  const nested = mentionsSteps ? 'its "steps" are not at its top level' : undefined
  if (!isPlainMap(data)) return { isScenario: false, doubt: nested }

  const keys = Object.keys(data).filter((key) => !isIgnoredKey(key))
  const steps = keys.find((key) => isSlipOf(key, 'steps'))
  const network = sameName('network', keys)
  const hasNetwork = network !== undefined && isPlainMap(data[network])
  if (steps === undefined) return { isScenario: false, doubt: hasNetwork ? 'it has no "steps"' : nested }
  const isAllKnown = keys.every((key) => key === steps || sameName(key, SCENARIO_KEYS))
  const isSpeltList = steps.toLowerCase() === 'steps' && Array.isArray(data[steps])
  return { isScenario: isSpeltList || hasNetwork || isAllKnown, doubt: 'it has no list of "steps"' }
}

function parsed(text: string, path: string): unknown {
  try {
    return parseJson(text, path)
  } catch (error) {
    if (error instanceof InputError) return undefined
    throw error
  }
}
