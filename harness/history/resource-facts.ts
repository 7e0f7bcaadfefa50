export type ResourceFact = { type: 'resources'; node: string }
