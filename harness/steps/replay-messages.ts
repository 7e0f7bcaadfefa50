import { defineByzantineStep } from './byzantine-step.ts'

export const replayMessagesStep = defineByzantineStep({
  name: 'replayMessages',
  summary: 'Makes validators send old messages, their own and those of others, along with each new one.',
  examples: ['replayMessages: v1'],
  conduct: { replayMessages: true },
})
