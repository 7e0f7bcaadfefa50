import { InputError } from './errors.ts'

/** A command reads several files, so an error says which one it is about. */
export function naming<T>(file: string, read: () => T): T {
  try {
    return read()
  } catch (error) {
    if (!(error instanceof InputError)) throw error
    throw new InputError(`${file}: ${error.message}`, { details: error.details, cause: error })
  }
}
