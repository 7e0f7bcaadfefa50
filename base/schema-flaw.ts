import { z } from 'zod'

/** What a schema objects to, on one line. */
export function schemaFlaw(error: z.core.$ZodError): string {
  return z.prettifyError(error).replace(/\s+/g, ' ').slice('✖ '.length)
}
