import { z } from 'zod'
import { readJsonFile } from '../../base/text-file.ts'
import { constructorOf } from '../load/abi.ts'
import { amount, count, duration } from '../scenario/values.ts'
import { ITEMS_MAX } from './bounds.ts'
import { sendStep } from './send.ts'
import { defineStep } from './step.ts'
import { checkArguments, encodeFilled, orRefusal, senderSchema } from './transaction-keys.ts'
import { variableName } from './variables.ts'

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
              constructorOf(typeof source === 'string' ? readJsonFile(files.resolve(source)) : source),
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
