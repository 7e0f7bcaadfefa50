export type ServedFact = { type: 'served'; node: string }
