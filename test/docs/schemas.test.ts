import { expect, it } from 'vitest'
import { z } from 'zod'
import { reportSchema } from '../../reports/record/report-schema.ts'

it('publishes the schema that reports are read with', async () => {
  await expect(`${JSON.stringify(z.toJSONSchema(reportSchema), null, 2)}\n`).toMatchFileSnapshot(
    '../../schemas/report.schema.json',
  )
})
