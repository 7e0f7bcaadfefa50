export { nodeCommand } from '../../nodes/client/host/command.ts'
export { keyCommand } from '../../nodes/client/host/key-command.ts'
