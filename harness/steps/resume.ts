import { defineNodeStep } from './node-step.ts'

export const resumeStep = defineNodeStep({
  name: 'resume',
  summary: 'Lets paused nodes run on.',
  examples: ['resume: v1', 'resume: paused'],
  act: (nodes, name) => nodes.resume(name),
})
