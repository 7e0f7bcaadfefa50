import { tuneV8ForSimulations } from '../harness/cli/v8-settings.ts'

tuneV8ForSimulations()
