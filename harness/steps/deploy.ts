import { z } from 'zod'
import { InputError } from '../../base/errors.ts'
import { readJsonFile } from '../../base/text-file.ts'
import { sameName } from '../../base/wording.ts'
import { constructorOf } from '../load/abi.ts'
import { amount, count, duration } from '../scenario/values.ts'
import { ITEMS_MAX } from './bounds.ts'
import { sendStep } from './send.ts'
import { defineStep } from './step.ts'
import { checkArguments, encodeFilled, orRefusal, senderSchema } from './transaction-keys.ts'
import { variableName } from './variables.ts'

/** Not `args`, which hardhat-deploy writes into its artifacts, and whose lack shows. */
const STEP_KEYS = ['as', 'value', 'gas', 'from', 'via', 'within']

/** An artifact can have any keys, so one of the step's that is indented too far would pass unseen. */
function inline(artifact: Record<string, unknown>): Record<string, unknown> {
  const stray = Object.keys(artifact).find((key) => sameName(key, STEP_KEYS))
  if (stray) throw new InputError(`"${stray}" is a key of the step, and belongs beside "artifact"`)
  const entries = Object.entries(artifact).map(([key, value]) => [sameName(key, ['abi', 'bytecode']) ?? key, value])
  return { ...Object.fromEntries(entries), ...artifact }
}

export const deployStep = defineStep({
  name: 'deploy',
  summary: 'Deploys a contract from its Foundry or Hardhat artifact, and demands its receipt.',
  examples: ["deploy: { artifact: { abi: [], bytecode: '0x600160005500' }, as: created }"],
  schema: ({ node, files }) =>
    z
      .strictObject({
        artifact: z
          .union([z.string().min(1), z.record(z.string(), z.unknown())])
          .transform((source, context) =>
            orRefusal(context, () =>
              constructorOf(typeof source === 'string' ? readJsonFile(files.resolve(source)) : inline(source)),
            ),
          )
          .describe(
            'The path of its JSON file from the scenario, such as `out/Token.sol/Token.json`, or what that holds.',
          ),
        args: z
          .array(z.unknown())
          .max(ITEMS_MAX)
          .optional()
          .describe("The constructor's. A number can be an amount, and any a `$variable`."),
        as: variableName.optional().describe('Sets $name to its address.'),
        value: amount.optional().describe('The ether to send with it.'),
        gas: count.transform(BigInt).optional().describe('The gas limit. By default estimated.'),
        from: senderSchema,
        via: node.optional().describe('The node to send it to.'),
        within: duration.optional().describe('How long the receipt may take.'),
      })
      .superRefine(({ artifact, args }, context) => checkArguments(artifact, args, context)),
  run: ({ artifact, args, ...rest }, context) =>
    sendStep.run({ ...rest, data: encodeFilled(artifact, args, context.variables), wait: true }, context),
})
