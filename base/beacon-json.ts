import { z } from 'zod'
import type { BeaconConfig } from './beacon.ts'
import { type Hex, isHexData } from './hex.ts'

export const beaconConfigSchema: z.ZodType<BeaconConfig> = z.object({
  genesisTimeMs: z.int(),
  slotMs: z.int().positive(),
  slotsPerEpoch: z.int().positive(),
  validators: z.array(z.custom<Hex>((value) => isHexData(value, 20))).min(1),
})
